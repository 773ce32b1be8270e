#include "edit/difference.h"
#include "edit/masked.h"

/* A mask aliases on a critical lattice: −38 dB with soft edges, against −60 dB at this density. */
#define OVERSAMPLING 1.5

/* The reach of an edit is tracked on this many equal parts of a block. */
#define PARTS 128

QvNsgt *qv_difference_frame(const QvLayout *layout, const QvSettings *settings, const QvTier *tier,
                            double tier_rate, int64_t length)
{
    g_autofree int64_t *counts = g_new0(int64_t, layout->count);
    const QvNsgtSpec spec = {layout, settings->fft, length, tier_rate, counts};
    int64_t most = 0;
    /* With a whole number of coefficients in a guard, all blocks share one endless lattice. */
    for (int k = tier->first_band; k < tier->end_band; k++) {
        const double least = OVERSAMPLING * (double)qv_nsgt_spec_bins(&spec, k);
        counts[k] = qv_fft_fast_length((int64_t)ceil(least), QV_GUARDS_IN_BLOCK);
        most = MAX(most, counts[k]);
    }
    for (int k = tier->first_band; settings->uniform && k < tier->end_band; k++)
        counts[k] = most;
    return qv_nsgt_get(&spec);
}

typedef struct {
    QvSignal *source;
    const QvNsgt *nsgt;
    int level;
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
    qv_multirate_read(block->source, block->level, block->first, block->samples);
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

static void note_reach(Block *block, const double *gains, int64_t count, double reach)
{
    for (int64_t part = 0; part < PARTS; part++) {
        if (block->reach[part] >= reach)
            continue;
        for (int64_t i = qv_ceil_div(part * count, PARTS); i * PARTS < (part + 1) * count; i++)
            if (gains[i] != 0)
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

static QvBuffer *finish(const Block *block)
{
    enum {
        FIRST_PART = PARTS / QV_GUARDS_IN_BLOCK,
        KEPT_PARTS = FIRST_PART * QV_GUARDS_IN_HOP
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
        qv_nsgt_samples(block->nsgt, spectrum_of(block, c, true), samples);
        memcpy(out->channel[c], samples + FIRST_PART * part_length, out->frames * sizeof(double));
        for (int part = 0; part < KEPT_PARTS; part++) {
            double *to = out->channel[c] + part * part_length;
            const double slope = (open[part + 1] - open[part]) / (double)part_length;
            for (int64_t i = 0; (open[part] < 1 || slope != 0) && i < part_length; i++)
                to[i] *= open[part] + slope * (double)i;
        }
    }
    return out;
}

QvBuffer *qv_difference_of_bands(QvSignal *source, const QvField *field, const QvLayout *layout,
                                 const QvNsgt *nsgt, int level, int64_t start)
{
    Block block = {source, nsgt, level, start - nsgt->length / QV_GUARDS_IN_BLOCK, .changed = 0};
    const double rate = source->rate / (double)qv_level_step(level);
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
        if (!qv_field_sample(&sampler, &cells))
            continue;
        if (!block.samples)
            load(&block);
        const double reach = QV_GUARD_SPREADS * qv_layout_spread_s(layout, k) / length_s * PARTS;
        for (int c = 0; c < source->channels; c++) {
            if (sampler.row[c] && sampler.leader[c] == c)
                note_reach(&block, sampler.row[c], cells.count,
                           fmin(reach, PARTS / (double)QV_GUARDS_IN_BLOCK - 1));
            if (sampler.row[c])
                change_band(&block, k, c, sampler.row[c]);
        }
    }
    QvBuffer *out = block.changed ? finish(&block) : NULL;
    qv_buffer_free(block.samples);
    g_free(block.spectra);
    g_free(block.work);
    return out;
}
