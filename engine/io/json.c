#include "io/json.h"

#include "base/limits.h"
#include "base/parallel.h"
#include "base/text.h"

#include <errno.h>
#include <glib/gstdio.h>

/* The most memory that json-glib spends on each value of the tree, and besides on a list, an
 * object, and a member's name. */
#define BYTES_PER_VALUE 160.0 /* and as much for a name */
#define BYTES_PER_LIST 160.0
#define BYTES_PER_OBJECT 480.0

/* Twenty for each note of a project with 100,000. */
#define MAX_CONTAINERS (1 << 21)

/* json-glib recurses without a limit and aborts when memory runs out, so look first. */
static bool check_shape(const char *text, GError **error)
{
    int64_t depth = 0, containers = 0, size = 0;
    double bytes = 0;
    bool quoted = false;
    for (const char *at = text; *at; at++, size++) {
        if (quoted) {
            quoted = *at != '"';
            at += *at == '\\' && at[1] ? 1 : 0;
        } else if (*at == '"') {
            quoted = true;
        } else if (*at == '[' || *at == '{') {
            if (++depth > QV_MAX_JSON_DEPTH)
                return qv_fail(error, QV_ERROR_FAILED, _("it nests deeper than %d levels"),
                               QV_MAX_JSON_DEPTH);
            if (++containers > MAX_CONTAINERS)
                return qv_fail(error, QV_ERROR_FAILED,
                               _("it has more objects and lists than the limit of %d"),
                               MAX_CONTAINERS);
            bytes += BYTES_PER_VALUE + (*at == '{' ? BYTES_PER_OBJECT : BYTES_PER_LIST);
        } else if (*at == ']' || *at == '}') {
            /* json-glib would take a second object in place of the first. */
            if (--depth == 0 && at[1 + strspn(at + 1, " \t\r\n")])
                return qv_fail(error, QV_ERROR_FAILED,
                               _("it is not valid JSON: there is text after the closing brace"));
        } else if (*at == ',' || *at == ':') {
            bytes += BYTES_PER_VALUE;
        } else if (*at == '\'' || *at == '/' || *at == '#') {
            /* json-glib takes these as quotes or comments, which could hide brackets from us. */
            return qv_fail(error, QV_ERROR_FAILED, _("it is not valid JSON: stray “%c”"), *at);
        }
    }
    return qv_memory_check(bytes + 3.0 * (double)size, error);
}

JsonObject *qv_json_parse(const char *bytes, size_t size, GError **error)
{
    g_autofree char *text = qv_text_decode(bytes, size, error);
    if (!text)
        return NULL;
    if (text[strspn(text, " \t\r\n")] != '{') {
        qv_fail(error, QV_ERROR_FAILED, _("it is not a JSON object"));
        return NULL;
    }
    if (!check_shape(text, error))
        return NULL;
    g_autoptr(JsonParser) parser = json_parser_new();
    g_autoptr(GError) cause = NULL;
    if (!json_parser_load_from_data(parser, text, -1, &cause)) {
        g_autofree char *message = g_utf8_make_valid(cause->message, -1);
        const char *place = g_str_has_prefix(message, "<data>:") ? message + 7 : message;
        qv_fail(error, QV_ERROR_FAILED, _("it is not valid JSON: line %s"), place);
        return NULL;
    }
    JsonNode *root = json_parser_get_root(parser);
    if (!root || !JSON_NODE_HOLDS_OBJECT(root)) {
        qv_fail(error, QV_ERROR_FAILED, _("it is not a JSON object"));
        return NULL;
    }
    return json_node_dup_object(root);
}

static JsonObject *load(const char *path, int64_t size, GError **error)
{
    if (size > QV_MAX_TEXT_BYTES) {
        qv_fail(error, QV_ERROR_FAILED, _("it is larger than the limit of %d MB"),
                QV_MAX_TEXT_BYTES >> 20);
        return NULL;
    }
    g_autofree char *bytes = NULL;
    size_t length = 0;
    if (!qv_memory_check(3.0 * (double)size, error) ||
        !g_file_get_contents(path, &bytes, &length, error))
        return NULL;
    return qv_json_parse(bytes, length, error);
}

