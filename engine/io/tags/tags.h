/* The tags and the cover of FLAC, Ogg and MP3 files. libsndfile knows only nine tags and no
 * pictures, and garbles what is not ASCII in an MP3. */
#pragma once

#include "io/atomic-file.h"
#include "io/metadata.h"

#include <mpg123.h>

/* What a FLAC block holds, less room for its heading. A larger cover is left out. */
#define QV_MAX_COVER_BYTES ((16 << 20) - 1024)

/* tags.c. `name` is as Vorbis comments or ffmpeg have it. Tags that an edit would make untrue,
 * such as loudness and key, are left out. */
void qv_tags_add(QvMetadata *metadata, const char *name, const char *value);

/* Adds only a usual tag of music, and only the first of its name. A video's other tags may tell
 * where it was filmed. */
void qv_tags_offer(QvMetadata *metadata, const char *name, const char *value);

/* Keeps the first picture, or else the one that is the front cover. */
void qv_tags_offer_cover(QvMetadata *metadata, const void *bytes, size_t size, bool front);
const char *qv_tags_cover_type(const QvMetadata *metadata);

/* All of the tags as "NAME=value", with Vorbis names. */
char **qv_tags_list(const QvMetadata *metadata);

/* comments.c: Vorbis comments, and FLAC's picture block. Reading ends at the first fault. */
void qv_comments_parse(QvMetadata *metadata, const uint8_t *bytes, size_t size);
void qv_comments_parse_picture(QvMetadata *metadata, const uint8_t *bytes, size_t size);
void qv_comments_append(GByteArray *out, const QvMetadata *metadata, bool with_cover);
void qv_comments_append_picture(GByteArray *out, const QvMetadata *metadata);

/* id3.c: the frame for a Vorbis name, or NULL. */
const char *qv_id3_frame_of(const char *name);

/* These add what they find. */
void qv_tags_read_flac(QvMetadata *metadata, int fd);
void qv_tags_read_ogg(QvMetadata *metadata, int fd);
void qv_tags_read_id3(QvMetadata *metadata, mpg123_handle *handle);

/* These copy `fd`, which libsndfile has just written with no tags, to `out` with them. */
typedef bool (*QvTagWriter)(const QvMetadata *metadata, int fd, QvAtomicFile *out);
bool qv_tags_write_flac(const QvMetadata *metadata, int fd, QvAtomicFile *out);
bool qv_tags_write_ogg(const QvMetadata *metadata, int fd, QvAtomicFile *out);
bool qv_tags_write_id3(const QvMetadata *metadata, int fd, QvAtomicFile *out);

/* The writer for an SF_FORMAT, or NULL if it has none or there is nothing to write. */
QvTagWriter qv_tags_writer(const QvMetadata *metadata, int format);
