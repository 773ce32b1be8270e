/* A drum's sound is brief and has no partials. So from the magnitudes goes all that lasts, by a
 * morphological opening along time, and then all that is narrow, by one along frequency. Unlike a
 * median, an opening does not count the attack of a held note as brief, nor the skirts of a partial
 * as broad. */
#include "analysis/repair/drums.h"

/* What holds its level for 17 columns, which is 0.18 s, is no drum. */
#define LASTING_REACH 8

/* In bins of 23 Hz. Among the notes of the middle range only a sound 350 Hz broad is a drum; the
 * body of a snare or a tom is half that, and a kick is as narrow as a bass note. */
#define BROAD_REACH 7
#define BODY_REACH 3

/* Where each way of telling hands over to the next, over an octave about that frequency. */
#define KICK_HZ 140.0
#define BODY_HZ 300.0
#define CYMBAL_HZ 7000.0 /* cymbals ring on, and above here little else is as broad */

/* Takes each of `count` values to the least, or the greatest, of those up to `reach` strides away.
 */
QV_VECTORISED static void spread(const float *restrict values, float *restrict out, int64_t count,
                                 int64_t stride, int reach, bool greatest)
{
    memcpy(out, values, count * sizeof *out);
    for (int64_t d = -reach * stride; d <= reach * stride; d += stride) {
        const int64_t first = MAX(-d, 0), end = MIN(count - d, count);
        if (greatest)
            for (int64_t i = first; i < end; i++)
                out[i] = MAX(out[i], values[i + d]);
        else
            for (int64_t i = first; i < end; i++)
                out[i] = MIN(out[i], values[i + d]);
    }
}

/* Cuts off every peak that is narrower than 2 · reach + 1 strides. */
static float *new_opened(const float *values, int64_t count, int64_t stride, int reach)
{
    g_autofree float *least = g_new(float, count);
    float *opened = g_new(float, count);
    spread(values, least, count, stride, reach, false);
    spread(least, opened, count, stride, reach, true);
    return opened;
}

typedef struct {
    float kick, body, middle, cymbal;
} Blend;

static float above(double hz, double border_hz)
{
    return (float)qv_smoothstep(qv_octave_of(hz / border_hz) + 0.5);
}

static Blend blend_at(double hz)
{
    const float body = above(hz, KICK_HZ), middle = above(hz, BODY_HZ);
    const float cymbal = above(hz, CYMBAL_HZ);
    return (Blend){1 - body, body - middle, middle - cymbal, cymbal};
}

static void share_column(const float *all, const float *brief, const Blend *blends, int bins,
                         float *shares)
{
    g_autofree float *body = new_opened(brief, bins, 1, BODY_REACH);
    g_autofree float *middle = new_opened(brief, bins, 1, BROAD_REACH);
    g_autofree float *cymbal = new_opened(all, bins, 1, BROAD_REACH);
    for (int k = 0; k < bins; k++) {
        const float drum = blends[k].kick * brief[k] * (brief[k] / all[k]) +
                           blends[k].body * body[k] + blends[k].middle * middle[k] +
                           blends[k].cymbal * cymbal[k];
        shares[k] = MIN(drum / all[k], 1);
    }
}

static void work_out(const QvPowers *powers, G_GNUC_UNUSED const void *learnt, float *gains)
{
    const int64_t bins = powers->bins, count = powers->columns * bins;
    g_autofree float *all = g_new0(float, count);
    for (int t = 0; t < powers->columns; t++)
        qv_smooth_across(qv_powers_column(powers, t), all + t * bins, powers->bins, 1);
    for (int64_t i = 0; i < count; i++)
        all[i] = sqrtf(all[i]);
    g_autofree float *brief = new_opened(all, count, bins, LASTING_REACH);
    for (int64_t i = 0; i < count; i++)
        brief[i] = all[i] - brief[i];
    g_autofree Blend *blends = g_new0(Blend, bins);
    for (int k = 0; k < bins; k++)
        blends[k] = blend_at(k * powers->bin_hz);
    for (int t = 2 * LASTING_REACH; t < powers->columns - 2 * LASTING_REACH; t++)
        share_column(all + t * bins, brief + t * bins, blends, powers->bins, gains + t * bins);
}

static const QvPlaneKind KIND = {0.042, 2 * LASTING_REACH, NULL, work_out};

QvWorked *qv_drums_new(void)
{
    return qv_plane_new(&KIND, NULL, 0);
}

bool qv_drums_recognise(const QvWorked *worked)
{
    return qv_plane_numbers(worked, &KIND) != NULL;
}

QvSettings qv_drums_settings(int rate)
{
    return qv_plane_settings(&KIND, rate);
}
