#include "render/difference.h"
#include "render/masked.h"

/* A mask aliases on a critical lattice: −38 dB with soft edges, against −60 dB at this density. */
#define OVERSAMPLING 1.5

#define PARTS QV_BLOCK_PARTS

void qv_difference_prepare(QvTierFrame *tier, const QvSettings *settings, int rate)
{
    g_autofree int64_t *counts = g_new0(int64_t, tier->layout->count);
    const QvNsgtSpec spec = {tier->layout, settings->fft, tier->length,
                             rate / (double)qv_level_step(tier->level), counts};
    int64_t most = 0;
    /* With a whole number of coefficients in a guard, all blocks share one endless lattice. */
    for (int k = tier->bands.shared_band; k < tier->bands.end_band; k++) {
        const double least = OVERSAMPLING * (double)qv_nsgt_spec_bins(&spec, k);
        counts[k] = qv_fft_fast_length((int64_t)ceil(least), QV_GUARDS_IN_BLOCK);
        most = MAX(most, counts[k]);
    }
    for (int k = tier->bands.shared_band; settings->uniform && k < tier->bands.end_band; k++)
        counts[k] = most;
    tier->nsgt = qv_nsgt_get(&spec);
}

typedef struct {
    QvSignal *source;
    const QvTierFrame *tier;
    const QvNsgt *nsgt;
    int64_t first; /* the block's first sample */
    QvBuffer *samples;
    QvComplex *spectra; /* for each channel, the source's and then the difference's */
    QvComplex *work;
    uint64_t changed;    /* channels */
    double reach[PARTS]; /* of the edits in each part, in parts */
} Block;

static QvComplex *spectrum_of(const Block *block, int channel, bool difference)
{
    return block->spectra + (2 * channel + difference) * block->nsgt->bins;
}

static void load(Block *block)
{
    const QvNsgt *nsgt = block->nsgt;
    block->samples = qv_buffer_new(block->source->channels, nsgt->length);
    block->spectra = g_new(QvComplex, 2 * nsgt->bins * block->source->channels);
    block->work = g_new(QvComplex, 2 * nsgt->longest);
    qv_multirate_read(block->source, block->tier->level, block->first, block->samples);
}

QV_VECTORISED static void scale(double *restrict values, const double *restrict gains,
                                int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        values[2 * i] *= gains[i];
        values[2 * i + 1] *= gains[i];
    }
}

static void change_band(Block *block, int band, int channel, const double *gains)
{
    const QvNsgt *nsgt = block->nsgt;
    QvComplex *scratch = block->work + nsgt->longest;
    if (!(block->changed >> channel & 1)) {
        block->changed |= (uint64_t)1 << channel;
        qv_block_taper(block->samples->channel[channel], nsgt->length,
                       nsgt->length / QV_GUARDS_IN_BLOCK / 4);
        qv_nsgt_spectrum(nsgt, block->samples->channel[channel],
                         spectrum_of(block, channel, false));
        memset(spectrum_of(block, channel, true), 0, nsgt->bins * sizeof(QvComplex));
    }
    qv_nsgt_analyze_band(nsgt, band, spectrum_of(block, channel, false), scratch, block->work);
    scale((double *)block->work, gains, nsgt->lattices[band].count);
    qv_nsgt_synthesize_band(nsgt, band, block->work, scratch, spectrum_of(block, channel, true));
}

static void note_reach(Block *block, const uint8_t *touched, int64_t count, double reach)
{
    for (int64_t part = 0; part < PARTS; part++) {
        const int64_t first = qv_ceil_div(part * count, PARTS),
                      end = qv_ceil_div((part + 1) * count, PARTS);
        if (block->reach[part] < reach && memchr(touched + first, true, end - first))
            block->reach[part] = reach;
    }
}

/* 1 near an edit, fading to exactly 0 over the last quarter of its reach. */
static double openness(const Block *block, int border)
{
    double open = 0;
    for (int part = 0; part < PARTS && open < 1; part++) {
        const double distance = MAX(part - border, border - part - 1);
        if (block->reach[part] > distance)
            open = fmax(open, 4 * (1 - distance / block->reach[part]));
    }
    return fmin(open, 1);
}

