/* The voices of layers: one for each motion that a layer has. Private to this folder. Any thread
 * may call this. */
#pragma once

#include "render/voice.h"

/* Notes that are treated alike. */
typedef struct {
    QvMask *share;
    int owner;
    double gain; /* 0 for notes that sound apart from their layer */
} QvNoteGroup;

/* Of QvVoice, which it owns. With no groups, all notes are treated as the sound around them. */
GArray *qv_layer_voices_new(const QvDesk *desk, const QvNoteGroup *groups, guint count);
