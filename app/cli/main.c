#include "cli/cli.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

enum {
    EXIT_JOB_FAILED = 1,
    EXIT_WRONG_CALL = 2,
};

static const CliCommand *const COMMANDS[] = {
    &CLI_INFO,    &CLI_CONVERT, &CLI_IMAGE,      &CLI_NOTES,   &CLI_NOTE,
    &CLI_SPLIT,   &CLI_RETUNE,  &CLI_TRANSPOSE,  &CLI_STRETCH, &CLI_MASK,
    &CLI_DENOISE, &CLI_HEAL,    &CLI_RENDER,     &CLI_ONSETS,  &CLI_BEATS,
    &CLI_VERIFY,  &CLI_ANALYZE, &CLI_SYNTHESIZE, &CLI_SPARSE};

static QvProgress progress;
static volatile sig_atomic_t stopped_by;

static void on_signal(int number)
{
    stopped_by = number;
    progress.cancelled = true;
}

/* The first signal lets the job unwind and remove its files; a second one ends it at once. */
static void catch_signals(void)
{
    static const int NUMBERS[] = {SIGINT, SIGTERM, SIGHUP};
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = (int)SA_RESETHAND};
    for (size_t i = 0; i < G_N_ELEMENTS(NUMBERS); i++) {
        struct sigaction old;
        if (sigaction(NUMBERS[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(NUMBERS[i], &action, NULL);
    }
}

static void print_usage(FILE *stream)
{
    (void)fprintf(stream, "%s\n\n%s\n", _("Usage: qanvas-cli COMMAND FILE [OPTION...]"),
                  _("Commands:"));
    for (size_t i = 0; i < G_N_ELEMENTS(COMMANDS); i++)
        (void)fprintf(stream, "  %-12s%s\n", COMMANDS[i]->name, _(COMMANDS[i]->summary));
    (void)fprintf(stream,
                  "\n%s\n"
                  "  qanvas-cli image song.wav -o song.png\n"
                  "  qanvas-cli note song.wav --at 12.5:440 --remainder without.wav\n"
                  "  qanvas-cli transpose song.wav --semitones -2 -o lower.flac\n\n%s\n",
                  _("Examples:"), _("qanvas-cli COMMAND --help lists a command's options."));
}

static void clear_call(CliCall *call)
{
    qv_source_unref(call->source);
    json_object_unref(call->report);
    g_clear_pointer(&call->given, g_hash_table_unref);
    g_free(call->file);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CliCall, clear_call)

static int run(const CliCommand *command, char **arguments)
{
    g_autofree char *name = g_strconcat("qanvas-cli ", command->name, NULL);
    g_auto(CliCall) call = {.command = command, .progress = &progress, .report = json_object_new()};
    g_autoptr(GError) error = NULL;
    g_set_prgname(name);
    progress.notify = isatty(STDERR_FILENO) ? cli_show_progress : NULL;
    const bool done = cli_parse(&call, arguments, &error) && command->run(&call, &error);
    cli_hide_progress();
    for (char *warning = NULL; call.source && (warning = qv_source_take_warning(call.source));
         g_free(warning))
        cli_complain(_("warning: %s"), warning);
    if (!done) {
        cli_complain("%s", error->message);
        return g_error_matches(error, QV_ERROR, QV_ERROR_ARGUMENT) ? EXIT_WRONG_CALL
                                                                   : EXIT_JOB_FAILED;
    }
    if (cli_has(&call, "json")) {
        g_autofree char *text = qv_json_format(call.report);
        (void)fputs(text, stdout);
    }
    if (fflush(stdout) == 0 && !ferror(stdout))
        return 0;
    cli_complain(_("cannot write the report: %s"), g_strerror(errno));
    return EXIT_JOB_FAILED;
}

static void print_as_is(const char *text)
{
    (void)fputs(text, stdout);
}

int main(int argc, char **argv)
{
    qv_init();
    g_set_print_handler(print_as_is);
    char help[] = "--help";
    if (argc > 2 && g_str_equal(argv[1], "help")) {
        argv[1] = argv[2];
        argv[2] = help;
    }
    const char *word = argc > 1 ? argv[1] : "";
    if (g_str_equal(word, "--version")) {
        printf("qanvas-cli %s\n", QV_VERSION);
        return 0;
    }
    if (g_str_equal(word, "--help") || g_str_equal(word, "-h") || g_str_equal(word, "help")) {
        print_usage(stdout);
        return 0;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(COMMANDS); i++) {
        if (g_str_equal(word, COMMANDS[i]->name)) {
            catch_signals();
            const int status = run(COMMANDS[i], argv + 1);
            if (stopped_by)
                (void)raise(stopped_by);
            return status;
        }
    }
    if (argc > 1)
        cli_complain(_("there is no command “%s”"), word);
    print_usage(stderr);
    return EXIT_WRONG_CALL;
}
