#include "cli/cli.h"

#include "analysis/rhythm/rhythm.h"

static bool run(CliCall *call, GError **error)
{
    static const char *const LEVELS[] = {"half", "normal", "double", NULL};
    int method = QV_BEATS_TRACKED, level = 1;
    if (!cli_choice(call, "method", QV_BEAT_METHOD_NAMES, &method, error) ||
        !cli_choice(call, "level", LEVELS, &level, error))
        return false;
    QvSignal *signal = cli_open(call, error);
    g_autoptr(QvRhythm) rhythm =
        signal ? qv_rhythm_find(signal, (QvBeatMethod)method, call->progress, error) : NULL;
    if (!rhythm)
        return false;
    g_autoptr(GArray) beats_s = qv_beats_at_level(rhythm->beats_s, level - 1);
    if (beats_s->len == 0)
        cli_complain(_("warning: no beat was found"));
    json_object_set_double_member(call->report, "tempo_bpm", ldexp(rhythm->tempo_bpm, level - 1));
    return cli_list_times(call, "beats", beats_s, true, error);
}

static const CliOption OPTIONS[] = {
    {"method", 0, CLI_NO_FILE, "METHOD",
     N_("tracked (default), or plp for the bare predominant local pulse")},
    {"level", 0, CLI_NO_FILE, "LEVEL", N_("half, normal or double the tempo found")},
    {"labels", 0, CLI_DATA, "OUT.txt", N_("Also write them as Audacity labels")},
    {0},
};

const CliCommand CLI_BEATS = {
    .name = "beats",
    .operand = "FILE",
    .summary = N_("List the beats, each with the tempo there"),
    .examples = "  qanvas-cli beats song.wav\n"
                "  qanvas-cli beats song.wav --level half --labels beats.txt",
    .options = OPTIONS,
    .run = run,
};
