#include "transform/nsgt.h"

#include "base/hash.h"
#include "base/pages.h"

#include <pthread.h>

#define CACHE_ENTRIES 64
#define CACHE_SAMPLES (1 << 22) /* about 12 bytes each */

static QvPatch support_of(const QvNsgtSpec *spec, int band)
{
    const QvBand *b = &spec->layout->bands[band];
    const double bins_per_hz = (double)spec->length / spec->rate;
    const int64_t top = spec->length / 2;
    /* The margin keeps rounding from dropping the Nyquist bin. */
    const int64_t first = -qv_floor_within(-b->low_hz * bins_per_hz, -top - 1, 0);
    const int64_t last = qv_floor_within(b->high_hz * bins_per_hz + 1e-6, 0, top);
    return (QvPatch){first, MAX(last - first + 1, 0), NULL};
}

int64_t qv_nsgt_spec_bins(const QvNsgtSpec *spec, int band)
{
    return support_of(spec, band).length;
}

QvNsgt *qv_nsgt_new(const QvNsgtSpec *spec)
{
    QvNsgt *nsgt = g_new0(QvNsgt, 1);
    nsgt->refs = 1;
    nsgt->length = spec->length;
    nsgt->bins = spec->length / 2 + 1;
    nsgt->bands = spec->layout->count;
    nsgt->fft = qv_fft_real(spec->fft, spec->length);
    nsgt->windows = g_new(QvPatch, nsgt->bands);
    nsgt->lattices = g_new(QvLattice, nsgt->bands);
    int64_t covered = 0;
    for (int k = 0; k < nsgt->bands; k++) {
        nsgt->windows[k] = support_of(spec, k);
        covered += nsgt->windows[k].length;
    }
    double *values = qv_pages_new(double, covered + 1);
    for (int k = 0; k < nsgt->bands; k++) {
        const QvPatch window = nsgt->windows[k];
        qv_layout_sample_window(spec->layout, k, spec->rate, spec->length, window.first,
                                window.length, values);
        nsgt->windows[k].values = values;
        values += window.length;

        const int64_t count = spec->counts[k];
        g_assert(count == 0 || count >= window.length);
        nsgt->lattices[k] =
            (QvLattice){count, nsgt->total, count > 0 ? qv_fft_complex(spec->fft, count) : NULL};
        nsgt->total += count;
        nsgt->longest = MAX(nsgt->longest, count);
    }
    nsgt->painless =
        qv_painless_new(nsgt->windows, nsgt->bands, 0, nsgt->bins, spec->layout->tight);
    return nsgt;
}

void qv_nsgt_unref(QvNsgt *nsgt)
{
    if (!nsgt || !qv_ref_release(&nsgt->refs))
        return;
    g_free(nsgt->windows[0].values);
    qv_painless_free(nsgt->painless);
    g_free(nsgt->windows);
    g_free(nsgt->lattices);
    g_free(nsgt);
}

static uint64_t key_of(const QvNsgtSpec *spec)
{
    const QvLayout *layout = spec->layout;
    uint64_t key =
        qv_hash(qv_hash(qv_hash(spec->fft, layout->window), layout->tight), spec->length);
    key = qv_hash_double(key, spec->rate);
    for (int k = 0; k < layout->count; k++) {
        key =
            qv_hash_double(qv_hash_double(key, layout->bands[k].low_hz), layout->bands[k].high_hz);
        key = qv_hash(key, spec->counts[k]);
    }
    return key;
}

QvNsgt *qv_nsgt_get(const QvNsgtSpec *spec)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static QvNsgt *recent[CACHE_ENTRIES]; /* the most recently used first */
    const uint64_t key = key_of(spec);
    pthread_mutex_lock(&lock);
    int at = 0;
    while (at < CACHE_ENTRIES - 1 && recent[at] && recent[at]->key != key)
        at++;
    QvNsgt *nsgt = recent[at];
    if (!nsgt || nsgt->key != key) {
        qv_nsgt_unref(nsgt);
        nsgt = qv_nsgt_new(spec);
        nsgt->key = key;
    }
    memmove(recent + 1, recent, at * sizeof(QvNsgt *));
    recent[0] = nsgt;
    qv_ref_acquire(&nsgt->refs);
    int64_t held = 0;
    for (int i = 0; i < CACHE_ENTRIES && recent[i]; i++) {
        held += recent[i]->length;
        if (held > CACHE_SAMPLES)
            g_clear_pointer(&recent[i], qv_nsgt_unref);
    }
    pthread_mutex_unlock(&lock);
    return nsgt;
}

void qv_nsgt_spectrum(const QvNsgt *nsgt, const double *samples, QvComplex *spectrum)
{
    qv_fft_real_forward(nsgt->fft, samples, spectrum);
    qv_painless_before_analysis(nsgt->painless, (double *)spectrum, 2);
}

