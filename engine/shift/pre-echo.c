#include "shift/transpose.h"

#include "base/blocks.h"
#include "base/parallel.h"

#define CELL_S 0.0007
#define CELLS 512      /* in a block */
#define GUARD_CELLS 96 /* at each end of it */
#define NEAR_CELLS 2   /* envelopes look this far each way */
#define HOLD_CELLS 72  /* and the input's this far back, which bridges the beats of a chord */

/* Shifted partials may line up better than they did, so the output may be this much stronger. */
#define ALLOWANCE 4.0

/* The bands cross over around these shares of the sample rate, in the lower of the two signals.
 * Each crossing is two octaves wide, so the filters ring for only a few milliseconds. */
static const double CROSSINGS[] = {0.012, 0.08};
#define BANDS ((int)G_N_ELEMENTS(CROSSINGS) + 1)

typedef struct {
    QvSignal signal;
    QvSignal *reference;
    int64_t cell, length;
    const QvFft *fft;
    double *low_passes[2]; /* for the output and the reference: crossing × bin */
    QvBlocks blocks;
} Gate;

typedef struct {
    const Gate *gate;
    QvBlock *const *blocks;
    const QvBuffer *output, *reference; /* from the start of the first block's guard */
} Batch;

static double *new_low_passes(int64_t length, double stretch)
{
    const int64_t bins = length / 2 + 1;
    double *gains = g_new(double, (BANDS - 1) * bins);
    for (int b = 0; b < BANDS - 1; b++) {
        const double middle = CROSSINGS[b] * stretch * (double)length;
        for (int64_t j = 0; j < bins; j++)
            gains[b * bins + j] =
                qv_smoothstep(qv_smoothstep(1 - ((double)j / middle - 0.25) / 1.5)) /
                (double)length;
    }
    return gains;
}

/* Splits a channel into `bands`, which sum to it. */
static void split(const Gate *gate, const double *low_passes, const double *samples,
                  const QvBuffer *bands)
{
    const int64_t length = gate->length, bins = length / 2 + 1;
    g_autofree QvComplex *spectrum = g_new(QvComplex, 2 * bins);
    memcpy(bands->channel[BANDS - 1], samples, length * sizeof *samples);
    qv_fft_real_forward(gate->fft, bands->channel[BANDS - 1], spectrum);
    for (int b = BANDS - 2; b >= 0; b--) {
        for (int64_t j = 0; j < bins; j++)
            spectrum[bins + j] = spectrum[j] * low_passes[b * bins + j];
        qv_fft_real_inverse(gate->fft, spectrum + bins, bands->channel[b]);
        qv_samples_add(bands->channel[b + 1], bands->channel[b], -1, length);
    }
}

static void add_energies(const double *samples, int64_t cell, double *energies)
{
    for (int64_t j = 0; j < CELLS; j++)
        energies[j] += qv_samples_energy(samples + j * cell, cell);
}

static double greatest(const double *energies, int from, int to)
{
    double most = 0;
    for (int j = from; j < to; j++)
        most = MAX(most, energies[j]);
    return most;
}

/* Energies in each cell: of every band, and last of the whole. */
typedef double Envelopes[BANDS + 1][CELLS];

/* `bands` has BANDS channels for each of the signal's, or is reused for all of them. */
static void measure(const Gate *gate, const double *low_passes, const QvBuffer *signal,
                    QvBuffer *const *bands, bool reuse, Envelopes envelopes)
{
    memset(envelopes, 0, sizeof(Envelopes));
    for (int c = 0; c < signal->channels; c++) {
        const QvBuffer *parts = bands[reuse ? 0 : c];
        split(gate, low_passes, signal->channel[c], parts);
        for (int b = 0; b <= BANDS; b++)
            add_energies(b < BANDS ? parts->channel[b] : signal->channel[c], gate->cell,
                         envelopes[b]);
    }
}

/* The gain at the start of cell `j`. */
static double gain_at(const double *output, const double *reference, int j)
{
    const double have = greatest(output, j - NEAR_CELLS, j + NEAR_CELLS);
    if (have < ALLOWANCE * greatest(reference, j - NEAR_CELLS, j + NEAR_CELLS))
        return 1;
    const double allowed = ALLOWANCE * greatest(reference, j - HOLD_CELLS, j + NEAR_CELLS);
    return allowed == 0 ? 0 : have > allowed ? sqrt(allowed / have) : 1;
}

