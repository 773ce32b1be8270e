#include "edit/layer-notes.h"

#include "base/text.h"

#define SAME_SEMITONES 0.3
#define SAME_SHARE_OF_TIME 0.8

int qv_layer_note_count(const QvLayer *layer)
{
    return (layer->note.pitch_hz > 0) + layer->more_note_count;
}

const QvNote *qv_layer_note(const QvLayer *layer, int index)
{
    const int own = layer->note.pitch_hz > 0;
    return index < own ? &layer->note : &layer->more_notes[index - own];
}

static bool matches(const QvNote *held, const QvNote *note)
{
    const double shared_s = fmin(held->end_s, note->end_s) - fmax(held->start_s, note->start_s);
    return held->pitch_hz > 0 &&
           fabs(12 * log2(held->pitch_hz / note->pitch_hz)) < SAME_SEMITONES &&
           shared_s > SAME_SHARE_OF_TIME * (note->end_s - note->start_s);
}

bool qv_layer_holds_note(const QvLayer *layer, const QvNote *note)
{
    for (int i = 0; i < qv_layer_note_count(layer); i++)
        if (matches(qv_layer_note(layer, i), note))
            return true;
    return false;
}

void qv_layer_add_note(QvLayer *layer, const QvNote *note)
{
    layer->more_notes = g_renew(QvNote, layer->more_notes, layer->more_note_count + 1);
    layer->more_notes[layer->more_note_count++] = *note;
}

void qv_layer_drop_notes(QvLayer *layer, const QvNote *note)
{
    int kept = 0;
    for (int i = 0; note && i < layer->more_note_count; i++)
        if (!matches(&layer->more_notes[i], note))
            layer->more_notes[kept++] = layer->more_notes[i];
    layer->more_note_count = kept;
    if (!note || matches(&layer->note, note))
        layer->note = (QvNote){0};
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
            *key = picked;
            return true;
        }
    }
    return false;
}
