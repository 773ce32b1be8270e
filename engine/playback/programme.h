/* What to play. Copy and clear it with the functions below. */
#pragma once

#include "render/render.h"
#include "shift/shift.h"

typedef struct {
    QvRecipe *recipe;
    int64_t loop_start, end; /* playing stops at frame `end`, or goes back to `loop_start` */
    bool looping;
    GArray *clicks_s;                 /* rising times for a click track, or NULL */
    int channel_map[QV_MAX_CHANNELS]; /* as in QvMetadata, for mixing down */
    double speed;                     /* QV_MIN_SPEED to QV_MAX_SPEED, at the same pitch; 0 is 1 */
} QvProgramme;

void qv_programme_copy(QvProgramme *to, const QvProgramme *from);
void qv_programme_clear(QvProgramme *programme);

double qv_programme_speed(const QvProgramme *programme);

/* The frame to which playing goes back; `end` if it does not. */
int64_t qv_programme_loop_start(const QvProgramme *programme);

/* Whether the two differ in nothing but their speed and their clicks. */
bool qv_programme_same_sound(const QvProgramme *a, const QvProgramme *b);
