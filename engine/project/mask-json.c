#include "project/mask-json.h"

#include "analysis/repair/drums.h"
#include "analysis/repair/noise.h"
#include "base/limits.h"

/* Bitmaps compress a thousandfold, so a small file could otherwise ask for all of memory. */
#define MAX_PIXELS_IN_ALL ((int64_t)8 * QV_MAX_PICTURE_PIXELS)

/* Each sort of worked-out shape is stored as a kind of its own. */
enum {
    KIND_NOISE = QV_SHAPE_WORKED,
    KIND_DRUMS
};

static const char *const KIND_NAMES[] = {"stroke",  "box",   "polygon", "bitmap",
                                         "picture", "group", "all",     "invert",
                                         "noise",   "drums", NULL};

static bool has_rect(QvShapeKind kind)
{
    return kind == QV_SHAPE_BOX || kind == QV_SHAPE_BITMAP || kind == QV_SHAPE_PICTURE;
}

static bool has_points(QvShapeKind kind)
{
    return kind == QV_SHAPE_STROKE || kind == QV_SHAPE_POLYGON;
}

static void write_shape(const QvShapeSpec *spec, JsonObject *object)
{
    const QvNoiseSample *noise = qv_noise_sample(spec->worked);
    const int kind = qv_drums_recognise(spec->worked) ? KIND_DRUMS : (int)spec->kind;
    json_object_set_string_member(object, "kind", KIND_NAMES[kind]);
    json_object_set_boolean_member(object, "subtract", spec->subtract);
    json_object_set_double_member(object, "strength", spec->strength);
    if (has_points(spec->kind) || spec->kind == QV_SHAPE_BOX) {
        json_object_set_double_member(object, "size_s", spec->size_s);
        json_object_set_double_member(object, "size_octaves", spec->size_octaves);
    }
    if (spec->kind == QV_SHAPE_STROKE) {
        json_object_set_double_member(object, "softness", spec->softness);
        json_object_set_int_member(object, "harmonics", MAX(spec->harmonics, 1));
    }
    if (has_points(spec->kind)) {
        const size_t count = 2 * (size_t)spec->point_count;
        g_autofree double *numbers = g_new(double, count);
        for (size_t i = 0; i < count; i++)
            numbers[i] = i % 2 ? spec->points[i / 2].hz : spec->points[i / 2].time_s;
        qv_json_set_numbers(object, "points", numbers, count);
    }
    if (has_rect(spec->kind)) {
        json_object_set_double_member(object, "start_s", spec->rect.start_s);
        json_object_set_double_member(object, "end_s", spec->rect.end_s);
        json_object_set_double_member(object, "low_hz", spec->rect.low_hz);
        json_object_set_double_member(object, "high_hz", spec->rect.high_hz);
    }
    if (noise) {
        json_object_set_double_member(object, "start_s", noise->start_s);
        json_object_set_double_member(object, "end_s", noise->end_s);
    }
    if (spec->bitmap) {
        json_object_set_int_member(object, "width", spec->bitmap->width);
        json_object_set_int_member(object, "height", spec->bitmap->height);
        json_object_set_string_member(object, "pixels", qv_bitmap_packed(spec->bitmap));
    }
    if (spec->group)
        qv_mask_to_json(spec->group, object);
}

void qv_mask_to_json(const QvMask *mask, JsonObject *owner)
{
    JsonArray *shapes = qv_json_add_array(owner, "shapes");
    for (int i = 0; i < mask->count; i++)
        write_shape(&mask->shapes[i]->spec, qv_json_append_object(shapes));
}

static QvRect read_rect(QvJsonReader *reader, JsonObject *object, bool solid)
{
    QvRect rect;
    rect.start_s =
        qv_json_number(reader, object, "start_s", -QV_ENDLESS, QV_ENDLESS, QV_JSON_REQUIRED);
    rect.end_s = qv_json_number(reader, object, "end_s", rect.start_s + (solid ? 1e-6 : 0),
                                QV_ENDLESS, QV_JSON_REQUIRED);
    rect.low_hz =
        qv_json_number(reader, object, "low_hz", solid ? 1e-3 : 0, QV_ENDLESS, QV_JSON_REQUIRED);
    rect.high_hz = qv_json_number(reader, object, "high_hz", rect.low_hz * (solid ? 1 + 1e-9 : 1),
                                  QV_ENDLESS, QV_JSON_REQUIRED);
    return rect;
}

