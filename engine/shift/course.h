/* The course of a shift through time: the interval at each instant, and where each instant lies in
 * the stretched sound, which has the old pitch and is resampled to make the output.
 *
 * Positions are in frames, and may have fractions. Read-only once made. */
#pragma once

#include "shift/shift.h"

typedef struct QvCourse QvCourse;

QvCourse *qv_course_new(const QvShift *shift, double speed, int rate);
void qv_course_free(QvCourse *course);

/* The new frequency over the old, at a position of the input. */
double qv_course_ratio(const QvCourse *course, double input);

/* Frames of the stretched sound for each frame of the input there. */
double qv_course_stretch(const QvCourse *course, double input);

/* From a position of the input to that of the stretched sound, and back. */
double qv_course_stretched(const QvCourse *course, double input);
double qv_course_input(const QvCourse *course, double stretched);

/* Where `count` frames of the output, from `start`, lie in the stretched sound. */
void qv_course_trace(const QvCourse *course, int64_t start, int64_t count, double *stretched);

/* How the phase is drawn to that of the input at a join. */
typedef struct {
    double share;            /* of the difference, to be made up now; 0 away from joins */
    double input, stretched; /* the join's position */
} QvPull;

/* For one of a row of instants that are `step` frames of the input apart. */
QvPull qv_course_pull(const QvCourse *course, double input, double step);
