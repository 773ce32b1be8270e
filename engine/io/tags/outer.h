/* Tags that taggers put around a file of any format: ID3v2 before it, and after it APE, Lyrics3,
 * ID3v2 and ID3v1. */
#pragma once

#include "io/metadata.h"

#define QV_ID3V1_BYTES 128
#define QV_APE_HEAD_BYTES 32

/* A stretch of a file. */
typedef struct {
    int64_t start, end;
} QvExtent;

/* What lies between the tags. */
QvExtent qv_outer_find(int fd);

/* Adds the tags that lie outside `inner`, where the metadata has none of the name yet. */
void qv_outer_read(QvMetadata *metadata, int fd, QvExtent inner);

/* The bytes of an APE tag from its header or footer on, or 0 if `head` is neither. */
int64_t qv_ape_size(const uint8_t *head);

/* For old players. */
void qv_id3v1_put(GByteArray *out, const QvMetadata *metadata);
