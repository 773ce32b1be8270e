/* Where the bands of a frequency-side frame lie, in Hz, whatever the length of the signal. */
#pragma once

#include "transform/settings.h"

/* The window rises from `low_hz` to `flat_low_hz`, is 1 up to `flat_high_hz` and has fallen by
 * `high_hz`. Only the 0 Hz and Nyquist bands have a flat part. */
typedef struct {
    double center_hz, bandwidth_hz;
    double low_hz, flat_low_hz, flat_high_hz, high_hz;
} QvBand;

/* The 0 Hz band, at least one inner band, and the Nyquist band. Read-only once made. */
typedef struct {
    QvWindowShape window;
    bool tight;
    int count;
    QvBand bands[];
} QvLayout;

QvLayout *qv_layout_new(const QvSettings *settings, double rate);

/* Every frequency multiplied by `ratio`. */
QvLayout *qv_layout_new_dilated(const QvLayout *layout, double ratio);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvLayout, g_free)

/* The band's window at `count` bins, from `first`, of a DFT of `length` samples at `rate`. */
void qv_layout_sample_window(const QvLayout *layout, int band, double rate, int64_t length,
                             int64_t first, int64_t count, double *values);

/* The strip of the picture that a band stands for, as log2 of Hz. Neighbours meet halfway. */
void qv_layout_cell(const QvLayout *layout, int band, double *low_octave, double *high_octave);

/* The band's unit of time: the reciprocal of twice the steepest flank that shapes it or its dual,
 * which for a plain inner band is 1 / bandwidth. Its atoms fade as the cube of time in this unit.
 */
double qv_layout_spread_s(const QvLayout *layout, int band);
