/* Makes tiles: by analysis, or those of the unedited overview from the memos. Private to viewer.c.
 * One thread at a time. */
#pragma once

#include "picture/scene.h"

/* Zero-initialise all but the stamp. The analyser is kept from tile to tile while the sound stays
 * the same, to read on in order. */
typedef struct {
    const char *stamp; /* of the recording, or NULL */
    QvAnalyser *analyser;
    uint64_t signature;
} QvTiler;

/* NULL if it was cancelled, or the recording could not be read. */
QvSheet *qv_tiler_make(QvTiler *tiler, const QvScene *scene, QvTileKey key, QvProgress *progress);