JsonObject *qv_json_load(const char *path, GError **error)
{
    GStatBuf status;
    if (g_stat(path, &status) != 0) {
        qv_fail_errno(error, path, errno);
        return NULL;
    }
    JsonObject *object = NULL;
    if (S_ISREG(status.st_mode))
        object = load(path, status.st_size, error);
    else
        qv_fail(error, QV_ERROR_FAILED, _("it is a folder or a device, not a file"));
    if (!object)
        qv_blame_file(error, path);
    return object;
}

static bool is_number(JsonNode *node)
{
    const GType type = json_node_get_value_type(node);
    return type == G_TYPE_DOUBLE || type == G_TYPE_INT64;
}

static void format_node(GString *text, JsonNode *node, int depth);

/* The shortest digits that read back as the same double. */
static void format_double(GString *text, double value)
{
    static const char *const FORMATS[] = {"%.15g", "%.16g", "%.17g"};
    char digits[G_ASCII_DTOSTR_BUF_SIZE] = "null";
    for (size_t i = 0; isfinite(value) && i < G_N_ELEMENTS(FORMATS); i++)
        if (g_ascii_strtod(g_ascii_formatd(digits, sizeof digits, FORMATS[i], value), NULL) ==
            value)
            break;
    g_string_append(text, digits);
}

static void format_string(GString *text, const char *value)
{
    g_autofree char *valid = g_utf8_make_valid(value, -1);
    g_string_append_c(text, '"');
    for (const char *at = valid; *at; at++) {
        if (*at == '"' || *at == '\\')
            g_string_append_c(text, '\\');
        if ((guchar)*at < 0x20)
            g_string_append_printf(text, "\\u%04x", *at);
        else
            g_string_append_c(text, *at);
    }
    g_string_append_c(text, '"');
}

static void format_object(GString *text, JsonObject *object, int depth)
{
    JsonObjectIter members;
    const char *key = NULL, *separator = "";
    JsonNode *value = NULL;
    g_string_append_c(text, '{');
    json_object_iter_init_ordered(&members, object);
    while (json_object_iter_next_ordered(&members, &key, &value)) {
        g_string_append_printf(text, "%s\n%*s", separator, 2 * depth + 2, "");
        format_string(text, key);
        g_string_append(text, ": ");
        format_node(text, value, depth + 1);
        separator = ",";
    }
    g_string_append_printf(text, "\n%*s}", 2 * depth, "");
}

static void format_node(GString *text, JsonNode *node, int depth)
{
    const GType type = json_node_get_value_type(node);
    if (JSON_NODE_HOLDS_OBJECT(node)) {
        format_object(text, json_node_get_object(node), depth);
    } else if (JSON_NODE_HOLDS_ARRAY(node)) {
        JsonArray *array = json_node_get_array(node);
        g_string_append_c(text, '[');
        for (guint i = 0; i < json_array_get_length(array); i++) {
            g_string_append(text, i > 0 ? ", " : "");
            qv_parallel_give_way();
            format_node(text, json_array_get_element(array, i), depth);
        }
        g_string_append_c(text, ']');
    } else if (type == G_TYPE_DOUBLE) {
        format_double(text, json_node_get_double(node));
    } else if (type == G_TYPE_INT64) {
        g_string_append_printf(text, "%" G_GINT64_FORMAT, json_node_get_int(node));
    } else if (type == G_TYPE_STRING && json_node_is_immutable(node)) {
        g_string_append(text, json_node_get_string(node));
    } else if (type == G_TYPE_STRING) {
        format_string(text, json_node_get_string(node));
    } else {
        g_autofree char *plain = json_to_string(node, FALSE);
        g_string_append(text, plain);
    }
}

char *qv_json_format(JsonObject *object)
{
    GString *text = g_string_new(NULL);
    format_object(text, object, 0);
    return g_string_free(g_string_append_c(text, '\n'), FALSE);
}

