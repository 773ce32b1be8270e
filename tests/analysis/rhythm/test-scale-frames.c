#include "sounds.h"

#include "transform/sparse.h"

static QvSettings settings_for(QvTransformKind kind)
{
    QvSettings settings = qv_settings_default();
    settings.kind = kind;
    return settings;
}

static QvBuffer *struck_tones(void)
{
    QvBuffer *samples = test_silence(1, 2);
    for (int i = 0; i < 5; i++)
        add_strike(samples, TEST_RATE, 0.05 + 0.363 * i, 1047 * exp2(i / 5.0), 0.3);
    return samples;
}

static QvFrame *new_frame(const QvSettings *settings, const QvBuffer *samples)
{
    g_autoptr(GArray) onsets_s = find_onsets(samples, TEST_RATE);
    g_autoptr(GError) error = NULL;
    QvFrame *frame =
        qv_frame_new(settings, TEST_RATE, samples->channels, samples->frames, onsets_s, &error);
    g_assert_no_error(error);
    return frame;
}

static void assert_short_around(const QvTimeline *timeline, int64_t frame)
{
    int64_t first = 0, end = 0;
    qv_timeline_find(timeline, frame, frame + 1, &first, &end);
    g_assert_cmpint(end, >, first);
    g_assert_cmpint(frame - qv_timeline_slot(timeline, first).start, <=, 192);
    g_assert_cmpint(qv_timeline_slot(timeline, first).length, <=, 2 * 192);
}

static void test_windows(void)
{
    static const double ONSETS_S[] = {0, 0.001, 0.02, 0.031, 0.5, 0.777, 4.2, 4.9999};
    const QvSettings settings = settings_for(QV_TRANSFORM_ADAPTIVE);
    g_autoptr(GArray) onsets_s = list_times(ONSETS_S, G_N_ELEMENTS(ONSETS_S));
    g_autoptr(QvTimeline) timeline =
        qv_timeline_new(&settings, TEST_RATE, test_frames(5), onsets_s);
    g_assert_cmpint(timeline->longest, ==, 192 << 7);
    for (size_t i = 0; i < G_N_ELEMENTS(ONSETS_S); i++)
        assert_short_around(timeline, (int64_t)(ONSETS_S[i] * TEST_RATE));

    GArray *slots = g_array_new(FALSE, FALSE, sizeof(QvSlot));
    g_array_append_vals(slots, timeline->slots, (guint)timeline->count);
    g_autoptr(QvTimeline) stored = qv_timeline_new_stored(&settings, test_frames(5), slots);
    g_assert_nonnull(stored);
}

static void test_round_trip(void)
{
    const QvSettings settings = settings_for(QV_TRANSFORM_ADAPTIVE);
    g_autoptr(QvBuffer) samples = struck_tones();
    g_autoptr(QvFrame) frame = new_frame(&settings, samples);
    g_autofree QvComplex *coefficients = g_new(QvComplex, frame->total);
    g_autoptr(QvBuffer) back = qv_buffer_new(1, samples->frames);
    qv_frame_analyze(frame, samples, coefficients);
    qv_frame_synthesize(frame, coefficients, back);
    g_assert_cmpfloat(qv_relative_error(back, samples), <, TEST_EXACT);
}

/* Cuts the click's band out with a box that opens well before it, as a hand would draw one, and
 * gives the share of what was cut that comes over 5 ms early. */
static double smear_db(QvTransformKind kind, const QvBuffer *samples, double click_s)
{
    const QvSettings settings = settings_for(kind);
    g_autoptr(QvMix) mix = qv_mix_new(&settings);
    const int id = test_add_box(mix, (QvRect){click_s - 0.05, click_s + 0.05, 300, 3000})->id;
    g_autoptr(GArray) onsets_s = find_onsets(samples, TEST_RATE);
    g_autoptr(QvSignal) source = test_signal(samples);
    g_autoptr(QvSignal) layer = qv_render_mix(source, mix, QV_LAYER(id), onsets_s);
    g_autoptr(QvBuffer) cut = test_read_all(layer);
    const QvBuffer early = test_span(cut, 0, click_s - 0.005);
    g_assert_cmpfloat(test_energy(cut), >, 0.05 * test_energy(samples));
    return 10 * log10(test_energy(&early) / test_energy(cut) + 1e-30);
}

static void test_smear(void)
{
    for (int i = 0; i < 4; i++) {
        const double click_s = 0.5 + 0.0008 * i;
        g_autoptr(QvBuffer) samples = test_silence(1, 1);
        samples->channel[0][test_frames(click_s)] = 0.8;
        const double adaptive_db = smear_db(QV_TRANSFORM_ADAPTIVE, samples, click_s);
        const double constant_q_db = smear_db(QV_TRANSFORM_NSGT, samples, click_s);
        g_test_message("smear: %.1f dB, constant-Q %.1f dB", adaptive_db, constant_q_db);
        g_assert_cmpfloat(adaptive_db, <, -90);
        g_assert_cmpfloat(adaptive_db, <, constant_q_db - 50);
    }
}

static QvSparseReport approximate(const QvSettings *settings, const QvBuffer *samples,
                                  double wanted_error)
{
    g_autoptr(QvFrame) frame = new_frame(settings, samples);
    g_autoptr(QvBuffer) out = qv_buffer_new(samples->channels, samples->frames);
    QvSparseReport report = {0};
    g_assert_true(qv_sparse_approximate(frame, samples, wanted_error, out, &report, NULL, NULL));
    g_assert_cmpfloat(report.error, ==, qv_relative_error(out, samples));
    g_assert_cmpfloat(report.error, <=, wanted_error);
    return report;
}

static void test_sparser_than_stft(void)
{
    g_autoptr(QvBuffer) samples = struck_tones();
    const QvSettings adaptive = settings_for(QV_TRANSFORM_ADAPTIVE);
    const QvSparseReport report = approximate(&adaptive, samples, 0.01);
    g_assert_cmpfloat(report.error, >, 0.0099);
    for (int length = 640; length <= 5120; length *= 2) {
        QvSettings stft = settings_for(QV_TRANSFORM_STFT);
        stft.window_length = length;
        stft.hop = length * 3 / 5;
        const int64_t kept = approximate(&stft, samples, 0.01).kept;
        g_test_message("kept: %d, STFT of %d: %d", (int)report.kept, length, (int)kept);
        g_assert_cmpint(report.kept, <, kept * 3 / 4);
    }
}

static void test_sparse_silence(void)
{
    const QvSettings settings = settings_for(QV_TRANSFORM_ADAPTIVE);
    g_autoptr(QvBuffer) samples = test_silence(2, 0.1);
    g_assert_cmpint(approximate(&settings, samples, 0.01).kept, ==, 0);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/scale-frames/windows", test_windows);
    g_test_add_func("/scale-frames/round-trip", test_round_trip);
    g_test_add_func("/scale-frames/smear", test_smear);
    g_test_add_func("/scale-frames/sparser-than-stft", test_sparser_than_stft);
    g_test_add_func("/scale-frames/sparse-silence", test_sparse_silence);
    return g_test_run();
}
