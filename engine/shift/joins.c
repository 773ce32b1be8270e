#include "shift/joins.h"

#include "base/hash.h"
#include "transform/layout.h"
#include "transform/window.h"

#define LOOK_S 0.08 /* of sound is compared on each side of an edge */

/* The sound is held if this share of the energy just inside is there just outside too. */
#define HELD_SHARE 0.5

#define MIN_GLIDE_S 0.02
#define MAX_GLIDE_S 0.3

#define KEPT_BYTES (1 << 20)

/* The power in each bin of `length` frames from `start`, over all channels. */
static double *new_powers(QvSignal *source, QvFftBackend fft, int64_t start, int64_t length)
{
    g_autoptr(QvBuffer) samples = qv_buffer_new(source->channels, length);
    g_autofree QvComplex *spectrum = g_new(QvComplex, length / 2 + 1);
    double *powers = g_new0(double, length / 2 + 1);
    g_autofree double *window = g_new(double, length);
    for (int64_t n = 0; n < length; n++)
        window[n] = 2 * (double)n / (double)length - 1;
    qv_window_sample(QV_WINDOW_HANN, window, length);
    qv_signal_read(source, start, samples);
    for (int c = 0; c < source->channels; c++) {
        for (int64_t n = 0; n < length; n++)
            samples->channel[c][n] *= window[n];
        qv_fft_real_forward(qv_fft_real(fft, length), samples->channel[c], spectrum);
        for (int64_t k = 0; k <= length / 2; k++)
            powers[k] += qv_power(spectrum[k]);
    }
    return powers;
}

/* The frequency of the strongest sound that is held across `time_s`, or 0 if little is. */
static double held_hz(QvSignal *source, QvFftBackend fft, QvRect box, double time_s, bool opens)
{
    if (time_s <= 0 || time_s >= qv_signal_seconds(source))
        return 0;
    const int64_t length = qv_fft_fast_length(llround(LOOK_S * source->rate), 4);
    const int64_t edge = llround(time_s * source->rate);
    const double bin_hz = source->rate / (double)length;
    g_autofree double *inside = new_powers(source, fft, opens ? edge : edge - length, length);
    g_autofree double *outside = new_powers(source, fft, opens ? edge - length : edge, length);
    const int64_t last = qv_floor_within(box.high_hz / bin_hz + 1, 1, length / 2);
    double all = 0, held = 0, most = 0, hz = 0;
    for (int64_t k = qv_floor_within(box.low_hz / bin_hz, 1, last); k <= last; k++) {
        /* Vibrato moves a partial by a few bins. */
        const double near = fmax(outside[k], fmax(outside[k - 1], outside[MIN(k + 1, length / 2)]));
        const double both = fmin(inside[k], near);
        all += inside[k];
        held += both;
        if (both > most) {
            most = both;
            hz = (double)k * bin_hz;
        }
    }
    return held > HELD_SHARE * all ? hz : 0;
}

/* How long a sharp edge of a mask takes to fade a sound at `hz`. */
static double fade_s(const QvSettings *settings, int rate, double hz)
{
    if (qv_settings_along_time(settings))
        return 0.5 * qv_settings_longest_window(settings) / rate;
    g_autoptr(QvLayout) layout = qv_layout_new(settings, rate);
    int band = 0;
    while (band < layout->count - 1 && layout->bands[band].center_hz < hz)
        band++;
    return qv_layout_spread_s(layout, band);
}

typedef struct {
    QvSignal *source;
    QvFftBackend fft;
    QvRect box;
} Look;

/* What is held across the end of the box, and across its start. */
static QvMade look_at_edges(const void *data)
{
    const Look *look = data;
    const double hz[] = {held_hz(look->source, look->fft, look->box, look->box.end_s, false),
                         held_hz(look->source, look->fft, look->box, look->box.start_s, true)};
    return (QvMade){g_memdup2(hz, sizeof hz), sizeof hz};
}

void qv_joins_add_edges(GArray *joins, QvSignal *source, const QvSettings *settings, QvRect box,
                        double outside_semitones)
{
    static QvCache looks = {QV_CACHE_FIELDS(KEPT_BYTES, g_free)};
    const double sides[] = {box.start_s, box.end_s, box.low_hz, box.high_hz};
    uint64_t key = qv_hash(source->serial, settings->fft);
    for (size_t i = 0; i < G_N_ELEMENTS(sides); i++)
        key = qv_hash_double(key, sides[i]);
    g_autoptr(QvKept) held =
        qv_cache_get(&looks, key, look_at_edges, &(Look){source, settings->fft, box});
    for (int opens = 1; opens >= 0; opens--) {
        const double time_s = opens ? box.start_s : box.end_s;
        const double hz = ((const double *)held->value)[opens];
        if (hz == 0)
            continue;
        const double glide_s =
            fmin(qv_clamp(fade_s(settings, source->rate, hz), MIN_GLIDE_S, MAX_GLIDE_S),
                 (box.end_s - box.start_s) / 3);
        const QvJoin join = {time_s, opens ? glide_s : -glide_s, outside_semitones};
        g_array_append_val(joins, join);
    }
}
