#include "cli/score.h"

#include "document/corrections.h"
#include "project/project.h"
#include "score/scale.h"

/* -o writes CSV whatever the name, which a name such as notes.mid would belie. */
static bool check_output(const CliCall *call, GError **error)
{
    static const char *const MIDI_SUFFIXES[] = {"mid", "midi", NULL};
    const char *path = cli_text(call, "output"), *dot = path ? strrchr(path, '.') : NULL;
    g_autofree char *suffix = g_ascii_strdown(dot ? dot + 1 : "", -1);
    const char *option = g_strv_contains(MIDI_SUFFIXES, suffix)       ? "--midi"
                         : g_str_equal(suffix, &QV_PROJECT_SUFFIX[1]) ? "--project"
                                                                      : NULL;
    return !option || qv_fail_file(error, QV_ERROR_ARGUMENT, path,
                                   _("-o writes CSV; %s writes this kind of file"), option);
}

static bool save_project(const CliCall *call, const CliScore *score, GError **error)
{
    g_autoptr(QvMix) mix = qv_mix_new(&call->settings);
    qv_mix_set_sensitivity(mix, score->sensitivity);
    qv_mix_set_found(mix, score->all, score->tuning_hz);
    return qv_project_save(cli_text(call, "project"), call->source, mix, NULL, error);
}

static void print_note(const CliCall *call, const QvScoreNote *note, double tuning_hz)
{
    const double key = qv_pitch_key(note->pitch_hz, tuning_hz);
    cli_say(call, "%s\t%s\t%s\t%+ld\t%s\t%s\t%s", qv_text_number(note->start_s, 3).text,
            qv_text_number(note->end_s, 3).text, qv_pitch_name((int)lround(key)).text,
            lround(100 * (key - round(key))), qv_text_number(note->pitch_hz, 2).text,
            qv_text_number(note->level_db, 1).text, qv_text_number(note->confidence, 2).text);
}

static void report(const CliCall *call, const QvScore *score, double tuning_hz)
{
    json_object_set_double_member(call->report, "tuning_hz", tuning_hz);
    if (score->count > 0)
        json_object_set_string_member(call->report, "key",
                                      qv_scale_name(qv_score_scale(score, tuning_hz)).text);
    else
        cli_complain(_("warning: no note was found"));
    JsonArray *list = qv_json_add_array(call->report, "notes");
    for (const QvScoreNote *note = score->notes; note < score->notes + score->count; note++) {
        print_note(call, note, tuning_hz);
        if (!cli_has(call, "json"))
            continue;
        JsonObject *entry = qv_json_append_object(list);
        cli_report_note(entry,
                        &(QvNote){note->pitch_hz, note->start_s, note->end_s, note->level_db},
                        tuning_hz);
        json_object_set_double_member(entry, "level_db", note->level_db);
        json_object_set_double_member(entry, "confidence", note->confidence);
    }
}

static bool run(CliCall *call, GError **error)
{
    if (!cli_check_midi(call, error) || !check_output(call, error))
        return false;
    QvSignal *signal = cli_open(call, error);
    g_auto(CliScore) score = {0};
    if (!signal || !cli_score(call, signal, &score, error))
        return false;
    g_autoptr(QvNoteList) list = qv_note_list_new_from_score(score.counted, score.tuning_hz);
    if (!cli_save_notes(call, list, "output", signal, error) ||
        (cli_has(call, "project") && !save_project(call, &score, error)))
        return false;
    report(call, score.counted, score.tuning_hz);
    return true;
}

static const CliOption OPTIONS[] = {
    {"output", 'o', CLI_DATA, "OUT.csv", N_("Also write them as CSV")},
    {"midi", 0, CLI_DATA, "OUT.mid", N_("Also write them as MIDI")},
    {"labels", 0, CLI_DATA, "OUT.txt", N_("Also write them as Audacity labels")},
    {"project", 0, CLI_PROJECT, "OUT.qanvas", N_("Also write a project with them, for the editor")},
    CLI_FINDING_OPTIONS,
    CLI_MIDI_OPTIONS,
    {0},
};

const CliCommand CLI_NOTES = {
    .name = "notes",
    .operand = "FILE",
    .summary = N_("List every note: start, end, name, cents, Hz, level and confidence"),
    .examples = "  qanvas-cli notes song.wav\n"
                "  qanvas-cli notes song.wav -o notes.csv --midi notes.mid --sensitivity 0.7",
    .options = OPTIONS,
    .run = run,
};
