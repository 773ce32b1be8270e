/* What the commands that work on all the notes of a recording share. */
#pragma once

#include "cli/cli.h"
#include "score/files.h"

/* Rows for a command's options. */
/* clang-format off */
#define CLI_FINDING_OPTIONS                                                                        \
    {"sensitivity", 0, CLI_NO_FILE, "0…1", N_("Higher finds more notes, and more false ones (0.5)")}, \
    {"tuning", 0, CLI_NO_FILE, "HZ", N_("The pitch of A4 (found from the recording)")}
#define CLI_SCORE_OPTIONS                                                                          \
    {"notes", 0, CLI_NO_FILE, "NOTES", N_("Use the notes of this MIDI or CSV file in place of those found")}, \
    CLI_FINDING_OPTIONS
#define CLI_MIDI_OPTIONS                                                                           \
    {"tempo", 0, CLI_NO_FILE, "BPM", N_("Give the MIDI file this tempo (it follows the beats found)")}, \
    {"bends", 0, CLI_NO_FILE, NULL, N_("Write each note's pitch line to the MIDI file as pitch bends")}
/* clang-format on */

typedef struct {
    QvScore *all;     /* with the doubtful notes, as a project keeps them */
    QvScore *counted; /* those that count at the sensitivity; all that were given do */
    double tuning_hz, sensitivity;
    QvNoteList *given; /* from --notes, or NULL; the note with an id is at the index id − 1 */
} CliScore;

/* The score of this call: --notes if given, or else found in `signal`. Zero `score` first. */
bool cli_score(const CliCall *call, QvSignal *signal, CliScore *score, GError **error);
void cli_score_clear(CliScore *score);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CliScore, cli_score_clear)

/* Sets the keys that the reports of `note` and `notes` have in common. */
void cli_report_note(JsonObject *report, const QvNote *note, double tuning_hz);

/* Checks the values of CLI_MIDI_OPTIONS, for a command to call before its long work. */
bool cli_check_midi(const CliCall *call, GError **error);

/* Whether cli_save_notes would look for beats: with --midi and no --tempo. */
bool cli_wants_beats(const CliCall *call);

/* Obeys --midi, --labels, CLI_MIDI_OPTIONS and the option `csv_option`. The beats are found in
 * `signal`; where that is NULL, the tempo is 120. */
bool cli_save_notes(const CliCall *call, const QvNoteList *list, const char *csv_option,
                    QvSignal *signal, GError **error);

/* The same for notes whose times are those of playing `signal` at `speed`. */
bool cli_save_notes_at_speed(const CliCall *call, const QvNoteList *list, const char *csv_option,
                             QvSignal *signal, double speed, GError **error);
