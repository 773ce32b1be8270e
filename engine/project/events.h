/* Picked notes, onsets and beats as files for other programs. */
#pragma once

#include "document/mix.h"

typedef enum {
    QV_NOTES_MIDI,
    QV_NOTES_CSV,
    QV_NOTES_LABELS, /* Audacity's label track */
} QvNotesFormat;

int qv_notes_count(const QvMix *mix);

/* Writes the picked notes, in order of time, at their transposed pitch. Fails if there are none. */
bool qv_notes_save(const QvMix *mix, QvNotesFormat format, const char *path, GError **error);

/* Writes `times_s`, which holds doubles, as numbered Audacity point labels. */
bool qv_times_save_labels(const GArray *times_s, const char *path, GError **error);
