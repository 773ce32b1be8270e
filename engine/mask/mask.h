/* Masks: gains from 0 to 1 over seconds × log frequency, so that they outlast any zoom and any
 * change of transform. A mask is an ordered list of shapes. Both are immutable and counted, so
 * history and worker threads share them freely. An "octave" here is log2 of a frequency in Hz. */
#pragma once

#include "mask/bitmap.h"
#include "mask/worked.h"

/* A time or a frequency that stands for "no end". Zero Hz is no end downwards. */
#define QV_ENDLESS 1e9

#define QV_DEFAULT_FEATHER_S 0.02
#define QV_DEFAULT_FEATHER_OCTAVES (0.25 / 12)

typedef struct QvMask QvMask;

typedef struct {
    double time_s, hz;
} QvPoint;

typedef struct {
    double start_s, end_s, low_hz, high_hz;
} QvRect;

#define QV_RECT_ALL ((QvRect){-QV_ENDLESS, QV_ENDLESS, 0, QV_ENDLESS})

#define QV_BOUNDS_NOWHERE ((QvBounds){INFINITY, -INFINITY, INFINITY, -INFINITY})

typedef enum {
    QV_SHAPE_STROKE,  /* a brush along `points`, repeated on `harmonics` multiples */
    QV_SHAPE_BOX,     /* `rect` */
    QV_SHAPE_POLYGON, /* inside `points`, by the even-odd rule */
    QV_SHAPE_BITMAP,  /* `bitmap` stretched over `rect` */
    QV_SHAPE_PICTURE, /* the same, but its edge pixels go on for ever */
    QV_SHAPE_GROUP,   /* `group` */
    QV_SHAPE_ALL,
    QV_SHAPE_INVERT, /* turns the mask so far, m, into 1 − m */
    QV_SHAPE_WORKED, /* `worked` */
} QvShapeKind;

/* A shape that covers a point by a, times its strength, changes the mask there from m to
 * m + a·(1 − m), or to m·(1 − a) if it subtracts. */
typedef struct {
    QvShapeKind kind;
    bool subtract;
    double strength;
    double size_s, size_octaves; /* a stroke's radius; the feather of a box or a polygon */
    double softness;             /* the share of a stroke's radius over which it fades */
    int harmonics;
    const QvPoint *points;
    int point_count;
    QvRect rect;
    QvBitmap *bitmap;
    QvMask *group;
    QvWorked *worked;
} QvShapeSpec;

typedef struct {
    atomic_int refs;
    QvShapeSpec spec; /* owns what it points to */
    uint64_t serial;  /* no two shapes have the same */
    double *octaves;  /* of the points */
    QvBounds bounds;  /* outside them it covers by `background`; may be empty */
    float background;
    double detail_s, detail_octaves; /* a sampling step that resolves it */
} QvShape;

/* Copies the points and takes its own references. */
QvShape *qv_shape_new(const QvShapeSpec *spec);

/* A box with the default feather. Sides at or past the ends of `duration_s` become endless. */
QvShapeSpec qv_shape_spec_box(QvRect rect, double duration_s);

QvShape *qv_shape_ref(QvShape *shape);
void qv_shape_unref(QvShape *shape);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvShape, qv_shape_unref)

struct QvMask {
    atomic_int refs;
    int count, depth; /* depth: how deeply groups nest */
    QvBounds bounds;  /* outside them the gain is `background` */
    float background;
    QvShape *shapes[];
};

QvMask *qv_mask_new(QvShape *const *shapes, int count);

/* `mask`, which may be NULL for an empty one, followed by a shape. */
QvMask *qv_mask_new_with(const QvMask *mask, const QvShapeSpec *spec);

/* Equal to `mask` between the two times, and quicker to sample there. */
QvMask *qv_mask_new_clipped(const QvMask *mask, double start_s, double end_s);

/* All that either selects. */
QvMask *qv_mask_new_union(QvMask *a, QvMask *b);

QvMask *qv_mask_ref(QvMask *mask);
void qv_mask_unref(QvMask *mask);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvMask, qv_mask_unref)

/* Whether none of its shapes is worked out. */
bool qv_mask_is_drawn(const QvMask *mask);

/* Whether the gain may differ from the background anywhere between the two times. */
bool qv_mask_varies(const QvMask *mask, double start_s, double end_s);

/* Equal for two masks only if they are equal between the two times. */
uint64_t qv_mask_hash(const QvMask *mask, double start_s, double end_s);

/* Whether the worked-out shapes are ready between the two times. Never waits. */
bool qv_mask_is_ready(const QvMask *mask, double start_s, double end_s);

/* Makes them ready, which takes a worker some milliseconds for each second. What has not been used
 * for long is dropped again when the memory set aside for it is full. */
void qv_mask_prepare(const QvMask *mask, double start_s, double end_s);

/* What `shape`, covering by `cover`, makes of the gain `gain`. */
static inline float qv_shape_apply(const QvShape *shape, float gain, float cover)
{
    const float amount = cover * (float)shape->spec.strength;
    if (shape->spec.kind == QV_SHAPE_INVERT)
        return 1 - gain;
    return shape->spec.subtract ? gain - amount * gain : gain + amount * (1 - gain);
}

static inline bool qv_bounds_meet(const QvBounds *a, const QvBounds *b)
{
    return a->start_s < b->end_s && b->start_s < a->end_s && a->low_octave < b->high_octave &&
           b->low_octave < a->high_octave;
}

static inline QvBounds qv_bounds_unite(QvBounds a, QvBounds b)
{
    return (QvBounds){fmin(a.start_s, b.start_s), fmax(a.end_s, b.end_s),
                      fmin(a.low_octave, b.low_octave), fmax(a.high_octave, b.high_octave)};
}

/* Whether the shape acts outside its bounds too. */
static inline bool qv_shape_is_global(const QvShape *shape)
{
    return shape->background != 0 || shape->spec.kind == QV_SHAPE_INVERT;
}

static inline double qv_octave_of(double hz)
{
    return log2(fmax(hz, 1 / QV_ENDLESS));
}
