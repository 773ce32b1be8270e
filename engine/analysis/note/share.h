/* From an estimate of a note's sound to the mask that best draws it out of the mixture. */
#pragma once

#include "analysis/note/excerpt.h"
#include "mask/mask.h"
#include "transform/settings.h"

/* `note` is an excerpt on the sample grid of `signal`. */
QvMask *qv_share_mask(QvSignal *signal, const QvExcerpt *note, double pitch_hz,
                      const QvSettings *settings, QvProgress *progress, GError **error);