static void keep_own_share(const Block *block, QvComplex *spectrum)
{
    const QvTierFrame *tier = block->tier;
    const double bin_hz = block->source->rate / (double)(qv_level_step(tier->level) * tier->length);
    for (int64_t j = 0; j < block->nsgt->bins; j++) {
        const double hz = (double)j * bin_hz;
        if (hz >= tier->bands.crossing_hz && tier->level == 0)
            break;
        if (hz < tier->bands.crossing_hz || hz > QV_CROSSING_START * tier->upper_crossing_hz)
            spectrum[j] *= qv_crossing_share(tier->bands.crossing_hz, hz) -
                           qv_crossing_share(tier->upper_crossing_hz, hz);
    }
}

static QvBuffer *finish(const Block *block)
{
    enum {
        FIRST_PART = PARTS / QV_GUARDS_IN_BLOCK - 1,
        KEPT_PARTS = PARTS - 2 * FIRST_PART
    };
    const int64_t part_length = block->nsgt->length / PARTS;
    double open[KEPT_PARTS + 1];
    for (int border = 0; border <= KEPT_PARTS; border++)
        open[border] = openness(block, FIRST_PART + border);
    QvBuffer *out = qv_buffer_new(block->source->channels, KEPT_PARTS * part_length);
    for (int c = 0; c < out->channels; c++) {
        double *samples = block->samples->channel[c];
        if (!(block->changed >> c & 1)) {
            memset(out->channel[c], 0, out->frames * sizeof(double));
            continue;
        }
        keep_own_share(block, spectrum_of(block, c, true));
        qv_fft_real_inverse(block->nsgt->fft, spectrum_of(block, c, true), samples);
        memcpy(out->channel[c], samples + FIRST_PART * part_length, out->frames * sizeof(double));
        for (int part = 0; part < KEPT_PARTS; part++) {
            double *to = out->channel[c] + part * part_length;
            const double slope = (open[part + 1] - open[part]) / (double)part_length;
            for (int64_t i = 0; (open[part] < 1 || slope != 0) && i < part_length; i++)
                to[i] *= open[part] + slope * (double)i;
        }
        qv_block_taper(out->channel[c], out->frames, 2 * part_length);
    }
    return out;
}

QvBuffer *qv_difference_of_bands(QvSignal *source, const QvField *field, const QvTierFrame *tier,
                                 int64_t start)
{
    const QvLayout *layout = tier->layout;
    const QvNsgt *nsgt = tier->nsgt;
    Block block = {source, tier, nsgt, start - nsgt->length / QV_GUARDS_IN_BLOCK, .changed = 0};
    const double rate = source->rate / (double)qv_level_step(tier->level);
    const double start_s = (double)block.first / rate, length_s = (double)nsgt->length / rate;
    const double cell_s = length_s / QV_GUARDS_IN_BLOCK; /* no cell is longer */
    g_autoptr(QvField) near = qv_field_new_clipped(field, start_s - cell_s, start_s + length_s);
    g_auto(QvFieldSampler) sampler = {0};
    qv_field_sampler_init(&sampler, near, source->channels, nsgt->longest);

    for (int k = 0; k < nsgt->bands; k++) {
        QvCells cells = {.count = nsgt->lattices[k].count};
        if (cells.count == 0)
            continue;
        cells.step_s = length_s / (double)cells.count;
        cells.start_s = start_s - cells.step_s / 2;
        qv_layout_cell(layout, k, &cells.low_octave, &cells.high_octave);
        const bool changes = qv_field_sample(&sampler, &cells);
        const double reach = QV_GUARD_SPREADS * qv_layout_spread_s(layout, k) / length_s * PARTS;
        if (sampler.any_touched)
            note_reach(&block, sampler.touched, cells.count,
                       fmin(reach, PARTS / (double)QV_GUARDS_IN_BLOCK - 2));
        if (!changes)
            continue;
        if (!block.samples)
            load(&block);
        for (int c = 0; c < source->channels; c++)
            if (sampler.row[c])
                change_band(&block, k, c, sampler.row[c]);
    }
    QvBuffer *out = block.changed ? finish(&block) : NULL;
    qv_buffer_free(block.samples);
    g_free(block.spectra);
    g_free(block.work);
    return out;
}
