#include "project/demo.h"

#include "base/text.h"
#include "fft/fft.h"
#include "io/export.h"

#include <errno.h>

#define RATE 44100
#define BEAT_S 0.6
#define LEAD_IN_S 0.3
#define LENGTH_S 11.5

typedef struct {
    double beat, beats;
    int key;
} Note;

static const Note MELODY[] = {
    {0, 1, 76},     {1, 0.5, 79},   {1.5, 0.5, 76}, {2, 1, 72},    {3, 1, 74},
    {4, 1.5, 76},   {5.5, 0.5, 72}, {6, 1, 81},     {7, 1, 79},    {8, 1.5, QV_DEMO_WRONG_KEY},
    {9.5, 0.5, 77}, {10, 1, 74},    {11, 1, 71},    {12, 3.5, 72},
};

/* Root, fifth and tenth, so that no note hides in another's partials, and the beat on which they
 * begin. */
static const struct {
    double beat, beats;
    int keys[3];
} CHORDS[] = {{0, 4, {48, 55, 64}},
              {4, 4, {45, 52, 60}},
              {8, 2, {41, 48, 57}},
              {10, 2, {43, 50, 59}},
              {12, 5, {48, 55, 64}}};

static void add_frame(const QvBuffer *out, int64_t frame, double value, double pan)
{
    if (frame < out->frames) {
        out->channel[0][frame] += value * cos(pan * G_PI_2);
        out->channel[1][frame] += value * sin(pan * G_PI_2);
    }
}

/* A reed-like voice whose vibrato sets in as the note is held. */
static void blow(const QvBuffer *out, Note note)
{
    static const double HARMONICS[] = {1, 0.45, 0.32, 0.14, 0.1, 0.045, 0.025, 0.012};
    const double length_s = note.beats * BEAT_S - 0.05;
    const int64_t first = llround((LEAD_IN_S + note.beat * BEAT_S) * RATE);
    double phase = 0;
    for (int64_t i = 0; (double)i < length_s * RATE; i++) {
        const double t = (double)i / RATE;
        const double vibrato = 0.14 * qv_smoothstep((t - 0.15) / 0.4) * sin(2 * G_PI * 5.3 * t);
        phase += 2 * G_PI * qv_pitch_hz(note.key + vibrato, 440) / RATE;
        const QvComplex turn = qv_phasor(phase);
        QvComplex partial = turn;
        double value = 0;
        for (size_t h = 0; h < G_N_ELEMENTS(HARMONICS); h++, partial = qv_multiply(partial, turn))
            value += HARMONICS[h] * cimag(partial);
        add_frame(out, first + i,
                  0.17 * value * qv_smoothstep(t / 0.04) * qv_smoothstep((length_s - t) / 0.07),
                  0.55);
    }
}

/* A struck string: slightly stretched partials, the higher ones dying sooner. */
static void strike(const QvBuffer *out, Note note, double level, double pan)
{
    const double length_s = note.beats * BEAT_S + 0.05, pitch_hz = qv_pitch_hz(note.key, 440);
    const int64_t first = llround((LEAD_IN_S + note.beat * BEAT_S) * RATE);
    for (int h = 1; h <= 12; h++) {
        const double hz = h * pitch_hz * sqrt(1 + 1e-4 * h * h);
        const QvComplex turn = qv_phasor(2 * G_PI * hz / RATE) * exp(-(0.4 + 0.35 * h) / RATE);
        QvComplex partial = level / pow(h, 1.6);
        for (int64_t i = 0; (double)i < length_s * RATE;
             i++, partial = qv_multiply(partial, turn)) {
            const double t = (double)i / RATE;
            add_frame(out, first + i,
                      cimag(partial) * qv_smoothstep(t / (0.006 + 5 / hz)) *
                          qv_smoothstep((length_s - t) / 0.15),
                      pan);
        }
    }
}

QvSignal *qv_demo_new(void)
{
    QvBuffer *samples = qv_buffer_new_silent(2, (int64_t)(LENGTH_S * RATE));
    for (size_t i = 0; i < G_N_ELEMENTS(MELODY); i++)
        blow(samples, MELODY[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(CHORDS); i++)
        for (int voice = 0; voice < 3; voice++)
            strike(samples, (Note){CHORDS[i].beat, CHORDS[i].beats, CHORDS[i].keys[voice]},
                   voice == 0 ? 0.14 : 0.1, 0.5 - 0.1 * voice);
    return qv_signal_new_memory(samples, RATE);
}

char *qv_demo_file(QvProgress *progress, GError **error)
{
    /* Projects may be edits of an earlier demo, so each sound that it has had keeps its folder. */
    g_autofree char *folder = g_build_filename(g_get_user_data_dir(), "qanvas", "demo-2", NULL);
    g_autofree char *path = g_build_filename(folder, "Demo.wav", NULL);
    if (g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return g_steal_pointer(&path);
    if (g_mkdir_with_parents(folder, 0700) != 0) {
        qv_fail_errno(error, folder, errno);
        return NULL;
    }
    g_autoptr(QvSignal) demo = qv_demo_new();
    const QvExportOptions options = {.encoding = QV_ENCODING_PCM16};
    return qv_export_file(demo, path, &options, progress, error) ? g_steal_pointer(&path) : NULL;
}
