#include "cli/cli.h"

#include "transform/sparse.h"

static bool run(CliCall *call, GError **error)
{
    g_auto(CliWhole) whole = {0};
    double wanted = 0;
    if (!cli_require(call, "error", error) || !cli_number(call, "error", 1e-6, 1, &wanted, error) ||
        !cli_read_whole(call, &whole, error))
        return false;
    QvBuffer *approximation = qv_buffer_new(whole.samples->channels, whole.samples->frames);
    g_autoptr(QvSignal) signal = qv_signal_new_memory(approximation, whole.frame->rate);
    QvSparseReport report;
    if (!qv_sparse_approximate(whole.frame, whole.samples, wanted, approximation, &report,
                               call->progress, error) ||
        (cli_has(call, "output") &&
         !cli_export_signal(call, signal, qv_source_metadata(call->source), error)))
        return false;
    json_object_set_int_member(call->report, "kept", report.kept);
    json_object_set_int_member(call->report, "total", report.total);
    json_object_set_double_member(call->report, "relative_error", report.error);
    cli_say(call, _("Kept %.0f of %.0f coefficients, for a relative error of %.6g"),
            (double)report.kept, (double)report.total, report.error);
    return true;
}

static const CliOption OPTIONS[] = {
    {"error", 0, CLI_NO_FILE, "E", N_("The relative error to allow, such as 0.01")},
    {"output", 'o', CLI_SOUND, "OUT", N_("Write the approximation")},
    {0},
};

const CliCommand CLI_SPARSE = {
    .name = "sparse",
    .operand = "FILE",
    .summary = N_("Keep the fewest coefficients that give a certain error"),
    .examples = "  qanvas-cli sparse bells.wav --error 0.01 --transform adaptive -o sparse.wav\n"
                "  qanvas-cli sparse bells.wav --error 0.01 --transform stft --window-length 1280 "
                "--hop 768",
    .options = OPTIONS,
    .sets = CLI_TRANSFORM | CLI_AUDIO_OUT,
    .run = run,
};
