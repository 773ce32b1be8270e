/* What every note has, however it was found. */
#pragma once

#define QV_MIN_TUNING_HZ 300.0
#define QV_MAX_TUNING_HZ 600.0

typedef struct {
    double pitch_hz; /* 0 for a layer that is not a picked note */
    double start_s, end_s;
    double level_db; /* of its strongest partial */
} QvNote;
