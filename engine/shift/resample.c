#include "shift/resample.h"

#include "base/parallel.h"
#include "shift/grid.h"

/* A windowed sinc, flat up to 0.44 of the sample rate, with images 85 dB down from 0.53. */
#define REACH 32
#define TAPS (2 * REACH)
#define CUT_OFF 0.483
#define BETA 9.0
#define PHASES 256 /* between which it is interpolated */
#define LANES 8

#define PIECE_SAMPLES 131072 /* of the stretched sound, held at a time */
#define TASK_FRAMES 2048

typedef struct {
    QvSignal signal;
    const QvCourse *course;
} Resampled;

typedef struct {
    const QvCourse *course;
    const QvBuffer *in, *out;
    int64_t in_start, out_start;
} Piece;

/* Single precision is twice as quick, and its rounding lies 50 dB under the images. */
static _Alignas(64) float kernel[PHASES + 1][TAPS];

static void *fill_kernel(void *unused)
{
    for (int phase = 0; phase <= PHASES; phase++)
        for (int tap = 0; tap < TAPS; tap++) {
            const double x = tap + 1 - REACH - (double)phase / PHASES;
            const double sinc = x == 0 ? 2 * CUT_OFF : sin(2 * G_PI * CUT_OFF * x) / (G_PI * x);
            kernel[phase][tap] = (float)(qv_bell(x / REACH, BETA) * sinc);
        }
    return unused;
}

typedef float Lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float))));

/* `in` has a row of `stride` samples for each channel, from frame `start`. */
QV_VECTORISED static void interpolate(const float *in, int64_t stride, int64_t start,
                                      const double *positions, const QvBuffer *out)
{
    for (int64_t i = 0; i < out->frames; i++) {
        const double whole = floor(positions[i]), phase = (positions[i] - whole) * PHASES;
        const int row = MIN((int)phase, PHASES - 1);
        const Lanes *below = (const Lanes *)kernel[row], *above = (const Lanes *)kernel[row + 1];
        Lanes taps[TAPS / LANES];
        for (int j = 0; j < TAPS / LANES; j++)
            taps[j] = below[j] + (float)(phase - row) * (above[j] - below[j]);
        const float *first = in + ((int64_t)whole - start + 1 - REACH);
        for (int c = 0; c < out->channels; c++) {
            const Lanes *samples = (const Lanes *)(first + c * stride);
            Lanes even = taps[0] * samples[0], odd = taps[1] * samples[1];
            for (int j = 2; j < TAPS / LANES; j += 2) {
                even += taps[j] * samples[j];
                odd += taps[j + 1] * samples[j + 1];
            }
            Lanes sums = even + odd;
            sums += __builtin_shufflevector(sums, sums, 4, 5, 6, 7, 0, 1, 2, 3);
            sums += __builtin_shufflevector(sums, sums, 2, 3, 0, 1, 6, 7, 4, 5);
            out->channel[c][i] = sums[0] + sums[1];
        }
    }
}

QV_VECTORISED static void narrow(float *restrict out, const double *restrict in, int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        out[i] = (float)in[i];
}

static void run_task(int64_t index, void *data)
{
    const Piece *piece = data;
    const int64_t done = index * TASK_FRAMES;
    const QvBuffer out =
        qv_buffer_slice(piece->out, done, MIN(TASK_FRAMES, piece->out->frames - done));
    double positions[TASK_FRAMES];
    qv_course_trace(piece->course, piece->out_start + done, out.frames, positions);
    const int64_t first = (int64_t)floor(positions[0]) - REACH;
    const int64_t stride = (int64_t)floor(positions[out.frames - 1]) - first + REACH + 1;
    g_autofree float *in = g_new(float, out.channels *stride);
    for (int c = 0; c < out.channels; c++)
        narrow(in + c * stride, piece->in->channel[c] + (first - piece->in_start), stride);
    interpolate(in, stride, first, positions, &out);
}

static int64_t position_of(const QvCourse *course, int64_t frame)
{
    double position = 0;
    qv_course_trace(course, frame, 1, &position);
    return (int64_t)floor(position);
}

static void resampled_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    const QvCourse *course = ((Resampled *)signal)->course;
    const int64_t most = PIECE_SAMPLES / signal->channels;
    for (int64_t done = 0, count = 0; done < out->frames; done += count) {
        const int64_t first = position_of(course, start + done);
        count = MIN(most, out->frames - done);
        while (position_of(course, start + done + count) - first > 2 * most)
            count /= 2;
        g_autoptr(QvBuffer) in = qv_buffer_new(
            signal->channels, position_of(course, start + done + count) - first + TAPS + 2);
        const QvBuffer part = qv_buffer_slice(out, done, count);
        Piece piece = {course, in, &part, first - REACH, start + done};
        qv_signal_read(signal->input, piece.in_start, in);
        if (qv_buffer_is_silent(in))
            qv_buffer_silence(&part);
        else
            qv_parallel_for(qv_ceil_div(count, TASK_FRAMES), run_task, &piece);
    }
}

QvSignal *qv_resampled_new(QvSignal *stretched, const QvCourse *course, int64_t frames)
{
    static const QvSignalClass KIND = {.read = resampled_read};
    static GOnce once = G_ONCE_INIT;
    g_once(&once, fill_kernel, NULL);
    Resampled *resampled = qv_signal_alloc(&KIND, sizeof *resampled, stretched);
    resampled->signal.frames = frames;
    resampled->course = course;
    return &resampled->signal;
}
