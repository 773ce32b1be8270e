#include "cli/interval.h"
#include "cli/project.h"

#include "analysis/rhythm/rhythm.h"

static const char *const FOR_PROJECTS[] = {"midi",  "csv",    "labels",        "tempo",
                                           "bends", "source", "accept-changed"};

static QvBatch *new_batch(const CliCall *call, QvMix *mix, QvSignal *sound, double speed,
                          const QvShift *shift)
{
    g_autoptr(QvSignal) stretched = qv_stretched_new(sound, speed, shift, call->settings.fft);
    QvBatch *batch = qv_batch_new(call->source, mix);
    qv_batch_add_signal(batch, stretched, cli_text(call, "output"));
    return batch;
}

static bool stretch_recording(CliCall *call, double speed, const QvShift *shift, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(FOR_PROJECTS); i++)
        if (cli_has(call, FOR_PROJECTS[i]))
            return qv_fail(error, QV_ERROR_ARGUMENT,
                           _("--%s is for a project; “notes --project” makes one of a recording"),
                           FOR_PROJECTS[i]);
    QvSignal *sound = cli_require(call, "output", error) ? cli_open(call, error) : NULL;
    if (!sound)
        return false;
    g_autoptr(QvMix) mix = qv_mix_new(&call->settings);
    g_autoptr(QvBatch) batch = new_batch(call, mix, sound, speed, shift);
    return cli_export_batch(call, batch, error);
}

static bool stretch_mix(CliCall *call, const QvProject *project, double speed, const QvShift *shift,
                        GError **error)
{
    if (!cli_project_open(call, project, error))
        return false;
    QvSignal *source = qv_source_signal(call->source);
    const bool adaptive = project->mix->settings.kind == QV_TRANSFORM_ADAPTIVE;
    g_autoptr(GArray) onsets_s = adaptive ? qv_onsets_find(source, call->progress, error) : NULL;
    if (adaptive && !onsets_s)
        return false;
    g_autoptr(QvSignal) sound = qv_render_mix(source, project->mix, QV_RESULT, onsets_s);
    g_autoptr(QvBatch) batch = new_batch(call, project->mix, sound, speed, shift);
    batch->onsets_s = g_steal_pointer(&onsets_s);
    return cli_project_export(call, batch, error);
}

static bool stretch_project(CliCall *call, double speed, const QvShift *shift, GError **error)
{
    if (!cli_has(call, "output") && !cli_project_lists_notes(call))
        return qv_fail(error, QV_ERROR_ARGUMENT, _("give -o, --midi, --csv or --labels"));
    g_autoptr(QvProject) project = cli_project_load(call, error);
    if (!project || (cli_has(call, "output") && !stretch_mix(call, project, speed, shift, error)))
        return false;
    /* The notes are written as they sound. */
    QvMix *transposed = qv_mix_copy(project->mix);
    transposed->semitones += shift->semitones;
    qv_mix_unref(project->mix);
    project->mix = transposed;
    return cli_project_save_notes(call, project, speed, error);
}

static bool run(CliCall *call, GError **error)
{
    double speed = 1;
    QvShift shift = {0};
    if (!cli_require(call, "speed", error) ||
        !cli_number(call, "speed", QV_MIN_SPEED, QV_MAX_SPEED, &speed, error) ||
        !cli_interval(call, &shift, error))
        return false;
    json_object_set_double_member(call->report, "speed", speed);
    return qv_project_recognise(call->file) ? stretch_project(call, speed, &shift, error)
                                            : stretch_recording(call, speed, &shift, error);
}

static const CliOption OPTIONS[] = {
    {"speed", 0, CLI_NO_FILE, "S", N_("Times the speed, from 0.25 to 4; 0.5 takes twice as long")},
    CLI_INTERVAL_OPTIONS,
    {"output", 'o', CLI_SOUND, "OUT", N_("The file to write")},
    CLI_PROJECT_OPTIONS,
    {0},
};

const CliCommand CLI_STRETCH = {
    .name = "stretch",
    .operand = "FILE",
    .summary = N_("Change the speed of a recording or a project, and keep its pitch"),
    .examples = "  qanvas-cli stretch solo.wav --speed 0.5 -o slow.wav\n"
                "  qanvas-cli stretch song.qanvas --speed 0.8 -o practice.flac --midi practice.mid",
    .options = OPTIONS,
    .sets = CLI_AUDIO_OUT,
    .run = run,
};
