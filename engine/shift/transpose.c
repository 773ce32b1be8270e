/* Blocks are analysed in parallel, turned in order, and synthesised in parallel on the frame
 * dilated by the ratio, which makes any fraction of a semitone exact. Each block synthesises only
 * the coefficients of its middle, and the results overlap and add. */
#include "shift/transpose.h"

#include "base/blocks.h"
#include "base/parallel.h"
#include "shift/rotation.h"
#include "transform/tiers.h"

/* Wider bands than a picture wants: they follow vibrato and attacks, and still part a chord. */
#define BINS_PER_OCTAVE 24
#define GAMMA_HZ 20.0
#define LOWEST_HZ 16.0
#define OVERSAMPLING 1.25
#define BATCH_BLOCKS 4
#define FAINTEST_BAND 1e-11 /* in energy, against the strongest of its block */

typedef struct {
    QvSignal signal;
    QvLayout *layout;
    QvNsgt *analysis, *synthesis;
    QvTurnFrame frame;
    QvRotation *rotation;
    int64_t next_block; /* the one that the rotation is ready for */
    QvBlocks blocks;
} Transposed;

typedef struct {
    const Transposed *owner;
    QvBlock *block;
    QvBuffer input;
    QvTurnBlock turn;
} Job;

static int64_t block_length(int rate, double ratio)
{
    const double guard = QV_GUARD_SPREADS * rate / (GAMMA_HZ * fmin(ratio, 1));
    return qv_fft_fast_length((int64_t)(QV_TURN_GUARDS * guard * 0.9), 1 << 11);
}

int64_t qv_transposed_reach(int rate, double ratio)
{
    return 2 * block_length(rate, ratio);
}

/* A layer's sound usually fills a few bands, and the others are skipped. */
static void choose_bands(Job *job, const QvComplex *spectra)
{
    const QvNsgt *nsgt = job->owner->analysis;
    const int bands = job->owner->frame.bands;
    g_autofree double *energies = g_new0(double, bands);
    double strongest = 0;
    for (int k = 0; k < bands; k++) {
        for (int c = 0; c < job->input.channels; c++)
            energies[k] += qv_samples_energy(
                (const double *)(spectra + c * nsgt->bins + nsgt->windows[k].first),
                2 * nsgt->windows[k].length);
        strongest = fmax(strongest, energies[k]);
    }
    job->turn.bands = g_new0(int, bands);
    for (int k = 0; k < bands; k++)
        if (energies[k] > FAINTEST_BAND * strongest)
            job->turn.bands[job->turn.band_count++] = k;
}

static void analyze(int64_t index, void *data)
{
    Job *job = &((Job *)data)[index];
    const QvNsgt *nsgt = job->owner->analysis;
    const int channels = job->input.channels;
    if (qv_buffer_is_silent(&job->input))
        return;
    g_autofree double *tapered = g_new(double, nsgt->length);
    g_autofree QvComplex *spectra = g_new(QvComplex, channels * nsgt->bins + nsgt->longest);
    for (int c = 0; c < channels; c++) {
        memcpy(tapered, job->input.channel[c], nsgt->length * sizeof *tapered);
        qv_block_taper(tapered, nsgt->length, nsgt->length / QV_TURN_GUARDS / 4);
        qv_nsgt_spectrum(nsgt, tapered, spectra + c * nsgt->bins);
    }
    choose_bands(job, spectra);
    job->turn.coefficients = g_new(QvComplex, nsgt->total * channels);
    for (int c = 0; c < channels; c++)
        for (const int *k = job->turn.bands; k < job->turn.bands + job->turn.band_count; k++)
            qv_nsgt_analyze_band(
                nsgt, *k, spectra + c * nsgt->bins, spectra + channels * nsgt->bins,
                job->turn.coefficients + c * nsgt->total + nsgt->lattices[*k].offset);
    qv_rotation_mark_attacks(&job->owner->frame, &job->input, &job->turn);
}

static void synthesize(int64_t index, void *data)
{
    const Job *job = &((Job *)data)[index];
    const QvNsgt *nsgt = job->owner->synthesis;
    if (!job->turn.coefficients)
        return;
    g_autofree QvComplex *spectrum = g_new(QvComplex, nsgt->bins + nsgt->longest);
    job->block->samples = qv_buffer_new(job->input.channels, nsgt->length);
    for (int c = 0; c < job->input.channels; c++) {
        memset(spectrum, 0, nsgt->bins * sizeof *spectrum);
        for (const int *k = job->turn.bands; k < job->turn.bands + job->turn.band_count; k++) {
            QvComplex *band = job->turn.coefficients + c * nsgt->total + nsgt->lattices[*k].offset;
            const int64_t count = nsgt->lattices[*k].count, guard = count / QV_TURN_GUARDS;
            memset(band, 0, guard * sizeof *band);
            memset(band + count - guard, 0, guard * sizeof *band);
            qv_nsgt_synthesize_band(nsgt, *k, band, spectrum + nsgt->bins, spectrum);
        }
        qv_nsgt_samples(nsgt, spectrum, job->block->samples->channel[c]);
    }
    g_free(job->turn.bands);
    g_free(job->turn.coefficients);
    g_free(job->turn.marks);
}

