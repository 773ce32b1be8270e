/* Giving a band's coefficients to another band moves its part of the spectrum by the distance
 * between their centres, so the shift is done on the spectrum itself. Dilating the frame by the
 * ratio equals moving by a whole number of bins, and serves for fractions too. */
#include "shift/plain-shift.h"

#include "base/blocks.h"
#include "transform/tiers.h"

#define GUARD_SPREADS 4
#define MAX_GUARD (1 << 20)

typedef struct {
    QvSignal signal;
    QvLayout *layout;
    double ratio;
    QvNsgt *from, *to;
    QvBlocks blocks;
} Shift;

/* A block is four guards long. */
static int64_t guard_of(const QvLayout *layout, int rate, double ratio)
{
    const double guard = GUARD_SPREADS * qv_layout_spread_s(layout, 1) * rate / fmin(ratio, 1);
    return qv_fft_fast_length(qv_floor_within(guard, 1024, MAX_GUARD), 2);
}

int64_t qv_plain_shift_reach(const QvSettings *settings, int rate, double ratio)
{
    g_autoptr(QvLayout) layout = qv_layout_new(settings, rate);
    return 3 * guard_of(layout, rate, ratio);
}

static void move_inner_band(const Shift *shift, int band, int64_t first_frame, const QvComplex *in,
                            QvComplex *out)
{
    const QvPatch *from = &shift->from->windows[band], *to = &shift->to->windows[band];
    const int64_t length = shift->from->length;
    const double distance_hz = shift->layout->bands[band].center_hz * (shift->ratio - 1);
    const int64_t distance = llround(distance_hz * (double)length / shift->signal.rate);
    /* The move is a modulation, whose phase must run on from block to block. */
    const double turns = (double)(distance * (first_frame % length) % length) / (double)length;
    const QvComplex phasor = qv_phasor(2 * G_PI * turns) / (double)length;
    const int64_t end = MIN(from->first + from->length + distance, to->first + to->length);
    for (int64_t j = MAX(from->first + distance, to->first); j < end; j++)
        out[j] += qv_multiply(in[j - distance], phasor) * from->values[j - distance - from->first] *
                  to->values[j - to->first];
}

/* The 0 Hz and Nyquist bands stay where they are. */
static void keep_band(const QvNsgt *nsgt, int band, const QvComplex *in, QvComplex *out)
{
    const QvPatch *window = &nsgt->windows[band];
    for (int64_t i = 0; i < window->length; i++)
        out[window->first + i] += in[window->first + i] * window->values[i] * window->values[i] *
                                  nsgt->painless->weights[window->first + i] / (double)nsgt->length;
}

static void shift_block(const Shift *shift, QvBlock *block)
{
    const int64_t length = shift->from->length, bins = shift->from->bins, hop = shift->blocks.hop;
    const int64_t first = block->index * hop - hop / 2;
    const int last = shift->layout->count - 1;
    g_autoptr(QvBuffer) samples = qv_buffer_new(shift->signal.channels, length);
    qv_signal_read(shift->signal.input, first, samples);
    if (qv_buffer_is_silent(samples))
        return;
    g_autofree QvComplex *in = g_new(QvComplex, 2 * bins);
    QvComplex *out = in + bins;
    for (int c = 0; c < samples->channels; c++) {
        qv_block_taper(samples->channel[c], length, hop / 8);
        qv_fft_real_forward(shift->from->fft, samples->channel[c], in);
        memset(out, 0, bins * sizeof *out);
        for (int k = 1; k < last; k++)
            move_inner_band(shift, k, first, in, out);
        qv_painless_after_synthesis(shift->to->painless, (double *)out, 2);
        keep_band(shift->from, 0, in, out);
        keep_band(shift->from, last, in, out);
        qv_fft_real_inverse(shift->from->fft, out, samples->channel[c]);
    }
    block->samples = qv_buffer_new(samples->channels, hop);
    qv_buffer_copy_at(block->samples, block->index * hop, samples, first);
}

static void shift_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    Shift *shift = (Shift *)signal;
    g_autoptr(GPtrArray) missing = qv_blocks_plan(&shift->blocks, start, out->frames);
    for (guint i = 0; i < missing->len; i++)
        shift_block(shift, missing->pdata[i]);
    qv_buffer_silence(out);
    qv_blocks_add(&shift->blocks, start, out);
}

static void shift_finalize(QvSignal *signal)
{
    Shift *shift = (Shift *)signal;
    qv_blocks_clear(&shift->blocks);
    qv_nsgt_unref(shift->from);
    qv_nsgt_unref(shift->to);
    g_free(shift->layout);
}

QvSignal *qv_plain_shift_new(QvSignal *input, double ratio, const QvSettings *settings)
{
    static const QvSignalClass KIND = {.read = shift_read, .finalize = shift_finalize};
    Shift *shift = qv_signal_alloc(&KIND, sizeof *shift, input);
    shift->ratio = ratio;
    shift->layout = qv_layout_new(settings, input->rate);
    shift->layout->tight = false;
    g_autoptr(QvLayout) dilated = qv_layout_new_dilated(shift->layout, ratio);
    g_autofree int64_t *unused = g_new0(int64_t, shift->layout->count);
    const int64_t guard = guard_of(shift->layout, input->rate, ratio);
    shift->from =
        qv_nsgt_get(&(QvNsgtSpec){shift->layout, settings->fft, 4 * guard, input->rate, unused});
    shift->to = qv_nsgt_get(&(QvNsgtSpec){dilated, settings->fft, 4 * guard, input->rate, unused});
    qv_blocks_init(&shift->blocks, 2 * guard, 0, 0);
    return &shift->signal;
}
