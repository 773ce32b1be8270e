#include "score/score.h"
#include "support/support.h"

static void test_span_holds_all_that_sound(void)
{
    QvScoreNote notes[50];
    for (int i = 0; i < 50; i++) {
        const double start_s = g_test_rand_double_range(0, 10);
        notes[i] = (QvScoreNote){.id = i + 1,
                                 .start_s = start_s,
                                 .end_s = start_s + g_test_rand_double_range(0.01, 3),
                                 .pitch_hz = 440};
    }
    g_autoptr(QvScore) score = qv_score_new(notes, 50);
    for (int second = -1; second < 14; second++) {
        int first = 0, end = 0;
        qv_score_span(score, second, second + 0.5, &first, &end);
        for (int i = 0; i < score->count; i++)
            if (score->notes[i].start_s < second + 0.5 && score->notes[i].end_s > second)
                g_assert_true(first <= i && i < end);
    }
}

static void test_doubtful_repeat(void)
{
    QvScoreNote notes[] = {{.id = 1, .start_s = 0, .end_s = 3, .pitch_hz = 440, .confidence = 0.9},
                           {.id = 2, .start_s = 0, .end_s = 3, .pitch_hz = 660, .confidence = 0.9},
                           {.id = 3, .start_s = 1, .end_s = 3, .pitch_hz = 441, .confidence = 0.3}};
    g_autoptr(QvScore) all = qv_score_new(notes, 3);
    g_autoptr(QvScore) usual = qv_score_new_counted(all, 0.5);
    g_assert_cmpint(usual->count, ==, 2);
    g_assert_cmpfloat(usual->notes[0].end_s, ==, 3);

    g_autoptr(QvScore) keen = qv_score_new_counted(all, 0.8);
    g_assert_cmpint(keen->count, ==, 3);
    g_assert_cmpfloat(keen->notes[0].end_s, ==, 1);
    g_assert_cmpfloat(keen->notes[1].end_s, ==, 3);

    notes[0].touched = true;
    g_autoptr(QvScore) touched = qv_score_new_parted(notes, 3);
    g_assert_cmpint(touched->count, ==, 2);
    g_assert_cmpfloat(touched->notes[0].end_s, ==, 3);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/score/span-holds-all-that-sound", test_span_holds_all_that_sound);
    g_test_add_func("/score/doubtful-repeat", test_doubtful_repeat);
    return g_test_run();
}
