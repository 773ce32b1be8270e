/* What ID3 calls tags and genres. */
#pragma once

#include "base/core.h"

/* The frame for a tag's name, and the name for a frame; NULL for none. */
const char *qv_id3_frame_of(const char *name);
const char *qv_id3_name_of(const char *frame);

/* Today's frame for the three letters of version 2.2, or NULL. */
const char *qv_id3_modern_frame(const char *old);

/* NULL past the last genre; and −1 for a name that has no number. */
const char *qv_genre_name(uint64_t number);
int qv_genre_number(const char *name);
