/* The beats and onsets that the window shows, and snapping to them. */
#pragma once

#include "model/editor.h"

/* Borrowed times, in order. */
typedef struct {
    const double *times_s;
    int count;
} QvMarks;

/* Those between two times, or a few pixels beyond. None if hidden, or too dense at this zoom. */
QvMarks qv_marks_of_beats(const QvEditor *editor, double from_s, double to_s);
QvMarks qv_marks_of_onsets(const QvEditor *editor, double from_s, double to_s);

/* The beat or onset that is shown within a few pixels of `time_s`, if snapping is on. */
double qv_editor_snap(const QvEditor *editor, double time_s);
