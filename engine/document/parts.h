/* Importing the notes of a file, with a layer for each of its parts. Call it on a draft. */
#pragma once

#include "document/mix.h"
#include "score/list.h"

/* More names than this are labels of single notes, not players. */
#define QV_MOST_PARTS 32

/* As qv_mix_import_notes. If the list has several parts, each named one goes into the layer of its
 * name, which is made if there is none and otherwise gives up its unedited notes. Returns the
 * number of those layers. */
int qv_mix_import_parts(QvMix *mix, const QvNoteList *list);
