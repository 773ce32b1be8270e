/* Installs into a fresh folder, runs each file's validator, and does the main job from there. */
#include "io/export.h"
#include "support/support.h"

static const char *shell(const char *command)
{
    g_autofree char *quoted = g_shell_quote(command);
    g_autofree char *arguments = g_strconcat("-ec ", quoted, NULL);
    const TestRun run = test_run("bash", arguments);
    if (run.status != 0)
        g_error("%s: %s%s", command, run.out, run.err);
    return run.out;
}

static void test_install(void)
{
    shell("meson install -C \"$QV_BUILD\" --no-rebuild --destdir \"$PWD/stage\"; ln -s "
          "\"stage/$QV_PREFIX\" usr");
    g_assert_cmpstr(shell("desktop-file-validate usr/share/applications/org.qanvas.Qanvas.desktop"),
                    ==, "");
    g_assert_cmpstr(shell("glib-compile-schemas --strict usr/share/glib-2.0/schemas 2>&1"), ==, "");
    g_assert_cmpstr(shell("for page in qanvas qanvas-cli; do man --warnings -l "
                          "usr/share/man/man1/$page.1 2>&1 >/dev/null; done"),
                    ==, "");
    assert_contains(
        shell("appstreamcli validate --no-net usr/share/metainfo/org.qanvas.Qanvas.metainfo.xml"),
        "successful");
    assert_contains(shell("XDG_DATA_DIRS=$PWD/usr/share update-mime-database usr/share/mime; cat "
                          "usr/share/mime/globs2"),
                    "application/x-qanvas-project:*.qanvas");
    g_assert_true(
        g_file_test(test_path("usr/share/icons/hicolor/scalable/apps/org.qanvas.Qanvas.svg"),
                    G_FILE_TEST_IS_REGULAR));

#define COMPLETE(words, index)                                                                     \
    ". usr/share/bash-completion/completions/qanvas-cli; COMP_WORDS=(" words                       \
    "); COMP_CWORD=" index "; _qanvas_cli usr/bin/qanvas-cli; echo ${COMPREPLY[*]}"
    g_assert_cmpstr(shell(COMPLETE("qanvas-cli s", "1")), ==, "split stretch synthesize sparse\n");
    g_assert_cmpstr(shell(COMPLETE("qanvas-cli transpose --se", "2")), ==, "--semitones\n");

    g_autoptr(QvBuffer) tone = test_silence(1, 1);
    test_add_tone(tone, 440, 0.3, 0, 1, 0.05);
    test_write_audio("in.wav", tone, QV_ENCODING_PCM16);
    assert_contains(shell("usr/bin/qanvas --version; usr/bin/qanvas-cli retune in.wav "
                          "--move A:12 -o out.wav"),
                    QV_VERSION);
    g_autoptr(QvBuffer) got = test_read_audio(test_path("out.wav"));
    g_assert_cmpfloat_with_epsilon(test_pitch(got, 800, 1000), 880, 0.5);
    g_assert_null(strstr(shell("ldd usr/bin/qanvas-cli"), "libgtk"));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/install/validators-and-main-job", test_install);
    return g_test_run();
}
