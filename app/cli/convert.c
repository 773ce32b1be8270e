#include "cli/cli.h"

static bool run(CliCall *call, GError **error)
{
    QvSignal *signal = cli_require(call, "output", error) ? cli_open(call, error) : NULL;
    return signal && cli_export_signal(call, signal, qv_source_metadata(call->source), error);
}

static const CliOption OPTIONS[] = {{"output", 'o', CLI_SOUND, "OUT", N_("The file to write")},
                                    {0}};

const CliCommand CLI_CONVERT = {
    .name = "convert",
    .operand = "FILE",
    .summary = N_("Decode a recording and write it again, with no edit"),
    .examples = "  qanvas-cli convert phone.m4a -o phone.wav\n"
                "  qanvas-cli convert master.wav -o cd.flac --format pcm16 --dither",
    .options = OPTIONS,
    .sets = CLI_AUDIO_OUT,
    .run = run,
};
