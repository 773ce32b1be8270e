/* Opening libsndfile on a part of a file. It keeps the cause of a failed open in a global, so all
 * opens go through these. */
#pragma once

#include "io/atomic-file.h"
#include "io/tags/outer.h"

/* A file made of `head`, if any, and then `body` of a real one. It must outlast its SNDFILE. */
typedef struct {
    const GByteArray *head;
    int fd;
    QvExtent body;
    int64_t position;
} QvView;

SNDFILE *qv_sound_file_open(QvView *view, SF_INFO *info, GError **error);

/* The offset in the real file of what will be read next. */
int64_t qv_view_offset(const QvView *view);

/* What `file` holds from `start` on. It must outlast its SNDFILE. */
typedef struct {
    QvAtomicFile *file;
    int64_t start;
} QvOutlet;

SNDFILE *qv_sound_file_create(QvOutlet *outlet, SF_INFO *info, GError **error);
