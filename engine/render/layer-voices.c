#include "render/layer-voices.h"

#include "base/order.h"

/* Each costs a look at the source whenever the voice opens. More are a drawing, not a selection. */
#define MAX_EDGES 32

static QvField *new_field(const QvDesk *desk, QvStackSpec spec, const QvNoteGroup *groups,
                          guint count)
{
    QvField *field = qv_desk_new_stack(desk, spec);
    g_autoptr(QvField) stack = NULL;
    for (const QvNoteGroup *group = groups; count > 0; group++, count--) {
        if (group->owner != spec.owner) {
            spec.owner = group->owner;
            qv_field_unref(stack);
            stack = qv_desk_new_stack(desk, spec);
        }
        qv_field_add_portion(field, (QvPortion){group->share, group->gain, stack});
    }
    return field;
}

static int by_start(const void *a, const void *b)
{
    const double difference = ((const QvBounds *)a)->start_s - ((const QvBounds *)b)->start_s;
    return qv_order(difference, 0);
}

/* The shapes that were drawn; a picked note has no edge that cuts through it. */
static GArray *new_drawn_bounds(const QvDesk *desk, guint motion)
{
    const QvMix *mix = desk->mix;
    GArray *bounds = g_array_new(FALSE, FALSE, sizeof(QvBounds));
    for (int i = 0; i < mix->count; i++) {
        const QvLayer *layer = &mix->layers[i];
        const bool takes = desk->motion_of[i] == (int)motion && !layer->copy &&
                           layer->mask->background == 0 && layer->note.pitch_hz <= 0 &&
                           (qv_mix_is_heard(mix, layer) || desk->part.layer_id == layer->id);
        for (int s = 0; takes && s < layer->mask->count; s++) {
            const QvShape *shape = layer->mask->shapes[s];
            QvBounds own = shape->bounds;
            /* A fade's middle is where a box or a polygon has its side. */
            own.start_s += shape->spec.size_s / 2;
            own.end_s -= shape->spec.size_s / 2;
            if (!shape->spec.subtract && own.start_s < own.end_s)
                g_array_append_val(bounds, own);
        }
    }
    g_array_sort(bounds, by_start);
    return bounds;
}

/* The runs of shapes that overlap in time, or NULL. */
static GArray *new_edges(const QvDesk *desk, guint motion)
{
    const QvMotion own = qv_desk_motion(desk, motion), rest = qv_desk_motion(desk, 0);
    if (own.semitones == rest.semitones || own.move_s != rest.move_s)
        return NULL;
    g_autoptr(GArray) bounds = new_drawn_bounds(desk, motion);
    g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(QvRect));
    for (guint i = 0; i < bounds->len;) {
        QvBounds run = g_array_index(bounds, QvBounds, i++);
        while (i < bounds->len && g_array_index(bounds, QvBounds, i).start_s <= run.end_s)
            run = qv_bounds_unite(run, g_array_index(bounds, QvBounds, i++));
        const QvRect edge = {run.start_s, run.end_s, exp2(run.low_octave),
                             fmin(exp2(run.high_octave), QV_ENDLESS)};
        g_array_append_val(edges, edge);
    }
    return edges->len > 0 && edges->len <= MAX_EDGES ? g_steal_pointer(&edges) : NULL;
}

static QvVoice new_voice(const QvDesk *desk, guint motion, const QvNoteGroup *groups, guint count)
{
    QvVoice voice = {.motion = qv_desk_motion(desk, motion), .cut = QV_UNCUT};
    const bool shifts = qv_motion_shifts(&voice.motion);
    const bool parted = desk->part.kind != QV_PART_RESULT && desk->part.kind != QV_PART_SYNTH;
    QvStackSpec spec = {motion, QV_NO_NOTE, false, parted && !shifts};
    voice.field = new_field(desk, spec, groups, count);
    if (!shifts)
        return voice;
    voice.edges = new_edges(desk, motion);
    if (desk->whole == desk->part.kind || !qv_voice_sounds(desk, &voice, -INFINITY, INFINITY))
        return voice;
    /* A stem that is all of its voice is cut off as in the result. Those that share one are cut off
     * alike. */
    g_autoptr(QvField) whole =
        new_field(desk, (QvStackSpec){motion, QV_NO_NOTE, true, false}, groups, count);
    if (qv_field_hash(whole, -INFINITY, INFINITY) !=
        qv_field_hash(voice.field, -INFINITY, INFINITY)) {
        spec.complete = true;
        qv_field_unref(voice.field);
        voice.field = new_field(desk, spec, groups, count);
        voice.guide = g_steal_pointer(&whole);
    }
    return voice;
}

GArray *qv_layer_voices_new(const QvDesk *desk, const QvNoteGroup *groups, guint count)
{
    GArray *voices = g_array_new(FALSE, FALSE, sizeof(QvVoice));
    g_array_set_clear_func(voices, (GDestroyNotify)qv_voice_clear);
    for (guint motion = 0; motion < desk->motions->len; motion++) {
        QvVoice voice = new_voice(desk, motion, groups, count);
        if (qv_voice_sounds(desk, &voice, -INFINITY, INFINITY))
            g_array_append_val(voices, voice);
        else
            qv_voice_clear(&voice);
    }
    return voices;
}
