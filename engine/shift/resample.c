#include "shift/resample.h"

#include "base/parallel.h"
#include "shift/grid.h"

/* A windowed sinc, flat up to 0.44 of the sample rate, with images 85 dB down from 0.53. */
#define TAPS (2 * QV_RESAMPLE_REACH)
#define CUT_OFF 0.483
#define BETA 9.0
#define PHASES 256 /* between which it is interpolated */
#define LANES 8

#define PIECE_SAMPLES 131072 /* of the stretched sound, held at a time */
#define TASK_FRAMES 2048

typedef double Kernel[PHASES + 1][TAPS];

typedef struct {
    QvSignal signal;
    const QvCourse *course;
} Resampled;

typedef struct {
    const QvCourse *course;
    const QvBuffer *in, *out;
    int64_t in_start, out_start;
} Piece;

static _Alignas(64) Kernel kernel;

static void *fill_kernel(void *unused)
{
    for (int phase = 0; phase <= PHASES; phase++)
        for (int tap = 0; tap < TAPS; tap++) {
            const double x = tap + 1 - QV_RESAMPLE_REACH - (double)phase / PHASES;
            kernel[phase][tap] = qv_bell(x / QV_RESAMPLE_REACH, BETA) *
                                 (x == 0 ? 2 * CUT_OFF : sin(2 * G_PI * CUT_OFF * x) / (G_PI * x));
        }
    return unused;
}

typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));

QV_VECTORISED static void interpolate(const Piece *piece, const double *positions, int64_t first,
                                      int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        const double whole = floor(positions[i]), phase = (positions[i] - whole) * PHASES;
        const int row = MIN((int)phase, PHASES - 1);
        const Lanes *below = (const Lanes *)kernel[row], *above = (const Lanes *)kernel[row + 1];
        Lanes taps[TAPS / LANES];
        for (int j = 0; j < TAPS / LANES; j++)
            taps[j] = below[j] + (phase - row) * (above[j] - below[j]);
        const int64_t offset = (int64_t)whole + 1 - QV_RESAMPLE_REACH - piece->in_start;
        for (int c = 0; c < piece->out->channels; c++) {
            const Lanes *samples = (const Lanes *)(piece->in->channel[c] + offset);
            Lanes sums = taps[0] * samples[0];
            for (int j = 1; j < TAPS / LANES; j++)
                sums += taps[j] * samples[j];
            piece->out->channel[c][first + i] = ((sums[0] + sums[4]) + (sums[2] + sums[6])) +
                                                ((sums[1] + sums[5]) + (sums[3] + sums[7]));
        }
    }
}

static void run_task(int64_t index, void *data)
{
    const Piece *piece = data;
    const int64_t first = index * TASK_FRAMES, count = MIN(TASK_FRAMES, piece->out->frames - first);
    double positions[TASK_FRAMES];
    qv_course_trace(piece->course, piece->out_start + first, count, positions);
    interpolate(piece, positions, first, count);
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
        Piece piece = {course, in, &part, first - QV_RESAMPLE_REACH, start + done};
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
