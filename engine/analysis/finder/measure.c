/* Each partial is turned down to 0 Hz along the line that the note has so far. What frequency is
 * left is read from the ratio of two sums, under a window and under its derivative. */
#include "analysis/finder/measure.h"

#include "analysis/finder/features.h"
#include "base/limits.h"

#include <stdlib.h>

#define HOP QV_FEATURE_HOP /* a step of the line */
#define PARTIALS 6
#define HIGHEST_HZ 7000
#define LANES 16

/* A window holds this many periods, to part the partials, within bounds that let vibrato through.
 */
#define PERIODS 5
#define LEAST_HOPS 3
#define MOST_HOPS 9

#define AGREEING_CENTS 15 /* partials further from the median belong to another note */
#define MOST_STEP_CENTS 70
#define WIDEST_CENTS 70

QvHeard qv_measure_span(double start_s, double end_s)
{
    const int64_t start = ((int64_t)floor(start_s / QV_LINE_STEP_S) - MOST_HOPS) * HOP;
    return (QvHeard){NULL, start,
                     ((int64_t)ceil(end_s / QV_LINE_STEP_S) + MOST_HOPS) * HOP - start};
}

/* cos and −sin of 2π · (turns + rate · i + glide · i²), by polynomials on the half angle. */
QV_VECTORISED static void oscillate(float turns, float rate, float glide, float *restrict re,
                                    float *restrict im)
{
    for (int i = 0; i < HOP; i++) {
        const float all = turns + (rate + glide * (float)i) * (float)i;
        const float x = (float)G_PI * (all - (float)(int)(all + 0.5F)), xx = x * x;
        const float s = x * (1 - xx / 6 * (1 - xx / 20 * (1 - xx / 42 * (1 - xx / 72))));
        const float c = 1 - xx / 2 * (1 - xx / 12 * (1 - xx / 30 * (1 - xx / 56)));
        re[i] = c * c - s * s;
        im[i] = -2 * s * c;
    }
}

QV_VECTORISED static void turn(float *restrict re, float *restrict im, const float *by_re,
                               const float *by_im, int count)
{
    for (int i = 0; i < count; i++) {
        const float real = re[i] * by_re[i] - im[i] * by_im[i];
        im[i] = re[i] * by_im[i] + im[i] * by_re[i];
        re[i] = real;
    }
}

QV_VECTORISED static float dot(const float *a, const float *b, int count)
{
    typedef float Vector __attribute__((vector_size(4 * LANES), aligned(4)));
    Vector even = {0}, odd = {0};
    for (int i = 0; i < count / LANES; i += 2) {
        even += ((const Vector *)a)[i] * ((const Vector *)b)[i];
        odd += ((const Vector *)a)[i + 1] * ((const Vector *)b)[i + 1];
    }
    even += odd;
    float sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += even[lane];
    return sum;
}

/* The line without its jitter, which would come back in the result. */
static double guide_cents(const QvLine *line, double time_s)
{
    return (qv_line_cents_at(line, time_s - QV_LINE_STEP_S) + 2 * qv_line_cents_at(line, time_s) +
            qv_line_cents_at(line, time_s + QV_LINE_STEP_S)) /
           4;
}

static double guide_hz(const QvScoreNote *note, int64_t sample)
{
    return note->pitch_hz * exp2(guide_cents(note->line, (double)sample / QV_FEATURE_RATE) / 1200);
}

void qv_measure_partials(const QvHeard *heard, const QvScoreNote *note, QvReadingPlan plan,
                         QvReading *readings)
{
    const int width = plan.window_hops * HOP, step = plan.step_hops * HOP;
    const int length = (plan.points - 1) * step + width;
    const int64_t start = plan.first_hop * HOP - width / 2;
    g_autofree float *room = g_new0(float, 4 * length + 2 * width);
    float *re = room, *im = re + length, *by_re = im + length, *by_im = by_re + length;
    float *window = by_im + length, *slope = window + width;
    for (int64_t i = MAX(start, heard->start); i < MIN(start + length, heard->start + heard->count);
         i++)
        re[i - start] = heard->samples[i - heard->start];
    for (int i = 0; i < width; i += HOP)
        oscillate((float)i / (float)width, 1 / (float)width, 0, window + i, slope + i);
    for (int i = 0; i < width; i++)
        window[i] = 1 - window[i];
    double turns = 0;
    for (int i = 0; i < length; i += HOP) {
        const double rate = guide_hz(note, start + i) / QV_FEATURE_RATE;
        const double change = guide_hz(note, start + i + HOP) / QV_FEATURE_RATE - rate;
        oscillate((float)turns, (float)rate, (float)(change / (2 * HOP)), by_re + i, by_im + i);
        turns = fmod(turns + (rate + change / 2) * HOP, 1);
    }
    for (int partial = 1; partial <= MIN(plan.partials, HIGHEST_HZ / note->pitch_hz); partial++) {
        turn(re, im, by_re, by_im, length);
        for (int point = 0, at = 0; point < plan.points; point++, at += step) {
            const double a = dot(re + at, window, width), b = dot(im + at, window, width);
            const double power = a * a + b * b + 1e-60;
            const double bins =
                (a * dot(im + at, slope, width) - b * dot(re + at, slope, width)) / power;
            const double share = bins * QV_FEATURE_RATE / width / (partial * note->pitch_hz);
            readings[point * plan.partials + partial - 1] =
                (QvReading){(float)(1200 / G_LN2 * share), (float)(2 * sqrt(power) / width)};
        }
    }
}

