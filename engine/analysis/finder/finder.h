/* Finding every note of a recording. The work goes in blocks on a grid fixed to the file, so the
 * notes and their ids do not depend on the order of the blocks or on the number of threads.
 * Doubtful notes are among them: qv_score_note_counts applies a sensitivity. One worker thread at a
 * time. */
#pragma once

#include "analysis/finder/decode.h"

typedef struct QvFinder QvFinder;

/* `signal` has any number of channels, and must allow reads from many threads. With a `tuning_hz`
 * of 0 the tuning is found, from a bounded sample of the recording. */
QvFinder *qv_finder_new(QvSignal *signal, double tuning_hz);
void qv_finder_free(QvFinder *finder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvFinder, qv_finder_free)

double qv_finder_tuning_hz(const QvFinder *finder);

/* The share of the recording whose notes have been given out; exactly 1 when all have. */
double qv_finder_done(const QvFinder *finder);

/* The notes that start in the next few blocks, as qv_score_notes_new holds them. Blocks between the
 * two times go first, then the nearest. Each note is given once, and whole. Takes well under a
 * second. */
GArray *qv_finder_next(QvFinder *finder, double start_s, double end_s);

/* Adds to `notes` all that start between the two times and have not been given yet, along with the
 * others of their blocks. False only if it is cancelled. */
bool qv_finder_collect(QvFinder *finder, double start_s, double end_s, GArray *notes,
                       QvProgress *progress, GError **error);

/* All the notes that start between the two times. `*tuning_hz` is as for qv_finder_new, and is
 * set to the tuning that was used. */
QvScore *qv_score_find(QvSignal *signal, double start_s, double end_s, double *tuning_hz,
                       QvProgress *progress, GError **error);

/* The note that sounds at a point although it was not found: its times, pitch, line and level.
 * Where nothing sounds, it is a short note on that pitch. The id is 0; the caller owns the line. */
QvScoreNote qv_note_trace(QvSignal *signal, double time_s, double hz);