/* `blocks` follow one another. */
static void run_batch(Transposed *transposed, QvBlock *const *blocks, int count)
{
    const int64_t hop = transposed->blocks.hop, length = transposed->analysis->length;
    g_autoptr(QvBuffer) input =
        qv_buffer_new(transposed->signal.channels, (count - 1) * hop + length);
    qv_signal_read(transposed->signal.input, blocks[0]->index * hop - transposed->blocks.spill,
                   input);
    Job jobs[BATCH_BLOCKS];
    for (int i = 0; i < count; i++)
        jobs[i] = (Job){transposed, blocks[i], qv_buffer_slice(input, i * hop, length), {0}};
    qv_parallel_for(count, analyze, jobs);
    for (int i = 0; i < count; i++)
        qv_rotation_turn(transposed->rotation, &jobs[i].turn);
    qv_parallel_for(count, synthesize, jobs);
    transposed->next_block = blocks[count - 1]->index + 1;
}

static void transposed_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    Transposed *transposed = (Transposed *)signal;
    g_autoptr(GPtrArray) missing = qv_blocks_plan(&transposed->blocks, start, out->frames);
    if (missing->len > 0 && ((QvBlock *)missing->pdata[0])->index != transposed->next_block) {
        qv_rotation_turn(transposed->rotation, &(QvTurnBlock){0});
        qv_blocks_forget(&transposed->blocks);
        g_ptr_array_unref(missing);
        missing = qv_blocks_plan(&transposed->blocks, start, out->frames);
    }
    const guint batch = MIN(qv_parallel_threads(), signal->channels <= 2 ? BATCH_BLOCKS : 2);
    for (guint done = 0; done < missing->len; done += batch)
        run_batch(transposed, (QvBlock **)missing->pdata + done,
                  (int)MIN(batch, missing->len - done));
    qv_buffer_silence(out);
    qv_blocks_add(&transposed->blocks, start, out);
}

static void transposed_finalize(QvSignal *signal)
{
    Transposed *transposed = (Transposed *)signal;
    qv_blocks_clear(&transposed->blocks);
    qv_rotation_free(transposed->rotation);
    qv_nsgt_unref(transposed->analysis);
    qv_nsgt_unref(transposed->synthesis);
    g_free(transposed->layout);
}

static QvLayout *new_layout(int rate)
{
    /* Where gamma sets the bandwidth, fewer bands overlap just as well. */
    static const int LOW_BINS[] = {3, 6, 8, 16};
    QvSettings settings = qv_settings_default();
    settings.fmin_hz = LOWEST_HZ;
    settings.gamma_hz = GAMMA_HZ;
    for (size_t i = 0; i < QV_MAX_OCTAVES; i++)
        settings.bins[i] = i < G_N_ELEMENTS(LOW_BINS) ? LOW_BINS[i] : BINS_PER_OCTAVE;
    return qv_layout_new(&settings, rate);
}

QvSignal *qv_transposed_new(QvSignal *input, double ratio, QvFftBackend fft)
{
    static const QvSignalClass KIND = {.read = transposed_read, .finalize = transposed_finalize};
    Transposed *transposed = qv_signal_alloc(&KIND, sizeof *transposed, input);
    QvLayout *layout = transposed->layout = new_layout(input->rate);
    g_autoptr(QvLayout) dilated = qv_layout_new_dilated(layout, ratio);
    g_autofree int64_t *counts = g_new0(int64_t, layout->count);
    const int64_t length = block_length(input->rate, ratio), guard = length / QV_TURN_GUARDS;
    const QvNsgtSpec from = {layout, fft, length, input->rate, counts};
    const QvNsgtSpec to = {dilated, fft, length, input->rate, counts};

    /* What would pass Nyquist is dropped. */
    int bands = 0;
    for (int64_t count = QV_TURN_GUARDS; bands < layout->count && qv_nsgt_spec_bins(&to, bands) > 0;
         bands++) {
        const double bins = (double)qv_nsgt_spec_bins(&from, bands) * fmax(ratio, 1) + 2;
        counts[bands] = count = MAX(count, qv_power_of_two_above(OVERSAMPLING * bins));
    }
    transposed->analysis = qv_nsgt_get(&from);
    transposed->synthesis = qv_nsgt_get(&to);
    transposed->frame =
        (QvTurnFrame){layout, transposed->analysis, bands, input->channels, input->rate, ratio};
    transposed->rotation = qv_rotation_new(&transposed->frame);
    transposed->next_block = INT64_MIN;
    qv_blocks_init(&transposed->blocks, length - 2 * guard, guard, 2 * guard);
    return &transposed->signal;
}
