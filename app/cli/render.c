#include "cli/score.h"

#include "document/listing.h"
#include "project/project.h"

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

static bool open_recording(CliCall *call, const QvProject *project, GError **error)
{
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
    return true;
}

static bool render_sound(CliCall *call, const QvProject *project, GError **error)
{
    QvPart part;
    if (!choose_part(call, project->mix, &part, error) || !open_recording(call, project, error))
        return false;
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

/* Only the beats need the recording, so the notes are written even when it is gone. */
static bool write_notes(CliCall *call, const QvProject *project, GError **error)
{
    g_autoptr(GError) cause = NULL;
    if (!call->source && cli_wants_beats(call) && !open_recording(call, project, &cause))
        cli_complain(_("warning: the MIDI file cannot follow the beats: %s"), cause->message);
    if (project->mix->notes.state == QV_NOTES_UNFINISHED && project->mix->notes.given->count > 0)
        cli_complain(_("warning: the project was saved before all its notes had been found"));
    g_autoptr(QvNoteList) list = qv_mix_list_notes(project->mix, NULL, 1);
    json_object_set_int_member(call->report, "notes", list->notes->len);
    return cli_save_notes(call, list, "csv", call->source ? qv_source_signal(call->source) : NULL,
                          error);
}

static bool run(CliCall *call, GError **error)
{
    const bool sounds = cli_has(call, "output") || cli_has(call, "stems");
    const bool lists = cli_has(call, "midi") || cli_has(call, "csv") || cli_has(call, "labels");
    if (!sounds && !lists)
        return qv_fail(error, QV_ERROR_ARGUMENT, _("give -o, --stems, --midi, --csv or --labels"));
    g_autoptr(QvProject) project =
        cli_check_midi(call, error) ? qv_project_load(call->file, error) : NULL;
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
    if (lists && !qv_mix_has_notes(project->mix))
        return qv_fail_file(error, QV_ERROR_FAILED, call->file, _("there are no notes to write"));
    return !lists || write_notes(call, project, error);
}

static const CliOption OPTIONS[] = {
    {"output", 'o', CLI_SOUND, "OUT", N_("Write the mix")},
    {"layer", 0, CLI_NO_FILE, "NAME", N_("Write this layer, or rest, to -o in place of the mix")},
    {"stems", 0, CLI_NO_FILE, "DIR",
     N_("Write each layer and the rest, in the format of -o or as WAV")},
    {"midi", 0, CLI_DATA, "OUT.mid", N_("Write the notes as MIDI")},
    {"csv", 0, CLI_DATA, "OUT.csv", N_("Write the notes as CSV")},
    {"labels", 0, CLI_DATA, "OUT.txt", N_("Write the notes as Audacity labels")},
    CLI_MIDI_OPTIONS,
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