QV_VECTORISED static void windowed_copy(QvComplex *restrict out, const QvComplex *restrict in,
                                        const double *restrict window, double scale, int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        const double weight = window[i] * scale;
        ((double *)out)[2 * i] = ((const double *)in)[2 * i] * weight;
        ((double *)out)[2 * i + 1] = ((const double *)in)[2 * i + 1] * weight;
    }
}

QV_VECTORISED static void windowed_add(QvComplex *restrict out, const QvComplex *restrict in,
                                       const double *restrict window,
                                       const double *restrict weights, double scale, int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        const double weight = window[i] * weights[i] * scale;
        ((double *)out)[2 * i] += ((const double *)in)[2 * i] * weight;
        ((double *)out)[2 * i + 1] += ((const double *)in)[2 * i + 1] * weight;
    }
}

/* Bin j goes to slot j mod count, so the window lands in two runs: `head` bins, then the rest. */
void qv_nsgt_analyze_band(const QvNsgt *nsgt, int band, const QvComplex *spectrum,
                          QvComplex *scratch, QvComplex *coefficients)
{
    const QvPatch *window = &nsgt->windows[band];
    const int64_t count = nsgt->lattices[band].count, slot = window->first % count;
    const int64_t head = MIN(window->length, count - slot), tail = window->length - head;
    const double scale = 2 / (double)nsgt->length;
    memset(scratch + tail, 0, (slot - tail) * sizeof *scratch);
    memset(scratch + slot + head, 0, (count - slot - head) * sizeof *scratch);
    windowed_copy(scratch + slot, spectrum + window->first, window->values, scale, head);
    if (tail > 0)
        windowed_copy(scratch, spectrum + window->first + head, window->values + head, scale, tail);
    qv_fft_inverse(nsgt->lattices[band].fft, scratch, coefficients);
}

void qv_nsgt_synthesize_band(const QvNsgt *nsgt, int band, const QvComplex *coefficients,
                             QvComplex *scratch, QvComplex *spectrum)
{
    const QvPatch *window = &nsgt->windows[band];
    const int64_t count = nsgt->lattices[band].count, slot = window->first % count;
    const int64_t head = MIN(window->length, count - slot), tail = window->length - head;
    const double scale = 0.5 / (double)count, *weights = nsgt->painless->weights + window->first;
    if (window->length == 0)
        return;
    qv_fft_forward(nsgt->lattices[band].fft, coefficients, scratch);
    windowed_add(spectrum + window->first, scratch + slot, window->values, weights, scale, head);
    windowed_add(spectrum + window->first + head, scratch, window->values + head, weights + head,
                 scale, tail);
}

/* A spectrum and a band's scratch, each at the start of a cache line. */
typedef struct {
    void *block;
    QvComplex *spectrum, *scratch;
} Room;

static Room room_for(const QvNsgt *nsgt)
{
    void *block = qv_pages_alloc(
        (nsgt->bins + nsgt->longest) * sizeof(QvComplex) + (size_t)2 * QV_LINE_BYTES, 1);
    QvComplex *spectrum = qv_on_line(block);
    return (Room){block, spectrum, qv_on_line(spectrum + nsgt->bins)};
}

void qv_nsgt_analyze(const QvNsgt *nsgt, const double *samples, int64_t count,
                     QvComplex *coefficients)
{
    const Room room = room_for(nsgt);
    qv_fft_real_forward_padded(nsgt->fft, samples, count, room.spectrum);
    qv_painless_before_analysis(nsgt->painless, (double *)room.spectrum, 2);
    for (int k = 0; k < nsgt->bands; k++)
        if (nsgt->lattices[k].count > 0)
            qv_nsgt_analyze_band(nsgt, k, room.spectrum, room.scratch,
                                 coefficients + nsgt->lattices[k].offset);
    g_free(room.block);
}

void qv_nsgt_synthesize(const QvNsgt *nsgt, const QvComplex *coefficients, double *samples,
                        int64_t count)
{
    const Room room = room_for(nsgt);
    int64_t zeroed = 0; /* just ahead of the bands, so that they find the spectrum in the cache */
    for (int k = 0; k < nsgt->bands; k++) {
        const QvPatch *window = &nsgt->windows[k];
        const int64_t end =
            k < nsgt->bands - 1 ? MAX(window->first + window->length, zeroed) : nsgt->bins;
        memset(room.spectrum + zeroed, 0, (end - zeroed) * sizeof(QvComplex));
        zeroed = end;
        if (nsgt->lattices[k].count > 0)
            qv_nsgt_synthesize_band(nsgt, k, coefficients + nsgt->lattices[k].offset, room.scratch,
                                    room.spectrum);
    }
    qv_fft_real_inverse_cut(nsgt->fft, room.spectrum, samples, count);
    g_free(room.block);
}