static QvBitmap *read_bitmap(QvJsonReader *reader, JsonObject *object)
{
    const int64_t width =
        qv_json_int(reader, object, "width", 1, QV_MAX_PICTURE_SIDE, QV_JSON_REQUIRED);
    const int64_t height =
        qv_json_int(reader, object, "height", 1, QV_MAX_PICTURE_SIDE, QV_JSON_REQUIRED);
    const char *pixels = qv_json_string(reader, object, "pixels", NULL);
    reader->unpacked += width * height;
    if (reader->unpacked > MAX_PIXELS_IN_ALL)
        qv_json_fault(reader, "pixels", _("the pictures pass the limit of %.0f pixels in all"),
                      (double)MAX_PIXELS_IN_ALL);
    if (reader->error)
        return NULL;
    g_autoptr(GError) cause = NULL;
    QvBitmap *bitmap = qv_bitmap_new_unpacked(width, height, pixels, &cause);
    if (!bitmap)
        qv_json_fault(reader, "pixels", "%s", cause->message);
    return bitmap;
}

static QvWorked *read_worked(QvJsonReader *reader, JsonObject *object, int kind)
{
    if (kind != KIND_NOISE)
        return kind == KIND_DRUMS ? qv_drums_new() : NULL;
    QvNoiseSample sample;
    sample.start_s = qv_json_number(reader, object, "start_s", 0, QV_ENDLESS, 0);
    sample.end_s =
        qv_json_number(reader, object, "end_s", sample.start_s, QV_ENDLESS, sample.start_s);
    return qv_noise_new(sample);
}

static QvMask *read_mask(QvJsonReader *reader, JsonObject *owner, int depth);

static QvShape *read_shape(QvJsonReader *reader, JsonObject *object, int depth)
{
    const int kind = qv_json_choice(reader, object, "kind", KIND_NAMES, -1);
    g_autoptr(QvWorked) worked = read_worked(reader, object, kind);
    QvShapeSpec spec = {.kind = worked ? QV_SHAPE_WORKED : (QvShapeKind)kind, .worked = worked};
    spec.subtract = qv_json_bool(reader, object, "subtract", false);
    spec.strength = qv_json_number(reader, object, "strength", 0, 1, 1);
    spec.size_s = qv_json_number(reader, object, "size_s", 0, QV_ENDLESS, QV_DEFAULT_FEATHER_S);
    spec.size_octaves =
        qv_json_number(reader, object, "size_octaves", 0, 1000, QV_DEFAULT_FEATHER_OCTAVES);
    spec.softness = qv_json_number(reader, object, "softness", 0, 1, 0.5);
    spec.harmonics = (int)qv_json_int(reader, object, "harmonics", 1, QV_MAX_HARMONICS, 1);
    g_autoptr(GArray) numbers = qv_json_numbers(reader, object, "points", -QV_ENDLESS, QV_ENDLESS);
    if (has_points(spec.kind)) {
        if (numbers->len == 0 || numbers->len % 2 != 0)
            qv_json_fault(reader, "points", _("it must hold pairs of seconds and Hz"));
        spec.points = (const QvPoint *)numbers->data;
        spec.point_count = (int)numbers->len / 2;
    }
    const bool pictured = spec.kind == QV_SHAPE_BITMAP || spec.kind == QV_SHAPE_PICTURE;
    if (has_rect(spec.kind))
        spec.rect = read_rect(reader, object, pictured);
    g_autoptr(QvBitmap) bitmap = pictured ? read_bitmap(reader, object) : NULL;
    g_autoptr(QvMask) group =
        spec.kind == QV_SHAPE_GROUP ? read_mask(reader, object, depth + 1) : NULL;
    spec.bitmap = bitmap;
    spec.group = group;
    return reader->error ? NULL : qv_shape_new(&spec);
}

static QvMask *read_mask(QvJsonReader *reader, JsonObject *owner, int depth)
{
    if (depth > QV_MAX_MASK_DEPTH)
        qv_json_fault(reader, "shapes", _("groups nest deeper than %d levels"), QV_MAX_MASK_DEPTH);
    g_autoptr(GPtrArray) objects = qv_json_objects(reader, owner, "shapes");
    g_autoptr(GPtrArray) shapes = g_ptr_array_new_with_free_func((GDestroyNotify)qv_shape_unref);
    for (guint i = 0; i < objects->len && !reader->error; i++) {
        QvShape *shape = read_shape(reader, objects->pdata[i], depth);
        if (shape)
            g_ptr_array_add(shapes, shape);
        else if (depth == 0)
            g_prefix_error(&reader->error, _("shape %u: "), i + 1);
    }
    return qv_mask_new((QvShape **)shapes->pdata, (int)shapes->len);
}

QvMask *qv_mask_from_json(QvJsonReader *reader, JsonObject *owner)
{
    return read_mask(reader, owner, 0);
}
