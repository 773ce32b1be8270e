#include "analysis/rhythm/mixdown.h"

#include "analysis/rhythm/curve.h"
#include "transform/window.h"

#define LEAST_DECIMATED_RATE 44100
#define TAPS_PER_PHASE 8
#define READ_SAMPLES (1 << 15) /* of all channels together, to stay in the cache */
#define BLOCKS_PER_S 10
#define BLOCKS_PER_TASK 40
#define HOLD_BLOCKS 20
#define GLIDE_BLOCKS 10
#define LEAST_LEVEL 0.03 /* keeps the rustle in a pause from being heard as loud */

typedef struct {
    QvSignal *signal;
    int64_t blocks;
    double *levels;
    double *agreement; /* for each task and channel, the covariance with the first channel */
} Survey;

static int64_t block_frames(const QvSignal *signal)
{
    return MAX(signal->rate / BLOCKS_PER_S, 1);
}

static void remove_mean(double *samples, int64_t count)
{
    const double mean = qv_curve_sum(samples, count) / (double)count;
    for (int64_t i = 0; i < count; i++)
        samples[i] -= mean;
}

/* Amplitudes are added, so the level is that of the channels' sum when they are alike. */
static void survey_blocks(int64_t task, void *data)
{
    const Survey *survey = data;
    QvSignal *signal = survey->signal;
    const int64_t length = block_frames(signal);
    g_autoptr(QvBuffer) room = qv_buffer_new(signal->channels, length);
    const int64_t end = MIN((task + 1) * BLOCKS_PER_TASK, survey->blocks);
    for (int64_t b = task * BLOCKS_PER_TASK; b < end; b++) {
        const QvBuffer block = qv_buffer_slice(room, 0, MIN(length, signal->frames - b * length));
        qv_signal_read(signal, b * length, &block);
        for (int c = 0; c < block.channels; c++) {
            double *samples = block.channel[c];
            remove_mean(samples, block.frames);
            survey->levels[b] +=
                sqrt(qv_curve_dot(samples, samples, block.frames) / (double)length);
            survey->agreement[task * block.channels + c] +=
                qv_curve_dot(samples, block.channel[0], block.frames);
        }
    }
}

/* A channel that opposes the first is turned over, or the two would cancel. */
static void set_gains(QvMixdown *mixdown, const Survey *survey, int64_t tasks, double loudest)
{
    const int channels = survey->signal->channels;
    for (int c = 0; c < channels; c++) {
        double agreement = 0;
        for (int64_t task = 0; task < tasks; task++)
            agreement += survey->agreement[task * channels + c];
        mixdown->gains[c] = (agreement < 0 ? -1 : 1) / loudest;
    }
}

static double *follow_levels(const Survey *survey, double loudest)
{
    g_autofree double *held = qv_curve_max(survey->levels, survey->blocks, HOLD_BLOCKS);
    for (int64_t b = 0; b < survey->blocks; b++)
        held[b] = fmax(held[b] / loudest, LEAST_LEVEL);
    return qv_curve_mean(held, survey->blocks, GLIDE_BLOCKS);
}

/* A windowed sinc. It is short, as only what would fold to below 16 kHz has to go. */
static double *design_lowpass(int decimation)
{
    const int taps = TAPS_PER_PHASE * decimation, center = taps / 2;
    double *lowpass = g_new(double, taps);
    for (int i = 0; i < taps; i++) {
        const double x = G_PI * (i - center) / decimation;
        lowpass[i] = qv_window_at(QV_WINDOW_HANN, (double)(i - center) / center) *
                     (i == center ? 1 : sin(x) / x) / decimation;
    }
    return lowpass;
}

QvMixdown *qv_mixdown_new(QvSignal *signal, QvStage stage, GError **error)
{
    const int64_t blocks = qv_ceil_div(signal->frames, block_frames(signal));
    const int64_t tasks = qv_ceil_div(blocks, BLOCKS_PER_TASK);
    g_autofree double *levels = g_new0(double, blocks);
    g_autofree double *agreement = g_new0(double, tasks * signal->channels);
    Survey survey = {signal, blocks, levels, agreement};
    if (!qv_stage_run(stage, tasks, survey_blocks, &survey, error))
        return NULL;
    double loudest = 0;
    for (int64_t b = 0; b < blocks; b++)
        loudest = fmax(loudest, levels[b]);

    QvMixdown *mixdown = g_new0(QvMixdown, 1);
    mixdown->signal = signal;
    mixdown->decimation = MAX(signal->rate / LEAST_DECIMATED_RATE, 1);
    mixdown->rate = (double)signal->rate / mixdown->decimation;
    mixdown->frames = signal->frames / mixdown->decimation;
    mixdown->silent = !isnormal(loudest);
    if (mixdown->silent)
        return mixdown;
    set_gains(mixdown, &survey, tasks, loudest);
    mixdown->lowpass = design_lowpass(mixdown->decimation);
    mixdown->blocks = blocks;
    mixdown->levels = follow_levels(&survey, loudest);
    return mixdown;
}

void qv_mixdown_free(QvMixdown *mixdown)
{
    if (!mixdown)
        return;
    g_free(mixdown->lowpass);
    g_free(mixdown->levels);
    g_free(mixdown);
}

static double *read_at_full_rate(const QvMixdown *mixdown, int64_t start, int64_t count)
{
    const int channels = mixdown->signal->channels;
    g_autoptr(QvBuffer) room = qv_buffer_new(channels, MIN(count, READ_SAMPLES / channels));
    double *sum = g_new0(double, count);
    for (int64_t done = 0; done < count; done += room->frames) {
        const QvBuffer part = qv_buffer_slice(room, 0, MIN(room->frames, count - done));
        qv_signal_read(mixdown->signal, start + done, &part);
        for (int c = 0; c < channels; c++)
            qv_samples_add(sum + done, part.channel[c], mixdown->gains[c], part.frames);
    }
    return sum;
}

double *qv_mixdown_read(const QvMixdown *mixdown, int64_t start, int64_t count)
{
    const int step = mixdown->decimation, taps = TAPS_PER_PHASE * step;
    if (step == 1)
        return read_at_full_rate(mixdown, start, count);
    double *samples = g_new(double, count);
    const int64_t most = READ_SAMPLES / step;
    for (int64_t done = 0; done < count; done += most) {
        const int64_t part = MIN(most, count - done);
        double *full =
            read_at_full_rate(mixdown, (start + done) * step - taps / 2, part * step + taps);
        for (int64_t i = 0; i < part; i++)
            samples[done + i] = qv_curve_dot(full + i * step, mixdown->lowpass, taps);
        g_free(full);
    }
    return samples;
}

double qv_mixdown_level(const QvMixdown *mixdown, double time_s)
{
    const double block = time_s * mixdown->signal->rate / (double)block_frames(mixdown->signal);
    return qv_curve_at(mixdown->levels, mixdown->blocks, block - 0.5);
}
