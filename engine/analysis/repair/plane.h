/* A worked-out shape that is made from the short-time spectra of a recording: what the shapes of
 * noise and of drums have in common. Its gains are worked out when they are needed, in blocks on a
 * grid fixed to the file, and the latest are kept. Any thread may call these. */
#pragma once

#include "analysis/repair/powers.h"
#include "mask/mask.h"
#include "transform/settings.h"

/* What tells one kind of plane from another. */
typedef struct {
    double window_s;
    int margin; /* columns to each side whose sound bears on a gain */
    /* Optional: what `work_out` needs to know of the whole recording. Freed with g_free. */
    void *(*learn)(QvSignal *source, int64_t length, const void *numbers);
    /* Sets a gain for each power, but need not in the margins. */
    void (*work_out)(const QvPowers *powers, const void *learnt, float *gains);
} QvPlaneKind;

/* Copies `numbers`, which are all that need be stored. The gain is 0 until the shape is bound. */
QvWorked *qv_plane_new(const QvPlaneKind *kind, const void *numbers, size_t size);

/* NULL unless `worked` is a plane of that kind. */
const void *qv_plane_numbers(const QvWorked *worked, const QvPlaneKind *kind);

/* The STFT that the kind's gains are made on. */
QvSettings qv_plane_settings(const QvPlaneKind *kind, int rate);

/* Replaces `settings`, but for their FFT back end, if they are still the defaults. */
void qv_plane_prefer(QvSettings *settings, QvSettings better);

/* Tells the planes in `mask`, in groups too, which recording they are of, since a project is read
 * before its recording is. A recipe does this for its layers. Does no work on the sound. `source`
 * must allow reads from many threads.
 */
void qv_planes_bind(const QvMask *mask, QvSignal *source);

/* A mask of `worked`, inside `selection` only unless that is NULL. */
QvMask *qv_plane_mask(QvWorked *worked, QvMask *selection);
