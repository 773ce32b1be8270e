/* Notes, onsets and beats in the files of other programs; docs/note-files.md has the formats. Any
 * thread may call these. */
#pragma once

#include "score/list.h"

#define QV_MIN_TEMPO_BPM 10.0
#define QV_MAX_TEMPO_BPM 1000.0

typedef enum {
    QV_NOTES_MIDI,
    QV_NOTES_CSV,
    QV_NOTES_LABELS, /* Audacity's label track */
} QvNotesFormat;

/* Zeroed, it means 120 beats a minute and each note on its nearest key. */
typedef struct {
    const GArray *beats_s; /* rising doubles for the tempo map to follow; may be NULL or empty */
    double tempo_bpm;      /* above 0, a fixed tempo in place of that map */
    bool bends;            /* pitch lines as pitch bends, on a channel for each sounding note */
} QvMidiOptions;

/* Writes the notes in order of time; an empty list gives a file with none. `midi` may be NULL. */
bool qv_note_list_save(const QvNoteList *list, QvNotesFormat format, const QvMidiOptions *midi,
                       const char *path, GError **error);

/* Reads a Standard MIDI File or a CSV, whichever the file holds. Keys become pitches at
 * `tuning_hz`. Fails if it has no notes. Show the list's `warning`, if there is one. */
QvNoteList *qv_note_list_load(const char *path, double tuning_hz, GError **error);

/* The same from memory; messages name no file. */
QvNoteList *qv_note_list_parse(const uint8_t *bytes, size_t size, double tuning_hz, GError **error);

/* Writes `times_s`, which holds doubles, as numbered Audacity point labels. */
bool qv_times_save_labels(const GArray *times_s, const char *path, GError **error);
