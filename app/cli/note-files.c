/* The options that write notes to files. */
#include "cli/score.h"

#include "analysis/rhythm/rhythm.h"

static bool read_midi_options(const CliCall *call, QvMidiOptions *options, GError **error)
{
    options->bends = cli_has(call, "bends");
    return cli_number(call, "tempo", QV_MIN_TEMPO_BPM, QV_MAX_TEMPO_BPM, &options->tempo_bpm,
                      error);
}

bool cli_check_midi(const CliCall *call, GError **error)
{
    QvMidiOptions options = {0};
    if (!read_midi_options(call, &options, error))
        return false;
    return cli_has(call, "midi") || (options.tempo_bpm == 0 && !options.bends) ||
           qv_fail(error, QV_ERROR_ARGUMENT, _("--%s is for the file that --midi writes"),
                   options.bends ? "bends" : "tempo");
}

bool cli_wants_beats(const CliCall *call)
{
    return cli_has(call, "midi") && !cli_has(call, "tempo");
}

bool cli_save_notes(const CliCall *call, const QvNoteList *list, const char *csv_option,
                    QvSignal *signal, GError **error)
{
    return cli_save_notes_at_speed(call, list, csv_option, signal, 1, error);
}

bool cli_save_notes_at_speed(const CliCall *call, const QvNoteList *list, const char *csv_option,
                             QvSignal *signal, double speed, GError **error)
{
    QvMidiOptions midi = {0};
    if (!read_midi_options(call, &midi, error))
        return false;
    g_autoptr(QvRhythm) rhythm = NULL;
    if (signal && cli_wants_beats(call)) {
        rhythm = qv_rhythm_find(signal, QV_BEATS_TRACKED, call->progress, error);
        if (!rhythm)
            return false;
        for (guint i = 0; i < rhythm->beats_s->len; i++)
            g_array_index(rhythm->beats_s, double, i) /= speed;
        midi.beats_s = rhythm->beats_s;
    }
    const char *const options[] = {
        [QV_NOTES_MIDI] = "midi", [QV_NOTES_CSV] = csv_option, [QV_NOTES_LABELS] = "labels"};
    for (size_t i = 0; i < G_N_ELEMENTS(options); i++) {
        const char *path = cli_text(call, options[i]);
        if (path && !qv_note_list_save(list, (QvNotesFormat)i, &midi, path, error))
            return false;
    }
    return true;
}
