#include "cli/cli.h"

#include "analysis/rhythm/rhythm.h"

static bool run(CliCall *call, GError **error)
{
    QvSignal *signal = cli_open(call, error);
    g_autoptr(GArray) onsets_s = signal ? qv_onsets_find(signal, call->progress, error) : NULL;
    return onsets_s && cli_list_times(call, "onsets", onsets_s, false, error);
}

static const CliOption OPTIONS[] = {
    {"labels", 0, CLI_DATA, "OUT.txt", N_("Also write them as Audacity labels")}, {0}};

const CliCommand CLI_ONSETS = {
    .name = "onsets",
    .operand = "FILE",
    .summary = N_("List the times at which sounds begin"),
    .examples = "  qanvas-cli onsets drums.wav\n"
                "  qanvas-cli onsets drums.wav --labels onsets.txt",
    .options = OPTIONS,
    .run = run,
};
