/* Text tags in each form's own way: WAV's INFO list, W64's summary, AIFF's four chunks, CAF's
 * strings and AU's note. */
#pragma once

#include "io/chunks/form.h"
#include "io/packing.h"

/* Offers the tags if the chunk is one of those, and otherwise returns false. */
bool qv_texts_read(QvMetadata *metadata, QvFormKind kind, const char *id, QvCursor body);

/* Puts whole chunks with the tags that fit; only a WAV's may be too many bytes to stand before the
 * sound. The names of the others are added to `left_out`, a list of losses. */
void qv_texts_put(GByteArray *out, const QvMetadata *metadata, QvFormKind kind,
                  GPtrArray *left_out);
