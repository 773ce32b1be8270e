/* The one renderer, behind playback, the picture, export and the command line.
 *
 * The layers that move alike make one voice, which is the source under one gain field, transposed
 * once. So does each run of notes that move alike. The output is the sum of the voices. */
#pragma once

#include "base/signal.h"
#include "document/mix.h"
#include "render/part.h"

/* What to render. Immutable and counted; any thread may use it. */
typedef struct QvRecipe QvRecipe;

/* `source` must allow reads from many threads. `onsets_s` is as for qv_timeline_new. A mix set to
 * the classical transform, which has no inverse, is rendered on the constant-Q frame. The time
 * that this takes does not grow with the number of notes. */
QvRecipe *qv_recipe_new(QvSignal *source, const QvMix *mix, QvPart part, GArray *onsets_s);
QvRecipe *qv_recipe_ref(QvRecipe *recipe);
void qv_recipe_unref(QvRecipe *recipe);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvRecipe, qv_recipe_unref)

/* These are borrowed. */
QvSignal *qv_recipe_source(const QvRecipe *recipe);
const QvSettings *qv_recipe_settings(const QvRecipe *recipe);
const GArray *qv_recipe_onsets(const QvRecipe *recipe);

/* Equal for two recipes of one source only if they sound the same between the two times. It is
 * quick for any range that is short, and for all time, which is from −INFINITY to INFINITY. */
uint64_t qv_recipe_hash(const QvRecipe *recipe, double start_s, double end_s);

/* The sound, for one thread to read. It is quickest read in order. */
QvSignal *qv_render_new(QvRecipe *recipe);

/* The same sound. What it has lately rendered is kept, so that the next recipe to be heard there
 * costs only what differs. */
QvSignal *qv_render_new_live(QvRecipe *recipe);

/* qv_recipe_new and qv_render_new in one. */
QvSignal *qv_render_mix(QvSignal *source, const QvMix *mix, QvPart part, GArray *onsets_s);
