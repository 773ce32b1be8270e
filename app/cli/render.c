#include "cli/cli.h"

#include "project/events.h"
#include "project/project.h"

/* By QvNotesFormat. */
static const char *const NOTE_OPTIONS[] = {"midi", "csv", "labels"};

static bool choose_part(const CliCall *call, const QvMix *mix, QvPart *part, GError **error)
{
    const char *name = cli_text(call, "layer");
    *part = QV_RESULT;
    for (int i = mix->count - 1; name && i >= 0; i--)
        if (g_str_equal(mix->layers[i].name, name))
            *part = QV_LAYER(mix->layers[i].id);
    if (!name || part->kind == QV_PART_LAYER)
        return true;
    *part = QV_LAYER(QV_REST_ID);
    if (g_str_equal(name, "rest") || g_str_equal(name, mix->rest.name))
        return true;
    g_autoptr(GString) names = g_string_new(NULL);
    for (int i = 0; i < mix->count; i++)
        g_string_append_printf(names, "“%s”, ", mix->layers[i].name);
    return qv_fail(error, QV_ERROR_ARGUMENT,
                   _("--layer: the project has no layer named “%s”; it has %s“rest”"), name,
                   names->str);
}

static bool render_sound(CliCall *call, const QvProject *project, GError **error)
{
    QvPart part;
    if (!choose_part(call, project->mix, &part, error))
        return false;
    g_autoptr(GError) cause = NULL;
    call->source = qv_project_open_source(project, cli_text(call, "source"),
                                          cli_has(call, "accept-changed"), call->progress, &cause);
    if (!call->source) {
        const char *advice = g_error_matches(cause, QV_ERROR, QV_ERROR_MISSING)
                                 ? _("; name the project's recording with --source")
                             : g_error_matches(cause, QV_ERROR, QV_ERROR_CHANGED)
                                 ? _("; --accept-changed uses it anyway")
                                 : "";
        return qv_fail(error, QV_ERROR_FAILED, "%s%s", cause->message, advice);
    }
    g_autoptr(QvBatch) batch = qv_batch_new(call->source, project->mix);
    const char *output = cli_text(call, "output"), *dot = output ? strrchr(output, '.') : NULL;
    cli_add_output(call, batch, "output", part);
    if (cli_has(call, "stems"))
        qv_batch_add_stems(batch, cli_text(call, "stems"), dot ? dot + 1 : "wav");
    const bool was_in_place = qv_source_is_in_place(call->source);
    if (!cli_export_batch(call, batch, error))
        return false;
    if (was_in_place && !qv_source_is_in_place(call->source))
        cli_complain(_("warning: the project's own recording has been replaced, so the project no "
                       "longer fits it"));
    return true;
}

static bool run(CliCall *call, GError **error)
{
    const bool sounds = cli_has(call, "output") || cli_has(call, "stems");
    bool lists = false;
    for (size_t i = 0; i < G_N_ELEMENTS(NOTE_OPTIONS); i++)
        lists = lists || cli_has(call, NOTE_OPTIONS[i]);
    if (!sounds && !lists)
        return qv_fail(error, QV_ERROR_ARGUMENT, _("give -o, --stems, --midi, --csv or --labels"));
    g_autoptr(QvProject) project = qv_project_load(call->file, error);
    if (!project ||
        !cli_check_outputs(
            call, cli_has(call, "source") ? cli_text(call, "source") : project->source_path, error))
        return false;
    if (project->warning)
        cli_complain(_("warning: %s"), project->warning);
    project->mix->settings.fft = call->settings.fft;
    json_object_set_int_member(call->report, "layers", project->mix->count);
    if (sounds && !render_sound(call, project, error))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(NOTE_OPTIONS); i++) {
        const char *path = cli_text(call, NOTE_OPTIONS[i]);
        if (path && !qv_notes_save(project->mix, (QvNotesFormat)i, path, error))
            return false;
    }
    return true;
}

static const CliOption OPTIONS[] = {
    {"output", 'o', CLI_SOUND, "OUT", N_("Write the mix")},
    {"layer", 0, CLI_NO_FILE, "NAME", N_("Write this layer, or rest, to -o in place of the mix")},
    {"stems", 0, CLI_NO_FILE, "DIR",
     N_("Write each layer and the rest, in the format of -o or as WAV")},
    {"midi", 0, CLI_DATA, "OUT.mid", N_("Write the picked notes as MIDI")},
    {"csv", 0, CLI_DATA, "OUT.csv", N_("Write the picked notes as CSV")},
    {"labels", 0, CLI_DATA, "OUT.txt", N_("Write the picked notes as Audacity labels")},
    {"source", 0, CLI_NO_FILE, "FILE", N_("Where the recording is now, if it has moved")},
    {"accept-changed", 0, CLI_NO_FILE, NULL, N_("Use the recording even if it has changed")},
    {0},
};

const CliCommand CLI_RENDER = {
    .name = "render",
    .operand = "PROJECT",
    .summary = N_("Export a project saved by the editor"),
    .examples = "  qanvas-cli render song.qanvas -o song.flac\n"
                "  qanvas-cli render song.qanvas --stems stems --midi notes.mid",
    .options = OPTIONS,
    .sets = CLI_AUDIO_OUT,
    .run = run,
};
