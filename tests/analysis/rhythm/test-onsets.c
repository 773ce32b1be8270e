#include "sounds.h"

#include "base/parallel.h"

/* One pair is close, and one hit lies on the border between two pieces of work. */
static const double HITS_S[] = {0.2113, 0.7031, 0.7719, 1.4007, 2.2222, 3.1416, 4.0, 4.6543};

static GArray *hit_times(void)
{
    return list_times(HITS_S, G_N_ELEMENTS(HITS_S));
}

static QvBuffer *drum_hits(int channels, int rate)
{
    QvBuffer *samples = qv_buffer_new_silent(channels, 5 * rate);
    for (size_t i = 0; i < G_N_ELEMENTS(HITS_S); i++)
        add_noise(samples, rate, HITS_S[i], i % 2 ? 0.5 : 0.2, 0.01);
    return samples;
}

static void assert_finds_hits(const QvBuffer *samples, int rate)
{
    g_autoptr(GArray) want_s = hit_times();
    g_autoptr(GArray) onsets_s = find_onsets(samples, rate);
    assert_times(onsets_s, want_s, 0.001);
}

static void test_rates(void)
{
    static const int RATES[] = {8000, 11025, 44100, 48000, 96000, 384000};
    for (size_t i = 0; i < G_N_ELEMENTS(RATES); i++) {
        g_autoptr(QvBuffer) samples = drum_hits(1, RATES[i]);
        assert_finds_hits(samples, RATES[i]);
    }
}

static void test_ringing_notes(void)
{
    g_autoptr(QvBuffer) samples = test_silence(1, 5);
    for (size_t i = 0; i < G_N_ELEMENTS(HITS_S); i++)
        add_strike(samples, TEST_RATE, HITS_S[i], 500 + 170 * (double)i, 0.8);
    assert_finds_hits(samples, TEST_RATE);
}

static void test_clicks_under_a_tone(void)
{
    g_autoptr(QvBuffer) samples = test_silence(1, 5);
    test_add_tone(samples, 330, 0.5, -1, 6, 0);
    add_noise(samples, TEST_RATE, 0, 0.001, INFINITY);
    for (size_t i = 0; i < G_N_ELEMENTS(HITS_S); i++)
        samples->channel[0][test_frames(HITS_S[i])] += 0.4;
    g_autoptr(GArray) want_s = g_array_prepend_vals(hit_times(), &(double){0}, 1);
    g_autoptr(GArray) onsets_s = find_onsets(samples, TEST_RATE);
    assert_times(onsets_s, want_s, 0.0005);
}

static void test_legato(void)
{
    static const double NOTES_S[] = {0.3, 0.8, 1.3, 1.8, 2.3};
    g_autoptr(QvBuffer) samples = test_silence(1, 2.8);
    for (size_t i = 0; i < G_N_ELEMENTS(NOTES_S); i++)
        for (int partial = 1; partial <= 6; partial++)
            test_add_tone(samples, 262 * exp2((double)i / 6) * partial, 0.2 / partial, NOTES_S[i],
                          NOTES_S[i] + 0.56, 0.06);
    g_autoptr(GArray) want_s = list_times(NOTES_S, G_N_ELEMENTS(NOTES_S));
    g_autoptr(GArray) onsets_s = find_onsets(samples, TEST_RATE);
    assert_times(onsets_s, want_s, 0.03);
}

static void test_level(void)
{
    static const double GAINS[] = {1e-20, 1e-4, 1e6};
    g_autoptr(QvBuffer) samples = drum_hits(1, TEST_RATE);
    g_autoptr(GArray) want_s = find_onsets(samples, TEST_RATE);
    for (size_t i = 0; i < G_N_ELEMENTS(GAINS); i++) {
        g_autoptr(QvBuffer) scaled = qv_buffer_new_silent(1, samples->frames);
        qv_samples_add(scaled->channel[0], samples->channel[0], GAINS[i], samples->frames);
        g_autoptr(GArray) onsets_s = find_onsets(scaled, TEST_RATE);
        assert_times(onsets_s, want_s, 1e-6);
    }
}

static void test_channels(void)
{
    g_autoptr(QvBuffer) opposed = drum_hits(2, TEST_RATE);
    for (int64_t i = 0; i < opposed->frames; i++)
        opposed->channel[1][i] *= -1;
    assert_finds_hits(opposed, TEST_RATE);

    g_autoptr(QvBuffer) last_of_six = test_silence(6, 5);
    qv_samples_add(last_of_six->channel[5], opposed->channel[0], 1, opposed->frames);
    assert_finds_hits(last_of_six, TEST_RATE);
}

