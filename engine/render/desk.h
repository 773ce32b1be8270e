/* How each layer and each note of a mix sounds in one part, as gains, motions and stacks of masks.
 * Private to this folder. Read-only once made; any thread may use one. */
#pragma once

#include "base/signal.h"
#include "document/mix-notes.h"
#include "render/field.h"
#include "render/part.h"
#include "render/shares.h"
#include "transform/layout.h"

/* All that is done to a sound after it has been selected. */
typedef struct {
    double semitones, formant_semitones, move_s;
    bool keep_formants;
} QvMotion;

/* An order, which is 0 for two that do the same to a sound with no bend. */
int qv_motion_compare(const QvMotion *a, const QvMotion *b);
uint64_t qv_motion_hash(const QvMotion *motion);

typedef struct {
    QvSignal *source;
    QvSignal *sound; /* the source, healed */
    QvMix *mix;
    QvPart part;      /* with its own, rising `note_ids` */
    GArray *onsets_s; /* only for the adaptive transform */
    QvLayout *layout; /* NULL for a transform along time */
    double reach_s;   /* how far from any mask the sound can change */
    GArray *motions;  /* each that a layer has, once; the rest's is the first */
    int *motion_of;   /* the index among those of each layer's, and then of the rest's */

    /* A stem is a part of the result, which guides its transposition so that the stems add up. Any
     * other part is its own whole. */
    QvPartKind whole;
    struct QvDeskLazy *lazy;
} QvDesk;

void qv_desk_init(QvDesk *desk, QvSignal *source, const QvMix *mix, QvPart part, GArray *onsets_s);
void qv_desk_clear(QvDesk *desk);

static inline QvMotion qv_desk_motion(const QvDesk *desk, guint index)
{
    return g_array_index(desk->motions, QvMotion, index);
}

/* The note's own motion on top of that at `index`. */
QvMotion qv_desk_note_motion(const QvDesk *desk, guint index, const QvMixNote *note);

/* The place in the stack of the note's layer; the mix's `count` for the rest. */
int qv_desk_owner(const QvDesk *desk, const QvMixNote *note);

/* The gain of a note, before that of the layers. */
double qv_desk_note_gain(const QvDesk *desk, const QvMixNote *note);

/* Whether the note sounds apart from its layer: with a motion or bend of its own, or as a copy. */
bool qv_desk_is_apart(const QvMixNote *note);

/* Whether the note is treated otherwise than the sound that no note explains. */
bool qv_desk_stands_out(const QvDesk *desk, const QvMixNote *note);

#define QV_NO_NOTE (-1)

typedef struct {
    guint motion;  /* only the layers that have it are heard */
    int owner;     /* it is for the notes of this layer, or else QV_NO_NOTE */
    bool whole;    /* with the gains of the desk's whole */
    bool complete; /* see qv_field_new */
} QvStackSpec;

QvField *qv_desk_new_stack(const QvDesk *desk, QvStackSpec spec);

/* How long an edge of a mask takes to fade a sound at an octave. */
double qv_desk_spread_s(const QvDesk *desk, double octave);

/* `hash` with the transform, the method of transposing and all healing. */
uint64_t qv_desk_hash_transform(const QvDesk *desk, uint64_t hash);

/* Changes with whatever is healed near the two times; 0 if nothing is. */
uint64_t qv_desk_hash_healing(const QvDesk *desk, double start_s, double end_s);

/* These are made when first asked for, and borrowed. The score has the notes as they are heard. */
QvShares *qv_desk_shares(const QvDesk *desk);
QvScore *qv_desk_sounding_score(const QvDesk *desk);
