/* Text tags and pictures, whatever they are stored in. Names are those of Vorbis comments. */
#pragma once

#include "io/metadata.h"

/* What a FLAC block holds, less room for its heading. A larger picture is left out. */
#define QV_MAX_PICTURE_BYTES ((16 << 20) - 1024)

/* `name` may also be as ffmpeg or APE has it, and both are UTF-8. Tags that an edit would make
 * untrue, such as loudness and key, are left out, and the number of a genre becomes its name. */
void qv_tags_add(QvMetadata *metadata, const char *name, const char *value);

/* Adds only the first of its name: a second store often repeats the first, cut short. */
void qv_tags_offer(QvMetadata *metadata, const char *name, const char *value);

/* Whether it is a usual tag of music. */
bool qv_tags_is_usual(const char *name);

/* All of the tags as "NAME=value", those of one name together. */
char **qv_tags_list(const QvMetadata *metadata);

/* The value of such an entry, and a copy of its name. */
const char *qv_tag_value(const char *entry);
char *qv_tag_name(const char *entry);

/* The front cover comes first, since many players show only one. */
void qv_tags_add_picture(QvMetadata *metadata, QvCursor image, uint32_t role,
                         const char *description);
const char *qv_picture_type(const QvPicture *picture);
