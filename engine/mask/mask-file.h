/* Masks as picture files. A picture spans the whole recording, and fmin to fmax in log frequency;
 * its gray value times its alpha is the gain. Messages name the file. */
#pragma once

#include "base/signal.h"
#include "mask/mask.h"
#include "transform/settings.h"

/* What a picture of `signal` spans. */
QvRect qv_picture_rect(const QvSignal *signal, const QvSettings *settings);

/* Reads PNG at any depth, and whatever else GdkPixbuf reads. */
QvBitmap *qv_bitmap_load(const char *path, GError **error);

/* The mask of the picture at `path`, spread over `rect`. */
QvMask *qv_mask_load(const char *path, QvRect rect, GError **error);

/* Saves a 16-bit gray PNG, at a size fine enough to bring the mask back. */
bool qv_mask_save(const QvMask *mask, QvRect rect, const char *path, GError **error);
