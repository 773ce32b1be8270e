/* Notes, onsets and beats in the files of other programs; docs/note-files.md has the formats. Any
 * thread may call these. */
#pragma once

#include "score/formats/midi.h"

typedef enum {
    QV_NOTES_MIDI,
    QV_NOTES_CSV,
    QV_NOTES_LABELS, /* Audacity's label track */
} QvNotesFormat;

/* Writes the notes in order of time; an empty list gives a file with none. `midi` may be NULL. */
bool qv_note_list_save(const QvNoteList *list, QvNotesFormat format, const QvMidiOptions *midi,
                       const char *path, GError **error);

/* The same into memory. */
GString *qv_note_list_format(const QvNoteList *list, QvNotesFormat format,
                             const QvMidiOptions *midi);

/* Reads a Standard MIDI File or a CSV, whichever the file holds. Keys become pitches at
 * `tuning_hz`. Fails if it has no notes. Show the list's `warning`, if there is one. */
QvNoteList *qv_note_list_load(const char *path, double tuning_hz, GError **error);

/* The same from memory; messages name no file. */
QvNoteList *qv_note_list_parse(const uint8_t *bytes, size_t size, double tuning_hz, GError **error);

/* Writes `times_s`, which holds doubles, as numbered Audacity point labels. */
bool qv_times_save_labels(const GArray *times_s, const char *path, GError **error);
