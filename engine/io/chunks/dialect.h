/* How the kinds of form differ. Private to the two halves of form.h. */
#pragma once

#include "io/chunks/form.h"

/* W64's GUID for a WAVE name is that name and these twelve bytes. */
#define QV_W64_SUFFIX "\xF3\xAC\xD3\x11\x8C\xD1\x00\xC0\x4F\x8E\xDB\x8A"

typedef struct {
    const char *magic, *type; /* the file's first four letters, and the last of its header */
    const char *sound_id;
    QvFamily family;
    int header_bytes, id_bytes, size_bytes, alignment, lead_bytes;
    bool big_endian;
} QvDialect;

/* By QvFormKind. */
extern const QvDialect QV_DIALECTS[QV_FORM_AU + 1];
