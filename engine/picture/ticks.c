#include "picture/ticks.h"

static GArray *new_ticks(void)
{
    return g_array_new(FALSE, TRUE, sizeof(QvTick));
}

static QvTick *add_tick(GArray *ticks, double position, bool major)
{
    const QvTick tick = {.position = position, .major = major};
    g_array_append_val(ticks, tick);
    return &g_array_index(ticks, QvTick, ticks->len - 1);
}

/* The least 1, 2 or 5 times a power of ten that is at least `least`. */
static double round_step(double least)
{
    const double power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

static int decimals_of(double step)
{
    return (int)fmax(0, ceil(-log10(step) - 1e-9));
}

GArray *qv_ticks_of_time(double start_s, double end_s, double spacing)
{
    static const struct {
        double step_s;
        int parts;
    } CLOCK[] = {{15, 3},  {30, 6},  {60, 6},   {120, 4}, {300, 5},
                 {600, 5}, {900, 3}, {1800, 6}, {3600, 6}};
    const double least = (end_s - start_s) * spacing;
    double step = least > 3600 ? 3600 * round_step(least / 3600) : round_step(least);
    int parts = fabs(step / pow(10, floor(log10(step) + 1e-9)) - 2) < 0.1 ? 4 : 5;
    for (size_t i = G_N_ELEMENTS(CLOCK); least > 10 && i > 0 && CLOCK[i - 1].step_s >= least; i--) {
        step = CLOCK[i - 1].step_s;
        parts = CLOCK[i - 1].parts;
    }
    GArray *ticks = new_ticks();
    for (int64_t n = (int64_t)ceil(fmax(start_s, 0) / step * parts);
         (double)n * step / parts <= end_s; n++) {
        const double time_s = (double)n * step / parts;
        QvTick *tick = add_tick(ticks, (time_s - start_s) / (end_s - start_s), n % parts == 0);
        if (tick->major)
            tick->label = qv_text_clock(time_s, decimals_of(step));
    }
    return ticks;
}

static void add_frequency(GArray *ticks, double hz, int decimals, double low_octave,
                          double high_octave)
{
    const double position = (log2(hz) - low_octave) / (high_octave - low_octave);
    if (position < 0 || position > 1)
        return;
    QvShortText *label = &add_tick(ticks, position, true)->label;
    if (hz >= 1000 && fmod(hz, 100) == 0 && decimals == 0)
        g_snprintf(label->text, sizeof label->text, "%gk", hz / 1000);
    else
        g_snprintf(label->text, sizeof label->text, "%.*f", decimals, hz);
}

GArray *qv_ticks_of_frequency(double low_octave, double high_octave, double spacing)
{
    /* Each series, with the smallest gap in it, in octaves. */
    static const struct {
        double gap, multiples[10];
    } SERIES[] = {{0.22, {1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8}},
                  {0.41, {1, 1.5, 2, 3, 5, 7}},
                  {1, {1, 2, 5}},
                  {INFINITY, {1}}};
    const double least = (high_octave - low_octave) * spacing;
    GArray *ticks = new_ticks();
    if (high_octave - low_octave < 1.5) {
        const double step = round_step(exp2(high_octave) - exp2(high_octave - least));
        for (int64_t n = (int64_t)ceil(exp2(low_octave) / step);
             (double)n * step <= exp2(high_octave); n++)
            add_frequency(ticks, (double)n * step, decimals_of(step), low_octave, high_octave);
        return ticks;
    }
    size_t series = 0;
    while (SERIES[series].gap < least)
        series++;
    for (int power = -1; power < 6; power++) {
        for (size_t i = 0; i < G_N_ELEMENTS(SERIES[0].multiples) && SERIES[series].multiples[i] > 0;
             i++) {
            const double hz = SERIES[series].multiples[i] * pow(10, power);
            add_frequency(ticks, power > 0 ? round(hz) : hz, MAX(1 - power, 0), low_octave,
                          high_octave);
        }
    }
    return ticks;
}

GArray *qv_ticks_of_level(double low_db, double high_db, double spacing)
{
    const double step = fmax(round_step((high_db - low_db) * spacing), 1);
    GArray *ticks = new_ticks();
    for (int n = (int)ceil(low_db / step); n * step <= high_db; n++) {
        QvShortText *label =
            &add_tick(ticks, (n * step - low_db) / (high_db - low_db), true)->label;
        g_snprintf(label->text, sizeof label->text, "%s%.0f", n < 0 ? "−" : "", fabs(n * step));
    }
    return ticks;
}
