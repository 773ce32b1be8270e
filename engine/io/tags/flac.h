/* The blocks that come before the sound of a FLAC file. */
#pragma once

#include "io/packing.h"

#define QV_FLAC_HOLDS (QV_FAMILY_FLAC | QV_HOLDS_CHAPTERS | QV_HOLDS_PICTURES | QV_HOLDS_SPEAKERS)

/* "fLaC" and the block that describes the stream. */
#define QV_FLAC_HEAD_BYTES 42

/* Adds what it finds in the stream that starts at `start`, if that is FLAC. */
void qv_flac_read(QvMetadata *metadata, int fd, int64_t start);

/* The head of the stream at `start` with its length left open, so that a decoder does not stop at
 * a wrong one. NULL if it is not FLAC. */
GByteArray *qv_flac_open_head(int fd, int64_t start, int64_t *stated_frames);

/* Whether another stream begins between two offsets, as when two files were joined. */
bool qv_flac_begins_in(int fd, int64_t start, int64_t end);

/* The blocks that hold the metadata. An encoder is to write its stream that far into the file. */
GByteArray *qv_flac_pack(const QvPacking *packing);

/* The bytes to put at the start of that file afterwards: the encoder's head, `blocks`, and padding
 * over the encoder's other blocks. NULL if its stream is not as expected. */
GByteArray *qv_flac_join(int fd, const GByteArray *blocks);
