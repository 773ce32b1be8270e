/* Reading JSON that anyone may have edited, and writing it. */
#pragma once

#include "base/core.h"

#include <json-glib/json-glib.h>

/* The top-level object of `bytes`, which may be UTF-8 or UTF-16. */
JsonObject *qv_json_parse(const char *bytes, size_t size, GError **error);

/* As qv_json_parse, for a file. Messages name it. */
JsonObject *qv_json_load(const char *path, GError **error);

/* With one member a line, except that a list of numbers keeps to one line. Ends in a newline. */
char *qv_json_format(JsonObject *object);

/* Members are read through one of these. The first fault is kept, naming the member, and later
 * reads return their fallback, so a parser checks once, at its end. */
typedef struct {
    GError *error;
    int64_t unpacked; /* a parser's count of what compressed members have grown to */
    GHashTable *seen; /* optional and borrowed: the set of members that have been read */
} QvJsonReader;

void qv_json_fault(QvJsonReader *reader, const char *key, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* Hands a kept fault to `error`. */
bool qv_json_finish(QvJsonReader *reader, GError **error);

/* `object` may be NULL. An absent member gives `fallback`; QV_JSON_REQUIRED makes it a fault. */
#define QV_JSON_REQUIRED NAN
double qv_json_number(QvJsonReader *reader, JsonObject *object, const char *key, double low,
                      double high, double fallback);
int64_t qv_json_int(QvJsonReader *reader, JsonObject *object, const char *key, double low,
                    double high, double fallback);
bool qv_json_bool(QvJsonReader *reader, JsonObject *object, const char *key, bool fallback);

/* A NULL fallback makes the member required; a fault gives "". */
const char *qv_json_string(QvJsonReader *reader, JsonObject *object, const char *key,
                           const char *fallback);

/* The index of the member among the NULL-terminated `choices`; a negative fallback requires it. */
int qv_json_choice(QvJsonReader *reader, JsonObject *object, const char *key,
                   const char *const *choices, int fallback);

/* NULL when absent. */
JsonObject *qv_json_object(QvJsonReader *reader, JsonObject *object, const char *key);

/* A list of objects, borrowed from `object`; empty when absent. */
GPtrArray *qv_json_objects(QvJsonReader *reader, JsonObject *object, const char *key);

/* A list of doubles within [low, high]; empty when absent. */
GArray *qv_json_numbers(QvJsonReader *reader, JsonObject *object, const char *key, double low,
                        double high);

/* The first key at any depth that has not been read, or NULL. The reader must have `seen`. */
const char *qv_json_unread_key(const QvJsonReader *reader, JsonObject *object);

/* Adds a new, empty member or element and returns it, borrowed. */
JsonObject *qv_json_add_object(JsonObject *object, const char *key);
JsonArray *qv_json_add_array(JsonObject *object, const char *key);
JsonObject *qv_json_append_object(JsonArray *array);

/* Adds a list in a quarter of the memory that a JsonArray takes. Only qv_json_format can read it.
 */
void qv_json_set_numbers(JsonObject *object, const char *key, const double *numbers, size_t count);

/* Checks the "version" member against the newest that this program reads. */
int qv_json_version(QvJsonReader *reader, JsonObject *object, int newest);
