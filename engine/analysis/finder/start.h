/* Whether a note starts at a frame and key of the network's answers. That depends only on the few
 * seconds around it, so blocks can be decoded in any order. Any thread may call these. */
#pragma once

#include "analysis/finder/activity.h"

#define QV_SURE (1 - QV_DEFAULT_SENSITIVITY)
#define QV_LEAST_CONFIDENCE 0.05

/* "Sounding" begins a note above the first, and below the second for so many frames it is over. In
 * between, the network is often only unsure, as while another note is struck. */
#define QV_SOUNDS 0.4
#define QV_LINGERS 0.15
#define QV_GAP_FRAMES 3

/* Within this, "starting" and "sounding" tell of the same event. */
#define QV_NEAR_FRAMES 6

typedef struct {
    QvActivity *activity;
    int64_t frame;
    int key;
} QvPlace;

static inline QvCell qv_place_cell(QvPlace place, int64_t later)
{
    return qv_activity_at(place.activity, place.frame + later, place.key);
}

static inline QvPlace qv_place_moved(QvPlace place, int frames, int keys)
{
    return (QvPlace){place.activity, place.frame + frames, place.key + keys};
}

/* The mean of "sounding" from `from` frames later to before `to`. */
double qv_place_sounding(QvPlace place, int from, int to);

/* Whether a note that counts has started earlier on the key, and is not over. */
bool qv_place_is_held(QvPlace place);

/* 0 where no note starts. */
double qv_start_confidence(QvPlace place);

/* How many frames after the place, or before it, the start lies. */
double qv_start_offset(QvPlace place);
