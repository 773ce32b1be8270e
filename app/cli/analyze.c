#include "cli/cli.h"

#include "transform/coefficients.h"

static bool run(CliCall *call, GError **error)
{
    g_auto(CliWhole) whole = {0};
    if (!cli_require(call, "output", error) || !cli_read_whole(call, &whole, error))
        return false;
    const int channels = whole.samples->channels;
    g_autofree QvComplex *values = qv_frame_new_coefficients(whole.frame, channels);
    const QvCoefficients coefficients = {whole.frame, channels,
                                         qv_source_metadata(call->source)->encoding, values};
    qv_frame_analyze(whole.frame, whole.samples, values);
    json_object_set_int_member(call->report, "channels", channels);
    json_object_set_int_member(call->report, "total", whole.frame->total);
    return qv_progress_report(call->progress, 0.5, error) &&
           qv_coefficients_save(&coefficients, cli_text(call, "output"), error);
}

static const CliOption OPTIONS[] = {
    {"output", 'o', CLI_DATA, "C.npy", N_("The file to write; C.json goes beside it")}, {0}};

const CliCommand CLI_ANALYZE = {
    .name = "analyze",
    .operand = "FILE",
    .summary = N_("Write a whole recording's coefficients for NumPy"),
    .examples = "  qanvas-cli analyze song.wav -o song.npy\n"
                "  qanvas-cli analyze song.wav -o matrix.npy --bins 12 --lattice uniform",
    .options = OPTIONS,
    .sets = CLI_TRANSFORM,
    .run = run,
};
