/* Masks as lists of shapes in JSON. docs/formats.md describes them. */
#pragma once

#include "io/json.h"
#include "mask/mask.h"

/* These write and read the member "shapes". A fault gives a mask all the same. */
void qv_mask_to_json(const QvMask *mask, JsonObject *owner);
QvMask *qv_mask_from_json(QvJsonReader *reader, JsonObject *owner);
