#include "cli/cli.h"

#include "transform/coefficients.h"

static bool run(CliCall *call, GError **error)
{
    if (!cli_require(call, "output", error))
        return false;
    g_autoptr(QvCoefficients) coefficients =
        qv_coefficients_load(call->file, call->settings.fft, error);
    if (!coefficients)
        return false;
    QvBuffer *samples = qv_buffer_new(coefficients->channels, coefficients->frame->frames);
    qv_frame_synthesize(coefficients->frame, coefficients->values, samples);
    g_autoptr(QvSignal) signal = qv_signal_new_memory(samples, coefficients->frame->rate);
    g_autoptr(QvMetadata) metadata = qv_metadata_new();
    metadata->encoding = coefficients->encoding;
    return cli_export_signal(call, signal, metadata, error);
}

static const CliOption OPTIONS[] = {{"output", 'o', CLI_SOUND, "OUT", N_("The file to write")},
                                    {0}};

const CliCommand CLI_SYNTHESIZE = {
    .name = "synthesize",
    .operand = "C.npy",
    .summary = N_("Turn coefficients back into sound"),
    .examples = "  qanvas-cli synthesize song.npy -o song.wav --format double",
    .options = OPTIONS,
    .sets = CLI_AUDIO_OUT,
    .run = run,
};