/* The mean of the partials that agree with most of the others. */
static double agreed_cents(const QvReading *readings)
{
    double best_weight = 1e-30, best_sum = 0;
    for (int i = 0; i < PARTIALS; i++) {
        double weight = 0, sum = 0;
        for (int j = 0; j < PARTIALS; j++) {
            const double apart = (readings[j].cents - readings[i].cents) / AGREEING_CENTS;
            const double off = readings[j].cents / MOST_STEP_CENTS;
            const double share =
                readings[j].amplitude * (j + 2.0) / (1 + apart * apart) / (1 + off * off);
            weight += share;
            sum += share * readings[j].cents;
        }
        if (weight > best_weight) {
            best_weight = weight;
            best_sum = sum;
        }
    }
    return qv_clamp(best_sum / best_weight, -MOST_STEP_CENTS, MOST_STEP_CENTS);
}

static int by_value(const void *a, const void *b)
{
    return *(const int16_t *)a - *(const int16_t *)b;
}

/* A mean that is tapered, so that a part of a vibrato's swing does not move it, and that counts a
 * scoop only as far as WIDEST_CENTS from the median. */
static double middle_cents(const QvLine *line)
{
    g_autofree int16_t *sorted = g_memdup2(line->cents, line->count * sizeof *sorted);
    qsort(sorted, line->count, sizeof *sorted, by_value);
    const int median = sorted[line->count / 2];
    double sum = 0, weights = 0;
    for (int i = 0; i < line->count; i++) {
        const double weight = 1 - cos(2 * G_PI * (i + 0.5) / line->count);
        sum += weight * qv_clamp(line->cents[i], median - WIDEST_CENTS, median + WIDEST_CENTS);
        weights += weight;
    }
    return sum / weights;
}

void qv_measure(const QvHeard *heard, double most_cents, QvScoreNote *note, GArray *levels_db)
{
    const int64_t first = llround(note->start_s / QV_LINE_STEP_S);
    const int points = (int)MAX(llround(note->end_s / QV_LINE_STEP_S) - first + 1, 1);
    g_autofree QvReading *readings = g_new0(QvReading, (gsize)points * PARTIALS);
    const int hops = (int)qv_floor_within(PERIODS * QV_FEATURE_RATE / note->pitch_hz / HOP + 1,
                                          LEAST_HOPS, MOST_HOPS);
    qv_measure_partials(heard, note, (QvReadingPlan){first, points, 1, hops, PARTIALS}, readings);
    QvLine *line = qv_line_new((double)first * QV_LINE_STEP_S, points);
    note->level_db = QV_MIN_GAIN_DB;
    for (int point = 0; point < points; point++) {
        const QvReading *partials = readings + (int64_t)point * PARTIALS;
        line->cents[point] =
            (int16_t)lround(guide_cents(note->line, line->start_s + point * QV_LINE_STEP_S) +
                            agreed_cents(partials));
        float strongest = 0;
        for (int i = 0; i < PARTIALS; i++)
            strongest = MAX(strongest, partials[i].amplitude);
        const double level_db = fmax(20 * log10((double)strongest), QV_MIN_GAIN_DB);
        note->level_db = fmax(note->level_db, level_db);
        if (levels_db)
            g_array_append_val(levels_db, level_db);
    }
    const double before = note->line ? middle_cents(note->line) : 0;
    const long middle =
        lround(qv_clamp(middle_cents(line), before - most_cents, before + most_cents));
    for (int point = 0; point < points; point++)
        line->cents[point] = (int16_t)(line->cents[point] - middle);
    note->pitch_hz *= exp2((double)middle / 1200);
    qv_line_unref(note->line);
    note->line = line;
}
