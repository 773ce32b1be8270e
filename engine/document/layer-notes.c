#include "document/layer-notes.h"

#include "base/text.h"
#include "document/mix-notes.h"
#include "mask/sample.h"

#define TELLING_PARTIALS 4
#define ERASED_GAIN 0.05F

int qv_layer_note_count(const QvLayer *layer)
{
    return (layer->note.pitch_hz > 0) + layer->more_note_count;
}

const QvNote *qv_layer_note(const QvLayer *layer, int index)
{
    const int own = layer->note.pitch_hz > 0;
    return index < own ? &layer->note : &layer->more_notes[index - own];
}

bool qv_layer_is_one_note(const QvLayer *layer)
{
    return layer->note.pitch_hz > 0 && layer->more_note_count == 0;
}

void qv_layer_add_note(QvLayer *layer, const QvNote *note)
{
    layer->more_notes = g_renew(QvNote, layer->more_notes, layer->more_note_count + 1);
    layer->more_notes[layer->more_note_count++] = *note;
}

static bool is_erased(const QvLayer *layer, const QvNote *note)
{
    const double half_s = fmax((note->end_s - note->start_s) / 2, 1e-3);
    for (int partial = 1; partial <= TELLING_PARTIALS; partial++)
        if (qv_mask_near(layer->mask, (QvPoint){note->start_s + half_s, partial * note->pitch_hz},
                         0.8 * half_s, 1.0 / 24) >= ERASED_GAIN)
            return false;
    return true;
}

/* The next note takes the place of the layer's own, and the name too unless the user gave that. */
static void drop_note(const QvMix *mix, QvLayer *layer, int index)
{
    const int own = layer->note.pitch_hz > 0;
    const bool named = qv_layer_named_key(mix, layer, NULL);
    if (index < own)
        layer->note = layer->more_note_count > 0 ? layer->more_notes[0] : (QvNote){0};
    if (layer->more_note_count > 0) {
        layer->more_note_count--;
        for (int i = MAX(index - own, 0); i < layer->more_note_count; i++)
            layer->more_notes[i] = layer->more_notes[i + 1];
    }
    if (named && index < own && layer->note.pitch_hz > 0)
        qv_layer_rename(
            layer,
            qv_pitch_name((int)lround(qv_pitch_key(layer->note.pitch_hz, mix->tuning_hz))).text);
}

void qv_layer_drop_notes(QvLayer *layer)
{
    layer->note = (QvNote){0};
    layer->more_note_count = 0;
}

void qv_layer_drop_erased_notes(const QvMix *mix, QvLayer *layer)
{
    for (int i = qv_layer_note_count(layer) - 1; i >= 0; i--)
        if (is_erased(layer, qv_layer_note(layer, i)))
            drop_note(mix, layer, i);
}

double qv_layer_sounding_key(const QvMix *mix, const QvLayer *layer, const QvNote *note)
{
    return qv_pitch_key(note->pitch_hz, mix->tuning_hz) + layer->semitones + mix->semitones;
}

/* The note may have been picked before the tuning was set. */
bool qv_layer_named_key(const QvMix *mix, const QvLayer *layer, int *key)
{
    for (int i = 0; i < 2 * qv_layer_note_count(layer); i++) {
        const int picked = (int)lround(
            qv_pitch_key(qv_layer_note(layer, i / 2)->pitch_hz, i % 2 ? 440 : mix->tuning_hz));
        if (g_str_equal(layer->name, qv_pitch_name(picked).text)) {
            if (key)
                *key = picked;
            return true;
        }
    }
    return false;
}

/* A layer's notes enter its mask before the first shape. So the shapes of a layer with notes must
 * stay outside any group, or they would no longer take anything from those notes. */
static QvMask *new_merged_mask(QvMask *lower, bool lower_has_notes, QvMask *upper,
                               bool upper_has_notes)
{
    if (!lower_has_notes && !upper_has_notes)
        return qv_mask_new_union(lower, upper);
    const QvMask *first = lower_has_notes ? lower : upper;
    QvMask *second = lower_has_notes ? upper : lower;
    if (!lower_has_notes || !upper_has_notes) {
        const QvShapeSpec group = {.kind = QV_SHAPE_GROUP, .strength = 1, .group = second};
        return qv_mask_new_with(first, &group);
    }
    return qv_mask_new_joined(first, second);
}

void qv_mix_merge_down(QvMix *mix, int index)
{
    const QvLayer *upper = &mix->layers[index];
    QvLayer *lower = &mix->layers[index + 1];
    g_autoptr(GArray) upper_ids = qv_mix_ids_in_layer(mix, upper->id);
    g_autoptr(GArray) lower_ids = qv_mix_ids_in_layer(mix, lower->id);
    g_autoptr(QvMask) both =
        new_merged_mask(lower->mask, lower_ids->len > 0, upper->mask, upper_ids->len > 0);
    qv_mix_assign_notes(mix, upper_ids, lower->id);
    qv_layer_set_mask(lower, both);
    lower->channels |= upper->channels;
    if (qv_layer_named_key(mix, lower, NULL) && !qv_layer_named_key(mix, upper, NULL) &&
        upper->note.pitch_hz > 0)
        qv_layer_rename(lower, upper->name);
    /* With a painted part, it is no longer a layer of picked notes alone. */
    if (lower->note.pitch_hz > 0 && upper->note.pitch_hz <= 0) {
        qv_layer_add_note(lower, &lower->note);
        lower->note = (QvNote){0};
    }
    for (int i = 0; i < qv_layer_note_count(upper); i++)
        qv_layer_add_note(lower, qv_layer_note(upper, i));
    qv_mix_remove(mix, index);
}
