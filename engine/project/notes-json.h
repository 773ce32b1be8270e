/* The notes of a mix in a project file; docs/projects.md has the keys. Any thread may call these.
 */
#pragma once

#include "document/mix.h"
#include "io/json.h"

/* Whether there is anything to write. */
bool qv_notes_need_json(const QvNotes *notes);

void qv_notes_to_json(const QvMix *mix, JsonObject *score);

/* Gives the notes to a new mix that already has its layers. */
void qv_notes_from_json(QvJsonReader *reader, JsonObject *score, QvMix *mix);

/* Members that came with notes are left out while they have their default. */
static inline void qv_json_set_unless_zero(JsonObject *object, const char *key, double value)
{
    if (value != 0)
        json_object_set_double_member(object, key, value);
}

static inline void qv_json_set_unless_false(JsonObject *object, const char *key, bool value)
{
    if (value)
        json_object_set_boolean_member(object, key, true);
}
