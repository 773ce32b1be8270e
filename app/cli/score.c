#include "cli/score.h"

#include "analysis/finder/finder.h"

/* Keys are pitches only at a tuning, and that is the recording's unless --tuning gives it. */
static bool load_notes(const CliCall *call, QvSignal *signal, CliScore *score, GError **error)
{
    const char *path = cli_text(call, "notes");
    if (score->tuning_hz == 0) {
        g_autoptr(QvFinder) finder = qv_finder_new(signal, 0);
        score->tuning_hz = qv_finder_tuning_hz(finder);
    }
    score->given = qv_note_list_load(path, score->tuning_hz, error);
    if (!score->given)
        return false;
    score->all = qv_note_list_score(score->given);
    const double seconds = qv_signal_seconds(signal);
    int first = 0, inside = 0;
    qv_score_span(score->all, 0, seconds, &first, &inside);
    if (inside == 0)
        return qv_fail_file(error, QV_ERROR_FAILED, path,
                            _("its first note starts at %.3f s, after the recording's end at "
                              "%.3f s; times are in seconds"),
                            score->all->notes[0].start_s, seconds);
    if (inside < score->all->count)
        qv_note_list_warn(score->given, _("notes that start after the recording's end: %d of %d"),
                          score->all->count - inside, score->all->count);
    g_autofree char *name = g_filename_display_name(path);
    if (score->given->warning)
        cli_complain(_("warning: %s: %s"), name, score->given->warning);
    return true;
}

bool cli_score(const CliCall *call, QvSignal *signal, CliScore *score, GError **error)
{
    score->sensitivity = QV_DEFAULT_SENSITIVITY;
    if (!cli_number(call, "sensitivity", 0, 1, &score->sensitivity, error) ||
        !cli_number(call, "tuning", QV_MIN_TUNING_HZ, QV_MAX_TUNING_HZ, &score->tuning_hz, error))
        return false;
    if (!cli_has(call, "notes"))
        score->all = qv_score_find(signal, 0, qv_signal_seconds(signal), &score->tuning_hz,
                                   call->progress, error);
    else if (!load_notes(call, signal, score, error))
        return false;
    if (score->all)
        score->counted = qv_score_new_counted(score->all, score->sensitivity);
    return score->all != NULL;
}

void cli_score_clear(CliScore *score)
{
    g_clear_pointer(&score->all, qv_score_unref);
    g_clear_pointer(&score->counted, qv_score_unref);
    g_clear_pointer(&score->given, qv_note_list_free);
}

void cli_report_note(JsonObject *report, const QvNote *note, double tuning_hz)
{
    const double key = qv_pitch_key(note->pitch_hz, tuning_hz);
    json_object_set_string_member(report, "note", qv_pitch_name((int)lround(key)).text);
    json_object_set_double_member(report, "pitch_hz", note->pitch_hz);
    json_object_set_int_member(report, "midi_key", lround(key));
    json_object_set_double_member(report, "cents", 100 * (key - round(key)));
    json_object_set_double_member(report, "start_s", note->start_s);
    json_object_set_double_member(report, "end_s", note->end_s);
}