void qv_json_fault(QvJsonReader *reader, const char *key, const char *format, ...)
{
    if (reader->error)
        return;
    va_list arguments;
    va_start(arguments, format);
    reader->error = g_error_new_valist(QV_ERROR, QV_ERROR_FAILED, format, arguments);
    va_end(arguments);
    g_prefix_error(&reader->error, "“%s”: ", key);
}

bool qv_json_finish(QvJsonReader *reader, GError **error)
{
    if (!reader->error)
        return true;
    g_propagate_error(error, g_steal_pointer(&reader->error));
    return false;
}

static const char *demand_for(GType type)
{
    if (type == JSON_TYPE_ARRAY)
        return _("it must be a list, in square brackets");
    if (type == JSON_TYPE_OBJECT)
        return _("it must be an object, in braces");
    if (type == G_TYPE_BOOLEAN)
        return _("it must be true or false");
    return type == G_TYPE_STRING ? _("it must be text, in quotes") : _("it must be a number");
}

/* The member if it is of `type`, where G_TYPE_DOUBLE stands for any number. */
static JsonNode *member(QvJsonReader *reader, JsonObject *object, const char *key, GType type,
                        bool required)
{
    JsonNode *node = object && !reader->error ? json_object_get_member(object, key) : NULL;
    if (node && reader->seen)
        g_hash_table_add(reader->seen, node);
    if (!node || JSON_NODE_HOLDS_NULL(node)) {
        if (required)
            qv_json_fault(reader, key, _("it is missing"));
        return NULL;
    }
    if (type == G_TYPE_DOUBLE ? is_number(node) : json_node_get_value_type(node) == type)
        return node;
    qv_json_fault(reader, key, "%s", demand_for(type));
    return NULL;
}

static double within(QvJsonReader *reader, const char *key, double value, double low, double high)
{
    if (value >= low && value <= high)
        return value;
    qv_json_fault(reader, key, _("%.10g is outside the range %.10g to %.10g"), value, low, high);
    return low;
}

double qv_json_number(QvJsonReader *reader, JsonObject *object, const char *key, double low,
                      double high, double fallback)
{
    JsonNode *node = member(reader, object, key, G_TYPE_DOUBLE, isnan(fallback));
    if (!node)
        return isnan(fallback) ? low : fallback;
    return within(reader, key, json_node_get_double(node), low, high);
}

int64_t qv_json_int(QvJsonReader *reader, JsonObject *object, const char *key, double low,
                    double high, double fallback)
{
    const double value = qv_json_number(reader, object, key, low, high, fallback);
    if (value != floor(value))
        qv_json_fault(reader, key, _("it is not a whole number"));
    return (int64_t)value;
}

bool qv_json_bool(QvJsonReader *reader, JsonObject *object, const char *key, bool fallback)
{
    JsonNode *node = member(reader, object, key, G_TYPE_BOOLEAN, false);
    return node ? json_node_get_boolean(node) : fallback;
}

const char *qv_json_string(QvJsonReader *reader, JsonObject *object, const char *key,
                           const char *fallback)
{
    JsonNode *node = member(reader, object, key, G_TYPE_STRING, !fallback);
    if (!node)
        return fallback ? fallback : "";
    if (g_utf8_validate(json_node_get_string(node), -1, NULL))
        return json_node_get_string(node);
    qv_json_fault(reader, key, _("it is not valid text"));
    return "";
}

int qv_json_choice(QvJsonReader *reader, JsonObject *object, const char *key,
                   const char *const *choices, int fallback)
{
    const char *text = qv_json_string(reader, object, key, fallback < 0 ? NULL : choices[fallback]);
    g_autoptr(GError) cause = NULL;
    int index = 0;
    if (!qv_text_parse_choice(text, choices, &index, &cause))
        qv_json_fault(reader, key, "%s", cause->message);
    return index;
}

JsonObject *qv_json_object(QvJsonReader *reader, JsonObject *object, const char *key)
{
    JsonNode *node = member(reader, object, key, JSON_TYPE_OBJECT, false);
    return node ? json_node_get_object(node) : NULL;
}

