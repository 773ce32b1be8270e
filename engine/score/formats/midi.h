/* Notes to and from Standard MIDI Files. Any thread may call these. */
#pragma once

#include "score/formats/tempo-map.h"
#include "score/list.h"

/* Zeroed, it means 120 beats a minute and each note on its nearest key. */
typedef struct {
    const GArray *beats_s; /* rising doubles for the tempo map to follow; may be NULL or empty */
    double tempo_bpm;      /* above 0, a fixed tempo in place of that map */
    bool bends;            /* pitch lines as pitch bends, on a channel for each sounding note */
} QvMidiOptions;

/* `notes` holds QvListedNote, in order of start. */
void qv_midi_format(const GPtrArray *notes, double tuning_hz, const QvMidiOptions *options,
                    GString *out);

bool qv_midi_recognise(const uint8_t *bytes, size_t size);

/* Adds the notes of a file that was recognised. */
bool qv_midi_read(QvNoteList *list, const uint8_t *bytes, size_t size, GError **error);
