/* A drum's sound is brief and has no partials. So from the magnitudes goes all that lasts, by a
 * morphological opening along time, and then all that is narrow, by one along frequency. Unlike a
 * median, an opening does not count the attack of a held note as brief, nor the skirts of a partial
 * as broad. That first guess is then averaged over like hits nearby: a drum sounds the same each
 * time, while the notes that hide it or pass for it change. */
#include "analysis/repair/drums.h"

#include "analysis/repair/recurrence.h"

/* What holds its level for 17 columns, which is 0.18 s, is no drum. */
#define LASTING_REACH 8
#define MARGIN (QV_RECURRENCE_REACH + 2 * LASTING_REACH)

/* In bins of 23 Hz. Among the notes of the middle range only a sound 350 Hz broad is a drum; the
 * body of a snare or a tom is half that, and a kick is as narrow as a bass note. */
#define BROAD_REACH 7
#define BODY_REACH 3

/* Where each way of telling hands over to the next, over an octave about that frequency. */
#define KICK_HZ 140.0
#define BODY_HZ 300.0
#define CYMBAL_HZ 7000.0 /* cymbals ring on, and above here little else is as broad */

/* An opening follows the troughs of a rough spectrum, so the guess is too low by about these. */
#define KICK_BOOST 1.3F
#define MIDDLE_BOOST 2.7F
#define CYMBAL_BOOST 1.5F

/* Takes each value to the least, or the greatest, of itself and the two that are `step` away. */
QV_VECTORISED static void spread(const float *restrict values, float *restrict out, int64_t count,
                                 int64_t step, bool greatest)
{
    const int64_t first = MIN(step, count), end = MAX(count - step, first);
    memcpy(out, values, first * sizeof *out);
    memcpy(out + end, values + end, (count - end) * sizeof *out);
    if (greatest)
        for (int64_t i = first; i < end; i++)
            out[i] = MAX(values[i], MAX(values[i - step], values[i + step]));
    else
        for (int64_t i = first; i < end; i++)
            out[i] = MIN(values[i], MIN(values[i - step], values[i + step]));
}

/* Cuts off every peak that is narrower than 2 · reach + 1 strides. Each pass may triple the width
 * that the last one reached. */
static float *new_opened(const float *values, int64_t count, int64_t stride, int reach)
{
    float *room[2] = {g_new(float, count), g_new(float, count)};
    int passes = 0;
    for (int greatest = 0; greatest < 2; greatest++) {
        for (int done = 0; done < reach; passes++) {
            const int step = MIN(2 * done + 1, reach - done);
            spread(values, room[passes % 2], count, step * stride, greatest);
            values = room[passes % 2];
            done += step;
        }
    }
    g_free(room[0]);
    return room[1]; /* the passes are even in number */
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

/* Turns what lasts in a column into the first guess at its drums' magnitudes. */
QV_VECTORISED static void guess_column(const float *restrict all, const Blend *blends, int bins,
                                       float *restrict column)
{
    for (int k = 0; k < bins; k++)
        column[k] = MAX(all[k] - column[k], 0);
    g_autofree float *body = new_opened(column, bins, 1, BODY_REACH);
    g_autofree float *middle = new_opened(column, bins, 1, BROAD_REACH);
    g_autofree float *cymbal = new_opened(all, bins, 1, BROAD_REACH);
    for (int k = 0; k < bins; k++)
        column[k] = blends[k].kick * column[k] * (column[k] / all[k]) + blends[k].body * body[k] +
                    blends[k].middle * middle[k] + blends[k].cymbal * cymbal[k];
}

/* Turns the recurring magnitudes of a column into shares. They count as far as the bin is brief
 * this time too, so a note that is held across a hit stays whole. */
QV_VECTORISED static void share_column(const float *all, const float *powers, const float *lasting,
                                       const Blend *blends, int bins, float *restrict column)
{
    for (int k = 0; k < bins; k++) {
        const float recurring = column[k] / all[k];
        const float brief = 1 - sqrtf(MIN(lasting[k] / powers[k], 1));
        const float share = blends[k].kick * KICK_BOOST * sqrtf(recurring * brief) +
                            (blends[k].body + blends[k].middle) * MIDDLE_BOOST * recurring * brief +
                            blends[k].cymbal * CYMBAL_BOOST * recurring;
        column[k] = MIN(share, 1);
    }
}

QV_VECTORISED static float *new_magnitudes(const QvPowers *powers)
{
    const int64_t bins = powers->bins, count = powers->columns * bins;
    float *all = g_new0(float, count);
    for (int t = 0; t < powers->columns; t++)
        qv_smooth_across(qv_powers_column(powers, t), all + t * bins, powers->bins, 1);
    for (int64_t i = 0; i < count; i++)
        all[i] = sqrtf(all[i]);
    return all;
}

static void work_out(const QvPowers *powers, G_GNUC_UNUSED const void *learnt, float *gains)
{
    const int64_t bins = powers->bins;
    g_autofree Blend *blends = g_new0(Blend, bins);
    for (int k = 0; k < bins; k++)
        blends[k] = blend_at(k * powers->bin_hz);
    g_autofree float *all = new_magnitudes(powers);
    g_autofree float *guess = new_opened(all, powers->columns * bins, bins, LASTING_REACH);
    for (int t = 0; t < powers->columns; t++)
        guess_column(all + t * bins, blends, powers->bins, guess + t * bins);
    g_autoptr(QvRecurrence) recurrence = qv_recurrence_new(powers, guess);
    const int first = MARGIN - 2 * LASTING_REACH;
    g_autofree float *lasting = new_opened(
        qv_powers_column(powers, first), (powers->columns - 2 * first) * bins, bins, LASTING_REACH);
    for (int t = MARGIN; t < powers->columns - MARGIN; t++) {
        qv_recurrence_mean(recurrence, t, gains + t * bins);
        share_column(all + t * bins, qv_powers_column(powers, t), lasting + (t - first) * bins,
                     blends, powers->bins, gains + t * bins);
    }
}

static const QvPlaneKind KIND = {0.042, MARGIN, NULL, work_out};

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
