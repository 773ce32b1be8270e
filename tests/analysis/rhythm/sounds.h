/* Sounds and lists of times that the rhythm tests share. The noise is the same in every run. */
#pragma once

#include "analysis/rhythm/rhythm.h"
#include "support/support.h"

static inline double time_at(const GArray *times_s, guint index)
{
    g_assert_cmpuint(index, <, times_s->len);
    return g_array_index(times_s, double, index);
}

static inline GArray *list_times(const double *times_s, guint count)
{
    return g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(double)), times_s, count);
}

static inline void assert_times(const GArray *got_s, const GArray *want_s, double tolerance_s)
{
    g_assert_cmpuint(got_s->len, ==, want_s->len);
    for (guint i = 0; i < want_s->len; i++)
        g_assert_cmpfloat(fabs(time_at(got_s, i) - time_at(want_s, i)), <=, tolerance_s);
}

/* Noise that starts at once and dies away; it is steady if `decay_s` is infinite. */
static inline void add_noise(const QvBuffer *buffer, int rate, double start_s, double amplitude,
                             double decay_s)
{
    const int64_t start = llround(start_s * rate);
    const int64_t count = qv_floor_within(12 * decay_s * rate, 0, buffer->frames - start);
    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)start);
    for (int64_t i = 0; i < count; i++) {
        const double value =
            amplitude * exp(-(double)i / rate / decay_s) * g_rand_double_range(random, -1, 1);
        for (int c = 0; c < buffer->channels; c++)
            buffer->channel[c][start + i] += value;
    }
}

/* A struck bar, with three inharmonic partials. */
static inline void add_strike(const QvBuffer *buffer, int rate, double start_s, double hz,
                              double decay_s)
{
    const int64_t start = llround(start_s * rate);
    const int64_t count = qv_floor_within(12 * decay_s * rate, 0, buffer->frames - start);
    for (int64_t i = 0; i < count; i++) {
        const double t = (double)i / rate, phase = 2 * G_PI * hz * t;
        const double value = exp(-t / decay_s) *
                             (0.2 * sin(phase) + 0.1 * sin(2.76 * phase) + 0.05 * sin(5.4 * phase));
        for (int c = 0; c < buffer->channels; c++)
            buffer->channel[c][start + i] += value;
    }
}

static inline QvSignal *borrow_signal(const QvBuffer *samples, int rate)
{
    return qv_signal_new_excerpt(samples, 0, samples->frames, rate);
}

static inline GArray *find_onsets(const QvBuffer *samples, int rate)
{
    g_autoptr(QvSignal) signal = borrow_signal(samples, rate);
    g_autoptr(GError) error = NULL;
    GArray *onsets_s = qv_onsets_find(signal, NULL, &error);
    g_assert_no_error(error);
    return onsets_s;
}
