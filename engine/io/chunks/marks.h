/* Cues, regions and sampler loops in the chunks of WAV and AIFF. Readers take a chunk's body. */
#pragma once

#include "io/chunks/form.h"
#include "io/packing.h"

static inline int qv_signed_byte(uint8_t byte)
{
    return byte <= INT8_MAX ? byte : byte - UINT8_MAX - 1;
}

/* Cues are read first, since the other chunks refer to them. */
void qv_wave_read_cues(QvMetadata *metadata, QvCursor body);
void qv_wave_read_labels(QvMetadata *metadata, QvCursor list); /* after its "adtl" */
void qv_wave_read_sampler(QvMetadata *metadata, QvCursor body);
void qv_wave_read_zone(QvMetadata *metadata, QvCursor body);
void qv_aiff_read_markers(QvMetadata *metadata, QvCursor body);
void qv_aiff_read_instrument(QvMetadata *metadata, QvCursor body);

/* These put whole chunks. */
void qv_wave_put_marks(GByteArray *out, const QvPacking *packing);
void qv_aiff_put_marks(GByteArray *out, const QvPacking *packing);
