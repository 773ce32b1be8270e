#include "cli/score.h"

/* Keys are pitches only at a tuning, and that is the recording's unless --tuning gives it. */
static bool load_notes(const CliCall *call, QvSignal *signal, CliScore *score, GError **error)
{
    const char *path = cli_text(call, "notes");
    if (score->tuning_hz == 0)
        score->tuning_hz = 440;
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
    if (!cli_require(call, "notes", error) || !load_notes(call, signal, score, error))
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
