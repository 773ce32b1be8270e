#include "render/masked.h"

#include "base/blocks.h"
#include "base/hash.h"
#include "base/parallel.h"
#include "render/difference.h"

#define MIN_BLOCK 8192
#define SLICE_SAMPLES 32768
#define WINDOWS_IN_BLOCK 128
#define KEPT_BYTES (12 << 20)

typedef struct {
    QvTierFrame frame; /* its `nsgt` is made when first needed */
    QvBlocks blocks;
} Tier;

typedef struct {
    QvSignal signal;
    QvField *field;
    uint64_t key;
    QvCacheUse use;
    QvSettings settings;
    QvLayout *layout;     /* for the nsgt transform; */
    QvTimeline *timeline; /* otherwise this, and a single tier */
    int tier_count;
    Tier tiers[QV_MAX_TIERS];
    double background[QV_MAX_CHANNELS];
} Masked;

typedef struct {
    const Masked *masked;
    int level;
    QvBlock *block;
} Job;

/* The times of the field that bear on a block. */
static void block_times(const Masked *masked, int level, int64_t index, double *start_s,
                        double *end_s)
{
    const Tier *tier = &masked->tiers[level];
    const double rate = masked->signal.rate / (double)qv_level_step(level);
    const int64_t hop = tier->blocks.hop, margin = tier->frame.length - hop;
    *start_s = (double)(index * hop - margin) / rate;
    *end_s = (double)((index + 1) * hop + margin) / rate;
}

static QvMade make_block(const void *data)
{
    const Job *job = data;
    const Masked *masked = job->masked;
    const Tier *tier = &masked->tiers[job->level];
    QvSignal *source = masked->signal.input;
    const int64_t hop = tier->blocks.hop, start = job->block->index * hop;
    QvBuffer *samples =
        masked->timeline
            ? qv_difference_of_windows(source, masked->field, masked->timeline, start, hop)
            : qv_difference_of_bands(source, masked->field, &tier->frame, start);
    return (QvMade){samples, qv_buffer_bytes(samples)};
}

static void run_job(int64_t index, void *data)
{
    static QvCache blocks = {QV_CACHE_FIELDS(KEPT_BYTES, qv_buffer_free)};
    const Job *job = &((const Job *)data)[index];
    const Masked *masked = job->masked;
    double start_s = 0, end_s = 0;
    block_times(masked, job->level, job->block->index, &start_s, &end_s);
    const uint64_t key = qv_hash(qv_hash(qv_hash(masked->key, job->level), job->block->index),
                                 qv_field_hash(masked->field, start_s, end_s));
    job->block->kept = masked->use(&blocks, key, make_block, job);
    job->block->samples = job->block->kept->value;
}

/* Lower tiers go to the front, since their jobs take longest. */
static void plan_jobs(Masked *masked, int64_t start, int64_t frames, GArray *jobs)
{
    for (int level = 0; level < masked->tier_count; level++) {
        Tier *tier = &masked->tiers[level];
        g_autoptr(GPtrArray) missing = qv_blocks_plan(&tier->blocks, start, frames);
        for (guint i = 0; i < missing->len; i++) {
            const Job job = {masked, level, missing->pdata[i]};
            double start_s = 0, end_s = 0;
            block_times(masked, level, job.block->index, &start_s, &end_s);
            if (!qv_field_varies(masked->field, start_s, end_s))
                continue;
            if (masked->layout && !tier->frame.nsgt)
                qv_difference_prepare(&tier->frame, &masked->settings, masked->signal.rate);
            g_array_prepend_val(jobs, job);
        }
        qv_multirate_lower_span(start, frames, &start, &frames);
    }
}

static bool sounds_from(const Masked *masked, int level, int64_t start, int64_t frames)
{
    for (; level < masked->tier_count; level++) {
        if (qv_blocks_sound(&masked->tiers[level].blocks, start, frames))
            return true;
        qv_multirate_lower_span(start, frames, &start, &frames);
    }
    return false;
}

static void add_tiers(const Masked *masked, int level, int64_t start, const QvBuffer *out)
{
    int64_t low_start = 0, low_frames = 0;
    qv_blocks_add(&masked->tiers[level].blocks, start, out);
    qv_multirate_lower_span(start, out->frames, &low_start, &low_frames);
    if (!sounds_from(masked, level + 1, low_start, low_frames))
        return;
    g_autoptr(QvBuffer) low = qv_buffer_new_silent(out->channels, low_frames);
    add_tiers(masked, level + 1, low_start, low);
    qv_multirate_add_raised(low, start, out);
}

typedef struct {
    const Masked *masked;
    int64_t start, slice;
    const QvBuffer *out;
} Assembly;

