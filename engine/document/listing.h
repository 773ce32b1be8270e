/* The notes of a mix as they sound, for files and for the synthesiser. Any thread may call these.
 */
#pragma once

#include "document/mix-notes.h"
#include "score/list.h"

/* Whether mute, solo and gain let the note sound. */
bool qv_mix_note_is_heard(const QvMix *mix, const QvMixNote *note);

/* The note with its interval, gain, pitch line and times as they sound, and with its own id. The
 * caller owns the line. */
QvScoreNote qv_mix_note_sounding(const QvMixNote *note);

/* The notes that are heard and have the `ids`, each in the part named after its layer. For NULL it
 * is all of them, and the picked notes of layers too. Times are those of playing at `speed`. */
QvNoteList *qv_mix_list_notes(const QvMix *mix, const GArray *ids, double speed);

/* Whether there are any notes at all, heard or not. */
bool qv_mix_has_notes(const QvMix *mix);
