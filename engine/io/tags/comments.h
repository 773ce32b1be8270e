/* Vorbis comments and FLAC's picture block, as FLAC, Ogg Vorbis and Opus have them. */
#pragma once

#include "io/packing.h"

/* Reading ends at the first fault. */
void qv_comments_read(QvMetadata *metadata, QvCursor comments);
void qv_comments_read_picture(QvMetadata *metadata, QvCursor block);

/* Tags, chapters and the speaker mask, within `most` bytes. */
void qv_comments_put(GByteArray *out, const QvPacking *packing, bool with_pictures, size_t most);
void qv_comments_put_picture(GByteArray *out, const QvPicture *picture);
