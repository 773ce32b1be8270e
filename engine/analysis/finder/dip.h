/* Telling a repeated note from a held one that another crosses. A player who repeats a note lets go
 * of all its partials for a moment, while another note disturbs only a few. Any thread may call
 * this. */
#pragma once

#include "base/core.h"

/* How far the partials of a key, which may be bent, fall and rise again together at about `frame`.
 * `levels_db` is as qv_features_analyse makes it, with 16 frames to each side of that one. */
float qv_dip_db(const float *levels_db, int frame, float key);
