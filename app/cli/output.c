#include "cli/cli.h"

#include "score/files.h"

#include <stdio.h>

static bool progress_shown;

void cli_show_progress(QvProgress *progress)
{
    enum {
        WIDTH = 30
    };
    const int permille = progress->permille, filled = permille * WIDTH / 1000;
    (void)fprintf(stderr, "\r[%.*s%*s] %3d%%", filled, "##############################",
                  WIDTH - filled, "", permille / 10);
    progress_shown = true;
}

void cli_hide_progress(void)
{
    if (progress_shown)
        (void)fputs("\r\033[K", stderr);
    progress_shown = false;
}

G_GNUC_PRINTF(3, 0)
static void write_line(FILE *stream, const char *prefix, const char *format, va_list arguments)
{
    g_autofree char *line = g_strdup_vprintf(format, arguments);
    /* Tags and names come from files, and must not be able to command the terminal. */
    for (char *at = line; *at; at++)
        if (g_ascii_iscntrl(*at) && *at != '\t')
            *at = ' ';
    cli_hide_progress();
    (void)fprintf(stream, "%s%s\n", prefix, line);
}

void cli_say(const CliCall *call, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!cli_has(call, "json"))
        write_line(stdout, "", format, arguments);
    va_end(arguments);
}

void cli_complain(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_line(stderr, "qanvas-cli: ", format, arguments);
    va_end(arguments);
}

void cli_add_output(const CliCall *call, QvBatch *batch, const char *name, QvPart part)
{
    if (cli_has(call, name))
        qv_batch_add(batch, part, cli_text(call, name));
}

static bool read_options(const CliCall *call, bool lossy, QvExportOptions *options, GError **error)
{
    options->dither = cli_has(call, "dither");
    options->no_clip = cli_has(call, "no-clip");
    const char *bitrate = cli_text(call, "bitrate");
    if (bitrate && !qv_text_parse_int(bitrate, QV_MIN_BITRATE_KBPS, QV_MAX_BITRATE_KBPS,
                                      &options->bitrate_kbps, error))
        return cli_blame(error, "bitrate");
    if (bitrate && !lossy)
        return qv_fail(error, QV_ERROR_ARGUMENT,
                       _("--bitrate: only .mp3, .ogg and .opus files have a bit rate to choose"));
    return cli_choice(call, "format", QV_ENCODING_NAMES, &options->encoding, error);
}

static bool may_replace(const CliCall *call, const char *path, GError **error)
{
    g_autoptr(GError) cause = NULL;
    return !call->source || cli_has(call, "force") ||
           qv_source_check_replace(call->source, path, &cause) ||
           qv_fail(error, QV_ERROR_FAILED, _("%s; choose another name, or give --force"),
                   cause->message);
}

static bool may_replace_all(const CliCall *call, const QvBatch *batch, GError **error)
{
    for (guint i = 0; i < batch->paths->len; i++)
        if (!may_replace(call, batch->paths->pdata[i], error))
            return false;
    return true;
}

static void report_export(const CliCall *call, const QvExport *export, int rate)
{
    const QvExportReport *report = qv_export_report(export);
    g_autofree char *name = g_filename_display_name(qv_export_path(export));
    if (!json_object_has_member(call->report, "outputs"))
        qv_json_add_array(call->report, "outputs");
    JsonObject *entry =
        qv_json_append_object(json_object_get_array_member(call->report, "outputs"));
    json_object_set_string_member(entry, "path", name);
    json_object_set_int_member(entry, "rate", report->rate);
    json_object_set_double_member(entry, "peak", report->peak);
    json_object_set_int_member(entry, "clipped", report->clipped);
    json_object_set_double_member(entry, "gain_db", report->gain_db);
    JsonArray *list = qv_json_add_array(entry, "warnings");
    const GPtrArray *warnings = qv_export_warnings(export);
    for (guint i = 0; i < warnings->len; i++) {
        json_array_add_string_element(list, warnings->pdata[i]);
        cli_complain(_("warning: %s"), (const char *)warnings->pdata[i]);
    }
    if (report->gain_db < 0)
        cli_say(call, _("%s was lowered by %.2f dB"), name, -report->gain_db);
    if (report->clipped > 0)
        cli_complain(_("warning: %s: %.0f samples were clipped; the peak was %+.2f dB. --no-clip "
                       "lowers the level, and a .wav with "
                       "--format float keeps them"),
                     name, (double)report->clipped, 20 * log10(report->peak));
    if (report->rate != rate)
        cli_complain(_("warning: %s: this format cannot have %d Hz, so it was resampled to %d Hz"),
                     name, rate, report->rate);
}

bool cli_export_batch(const CliCall *call, QvBatch *batch, GError **error)
{
    bool lossy = false;
    for (guint i = 0; i < batch->paths->len; i++)
        lossy = lossy || qv_container_is_lossy(batch->paths->pdata[i]);
    if (!read_options(call, lossy, &batch->options, error) ||
        !may_replace_all(call, batch, error) || !qv_batch_write(batch, call->progress, error) ||
        !may_replace_all(call, batch, error) || !qv_batch_commit(batch, error))
        return false;
    for (guint i = 0; i < batch->exports->len; i++)
        report_export(call, batch->exports->pdata[i], qv_source_signal(batch->source)->rate);
    return true;
}

bool cli_export_signal(const CliCall *call, QvSignal *signal, const QvMetadata *metadata,
                       GError **error)
{
    QvExportOptions options = {.metadata = metadata, .encoding = QV_ENCODING_AUTO};
    const char *path = cli_text(call, "output");
    if (!read_options(call, qv_container_is_lossy(path), &options, error) ||
        !may_replace(call, path, error))
        return false;
    g_autoptr(QvExport) export = qv_export_write(signal, path, &options, call->progress, error);
    if (!export || !may_replace(call, path, error) || !qv_export_commit(export, error))
        return false;
    report_export(call, export, signal->rate);
    return true;
}

bool cli_list_times(const CliCall *call, const char *key, const GArray *times_s, bool tempo,
                    GError **error)
{
    if (cli_has(call, "labels") && !qv_times_save_labels(times_s, cli_text(call, "labels"), error))
        return false;
    const double *times = (const double *)times_s->data;
    JsonArray *list = qv_json_add_array(call->report, key);
    for (guint i = 0; i < times_s->len; i++) {
        const guint from = i < 2 ? 0 : i - 2, to = MIN(i + 2, times_s->len - 1);
        json_array_add_double_element(list, round(times[i] * 1e6) / 1e6);
        if (tempo && to > from)
            cli_say(call, "%s\t%s", qv_text_number(times[i], 3).text,
                    qv_text_number(60 * (to - from) / (times[to] - times[from]), 1).text);
        else
            cli_say(call, "%s", qv_text_number(times[i], 3).text);
    }
    return true;
}
