#include "analysis/repair/heal.h"

#include "analysis/repair/blemishes.h"
#include "analysis/repair/bridge.h"
#include "analysis/repair/inpaint.h"
#include "base/hash.h"
#include "fft/fft.h"
#include "mask/sample.h"
#include "transform/tiers.h"

/* A waveform can be carried this far. Longer blemishes are mended in the spectrum. */
#define LONGEST_BRIDGE_S 0.06

/* A change fades out over this, outside its blemish, and so never meets the next. */
#define FADE_S (QV_BLEMISH_GAP_S / 2)

#define BUDGET_BYTES (16 << 20)
#define CELLS_IN_BRIDGE 8

typedef struct {
    QvSignal signal;
    QvMask *drawn, *mask; /* the second is the first, hardened */
    uint64_t channels;
    GArray *blemishes;
    int64_t fade;
} Healed;

static QvCache changes = {QV_CACHE_FIELDS(BUDGET_BYTES, qv_buffer_free)};

static double seconds_of(const QvBlemish *blemish, int rate)
{
    return (double)(blemish->stop - blemish->start) / rate;
}

/* Rounding may add two frames to a blemish. */
static bool is_too_long(const QvBlemish *blemish, int rate)
{
    return seconds_of(blemish, rate) > QV_HEAL_LONGEST_S + 2.5 / rate;
}

bool qv_heal_check(const QvMask *mask, const QvSignal *source, GError **error)
{
    g_autoptr(QvMask) hard = qv_blemishes_harden(mask);
    g_autoptr(GArray) blemishes = qv_blemishes_find(hard, source);
    for (guint i = 0; i < blemishes->len; i++) {
        const QvBlemish *blemish = &g_array_index(blemishes, QvBlemish, i);
        if (is_too_long(blemish, source->rate))
            return qv_fail(error, QV_ERROR_ARGUMENT,
                           _("the selection at %.2f s lasts %.2f s; at most %g s can be healed"),
                           (double)blemish->start / source->rate, seconds_of(blemish, source->rate),
                           QV_HEAL_LONGEST_S);
    }
    return true;
}

/* For each bin of a transform of `length`, how fully the blemish selects it. NULL if all are. */
static double *new_band(const Healed *healed, const QvBlemish *blemish, int64_t length)
{
    const double rate = healed->signal.rate, bin_hz = rate / (double)length;
    const double start_s = (double)blemish->start / rate, end_s = (double)blemish->stop / rate;
    g_autoptr(QvMask) near = qv_mask_new_clipped(healed->mask, start_s, end_s);
    g_autofree double *band = g_new0(double, length / 2 + 1);
    bool whole = true;
    for (int64_t k = 0; k <= length / 2; k++) {
        /* The ends of the spectrum go with their neighbours, since a picture shows neither. */
        const double hz = qv_clamp((double)k * bin_hz, fmin(40, rate / 4), 0.45 * rate);
        const QvCells cells = {start_s, (end_s - start_s) / CELLS_IN_BRIDGE, CELLS_IN_BRIDGE,
                               log2(fmax(hz - bin_hz / 2, hz / 2)), log2(hz + bin_hz / 2)};
        float gains[CELLS_IN_BRIDGE];
        const bool varies = qv_mask_average(near, &cells, gains);
        for (int i = 0; i < CELLS_IN_BRIDGE; i++)
            band[k] = fmax(band[k], fmin(2 * (varies ? gains[i] : near->background), 1));
        whole = whole && band[k] == 1;
    }
    return whole ? NULL : g_steal_pointer(&band);
}

/* Keeps only the frequencies that are selected. */
static void filter(const Healed *healed, const QvBlemish *blemish, const QvBuffer *change)
{
    const int64_t length = qv_fft_fast_length(2 * change->frames, 2);
    g_autofree double *band = new_band(healed, blemish, length);
    if (!band)
        return;
    const QvFft *fft = qv_fft_real(QV_FFT_DEFAULT, length);
    g_autofree double *samples = g_new(double, length);
    g_autofree QvComplex *spectrum = g_new(QvComplex, length / 2 + 1);
    for (int c = 0; c < change->channels; c++) {
        memset(samples, 0, length * sizeof *samples);
        memcpy(samples, change->channel[c], change->frames * sizeof *samples);
        qv_fft_real_forward(fft, samples, spectrum);
        for (int64_t k = 0; k <= length / 2; k++)
            spectrum[k] *= band[k] / (double)length;
        qv_fft_real_inverse(fft, spectrum, samples);
        memcpy(change->channel[c], samples, change->frames * sizeof *samples);
    }
}

