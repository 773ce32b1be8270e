#include "cli/cli.h"

static bool run(CliCall *call, GError **error)
{
    const bool splits = cli_has(call, "extract") || cli_has(call, "remainder");
    const bool scales = cli_has(call, "gain") || cli_has(call, "output");
    double gain_db = 0;
    if (!cli_has(call, "mask") && !cli_has(call, "box") && !cli_has(call, "channels"))
        return qv_fail(error, QV_ERROR_ARGUMENT, _("select something with --mask or --box"));
    if (splits == scales)
        return qv_fail(error, QV_ERROR_ARGUMENT,
                       _("give either --extract and/or --remainder, or --gain with -o"));
    if (scales && (!cli_require(call, "gain", error) || !cli_require(call, "output", error) ||
                   !cli_number(call, "gain", -1000, QV_MAX_GAIN_DB, &gain_db, error)))
        return false;
    g_autoptr(QvMix) mix = cli_open(call, error) ? cli_selection(call, error) : NULL;
    if (!mix)
        return false;
    mix->layers[0].gain_db = gain_db;
    g_autoptr(QvBatch) batch = qv_batch_new(call->source, mix);
    cli_add_output(call, batch, "extract", QV_LAYER(mix->layers[0].id));
    cli_add_output(call, batch, "remainder", QV_LAYER(QV_REST_ID));
    cli_add_output(call, batch, "output", QV_RESULT);
    return cli_export_batch(call, batch, error);
}

static const CliOption OPTIONS[] = {
    {"extract", 0, CLI_SOUND, "OUT", N_("Write the selection alone")},
    {"remainder", 0, CLI_SOUND, "OUT", N_("Write everything else")},
    {"gain", 0, CLI_NO_FILE, "DB",
     N_("Make the selection louder or quieter; -120 or less removes it")},
    {"output", 'o', CLI_SOUND, "OUT", N_("Write the result of --gain")},
    {0},
};

const CliCommand CLI_MASK = {
    .name = "mask",
    .operand = "FILE",
    .summary = N_("Extract, remove or scale a part of the spectrum"),
    .examples =
        "  qanvas-cli mask song.wav --box 12:13.5:400:480 --remainder clean.wav\n"
        "  qanvas-cli mask song.wav --mask painted.png --extract voice.wav --remainder band.wav\n"
        "  qanvas-cli mask song.wav --box 0:600:48:52 --gain -30 -o no-hum.wav",
    .options = OPTIONS,
    .sets = CLI_TRANSFORM | CLI_SELECTION | CLI_AUDIO_OUT,
    .run = run,
};