GPtrArray *qv_json_objects(QvJsonReader *reader, JsonObject *object, const char *key)
{
    GPtrArray *objects = g_ptr_array_new();
    JsonNode *node = member(reader, object, key, JSON_TYPE_ARRAY, false);
    JsonArray *array = node ? json_node_get_array(node) : NULL;
    for (guint i = 0; array && i < json_array_get_length(array); i++) {
        JsonNode *element = json_array_get_element(array, i);
        if (JSON_NODE_HOLDS_OBJECT(element))
            g_ptr_array_add(objects, json_node_get_object(element));
        else
            qv_json_fault(reader, key, _("it must be a list of objects"));
    }
    return objects;
}

GArray *qv_json_numbers(QvJsonReader *reader, JsonObject *object, const char *key, double low,
                        double high)
{
    GArray *numbers = g_array_new(FALSE, FALSE, sizeof(double));
    JsonNode *node = member(reader, object, key, JSON_TYPE_ARRAY, false);
    JsonArray *array = node ? json_node_get_array(node) : NULL;
    for (guint i = 0; array && i < json_array_get_length(array); i++) {
        JsonNode *element = json_array_get_element(array, i);
        if (!is_number(element)) {
            qv_json_fault(reader, key, _("it must be a list of numbers"));
            break;
        }
        const double value = within(reader, key, json_node_get_double(element), low, high);
        g_array_append_val(numbers, value);
    }
    return numbers;
}

static const char *unread_key_in(const QvJsonReader *reader, JsonNode *node)
{
    if (JSON_NODE_HOLDS_OBJECT(node))
        return qv_json_unread_key(reader, json_node_get_object(node));
    JsonArray *array = JSON_NODE_HOLDS_ARRAY(node) ? json_node_get_array(node) : NULL;
    const char *key = NULL;
    for (guint i = 0; array && !key && i < json_array_get_length(array); i++)
        key = unread_key_in(reader, json_array_get_element(array, i));
    return key;
}

const char *qv_json_unread_key(const QvJsonReader *reader, JsonObject *object)
{
    JsonObjectIter members;
    const char *key = NULL, *unread = NULL;
    JsonNode *value = NULL;
    json_object_iter_init_ordered(&members, object);
    while (!unread && json_object_iter_next_ordered(&members, &key, &value))
        unread = g_hash_table_contains(reader->seen, value) ? unread_key_in(reader, value) : key;
    return unread;
}

JsonObject *qv_json_add_object(JsonObject *object, const char *key)
{
    JsonObject *added = json_object_new();
    json_object_set_object_member(object, key, added);
    return added;
}

JsonArray *qv_json_add_array(JsonObject *object, const char *key)
{
    JsonArray *added = json_array_new();
    json_object_set_array_member(object, key, added);
    return added;
}

/* A sealed string stands for text that is JSON already. */
void qv_json_set_numbers(JsonObject *object, const char *key, const double *numbers, size_t count)
{
    g_autoptr(GString) text = g_string_new("[");
    for (size_t i = 0; i < count; i++) {
        g_string_append(text, i > 0 ? ", " : "");
        qv_parallel_give_way();
        format_double(text, numbers[i]);
    }
    JsonNode *node = json_node_init_string(json_node_alloc(), g_string_append_c(text, ']')->str);
    json_node_seal(node);
    json_object_set_member(object, key, node);
}

JsonObject *qv_json_append_object(JsonArray *array)
{
    JsonObject *added = json_object_new();
    json_array_add_object_element(array, added);
    return added;
}

int qv_json_version(QvJsonReader *reader, JsonObject *object, int newest)
{
    const int version = (int)qv_json_int(reader, object, "version", 1, G_MAXINT, QV_JSON_REQUIRED);
    if (version > newest)
        qv_json_fault(reader, "version",
                      _("this is format version %d, from a newer Qanvas; Qanvas %s reads up to "
                        "version %d"),
                      version, QV_VERSION, newest);
    return version;
}
