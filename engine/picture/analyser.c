#include "picture/analyser.h"

#include "base/parallel.h"
#include "picture/sharpen.h"

/* A picture shows about 90 dB, so it needs less margin than sound does. */
#define GUARD_SPREADS 5
#define MIN_BLOCK 8192
#define SEGMENT_FRAMES (1 << 20)
#define MAX_OVERSAMPLING 4

/* Bounds the memory that extreme settings take; past it a block sees silence. */
#define MAX_CONTEXT_FRAMES (1 << 23)

typedef struct {
    QvTier bands;
    int64_t length, guard;
} Tier;

struct QvAnalyser {
    QvSignal *signal;
    QvSettings settings;
    bool cells, sharp;
    QvRows *rows;
    QvLayout *layout; /* one of these three, by the kind of transform */
    QvTimeline *timeline;
    QvClassical *classical;
    int tier_count;
    Tier tiers[QV_MAX_TIERS];
    QvBuffer *held; /* the signal from `held_start` to `held_end` */
    int64_t held_start, held_end;
};

/* Lower tiers cost little, so their blocks are kept short, which keeps the context short. */
static int split_tiers(const QvLayout *layout, int rate, Tier *out)
{
    QvTier tiers[QV_MAX_TIERS];
    const int count = qv_tiers_split(layout, rate, GUARD_SPREADS, tiers);
    for (int level = 0; level < count; level++) {
        const int64_t guards = level == 0 ? 8 : 4;
        const int64_t length =
            qv_fft_fast_length(MAX(guards * tiers[level].guard, MIN_BLOCK >> level), 64);
        out[level] = (Tier){tiers[level], length, length / guards};
    }
    return count;
}

double qv_analyser_reach_s(const QvSettings *settings, int rate)
{
    if (qv_settings_along_time(settings))
        return 2.0 * qv_settings_longest_window(settings) / rate;
    g_autoptr(QvLayout) layout = qv_layout_new(settings, rate);
    return GUARD_SPREADS * qv_layout_spread_s(layout, 1);
}

QvAnalyser *qv_analyser_new(QvSignal *mono, const QvSettings *settings, const GArray *onsets_s,
                            const QvLook *look)
{
    QvAnalyser *analyser = g_new0(QvAnalyser, 1);
    analyser->signal = qv_signal_ref(mono);
    analyser->settings = *settings;
    analyser->cells = look->cells;
    analyser->sharp = look->sharp && !look->cells;
    analyser->rows = (analyser->sharp ? qv_rows_new_fine : qv_rows_new)(settings, mono->rate);
    analyser->held = qv_buffer_new(1, 0);
    if (qv_settings_along_time(settings)) {
        analyser->timeline = qv_timeline_new(settings, mono->rate, mono->frames, onsets_s);
    } else if (settings->kind == QV_TRANSFORM_CLASSICAL && !analyser->sharp) {
        analyser->classical = qv_classical_new(settings, mono->rate, QV_CLASSICAL_THRESHOLD);
    } else {
        analyser->layout = qv_layout_new(settings, mono->rate);
        analyser->tier_count = split_tiers(analyser->layout, mono->rate, analyser->tiers);
    }
    return analyser;
}

void qv_analyser_free(QvAnalyser *analyser)
{
    if (!analyser)
        return;
    qv_buffer_free(analyser->held);
    qv_classical_free(analyser->classical);
    qv_timeline_free(analyser->timeline);
    g_free(analyser->layout);
    qv_rows_unref(analyser->rows);
    qv_signal_unref(analyser->signal);
    g_free(analyser);
}

/* Makes `held` reach from `start` to `end`, reading only what it does not have yet. */
static void hold(QvAnalyser *analyser, int64_t start, int64_t end)
{
    start = CLAMP(start, 0, analyser->signal->frames);
    end = CLAMP(end, start, analyser->signal->frames);
    if (start < analyser->held_start || start > analyser->held_end)
        analyser->held_start = analyser->held_end = start;
    if (end <= analyser->held_end)
        return;
    const QvBuffer old =
        qv_buffer_slice(analyser->held, 0, analyser->held_end - analyser->held_start);
    QvBuffer *outgrown = end - start > analyser->held->frames ? analyser->held : NULL;
    if (outgrown)
        analyser->held = qv_buffer_new(1, (end - start) * 5 / 4);
    qv_buffer_copy_at(analyser->held, start, &old, analyser->held_start);
    qv_buffer_free(outgrown);
    const QvBuffer fresh =
        qv_buffer_slice(analyser->held, analyser->held_end - start, end - analyser->held_end);
    qv_signal_read(analyser->signal, analyser->held_end, &fresh);
    analyser->held_start = start;
    analyser->held_end = end;
}

/* Bands coarser than a column get a denser lattice, to be smooth. */
static QvNsgt *tier_frame(const QvAnalyser *analyser, int level, double column_frames)
{
    const Tier *tier = &analyser->tiers[level];
    const double step = (double)qv_level_step(level),
                 columns = (double)tier->length * step / column_frames;
    g_autofree int64_t *counts = g_new0(int64_t, analyser->layout->count);
    const QvNsgtSpec spec = {analyser->layout, analyser->settings.fft, tier->length,
                             analyser->signal->rate / step, counts};
    const int first = MAX(tier->bands.first_band, 1),
              end = MIN(tier->bands.end_band, analyser->layout->count - 1);
    const bool uniform = analyser->cells && analyser->settings.uniform;
    int64_t most = 0;
    for (int k = first; k < end; k++) {
        const double bins = (double)qv_nsgt_spec_bins(&spec, k);
        const double wanted = analyser->cells && !uniform
                                  ? bins
                                  : qv_clamp(2 * columns, bins, MAX_OVERSAMPLING * bins);
        counts[k] = qv_fft_fast_length((int64_t)wanted, tier->length / tier->guard);
        most = MAX(most, counts[k]);
    }
    return most > 0 ? qv_nsgt_get(&spec) : NULL;
}

