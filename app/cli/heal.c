#include "cli/cli.h"

#include "analysis/repair/heal.h"

static bool run(CliCall *call, GError **error)
{
    if (!cli_has(call, "mask") && !cli_has(call, "box"))
        return qv_fail(error, QV_ERROR_ARGUMENT, _("select something with --mask or --box"));
    QvSignal *signal = cli_require(call, "output", error) ? cli_open(call, error) : NULL;
    g_autoptr(QvMix) mix = signal ? cli_selection(call, error) : NULL;
    if (!mix || !qv_heal_check(mix->layers[0].mask, signal, error))
        return false;
    mix->layers[0].heal = true;
    g_autoptr(QvBatch) batch = qv_batch_new(call->source, mix);
    cli_add_output(call, batch, "output", QV_RESULT);
    return cli_export_batch(call, batch, error);
}

static const CliOption OPTIONS[] = {
    {"output", 'o', CLI_SOUND, "OUT", N_("The file to write")},
    {0},
};

const CliCommand CLI_HEAL = {
    .name = "heal",
    .operand = "FILE",
    .summary = N_("Fill a click, a dropout or a cough from the sound around it"),
    .examples = "  qanvas-cli heal song.wav --box 12.504:12.508:0:24000 -o no-click.wav\n"
                "  qanvas-cli heal song.wav --box 31.2:31.5:1000:2500 -o no-squeak.wav",
    .options = OPTIONS,
    .sets = CLI_TRANSFORM | CLI_SELECTION | CLI_AUDIO_OUT,
    .run = run,
};