static void test_threads(void)
{
    g_autoptr(QvBuffer) samples = drum_hits(2, TEST_RATE);
    qv_parallel_set_threads(1);
    g_autoptr(GArray) alone_s = find_onsets(samples, TEST_RATE);
    qv_parallel_set_threads(5);
    g_autoptr(GArray) shared_s = find_onsets(samples, TEST_RATE);
    qv_parallel_set_threads(0);
    assert_times(shared_s, alone_s, 0);
}

static void assert_only_starts(const QvBuffer *samples)
{
    g_autoptr(GArray) onsets_s = find_onsets(samples, TEST_RATE);
    g_assert_cmpuint(onsets_s->len, ==, 1);
    g_assert_cmpfloat(time_at(onsets_s, 0), <, 0.005);
}

static void test_steady_tones(void)
{
    static const double PITCHES_HZ[] = {41.2, 80.5, 440};
    for (size_t i = 0; i < G_N_ELEMENTS(PITCHES_HZ); i++) {
        g_autoptr(QvBuffer) samples = test_silence(1, 2);
        for (int partial = 1; partial <= 8; partial++)
            test_add_tone(samples, PITCHES_HZ[i] * partial, 0.2 / partial, 0, 2, 0);
        assert_only_starts(samples);
    }
}

static void test_vibrato(void)
{
    g_autoptr(QvBuffer) samples = test_silence(1, 3);
    for (int64_t i = 0; i < samples->frames; i++) {
        const double t = (double)i / TEST_RATE;
        const double phase = 440 * (2 * G_PI * t + 0.03 / 6 * sin(2 * G_PI * 6 * t));
        for (int partial = 1; partial <= 6; partial++)
            samples->channel[0][i] += 0.2 / partial * sin(partial * phase);
    }
    assert_only_starts(samples);
}

static void test_steady_noise(void)
{
    g_autoptr(QvBuffer) samples = test_silence(1, 10);
    add_noise(samples, TEST_RATE, 0, 0.3, INFINITY);
    assert_only_starts(samples);
    for (int64_t i = 1; i < samples->frames; i++)
        samples->channel[0][i] += 0.99 * samples->channel[0][i - 1];
    assert_only_starts(samples);
}

static void test_odd_rates(void)
{
    static const int RATES[] = {QV_MIN_RATE, 161, 1000, QV_MAX_RATE};
    for (size_t i = 0; i < G_N_ELEMENTS(RATES); i++) {
        g_autoptr(QvBuffer) samples = qv_buffer_new_silent(1, RATES[i]);
        add_noise(samples, RATES[i], 0.5, 0.5, 0.02);
        g_autoptr(GArray) onsets_s = find_onsets(samples, RATES[i]);
        g_assert_cmpuint(onsets_s->len, >=, RATES[i] >= 1000);
        for (guint j = 0; j < onsets_s->len; j++)
            g_assert_cmpfloat_with_epsilon(time_at(onsets_s, j), 0.5, 0.03);
    }
}

static bool fail_check(QvSignal *signal G_GNUC_UNUSED, GError **error)
{
    return qv_fail(error, QV_ERROR_CHANGED, "rewritten");
}

static void read_silence(QvSignal *signal G_GNUC_UNUSED, int64_t start G_GNUC_UNUSED,
                         const QvBuffer *out)
{
    qv_buffer_silence(out);
}

static void test_changed_file(void)
{
    static const QvSignalClass KIND = {.read = read_silence, .check = fail_check};
    g_autoptr(QvSignal) input = qv_signal_new_memory(test_silence(1, 1), TEST_RATE);
    g_autoptr(QvSignal) signal = qv_signal_alloc(&KIND, sizeof *signal, input);
    g_autoptr(GError) error = NULL;
    g_assert_null(qv_onsets_find(signal, NULL, &error));
    g_assert_error(error, QV_ERROR, QV_ERROR_CHANGED);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/onsets/rates", test_rates);
    g_test_add_func("/onsets/ringing-notes", test_ringing_notes);
    g_test_add_func("/onsets/clicks-under-a-tone", test_clicks_under_a_tone);
    g_test_add_func("/onsets/legato", test_legato);
    g_test_add_func("/onsets/level", test_level);
    g_test_add_func("/onsets/channels", test_channels);
    g_test_add_func("/onsets/threads", test_threads);
    g_test_add_func("/onsets/steady-tones", test_steady_tones);
    g_test_add_func("/onsets/vibrato", test_vibrato);
    g_test_add_func("/onsets/steady-noise", test_steady_noise);
    g_test_add_func("/onsets/odd-rates", test_odd_rates);
    g_test_add_func("/onsets/changed-file", test_changed_file);
    return g_test_run();
}
