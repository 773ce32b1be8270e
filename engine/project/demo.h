/* A short piece for trying the editor: a melody over chords, with one wrong note to put right. */
#pragma once

#include "base/signal.h"

/* The wrong note sounds a semitone flat. */
#define QV_DEMO_WRONG_NOTE_S 5.4
#define QV_DEMO_WRONG_KEY 80

/* The same samples every time. */
QvSignal *qv_demo_new(void);

/* The path of the piece as a file in the user's data folder, written if it is not there yet, so
 * that a project saved from it has a source to come back to. Call from a worker thread. */
char *qv_demo_file(QvProgress *progress, GError **error);
