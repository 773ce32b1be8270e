#include "transform/frame.h"

#include "base/pages.h"
#include "base/parallel.h"
#include "transform/check.h"

static bool check_size(const QvFramePlan *plan, double total, GError **error)
{
    const double coefficients = total * plan->channels;
    if (coefficients > QV_MAX_COEFFICIENTS)
        return qv_fail(error, QV_ERROR_FAILED,
                       _("these settings give %.0f coefficients, and the limit is %d"),
                       coefficients, QV_MAX_COEFFICIENTS);
    /* Besides the coefficients: windows, plans, and each channel's samples and spectrum. */
    return qv_memory_check(16 * coefficients + (double)plan->length * (48 + 32 * plan->channels),
                           error);
}

static bool plan_along_frequency(QvFrame *frame, const QvFramePlan *plan, GError **error)
{
    g_assert(plan->counts);
    frame->layout = qv_layout_new(&frame->settings, plan->rate);
    const QvNsgtSpec spec = {frame->layout, frame->settings.fft, plan->length, plan->rate,
                             (const int64_t *)plan->counts->data};
    if ((int)plan->counts->len != frame->layout->count)
        return qv_fail(error, QV_ERROR_FAILED, _("it lists %u bands, but its settings give %d"),
                       plan->counts->len, frame->layout->count);
    double total = 0;
    for (int k = 0; k < frame->layout->count; k++) {
        if (spec.counts[k] < MAX(qv_nsgt_spec_bins(&spec, k), 1))
            return qv_fail(error, QV_ERROR_FAILED, _("band %d has too few coefficients"), k);
        total += (double)spec.counts[k];
    }
    if (!check_size(plan, total, error))
        return false;
    frame->nsgt = qv_nsgt_new(&spec);
    frame->total = frame->nsgt->total;
    frame->painless = frame->nsgt->painless;
    return true;
}

static bool plan_along_time(QvFrame *frame, const QvFramePlan *plan, GError **error)
{
    const QvTimeline *timeline = plan->timeline;
    /* Each column also costs the room of four coefficients to describe. */
    const double total = timeline->slots
                             ? (double)(plan->frames + timeline->longest)
                             : (double)timeline->count * ((double)timeline->longest / 2 + 5);
    if (!check_size(plan, total, error))
        return false;
    frame->gabor = qv_gabor_new(timeline, 0, MAX(plan->frames, 1));
    frame->total = frame->gabor->total;
    frame->painless = frame->gabor->painless;
    return true;
}

QvFrame *qv_frame_new_planned(const QvSettings *settings, const QvFramePlan *plan, GError **error)
{
    g_autoptr(QvFrame) frame = g_new0(QvFrame, 1);
    *frame = (QvFrame){*settings, plan->rate, plan->frames, plan->length, .total = 0};
    if (plan->timeline ? !plan_along_time(frame, plan, error)
                       : !plan_along_frequency(frame, plan, error))
        return NULL;
    return g_steal_pointer(&frame);
}

static GArray *choose_counts(const QvSettings *settings, int rate, int64_t length)
{
    g_autoptr(QvLayout) layout = qv_layout_new(settings, rate);
    const QvNsgtSpec spec = {.layout = layout, .length = length, .rate = rate};
    GArray *counts = g_array_new(FALSE, FALSE, sizeof(int64_t));
    int64_t most = 0;
    for (int k = 0; k < layout->count; k++) {
        const int64_t count = qv_fft_fast_length(qv_nsgt_spec_bins(&spec, k), 1);
        g_array_append_val(counts, count);
        most = MAX(most, count);
    }
    for (int k = 0; settings->uniform && k < layout->count; k++)
        g_array_index(counts, int64_t, k) = most;
    return counts;
}

QvFrame *qv_frame_new(const QvSettings *settings, int rate, int channels, int64_t frames,
                      const GArray *onsets_s, GError **error)
{
    if (!qv_settings_check_invertible(settings, error) || !qv_settings_check(settings, rate, error))
        return NULL;
    QvFramePlan plan = {.rate = rate, .channels = channels, .frames = frames, .length = frames};
    if (qv_settings_along_time(settings)) {
        g_autoptr(QvTimeline) timeline = qv_timeline_new(settings, rate, frames, onsets_s);
        plan.timeline = timeline;
        return qv_frame_new_planned(settings, &plan, error);
    }
    plan.length = qv_fft_padded_length(frames);
    g_autoptr(GArray) counts = choose_counts(settings, rate, plan.length);
    plan.counts = counts;
    return qv_frame_new_planned(settings, &plan, error);
}

