/* ID3v2 tags, as MP3, WAV and AIFF files have them. Every version is read; 2.4 is written. */
#pragma once

#include "io/packing.h"

#define QV_ID3_HOLDS (QV_FAMILY_ID3 | QV_HOLDS_CHAPTERS | QV_HOLDS_PICTURES)
#define QV_ID3_HEAD_BYTES 10

/* The whole size of the tag that begins with these QV_ID3_HEAD_BYTES, or 0 if none does. */
int64_t qv_id3_size(const uint8_t *head);

/* Reading ends at the first fault. */
void qv_id3_read(QvMetadata *metadata, QvCursor tag);

/* Empty if there is nothing to write. */
GByteArray *qv_id3_pack(const QvPacking *packing, bool with_chapters);
