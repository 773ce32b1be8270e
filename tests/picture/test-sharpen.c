#include "base/parallel.h"
#include "picture/analyser.h"
#include "support/support.h"

static const char *const OPTIONS[] = {"gamma=6", "scale=erb", "transform=stft",
                                      "transform=adaptive scales=5"};

static QvSheet *sharpen(const QvBuffer *samples, const char *options, double start_s, double step_s,
                        int columns)
{
    const QvSettings settings = test_settings(options);
    g_autoptr(QvSignal) signal = test_signal(samples);
    g_autoptr(QvAnalyser) analyser =
        qv_analyser_new(signal, &settings, NULL, &(QvLook){.sharp = true});
    return qv_analyser_fill(analyser, start_s, step_s, columns, NULL, NULL);
}

/* Where some levels are within 20 dB of their peak. */
typedef struct {
    int first, last;
    double peak_db;
} Ridge;

static Ridge ridge_of(const QvLevel *levels, int count, ptrdiff_t stride)
{
    Ridge ridge = {count, -1, -INFINITY};
    for (int i = 0; i < count; i++)
        ridge.peak_db = fmax(ridge.peak_db, qv_level_db(levels[i * stride]));
    for (int i = 0; i < count; i++) {
        if (qv_level_db(levels[i * stride]) > ridge.peak_db - 20) {
            ridge.first = MIN(ridge.first, i);
            ridge.last = i;
        }
    }
    return ridge;
}

static void test_a_tone_is_a_line_at_its_level(void)
{
    const double hz = g_test_rand_double_range(100, 900), steps_s[] = {1e-4, 0.004, 0.05};
    g_autoptr(QvBuffer) tone = test_silence(1, 4);
    test_add_tone(tone, hz, 0.5, 0, 4, 0.5);
    for (size_t i = 0; i < G_N_ELEMENTS(OPTIONS) * G_N_ELEMENTS(steps_s); i++) {
        const char *options = OPTIONS[i / G_N_ELEMENTS(steps_s)];
        g_test_message("%s at %g s", options, steps_s[i % G_N_ELEMENTS(steps_s)]);
        g_autoptr(QvSheet) sheet =
            sharpen(tone, options, 1.5, steps_s[i % G_N_ELEMENTS(steps_s)], 20);
        const int row = qv_rows_nearest(sheet->rows, log2(hz));
        for (int column = 0; column < sheet->columns; column++) {
            const Ridge ridge = ridge_of(qv_sheet_column(sheet, column), sheet->rows->count, 1);
            g_assert_cmpint(ridge.first, >=, row - 1);
            g_assert_cmpint(ridge.last, <=, row + 1);
            /* As in the plain picture, a tone between two bands reads up to 6 dB low. */
            g_assert_cmpfloat_with_epsilon(ridge.peak_db, -9, 3.2);
        }
    }
}

static void test_a_click_is_an_unbroken_edge(void)
{
    const int64_t frame = test_frames(g_test_rand_double_range(1.9, 2.1));
    const int column = (int)(((double)frame / TEST_RATE - 1.5) / 0.002);
    g_autoptr(QvBuffer) click = test_silence(1, 4);
    click->channel[0][frame] = 1;
    for (size_t i = 0; i < G_N_ELEMENTS(OPTIONS); i++) {
        g_test_message("%s", OPTIONS[i]);
        g_autoptr(QvSheet) sheet = sharpen(click, OPTIONS[i], 1.5, 0.002, 500);
        const int end = qv_rows_above(sheet->rows, log2(8000));
        for (int row = qv_rows_above(sheet->rows, log2(60)); row < end; row++) {
            const Ridge ridge = ridge_of(sheet->levels + row, 500, sheet->rows->count);
            g_assert_cmpint(ridge.first, >=, column - 2);
            g_assert_cmpint(ridge.last, <=, column + 2);
        }
    }
}

/* A semitone to each side of 440 Hz, three times a second. */
static double sung_hz(double time_s)
{
    return 440 * exp2(sin(2 * G_PI * 3 * time_s) / 12);
}

static void test_a_bending_tone_is_one_line(void)
{
    g_autoptr(QvBuffer) tone = test_silence(1, 4);
    double turns = 0;
    for (int64_t i = 0; i < tone->frames; i++) {
        turns += sung_hz((double)i / TEST_RATE) / TEST_RATE;
        tone->channel[0][i] = 0.5 * sin(2 * G_PI * turns);
    }
    g_autoptr(QvSheet) sheet = sharpen(tone, "gamma=6", 1.5, 0.004, 250);
    int stray = 0;
    for (int column = 0; column < sheet->columns; column++) {
        const int row = qv_rows_nearest(sheet->rows, log2(sung_hz(1.5 + 0.004 * (column + 0.5))));
        const Ridge ridge = ridge_of(qv_sheet_column(sheet, column), sheet->rows->count, 1);
        stray += ridge.first < row - 3 || ridge.last > row + 3 || ridge.peak_db < -20;
    }
    g_assert_cmpint(stray, <, sheet->columns / 10);
}

/* The editor's tiles meet without a seam, whichever was made first. */
static void test_tiles_agree(void)
{
    const double step_s = 256.0 / TEST_RATE;
    g_autoptr(QvBuffer) noise = test_noise(1, test_frames(3));
    qv_parallel_set_threads(1);
    g_autoptr(QvSheet) whole = sharpen(noise, "gamma=6", 0, step_s, 512);
    qv_parallel_set_threads(4);
    g_autoptr(QvSheet) again = sharpen(noise, "gamma=6", 0, step_s, 512);
    g_autoptr(QvSheet) half = sharpen(noise, "gamma=6", 256 * step_s, step_s, 256);
    const int rows = whole->rows->count;
    g_assert_cmpint(memcmp(whole->levels, again->levels, sizeof(QvLevel) * 512 * rows), ==, 0);
    int differing = 0, lit = 0;
    for (int i = 0; i < 4 * rows; i++) {
        differing += abs(half->levels[i] - qv_sheet_column(whole, 256)[i]) > 4;
        lit += half->levels[i] > 0;
    }
    g_assert_cmpint(lit, >, rows / 4);
    g_assert_cmpint(differing, <, lit / 50);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/sharpen/a-tone-is-a-line", test_a_tone_is_a_line_at_its_level);
    g_test_add_func("/sharpen/a-click-is-an-edge", test_a_click_is_an_unbroken_edge);
    g_test_add_func("/sharpen/a-bending-tone-is-one-line", test_a_bending_tone_is_one_line);
    g_test_add_func("/sharpen/tiles-agree", test_tiles_agree);
    return g_test_run();
}
