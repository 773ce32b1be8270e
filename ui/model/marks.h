/* The beats and onsets that the window shows, and snapping to them. */
#pragma once

#include "model/editor.h"

/* Borrowed times, in order, of which every `stride`-th is a mark. */
typedef struct {
    const double *times_s;
    int count, stride;
} QvMarks;

static inline double qv_mark_s(const QvMarks *marks, int index)
{
    return marks->times_s[(size_t)index * marks->stride];
}

/* Those between two times, or a few pixels beyond; none if hidden. Where they are too dense for
 * the zoom, beats thin out to bars of four and then to groups of bars, and onsets go. */
QvMarks qv_marks_of_beats(const QvEditor *editor, double from_s, double to_s);
QvMarks qv_marks_of_onsets(const QvEditor *editor, double from_s, double to_s);

/* The beat or onset that is shown within a few pixels of `time_s`, if snapping is on. */
double qv_editor_snap(const QvEditor *editor, double time_s);