static void bridge(const Healed *healed, guint index, const QvBuffer *change)
{
    const QvBlemish *blemish = &g_array_index(healed->blemishes, QvBlemish, index);
    QvSignal *source = healed->signal.input;
    const int64_t gap = blemish->stop - blemish->start;
    const int64_t context = qv_bridge_context(gap, source->rate);
    const int64_t first = index > 0 ? blemish[-1].stop : 0;
    const int64_t end = index + 1 < healed->blemishes->len ? blemish[1].start : source->frames;
    const int64_t before = CLAMP(blemish->start - first, 0, context);
    const int64_t after = CLAMP(end - blemish->stop, 0, context);
    g_autoptr(QvBuffer) samples = qv_buffer_new(source->channels, before + gap + after);
    qv_signal_read(source, blemish->start - before, samples);
    for (int c = 0; c < source->channels; c++) {
        if (!(healed->channels >> c & 1))
            continue;
        qv_samples_add(change->channel[c] + healed->fade, samples->channel[c] + before, -1, gap);
        qv_bridge(samples->channel[c], before, gap, after, source->rate);
        qv_samples_add(change->channel[c] + healed->fade, samples->channel[c] + before, 1, gap);
    }
    filter(healed, blemish, change);
}

typedef struct {
    const Healed *healed;
    guint index;
} Wanted;

/* What to add to the source, from a fade before the blemish to a fade after it. */
static QvMade make_change(const void *data)
{
    const Healed *healed = ((const Wanted *)data)->healed;
    const guint index = ((const Wanted *)data)->index;
    const QvBlemish *blemish = &g_array_index(healed->blemishes, QvBlemish, index);
    QvSignal *source = healed->signal.input;
    const int64_t frames = blemish->stop - blemish->start;
    QvBuffer *change = qv_buffer_new_silent(source->channels, frames + 2 * healed->fade);
    if (seconds_of(blemish, source->rate) <= LONGEST_BRIDGE_S) {
        bridge(healed, index, change);
    } else {
        const int64_t context = qv_inpaint_context(source->rate), start = blemish->start - context;
        g_autoptr(QvBuffer) wide = qv_inpaint(source, healed->mask, start, frames + 2 * context);
        qv_buffer_copy_at(change, blemish->start - healed->fade, wide, start);
    }
    for (int c = 0; c < change->channels; c++) {
        qv_block_taper(change->channel[c], change->frames, healed->fade);
        if (!(healed->channels >> c & 1))
            memset(change->channel[c], 0, change->frames * sizeof(double));
    }
    return (QvMade){change, qv_buffer_bytes(change)};
}

/* Only the shapes nearby count, so that one more stroke does not have all healed again. */
static uint64_t key_of(const Healed *healed, const QvBlemish *blemish)
{
    const QvSignal *source = healed->signal.input;
    const uint64_t near =
        qv_mask_hash(healed->drawn, (double)blemish->start / source->rate - QV_HEAL_REACH_S,
                     (double)blemish->stop / source->rate + QV_HEAL_REACH_S);
    return qv_hash(
        qv_hash(qv_hash(qv_hash(source->serial, near), healed->channels), blemish->start),
        blemish->stop);
}

static void add_change(const Healed *healed, guint index, int64_t start, const QvBuffer *out)
{
    const QvBlemish *blemish = &g_array_index(healed->blemishes, QvBlemish, index);
    const int64_t origin = blemish->start - healed->fade;
    if (origin >= start + out->frames || blemish->stop + healed->fade <= start ||
        is_too_long(blemish, healed->signal.rate))
        return;
    g_autoptr(QvKept) change =
        qv_cache_get(&changes, key_of(healed, blemish), make_change, &(Wanted){healed, index});
    qv_buffer_add_at(out, start, change->value, origin);
}

static void healed_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    const Healed *healed = (Healed *)signal;
    qv_signal_read(signal->input, start, out);
    for (guint i = 0; i < healed->blemishes->len; i++)
        add_change(healed, i, start, out);
}

static void healed_finalize(QvSignal *signal)
{
    Healed *healed = (Healed *)signal;
    qv_mask_unref(healed->drawn);
    g_array_unref(healed->blemishes);
    qv_mask_unref(healed->mask);
}

QvSignal *qv_healed_new(QvSignal *source, QvMask *mask, uint64_t channels)
{
    static const QvSignalClass KIND = {.read = healed_read, .finalize = healed_finalize};
    Healed *healed = qv_signal_alloc(&KIND, sizeof *healed, source);
    healed->signal.serial =
        qv_hash(qv_hash(source->serial, channels), qv_mask_hash(mask, -INFINITY, INFINITY));
    healed->drawn = qv_mask_ref(mask);
    healed->mask = qv_blemishes_harden(mask);
    healed->channels = channels;
    healed->blemishes = qv_blemishes_find(healed->mask, source);
    healed->fade = (int64_t)(FADE_S * source->rate);
    return &healed->signal;
}
