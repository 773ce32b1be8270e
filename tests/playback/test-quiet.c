#include "base/chatter.h"
#include "playback/quiet.h"
#include "support/support.h"

#include <stdio.h>
#include <unistd.h>

static int chatter(void)
{
    g_assert_cmpint(write(STDERR_FILENO, "probing\n", 8), ==, 8);
    return 7;
}

static void test_other_text_gets_through(void)
{
    const int saved = test_capture_stderr();
    g_printerr("Expression '%s' failed in '%s', line: %d\n", "err", "src/pa_linux_alsa.c", 3355);
    g_printerr("Expression 'x' is not a number\n");
    const int result = qv_quiet_run(chatter);
    qv_chatter_mute(true);
    g_printerr("a decoder complains\n");
    qv_chatter_mute(false);
    g_printerr("after\n");
    g_autofree char *text = test_release_stderr(saved);
    g_assert_cmpstr(text, ==, "Expression 'x' is not a number\nafter\n");
    g_assert_cmpint(result, ==, 7);
    g_assert_cmpint(fileno(stderr), ==, STDERR_FILENO);
}

static void test_last_words_get_through(void)
{
    if (g_test_subprocess()) {
        g_error("last words");
    }
    g_test_trap_subprocess(NULL, 0, 0);
    g_test_trap_assert_failed();
    g_test_trap_assert_stderr("*last words*");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/quiet/other-text-gets-through", test_other_text_gets_through);
    g_test_add_func("/quiet/last-words-get-through", test_last_words_get_through);
    return g_test_run();
}
