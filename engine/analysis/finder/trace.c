/* Notes that the user points out, where the network has not been asked or has found none. */
#include "analysis/finder/finder.h"

#include "analysis/finder/listen.h"
#include "analysis/finder/measure.h"

/* Each pass follows the line of the last, and may move the pitch this far. */
#define PASSES 3
#define PASS_CENTS 20

#define SHORT_S 0.2
#define SEARCH_S 8.0
#define START_DB 12 /* going back, a note began where it is this far under its loudest */
#define END_DB 25   /* it ends this far under its loudest, */
#define AGAIN_DB 9  /* or where it rises by this much after a fall */

static void measure(QvSignal *mono, int passes, QvScoreNote *note, GArray *levels_db)
{
    QvHeard heard = qv_measure_span(note->start_s, note->end_s);
    g_autofree float *samples = qv_listen(mono, heard.start, heard.count);
    heard.samples = samples;
    for (int pass = 0; pass < passes; pass++)
        qv_measure(&heard, PASS_CENTS, note, levels_db);
}

QvScoreNote qv_note_trace(QvSignal *signal, double time_s, double hz)
{
    g_autoptr(QvSignal) mono = qv_listen_mono(signal);
    const double last_s = fmax(qv_signal_seconds(signal), SHORT_S);
    time_s = qv_clamp(time_s, 0, last_s);
    QvScoreNote note = {.start_s = fmax(time_s - SHORT_S / 2, 0),
                        .end_s = fmin(time_s + SHORT_S / 2, last_s),
                        .pitch_hz = hz,
                        .confidence = 1};
    measure(mono, PASSES, &note, NULL);
    if (note.level_db <= QV_MIN_GAIN_DB)
        return note;
    g_clear_pointer(&note.line, qv_line_unref);

    QvScoreNote wide = note;
    wide.start_s = fmax(time_s - SEARCH_S, 0);
    wide.end_s = fmin(time_s + SEARCH_S, last_s);
    g_autoptr(GArray) levels = g_array_new(FALSE, FALSE, sizeof(double));
    measure(mono, 1, &wide, levels);
    g_autoptr(QvLine) line = wide.line;
    const double *db = (const double *)levels->data;
    int first = (int)qv_floor_within((time_s - line->start_s) / QV_LINE_STEP_S, 0, line->count - 1);
    int last = first;
    double loudest = db[first], softest = db[first];
    for (; first > 0 && db[first - 1] > loudest - START_DB; first--)
        loudest = fmax(loudest, db[first - 1]);
    for (; last + 1 < line->count && db[last + 1] > loudest - END_DB; last++) {
        if (softest < loudest - AGAIN_DB && db[last + 1] > softest + AGAIN_DB)
            break;
        loudest = fmax(loudest, db[last + 1]);
        softest = db[last + 1] < loudest ? fmin(softest, db[last + 1]) : loudest;
    }
    note.start_s = fmin(line->start_s + first * QV_LINE_STEP_S, last_s - SHORT_S / 2);
    note.end_s =
        qv_clamp(line->start_s + last * QV_LINE_STEP_S, note.start_s + SHORT_S / 2, last_s);
    measure(mono, PASSES, &note, NULL);
    return note;
}