static void assemble_slice(int64_t index, void *data)
{
    const Assembly *assembly = data;
    const Masked *masked = assembly->masked;
    const int64_t offset = index * assembly->slice, start = assembly->start + offset;
    const QvBuffer out = qv_buffer_slice(assembly->out, offset,
                                         MIN(assembly->slice, assembly->out->frames - offset));
    bool heard = false;
    for (int c = 0; c < out.channels; c++)
        heard = heard || masked->background[c] != 0;
    if (heard)
        qv_signal_read(masked->signal.input, start, &out);
    else
        qv_buffer_silence(&out);
    for (int c = 0; heard && c < out.channels; c++) {
        const double gain = masked->background[c];
        for (int64_t i = 0; gain != 1 && i < out.frames; i++)
            out.channel[c][i] *= gain;
    }
    add_tiers(masked, 0, start, &out);
}

static void masked_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    Masked *masked = (Masked *)signal;
    g_autoptr(GArray) jobs = g_array_new(FALSE, FALSE, sizeof(Job));
    /* What was kept of a file that has since changed must fall silent with it. */
    if (!qv_signal_check(signal, NULL)) {
        qv_buffer_silence(out);
        return;
    }
    plan_jobs(masked, start, out->frames, jobs);
    qv_parallel_for(jobs->len, run_job, jobs->data);
    Assembly assembly = {masked, start, SLICE_SAMPLES / out->channels, out};
    qv_parallel_for(qv_ceil_div(out->frames, assembly.slice), assemble_slice, &assembly);
}

static void masked_finalize(QvSignal *signal)
{
    Masked *masked = (Masked *)signal;
    for (int level = 0; level < masked->tier_count; level++) {
        qv_blocks_clear(&masked->tiers[level].blocks);
        qv_nsgt_unref(masked->tiers[level].frame.nsgt);
    }
    qv_timeline_free(masked->timeline);
    qv_field_unref(masked->field);
    g_free(masked->layout);
}

static void split_bands(Masked *masked, int64_t keep)
{
    QvTier tiers[QV_MAX_TIERS];
    masked->layout = qv_layout_new(&masked->settings, masked->signal.rate);
    masked->tier_count =
        qv_tiers_split(masked->layout, masked->signal.rate, QV_GUARD_SPREADS, tiers);
    for (int level = 0; level < masked->tier_count; level++) {
        Tier *tier = &masked->tiers[level];
        const int64_t length =
            qv_fft_fast_length(MAX(QV_GUARDS_IN_BLOCK * tiers[level].guard, MIN_BLOCK), 1024);
        tier->frame = (QvTierFrame){
            masked->layout, tiers[level], level > 0 ? tiers[level - 1].crossing_hz : INFINITY,
            level,          length,       NULL};
        qv_blocks_init(&tier->blocks, length / QV_GUARDS_IN_BLOCK * QV_GUARDS_IN_HOP,
                       length / QV_BLOCK_PARTS, keep / qv_level_step(level));
    }
}

static void place_windows(Masked *masked, const GArray *onsets_s, int64_t keep)
{
    QvTimeline *timeline =
        qv_timeline_new(&masked->settings, masked->signal.rate, masked->signal.frames, onsets_s);
    const int64_t step =
        timeline->slots ? qv_settings_window_length(&masked->settings) : timeline->hop;
    const int64_t hop = MAX(WINDOWS_IN_BLOCK * step, 2 * timeline->longest);
    masked->timeline = timeline;
    masked->tier_count = 1;
    masked->tiers[0].frame.length = hop + timeline->longest;
    qv_blocks_init(&masked->tiers[0].blocks, hop, 0, keep);
}

QvSignal *qv_masked_new(QvSignal *source, QvField *field, const QvSettings *settings,
                        const GArray *onsets_s, int64_t keep, QvCacheUse use)
{
    static const QvSignalClass KIND = {.read = masked_read, .finalize = masked_finalize};
    Masked *masked = qv_signal_alloc(&KIND, sizeof *masked, source);
    masked->field = qv_field_ref(field);
    masked->settings = *settings;
    masked->key = qv_hash(qv_hash(source->serial, qv_settings_hash(settings)), settings->fft);
    masked->key = qv_hash(qv_hash(masked->key, onsets_s ? onsets_s->len : 0), field->complete);
    masked->use = use;
    for (int c = 0; c < source->channels; c++)
        masked->background[c] = qv_field_background(field, c);
    if (qv_settings_along_time(settings))
        place_windows(masked, onsets_s, keep);
    else
        split_bands(masked, keep);
    return &masked->signal;
}

double qv_masked_reach_s(const QvSettings *settings, int rate)
{
    if (qv_settings_along_time(settings))
        return 2.0 * qv_settings_longest_window(settings) / rate;
    g_autoptr(QvLayout) layout = qv_layout_new(settings, rate);
    QvTier tiers[QV_MAX_TIERS];
    double reach_s = 0;
    for (int level = qv_tiers_split(layout, rate, QV_GUARD_SPREADS, tiers) - 1; level >= 0;
         level--) {
        /* Rounding adds to a guard, and a cell and the filters add to that. */
        const int64_t guard = MAX(tiers[level].guard, MIN_BLOCK / QV_GUARDS_IN_BLOCK);
        reach_s = fmax(reach_s, 1.5 * (double)(guard * qv_level_step(level)) / rate);
    }
    return reach_s;
}