void qv_frame_free(QvFrame *frame)
{
    if (!frame)
        return;
    qv_gabor_free(frame->gabor);
    qv_nsgt_unref(frame->nsgt);
    g_free(frame->layout);
    g_free(frame);
}

double qv_frame_redundancy(const QvFrame *frame)
{
    return 2 * (double)frame->total / (double)MAX(frame->length, 1);
}

typedef struct {
    const QvFrame *frame;
    const QvBuffer *samples;
    const QvComplex *in;
    QvComplex *out;
} Pass;

static void analyze_channel(int64_t channel, void *data)
{
    const Pass *pass = data;
    const QvGabor *gabor = pass->frame->gabor;
    const double *samples = pass->samples->channel[channel];
    QvComplex *out = pass->out + channel * pass->frame->total;
    const int64_t frames = pass->frame->frames;
    if (!gabor) {
        qv_nsgt_analyze(pass->frame->nsgt, samples, frames, out);
        return;
    }
    const int64_t lead = -gabor->start;
    g_autofree double *padded = qv_pages_new(double, gabor->length);
    memset(padded, 0, lead * sizeof *padded);
    memcpy(padded + lead, samples, frames * sizeof *padded);
    memset(padded + lead + frames, 0, (gabor->length - lead - frames) * sizeof *padded);
    g_autofree QvComplex *scratch = g_new(QvComplex, gabor->longest + 2);
    qv_gabor_prepare(gabor, padded);
    for (int64_t i = 0; i < gabor->count; i++)
        qv_gabor_analyze_column(gabor, i, padded, scratch, out + gabor->columns[i].offset);
}

static void synthesize_channel(int64_t channel, void *data)
{
    const Pass *pass = data;
    const QvGabor *gabor = pass->frame->gabor;
    const QvComplex *in = pass->in + channel * pass->frame->total;
    double *samples = pass->samples->channel[channel];
    if (!gabor) {
        qv_nsgt_synthesize(pass->frame->nsgt, in, samples, pass->frame->frames);
        return;
    }
    g_autofree double *padded = qv_pages_new(double, gabor->length);
    memset(padded, 0, gabor->length * sizeof *padded);
    g_autofree QvComplex *scratch = g_new(QvComplex, gabor->longest + 2);
    for (int64_t i = 0; i < gabor->count; i++)
        qv_gabor_synthesize_column(gabor, i, in + gabor->columns[i].offset, scratch, padded);
    qv_gabor_finish(gabor, padded);
    memcpy(samples, padded - gabor->start, pass->frame->frames * sizeof *padded);
}

QvComplex *qv_frame_new_coefficients(const QvFrame *frame, int channels)
{
    return qv_pages_new(QvComplex, frame->total * channels);
}

void qv_frame_analyze(const QvFrame *frame, const QvBuffer *samples, QvComplex *coefficients)
{
    Pass pass = {frame, samples, NULL, NULL};
    pass.out = coefficients;
    qv_parallel_for(samples->channels, analyze_channel, &pass);
}

void qv_frame_synthesize(const QvFrame *frame, const QvComplex *coefficients,
                         const QvBuffer *samples)
{
    Pass pass = {frame, samples, coefficients, NULL};
    qv_parallel_for(samples->channels, synthesize_channel, &pass);
}

double qv_relative_error(const QvBuffer *got, const QvBuffer *want)
{
    double wrong = 0, whole = 0;
    for (int c = 0; c < want->channels; c++) {
        for (int64_t i = 0; i < want->frames; i++) {
            const double difference = got->channel[c][i] - want->channel[c][i];
            wrong += difference * difference;
            whole += want->channel[c][i] * want->channel[c][i];
        }
    }
    return wrong == 0 ? 0 : sqrt(wrong / whole);
}
