/* Picked notes as files for other programs. */
#pragma once

#include "document/mix.h"
#include "score/files.h"

int qv_notes_count(const QvMix *mix);

/* Writes the picked notes, in order of time, at their transposed pitch. Fails if there are none. */
bool qv_notes_save(const QvMix *mix, QvNotesFormat format, const char *path, GError **error);