typedef struct {
    int level;
    int64_t start, stop; /* in the level's samples */
} Stretch;

typedef struct {
    const QvAnalyser *analyser;
    QvFill fill;
    QvNsgt *frames[QV_MAX_TIERS];
    int64_t done[QV_MAX_TIERS]; /* each tier's next block */
    GArray *stretches;
} Pass;

static void fill_stretch(int64_t index, void *data)
{
    const Pass *pass = data;
    const QvAnalyser *analyser = pass->analyser;
    const Stretch *stretch = &g_array_index(pass->stretches, Stretch, index);
    const int64_t guard = analyser->tiers[stretch->level].guard;
    if (analyser->timeline)
        (analyser->sharp ? qv_sharpen_windows : qv_fill_windows)(&pass->fill, analyser->timeline,
                                                                 stretch->start, stretch->stop);
    else if (analyser->classical)
        qv_fill_classical(&pass->fill, analyser->classical, stretch->start, stretch->stop);
    else
        (analyser->sharp ? qv_sharpen_bands
                         : qv_fill_bands)(&pass->fill, pass->frames[stretch->level], stretch->level,
                                          stretch->start - guard, guard);
}

/* These list the work for the frames [*start, *stop), and widen those to what it reads. */
static void plan_bands(Pass *pass, int64_t *start, int64_t *stop)
{
    const int64_t from = *start, to = *stop;
    for (int level = pass->analyser->tier_count - 1; level >= 0; level--) {
        const Tier *tier = &pass->analyser->tiers[level];
        const int64_t step = qv_level_step(level), hop = tier->length - 2 * tier->guard;
        const int64_t context = (tier->guard + (level > 0 ? 2 * QV_LEVEL_REACH : 0)) * step;
        const int64_t first = qv_floor_div(from, hop * step), end = qv_ceil_div(to, hop * step);
        for (int64_t block = MAX(first, pass->done[level]); pass->frames[level] && block < end;
             block++) {
            const Stretch stretch = {level, block * hop, (block + 1) * hop};
            g_array_append_val(pass->stretches, stretch);
        }
        pass->done[level] = end;
        *start = MIN(*start, MAX(first * hop * step - context, from - MAX_CONTEXT_FRAMES));
        *stop = MAX(*stop, MIN(end * hop * step + context, to + MAX_CONTEXT_FRAMES));
    }
}

static void plan_times(const Pass *pass, int64_t *start, int64_t *stop)
{
    const QvAnalyser *analyser = pass->analyser;
    const int64_t context =
        analyser->timeline ? analyser->timeline->longest : analyser->classical->length;
    const int64_t length =
        analyser->timeline ? MIN(16 * context, 1 << 18) : (int64_t)ceil(16 * pass->fill.width);
    for (int64_t at = *start; at < *stop; at += length) {
        const Stretch stretch = {0, at, MIN(at + length, *stop)};
        g_array_append_val(pass->stretches, stretch);
    }
    *start -= analyser->sharp ? 2 * context : context;
    *stop += analyser->sharp ? 2 * context : context;
}

static void fill_segment(QvAnalyser *analyser, Pass *pass, int64_t start, int64_t stop)
{
    g_autoptr(GArray) stretches = pass->stretches = g_array_new(FALSE, FALSE, sizeof(Stretch));
    if (analyser->layout)
        plan_bands(pass, &start, &stop);
    else
        plan_times(pass, &start, &stop);
    hold(analyser, start, stop);
    const QvBuffer held =
        qv_buffer_slice(analyser->held, 0, analyser->held_end - analyser->held_start);
    g_autoptr(QvSignal) excerpt = qv_signal_new_excerpt(
        &held, analyser->held_start, analyser->signal->frames, analyser->signal->rate);
    pass->fill.signal = excerpt;
    qv_parallel_for(stretches->len, fill_stretch, pass);
}

QvSheet *qv_analyser_new_sheet(const QvAnalyser *analyser, double start_s, double step_s,
                               int64_t columns)
{
    return qv_sheet_new(analyser->rows, start_s, step_s, columns);
}

QvSheet *qv_analyser_fill(QvAnalyser *analyser, double start_s, double step_s, int64_t columns,
                          QvProgress *progress, GError **error)
{
    const int rate = analyser->signal->rate;
    g_autoptr(QvSheet) sheet = qv_sheet_new(analyser->rows, start_s, step_s, columns);
    Pass pass = {
        analyser, {NULL, sheet, analyser->cells, start_s * rate, step_s * rate}, .stretches = NULL};
    for (int level = 0; level < analyser->tier_count; level++)
        pass.frames[level] = tier_frame(analyser, level, pass.fill.width);
    const int64_t start = qv_floor_within(pass.fill.start, 0, analyser->signal->frames);
    const int64_t stop =
        qv_floor_within(ceil(qv_sheet_end_s(sheet) * rate), start, analyser->signal->frames);
    bool going = true;
    for (int64_t at = start; going && at < stop; at += SEGMENT_FRAMES) {
        going = qv_progress_report(progress, (double)(at - start) / (double)(stop - start), error);
        if (going)
            fill_segment(analyser, &pass, at, MIN(at + SEGMENT_FRAMES, stop));
    }
    for (int level = 0; level < analyser->tier_count; level++)
        qv_nsgt_unref(pass.frames[level]);
    return going && qv_signal_check(analyser->signal, error) ? g_steal_pointer(&sheet) : NULL;
}
