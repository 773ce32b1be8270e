#include "cli/project.h"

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
    if (!choose_part(call, project->mix, &part, error) || !cli_project_open(call, project, error))
        return false;
    g_autoptr(QvBatch) batch = qv_batch_new(call->source, project->mix);
    const char *output = cli_text(call, "output"), *dot = output ? strrchr(output, '.') : NULL;
    cli_add_output(call, batch, "output", part);
    if (cli_has(call, "stems"))
        qv_batch_add_stems(batch, cli_text(call, "stems"), dot ? dot + 1 : "wav");
    return cli_project_export(call, batch, error);
}

static bool run(CliCall *call, GError **error)
{
    const bool sounds = cli_has(call, "output") || cli_has(call, "stems");
    if (!sounds && !cli_project_lists_notes(call))
        return qv_fail(error, QV_ERROR_ARGUMENT, _("give -o, --stems, --midi, --csv or --labels"));
    g_autoptr(QvProject) project = cli_project_load(call, error);
    if (!project)
        return false;
    return (!sounds || render_sound(call, project, error)) &&
           cli_project_save_notes(call, project, 1, error);
}

static const CliOption OPTIONS[] = {
    {"output", 'o', CLI_SOUND, "OUT", N_("Write the mix")},
    {"layer", 0, CLI_NO_FILE, "NAME", N_("Write this layer, or rest, to -o in place of the mix")},
    {"stems", 0, CLI_NO_FILE, "DIR",
     N_("Write each layer and the rest, in the format of -o or as WAV")},
    CLI_PROJECT_OPTIONS,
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
