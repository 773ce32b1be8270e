/* Which of a mix's sound is asked for. */
#pragma once

#include "base/core.h"

typedef enum {
    QV_PART_ORIGINAL,
    QV_PART_RESULT,
    QV_PART_LAYER,         /* one layer, or the rest, as it is treated, muted or not */
    QV_PART_NOTES,         /* some notes alone, as they are treated, muted or not */
    QV_PART_WITHOUT_NOTES, /* the result without them */
    QV_PART_SYNTH,         /* the notes that are heard, on the synthesiser */
} QvPartKind;

typedef struct {
    QvPartKind kind;
    int layer_id;
    GArray *note_ids; /* of int; whoever keeps the part takes a reference, so never change it */
    double blend;     /* from 0 for the synthesiser alone to 1 for the result alone */
} QvPart;

#define QV_ORIGINAL ((QvPart){.kind = QV_PART_ORIGINAL})
#define QV_RESULT ((QvPart){.kind = QV_PART_RESULT})
#define QV_LAYER(id) ((QvPart){.kind = QV_PART_LAYER, .layer_id = (id)})
#define QV_NOTES(ids) ((QvPart){.kind = QV_PART_NOTES, .note_ids = (ids)})
#define QV_WITHOUT_NOTES(ids) ((QvPart){.kind = QV_PART_WITHOUT_NOTES, .note_ids = (ids)})
#define QV_SYNTH(share) ((QvPart){.kind = QV_PART_SYNTH, .blend = (share)})
