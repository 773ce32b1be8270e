#include "cli/cli.h"

#include "base/parallel.h"

#include <stdlib.h>

static const CliOption COMMON[] = {
    {"json", 0, CLI_NO_FILE, NULL, N_("Print the report as one JSON object")},
    {"threads", 0, CLI_NO_FILE, "N", N_("Threads to use (one a core)")},
    {"fft", 0, CLI_NO_FILE, "fftw|kiss", N_("FFT library (fftw where built in)")},
    {0},
};

static const CliOption TRANSFORM[] = {
    {"transform", 0, CLI_NO_FILE, "KIND", N_("nsgt (default), stft, adaptive or classical")},
    {"bins", 0, CLI_NO_FILE, "N[,N...]",
     N_("Bins in each octave from the bottom, the last repeating (48)")},
    {"fmin", 0, CLI_NO_FILE, "HZ", N_("Lowest band (32.703, the note C1)")},
    {"fmax", 0, CLI_NO_FILE, "HZ", N_("Highest band (half the sample rate)")},
    {"gamma", 0, CLI_NO_FILE, "HZ",
     N_("Added to every bandwidth, for sharper time in the bass (0)")},
    {"scale", 0, CLI_NO_FILE, "SCALE", N_("cq (default), mel, bark, erb or linear")},
    {"bands", 0, CLI_NO_FILE, "N", N_("Bands on the scales other than cq (256)")},
    {"window", 0, CLI_NO_FILE, "NAME",
     N_("hann (default), blackman-harris, blackman, hamming, nuttall or cosine")},
    {"tight", 0, CLI_NO_FILE, NULL, N_("Use the canonical tight frame")},
    {"lattice", 0, CLI_NO_FILE, "band|uniform",
     N_("A time step for each band (default), or one for all")},
    {"window-length", 0, CLI_NO_FILE, "SAMPLES",
     N_("Window of stft (2048), or shortest of adaptive (192)")},
    {"hop", 0, CLI_NO_FILE, "SAMPLES", N_("Step of stft (a quarter of the window)")},
    {"scales", 0, CLI_NO_FILE, "N", N_("Window lengths of adaptive (8)")},
    {0},
};

static const CliOption SELECTION[] = {
    {"mask", 0, CLI_NO_FILE, "IMAGE",
     N_("Select by a gray picture: white is all, black is nothing")},
    {"box", 0, CLI_NO_FILE, "T0:T1:F0:F1",
     N_("Select from T0 to T1 seconds and F0 to F1 Hz; may be repeated")},
    {"channels", 0, CLI_NO_FILE, "N[,N...]", N_("Select in these channels only, counting from 1")},
    {0},
};

static const CliOption AUDIO_OUT[] = {
    {"format", 0, CLI_NO_FILE, "FORMAT",
     N_("pcm8, pcm16, pcm24, pcm32, float, double, ulaw or alaw (the source's)")},
    {"dither", 0, CLI_NO_FILE, NULL, N_("Add triangular dither when rounding to integers")},
    {"bitrate", 0, CLI_NO_FILE, "KBPS",
     N_("Bit rate of MP3, Ogg or Opus, in kbit/s (about 190 in stereo)")},
    {"no-clip", 0, CLI_NO_FILE, NULL, N_("Lower the whole output just enough that nothing clips")},
    {"force", 0, CLI_NO_FILE, NULL, N_("Replace the input even if it was read with a warning")},
    {0},
};

static void free_values(void *values)
{
    if (values)
        g_ptr_array_unref(values);
}

typedef struct {
    GHashTable *given;
    GHashTable *long_names; /* "-o" or "--output" → "output" */
} Parse;

static gboolean on_option(const char *spelling, const char *value, void *data,
                          GError **error G_GNUC_UNUSED)
{
    const Parse *parse = data;
    char *name = g_hash_table_lookup(parse->long_names, spelling);
    GPtrArray *values = g_hash_table_lookup(parse->given, name);
    if (!values) {
        values = g_ptr_array_new_with_free_func(g_free);
        g_hash_table_insert(parse->given, name, values);
    }
    g_ptr_array_add(values, g_strdup(value ? value : ""));
    return TRUE;
}

/* Values are taken as bytes, so that no locale can refuse a file name. */
static void add_options(GOptionGroup *group, const Parse *parse, const CliOption *options)
{
    for (const CliOption *option = options; option && option->name; option++) {
        const GOptionEntry entries[] = {
            {option->name, option->letter,
             option->value ? G_OPTION_FLAG_FILENAME : G_OPTION_FLAG_NO_ARG, G_OPTION_ARG_CALLBACK,
             (void *)on_option, _(option->help), option->value},
            G_OPTION_ENTRY_NULL};
        g_option_group_add_entries(group, entries);
        g_hash_table_insert(parse->long_names, g_strconcat("--", option->name, NULL),
                            (char *)option->name);
        if (option->letter)
            g_hash_table_insert(parse->long_names, g_strdup_printf("-%c", option->letter),
                                (char *)option->name);
    }
}

