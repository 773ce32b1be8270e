/* Finding the notes that sound like some others. Call from a worker thread. */
#pragma once

#include "analysis/share/shares.h"

/* The ids, as int and in the order of the score, of the notes whose partials, decay, register and
 * stereo position are near those of the examples. The examples are among them. Works out the shares
 * of the whole recording, and fails only if cancelled. `progress` may be NULL. */
GArray *qv_shares_find_alike(const QvShares *shares, const int *ids, int count,
                             QvProgress *progress, GError **error);
