#include "cli/cli.h"

static bool check_options(const CliCall *call, GError **error)
{
    const bool splits = cli_has(call, "extract") || cli_has(call, "remainder");
    const bool treats = cli_has(call, "gain") || cli_has(call, "move");
    if (!cli_has(call, "mask") && !cli_has(call, "box") && !cli_has(call, "channels"))
        return qv_fail(error, QV_ERROR_ARGUMENT, _("select something with --mask or --box"));
    if (cli_has(call, "copy") && !cli_has(call, "move"))
        return qv_fail(error, QV_ERROR_ARGUMENT, _("--copy: say where to with --move"));
    if (splits == (treats || cli_has(call, "output")) || (!splits && !treats))
        return qv_fail(
            error, QV_ERROR_ARGUMENT,
            _("give either --extract and/or --remainder, or --gain and/or --move with -o"));
    return splits || cli_require(call, "output", error);
}

static void warn_of_moving_out(const QvLayer *layer, double seconds)
{
    const QvBounds bounds = layer->mask->bounds;
    const bool endless = layer->mask->background != 0;
    if ((endless ? 0 : fmax(bounds.start_s, 0)) + layer->move_s < 0 ||
        (endless ? seconds : fmin(bounds.end_s, seconds)) + layer->move_s > seconds)
        cli_complain(_("warning: what --move takes past an end of the recording is cut off"));
}

static bool run(CliCall *call, GError **error)
{
    double gain_db = 0, move_s = 0;
    if (!check_options(call, error) ||
        !cli_number(call, "gain", -1000, QV_MAX_GAIN_DB, &gain_db, error))
        return false;
    const QvSignal *signal = cli_open(call, error);
    const double seconds = signal ? qv_signal_seconds(signal) : 0;
    if (!signal || !cli_number(call, "move", -seconds, seconds, &move_s, error))
        return false;
    g_autoptr(QvMix) mix = cli_selection(call, error);
    if (!mix)
        return false;
    mix->layers[0].gain_db = gain_db;
    mix->layers[0].move_s = move_s;
    mix->layers[0].copy = cli_has(call, "copy");
    warn_of_moving_out(&mix->layers[0], seconds);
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
    {"move", 0, CLI_NO_FILE, "SECONDS",
     N_("Let the selection sound this much later, or earlier if negative")},
    {"copy", 0, CLI_NO_FILE, NULL, N_("With --move, leave it where it was as well")},
    {"output", 'o', CLI_SOUND, "OUT", N_("Write the result of --gain or --move")},
    {0},
};

const CliCommand CLI_MASK = {
    .name = "mask",
    .operand = "FILE",
    .summary = N_("Extract, remove, scale or move a part of the spectrum"),
    .examples =
        "  qanvas-cli mask song.wav --box 12:13.5:400:480 --remainder clean.wav\n"
        "  qanvas-cli mask song.wav --mask painted.png --extract voice.wav --remainder band.wav\n"
        "  qanvas-cli mask song.wav --box 0:600:48:52 --gain -30 -o no-hum.wav\n"
        "  qanvas-cli mask song.wav --box 4:5:900:2400 --move 2 --copy -o echo.wav",
    .options = OPTIONS,
    .sets = CLI_TRANSFORM | CLI_SELECTION | CLI_AUDIO_OUT,
    .run = run,
};