static bool read_settings(CliCall *call, GError **error)
{
    static const char *const SPECIAL[] = {"tight", "json", "threads", NULL};
    const CliOption *const lists[] = {COMMON, TRANSFORM};
    call->settings = qv_settings_default();
    call->settings.tight = cli_has(call, "tight");
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++) {
        for (const CliOption *option = lists[i]; option->name; option++) {
            const char *text =
                g_strv_contains(SPECIAL, option->name) ? NULL : cli_text(call, option->name);
            if (text && !qv_settings_set(&call->settings, option->name, text, error))
                return cli_blame(error, option->name);
        }
    }
    int threads = 0;
    if (cli_has(call, "threads") &&
        !qv_text_parse_int(cli_text(call, "threads"), 1, QV_MAX_THREADS, &threads, error))
        return cli_blame(error, "threads");
    qv_parallel_set_threads(threads);
    return true;
}

static void warn_of_idle_settings(const CliCall *call)
{
    const QvSettings *settings = &call->settings;
    const bool windows = qv_settings_along_time(settings);
    const struct {
        const char *name, *needs;
        bool acts;
    } RULES[] = {
        {"bands", "--scale mel|bark|erb|linear", settings->scale != QV_SCALE_CQ},
        {"window-length", "--transform stft|adaptive", windows},
        {"hop", "--transform stft", settings->kind == QV_TRANSFORM_STFT},
        {"scales", "--transform adaptive", settings->kind == QV_TRANSFORM_ADAPTIVE},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(RULES); i++)
        if (cli_has(call, RULES[i].name) && !RULES[i].acts)
            cli_complain(_("warning: --%s has no effect without %s"), RULES[i].name,
                         RULES[i].needs);
}

/* An option that lacks its value takes the next option for it, and leaves a word over. */
static bool explain_operands(const CliCall *call, GHashTable *long_names, char **files,
                             GError **error)
{
    GHashTableIter given;
    void *name = NULL;
    g_hash_table_iter_init(&given, call->given);
    while (g_hash_table_iter_next(&given, &name, NULL))
        if (g_hash_table_contains(long_names, cli_text(call, name)))
            return qv_fail(error, QV_ERROR_ARGUMENT, _("--%s needs a value"), (const char *)name);
    if (!files || !files[0])
        return qv_fail(error, QV_ERROR_ARGUMENT, _("%s is missing"), call->command->operand);
    return qv_fail_file(error, QV_ERROR_ARGUMENT, files[1], _("only one input file can be given"));
}

bool cli_parse(CliCall *call, char **arguments, GError **error)
{
    const CliCommand *command = call->command;
    g_autoptr(GHashTable) long_names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    call->given = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, free_values);
    Parse parse = {call->given, long_names};
    g_auto(GStrv) files = NULL;
    const GOptionEntry rest[] = {
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &files, NULL, command->operand},
        G_OPTION_ENTRY_NULL};
    GOptionGroup *group = g_option_group_new(NULL, NULL, NULL, &parse, NULL);
    add_options(group, &parse, command->options);
    add_options(group, &parse, command->sets & CLI_SELECTION ? SELECTION : NULL);
    add_options(group, &parse, command->sets & CLI_AUDIO_OUT ? AUDIO_OUT : NULL);
    add_options(group, &parse, command->sets & CLI_TRANSFORM ? TRANSFORM : NULL);
    add_options(group, &parse, COMMON);
    g_option_group_add_entries(group, rest);

    g_autofree char *examples = g_strdup_printf("%s\n%s", _("Examples:"), command->examples);
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_set_main_group(context, group);
    g_option_context_set_summary(context, _(command->summary));
    g_option_context_set_description(context, examples);
    g_auto(GStrv) words = g_strdupv(arguments);
    g_autoptr(GError) cause = NULL;
    if (!g_option_context_parse_strv(context, &words, &cause))
        return qv_fail(error, QV_ERROR_ARGUMENT, "%s", cause->message);
    if (!files || !files[0] || files[1])
        return explain_operands(call, long_names, files, error);
    call->file = g_strdup(files[0]);
    if (!read_settings(call, error) || !cli_check_outputs(call, call->file, error))
        return false;
    warn_of_idle_settings(call);
    return true;
}
