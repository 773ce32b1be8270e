#include "document/mix.h"

const char *const QV_METHOD_NAMES[] = {"coherent", "plain", NULL};

/* Cool and light, to stand out from the warm colours of loud sound. */
static const uint32_t COLOURS[] = {0x33C7DE, 0x57E389, 0x62A0EA, 0xC0E85A,
                                   0xF8A5C2, 0x2EC2A7, 0xB8A1FF, 0xF6D32D};

static QvMix *new_edition(const QvSettings *settings)
{
    static _Atomic uint64_t editions;
    QvMix *mix = g_new0(QvMix, 1);
    mix->refs = 1;
    mix->edition = ++editions;
    mix->settings = *settings;
    return mix;
}

QvMix *qv_mix_new(const QvSettings *settings)
{
    QvMix *mix = new_edition(settings);
    mix->tuning_hz = QV_STANDARD_TUNING_HZ;
    qv_notes_init(&mix->notes);
    mix->rest =
        (QvLayer){.name = g_strdup(_("The rest")), .colour = 0x9A9996, .channels = QV_ALL_CHANNELS};
    return mix;
}

QvMix *qv_mix_copy(const QvMix *mix)
{
    QvMix *copy = new_edition(&mix->settings);
    qv_notes_copy(&copy->notes, &mix->notes);
    copy->keep_formants = mix->keep_formants;
    copy->formant_semitones = mix->formant_semitones;
    copy->method = mix->method;
    copy->semitones = mix->semitones;
    copy->tuning_hz = mix->tuning_hz;
    copy->beat_doublings = mix->beat_doublings;
    copy->rest = mix->rest;
    copy->rest.name = g_strdup(mix->rest.name);
    copy->count = mix->count;
    copy->last_id = mix->last_id;
    copy->layers = g_new(QvLayer, mix->count);
    for (int i = 0; i < mix->count; i++) {
        copy->layers[i] = mix->layers[i];
        copy->layers[i].name = g_strdup(mix->layers[i].name);
        copy->layers[i].more_notes =
            g_memdup2(mix->layers[i].more_notes, mix->layers[i].more_note_count * sizeof(QvNote));
        qv_mask_ref(copy->layers[i].mask);
    }
    return copy;
}

QvMix *qv_mix_ref(QvMix *mix)
{
    qv_ref_acquire(&mix->refs);
    return mix;
}

static void clear_layer(QvLayer *layer)
{
    qv_mask_unref(layer->mask);
    g_free(layer->more_notes);
    g_free(layer->name);
}

void qv_mix_unref(QvMix *mix)
{
    if (!mix || !qv_ref_release(&mix->refs))
        return;
    for (int i = 0; i < mix->count; i++)
        clear_layer(&mix->layers[i]);
    clear_layer(&mix->rest);
    qv_notes_clear(&mix->notes);
    g_free(mix->layers);
    g_free(mix);
}

int qv_mix_index(const QvMix *mix, int id)
{
    for (int i = 0; i < mix->count; i++)
        if (mix->layers[i].id == id)
            return i;
    return -1;
}

QvLayer *qv_mix_layer(QvMix *mix, int id)
{
    const int index = qv_mix_index(mix, id);
    return index >= 0 ? &mix->layers[index] : id == QV_REST_ID ? &mix->rest : NULL;
}

uint32_t qv_mix_next_colour(const QvMix *mix)
{
    return COLOURS[mix->last_id % G_N_ELEMENTS(COLOURS)];
}

QvLayer *qv_mix_add(QvMix *mix, const char *name, QvMask *mask)
{
    const uint32_t colour = qv_mix_next_colour(mix);
    const int id = ++mix->last_id;
    mix->layers = g_renew(QvLayer, mix->layers, mix->count + 1);
    mix->layers[mix->count++] = (QvLayer){
        .id = id,
        .name = name ? g_strdup(name) : g_strdup_printf(_("Layer %d"), id),
        .colour = colour,
        .mask = mask ? qv_mask_ref(mask) : qv_mask_new(NULL, 0),
        .channels = QV_ALL_CHANNELS,
    };
    qv_mix_move(mix, mix->count - 1, 0);
    return &mix->layers[0];
}

void qv_mix_remove(QvMix *mix, int index)
{
    qv_mix_move(mix, index, mix->count - 1);
    clear_layer(&mix->layers[--mix->count]);
}

void qv_mix_move(QvMix *mix, int from, int to)
{
    const QvLayer moved = mix->layers[from];
    const int step = to > from ? 1 : -1;
    for (int i = from; i != to; i += step)
        mix->layers[i] = mix->layers[i + step];
    mix->layers[to] = moved;
}

bool qv_mix_is_heard(const QvMix *mix, const QvLayer *layer)
{
    bool any_solo = mix->rest.solo;
    for (int i = 0; i < mix->count && !any_solo; i++)
        any_solo = mix->layers[i].solo;
    return any_solo ? layer->solo : !layer->mute;
}

void qv_layer_rename(QvLayer *layer, const char *name)
{
    char *copy = g_strdup(name);
    g_free(layer->name);
    layer->name = copy;
}

void qv_layer_set_mask(QvLayer *layer, QvMask *mask)
{
    QvMask *kept = mask ? qv_mask_ref(mask) : qv_mask_new(NULL, 0);
    qv_mask_unref(layer->mask);
    layer->mask = kept;
}

void qv_layer_add_shape(QvLayer *layer, const QvShapeSpec *spec)
{
    g_autoptr(QvMask) longer = qv_mask_new_with(layer->mask, spec);
    qv_layer_set_mask(layer, longer);
}

QvMask *qv_mask_new_joined(const QvMask *first, const QvMask *second)
{
    const int count = first->count + (second ? second->count : 0);
    g_autofree QvShape **shapes = g_new(QvShape *, count + 1);
    for (int i = 0; i < count; i++)
        shapes[i] = i < first->count ? first->shapes[i] : second->shapes[i - first->count];
    return qv_mask_new(shapes, count);
}