/* Takes from `out` what the gains remove of band `band`; band BANDS is `out` itself. */
static void restrain(const Gate *gate, const double *output, const double *reference,
                     QvBuffer *const *bands, int band, const QvBuffer *out)
{
    double gain = gain_at(output, reference, GUARD_CELLS);
    for (int j = GUARD_CELLS; j < CELLS - GUARD_CELLS; j++) {
        const double next = gain_at(output, reference, j + 1),
                     slope = (next - gain) / (double)gate->cell;
        for (int c = 0; (gain < 1 || next < 1) && c < out->channels; c++) {
            double *to = out->channel[c] + (j - GUARD_CELLS) * gate->cell;
            const double *from = band < BANDS ? bands[c]->channel[band] + j * gate->cell : to;
            for (int64_t i = 0; i < gate->cell; i++)
                to[i] -= (1 - gain - slope * (double)i) * from[i];
        }
        gain = next;
    }
}

static void gate_block(int64_t index, void *data)
{
    const Batch *batch = data;
    const Gate *gate = batch->gate;
    QvBlock *block = batch->blocks[index];
    const int64_t hop = gate->blocks.hop, offset = (block->index - batch->blocks[0]->index) * hop;
    const QvBuffer output = qv_buffer_slice(batch->output, offset, gate->length);
    const QvBuffer reference = qv_buffer_slice(batch->reference, offset, gate->length);
    if (qv_buffer_is_silent(&reference))
        return;
    g_autoptr(GPtrArray) all = g_ptr_array_new_with_free_func((GDestroyNotify)qv_buffer_free);
    for (int c = 0; c < output.channels; c++)
        g_ptr_array_add(all, qv_buffer_new(BANDS, gate->length));
    QvBuffer *const *bands = (QvBuffer **)all->pdata;
    Envelopes wanted, got;
    measure(gate, gate->low_passes[1], &reference, bands, true, wanted);
    measure(gate, gate->low_passes[0], &output, bands, false, got);

    block->samples = qv_buffer_new(output.channels, hop);
    qv_buffer_copy_at(block->samples, GUARD_CELLS * gate->cell, &output, 0);
    for (int b = 0; b < BANDS; b++)
        restrain(gate, got[b], wanted[b], bands, b, block->samples);
    /* The filters ring a little, so a last pass over the whole catches what they let through. */
    memset(got[BANDS], 0, sizeof got[BANDS]);
    for (int c = 0; c < output.channels; c++) {
        double *whole = bands[c]->channel[0];
        memcpy(whole, output.channel[c], gate->length * sizeof *whole);
        memcpy(whole + GUARD_CELLS * gate->cell, block->samples->channel[c], hop * sizeof *whole);
        add_energies(whole, gate->cell, got[BANDS]);
    }
    restrain(gate, got[BANDS], wanted[BANDS], bands, BANDS, block->samples);
}

static void gate_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    Gate *gate = (Gate *)signal;
    g_autoptr(GPtrArray) missing = qv_blocks_plan(&gate->blocks, start, out->frames);
    if (missing->len > 0) {
        QvBlock *const *blocks = (QvBlock **)missing->pdata;
        const int64_t first = blocks[0]->index * gate->blocks.hop - GUARD_CELLS * gate->cell;
        const int64_t frames =
            (blocks[missing->len - 1]->index - blocks[0]->index) * gate->blocks.hop + gate->length;
        g_autoptr(QvBuffer) reference = qv_buffer_new(signal->channels, frames);
        g_autoptr(QvBuffer) output = qv_buffer_new(signal->channels, frames);
        qv_signal_read(gate->reference, first, reference);
        qv_signal_read(signal->input, first, output);
        Batch batch = {gate, blocks, output, reference};
        qv_parallel_for(missing->len, gate_block, &batch);
    }
    qv_buffer_silence(out);
    qv_blocks_add(&gate->blocks, start, out);
}

static void gate_finalize(QvSignal *signal)
{
    Gate *gate = (Gate *)signal;
    qv_blocks_clear(&gate->blocks);
    qv_signal_unref(gate->reference);
    g_free(gate->low_passes[0]);
    g_free(gate->low_passes[1]);
}

QvSignal *qv_pre_echo_gate_new(QvSignal *transposed, QvSignal *input, double ratio,
                               QvFftBackend fft)
{
    static const QvSignalClass KIND = {.read = gate_read, .finalize = gate_finalize};
    Gate *gate = qv_signal_alloc(&KIND, sizeof *gate, transposed);
    const double rate_share = fmin(44100.0 / input->rate, 1);
    gate->reference = qv_signal_ref(input);
    gate->cell = qv_fft_fast_length(llround(CELL_S * input->rate), 4);
    gate->length = CELLS * gate->cell;
    gate->fft = qv_fft_real(fft, gate->length);
    gate->low_passes[0] = new_low_passes(gate->length, rate_share * fmax(ratio, 1));
    gate->low_passes[1] = new_low_passes(gate->length, rate_share * fmax(1 / ratio, 1));
    qv_blocks_init(&gate->blocks, (CELLS - 2 * GUARD_CELLS) * gate->cell, 0, 0);
    return &gate->signal;
}
