#include "cli/project.h"

#include "document/listing.h"

bool cli_project_lists_notes(const CliCall *call)
{
    return cli_has(call, "midi") || cli_has(call, "csv") || cli_has(call, "labels");
}

QvProject *cli_project_load(const CliCall *call, GError **error)
{
    g_autoptr(QvProject) project =
        cli_check_midi(call, error) ? qv_project_load(call->file, error) : NULL;
    if (!project ||
        !cli_check_outputs(
            call, cli_has(call, "source") ? cli_text(call, "source") : project->source_path, error))
        return NULL;
    if (project->warning)
        cli_complain(_("warning: %s"), project->warning);
    project->mix->settings.fft = call->settings.fft;
    json_object_set_int_member(call->report, "layers", project->mix->count);
    return g_steal_pointer(&project);
}

bool cli_project_open(CliCall *call, const QvProject *project, GError **error)
{
    g_autoptr(GError) cause = NULL;
    call->source = qv_project_open_source(project, cli_text(call, "source"),
                                          cli_has(call, "accept-changed"), call->progress, &cause);
    if (call->source)
        return true;
    const char *advice = g_error_matches(cause, QV_ERROR, QV_ERROR_MISSING)
                             ? _("; name the project's recording with --source")
                         : g_error_matches(cause, QV_ERROR, QV_ERROR_CHANGED)
                             ? _("; --accept-changed uses it anyway")
                             : "";
    return qv_fail(error, QV_ERROR_FAILED, "%s%s", cause->message, advice);
}

bool cli_project_export(const CliCall *call, QvBatch *batch, GError **error)
{
    const bool was_in_place = qv_source_is_in_place(call->source);
    if (!cli_export_batch(call, batch, error))
        return false;
    if (was_in_place && !qv_source_is_in_place(call->source))
        cli_complain(_("warning: the project's own recording has been replaced, so the project no "
                       "longer fits it"));
    return true;
}

/* Only the beats need the recording, so the notes are written even when it is gone. */
bool cli_project_save_notes(CliCall *call, const QvProject *project, double speed, GError **error)
{
    if (!cli_project_lists_notes(call))
        return true;
    if (!qv_mix_has_notes(project->mix))
        return qv_fail_file(error, QV_ERROR_FAILED, call->file, _("there are no notes to write"));
    g_autoptr(GError) cause = NULL;
    if (!call->source && cli_wants_beats(call) && !cli_project_open(call, project, &cause))
        cli_complain(_("warning: the MIDI file cannot follow the beats: %s"), cause->message);
    if (project->mix->notes.state == QV_NOTES_UNFINISHED && project->mix->notes.given->count > 0)
        cli_complain(_("warning: the project was saved before all its notes had been found"));
    g_autoptr(QvNoteList) list = qv_mix_list_notes(project->mix, NULL, speed);
    json_object_set_int_member(call->report, "notes", list->notes->len);
    return cli_save_notes_at_speed(
        call, list, "csv", call->source ? qv_source_signal(call->source) : NULL, speed, error);
}
