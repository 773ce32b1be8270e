#include "base/text.h"
#include "support/support.h"

static void test_numbers(void)
{
    static const char *const REFUSED[] = {"", "nan", "inf", "1e999", "12abc", "1,5", "--3"};
    g_autoptr(GError) error = NULL;
    double value = 0;
    g_assert_true(qv_text_parse_number(" -2.5e1 ", -100, 100, &value, NULL));
    g_assert_cmpfloat(value, ==, -25);
    for (size_t i = 0; i < G_N_ELEMENTS(REFUSED); i++) {
        g_assert_false(qv_text_parse_number(REFUSED[i], -100, 100, &value, &error));
        assert_error_says(&error, "not a number");
    }
    g_assert_false(qv_text_parse_number("101", -100, 100, &value, &error));
    assert_error_says(&error, "-100 to 100");
    int whole = 0;
    g_assert_false(qv_text_parse_int("1.5", 0, 9, &whole, &error));
    assert_error_says(&error, "whole number");
}

static void test_clock(void)
{
    g_assert_cmpstr(qv_text_clock(5.25, 2).text, ==, "0:05.25");
    g_assert_cmpstr(qv_text_clock(59.96, 1).text, ==, "1:00.0");
    g_assert_cmpstr(qv_text_clock(3725, 0).text, ==, "1:02:05");
}

static void test_pitches(void)
{
    g_assert_cmpstr(qv_pitch_name(60).text, ==, "C4");
    g_assert_cmpstr(qv_pitch_name(70).text, ==, "A♯4");
    g_assert_cmpstr(qv_pitch_name(-1).text, ==, "B-2");
    g_assert_cmpfloat_with_epsilon(qv_pitch_key(864, 432), 81, 1e-12);
    g_assert_cmpfloat_with_epsilon(qv_pitch_hz(60, 440), 261.6256, 1e-4);
}

static void test_decoding(void)
{
    static const struct {
        const char *bytes;
        size_t size;
    } FORMS[] = {{"{\xC3\xA9", 3},
                 {"\xEF\xBB\xBF{\xC3\xA9", 6},
                 {"\xFF\xFE{\0\xE9\0", 6},
                 {"\xFE\xFF\0{\0\xE9", 6},
                 {"{\0\xE9\0", 4}};
    for (size_t i = 0; i < G_N_ELEMENTS(FORMS); i++) {
        g_autofree char *text = qv_text_decode(FORMS[i].bytes, FORMS[i].size, NULL);
        g_assert_cmpstr(text, ==, "{é");
    }
    g_autoptr(GError) error = NULL;
    g_assert_null(qv_text_decode("{\xE9}", 3, &error));
    assert_error_says(&error, "UTF-8");
}

static void test_file_names(void)
{
    static const char *const CASES[][2] = {
        {"../a/b", "_._a_b"}, {"-rf", "_rf"}, {"", "_"}, {"C♯4\n<b>", "C♯4__b_"}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *name = qv_text_file_name(CASES[i][0]);
        g_assert_cmpstr(name, ==, CASES[i][1]);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/text/numbers", test_numbers);
    g_test_add_func("/text/clock", test_clock);
    g_test_add_func("/text/pitches", test_pitches);
    g_test_add_func("/text/decoding", test_decoding);
    g_test_add_func("/text/file-names", test_file_names);
    return g_test_run();
}
