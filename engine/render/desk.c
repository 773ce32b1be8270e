#include "render/desk.h"

#include "analysis/repair/heal.h"
#include "analysis/repair/plane.h"
#include "base/hash.h"
#include "base/order.h"
#include "document/listing.h"
#include "render/masked.h"

#include <stdlib.h>

struct QvDeskLazy {
    QvShares *shares;
    QvScore *sounding;
};

int qv_motion_compare(const QvMotion *a, const QvMotion *b)
{
    const double differences[] = {
        a->semitones - b->semitones, a->formant_semitones - b->formant_semitones,
        a->move_s - b->move_s, a->semitones != 0 ? a->keep_formants - b->keep_formants : 0};
    for (size_t i = 0; i < G_N_ELEMENTS(differences); i++)
        if (differences[i] != 0)
            return differences[i] > 0 ? 1 : -1;
    return 0;
}

uint64_t qv_motion_hash(const QvMotion *motion)
{
    const uint64_t hash =
        qv_hash_double(motion->keep_formants && motion->semitones != 0, motion->semitones);
    return qv_hash_double(qv_hash_double(hash, motion->formant_semitones), motion->move_s);
}

static const QvLayer *layer_at(const QvMix *mix, int index)
{
    return index < mix->count ? &mix->layers[index] : &mix->rest;
}

static GArray *new_rising(GArray *ids)
{
    bool rises = true;
    for (guint i = 1; i < ids->len && rises; i++)
        rises = g_array_index(ids, int, i - 1) <= g_array_index(ids, int, i);
    GArray *rising = rises ? g_array_ref(ids) : g_array_copy(ids);
    if (!rises)
        g_array_sort(rising, qv_compare_ints);
    return rising;
}

static void list_motions(QvDesk *desk)
{
    const QvMix *mix = desk->mix;
    desk->motions = g_array_new(FALSE, FALSE, sizeof(QvMotion));
    desk->motion_of = g_new(int, mix->count + 1);
    for (int i = mix->count; i >= 0; i--) {
        const QvLayer *layer = layer_at(mix, i);
        const QvMotion motion = {mix->semitones + layer->semitones,
                                 mix->formant_semitones + layer->formant_semitones, layer->move_s,
                                 mix->keep_formants || layer->keep_formants};
        guint m = 0;
        while (m < desk->motions->len &&
               qv_motion_compare(&g_array_index(desk->motions, QvMotion, m), &motion) != 0)
            m++;
        if (m == desk->motions->len)
            g_array_append_val(desk->motions, motion);
        desk->motion_of[i] = (int)m;
    }
}

static void prepare_sound(QvDesk *desk)
{
    desk->sound = qv_signal_ref(desk->source);
    for (int i = desk->mix->count - 1; i >= 0; i--) {
        const QvLayer *layer = &desk->mix->layers[i];
        qv_planes_bind(layer->mask, desk->source);
        if (!layer->heal)
            continue;
        g_autoptr(QvSignal) under = desk->sound;
        desk->sound = qv_healed_new(under, layer->mask, layer->channels);
    }
}

void qv_desk_init(QvDesk *desk, QvSignal *source, const QvMix *mix, QvPart part, GArray *onsets_s)
{
    const QvSettings *settings = &mix->settings;
    *desk = (QvDesk){
        .source = qv_signal_ref(source),
        .mix = part.kind == QV_PART_ORIGINAL ? qv_mix_new(settings) : qv_mix_copy(mix),
        .part = part,
        .layout = qv_settings_along_time(settings) ? NULL : qv_layout_new(settings, source->rate),
        .reach_s = qv_masked_reach_s(settings, source->rate),
        .whole = part.kind,
        .lazy = g_new0(struct QvDeskLazy, 1)};
    desk->part.note_ids = part.note_ids ? new_rising(part.note_ids) : NULL;
    if (onsets_s && settings->kind == QV_TRANSFORM_ADAPTIVE)
        desk->onsets_s = g_array_ref(onsets_s);
    const QvLayer *stem =
        part.kind == QV_PART_LAYER ? qv_mix_layer(desk->mix, part.layer_id) : NULL;
    if (stem && qv_mix_is_heard(desk->mix, stem))
        desk->whole = QV_PART_RESULT;
    list_motions(desk);
    prepare_sound(desk);
}

void qv_desk_clear(QvDesk *desk)
{
    g_clear_pointer(&desk->onsets_s, g_array_unref);
    g_clear_pointer(&desk->part.note_ids, g_array_unref);
    g_array_unref(desk->motions);
    g_free(desk->motion_of);
    g_free(desk->layout);
    qv_shares_unref(desk->lazy->shares);
    qv_score_unref(desk->lazy->sounding);
    g_free(desk->lazy);
    qv_mix_unref(desk->mix);
    qv_signal_unref(desk->sound);
    qv_signal_unref(desk->source);
}

QvMotion qv_desk_note_motion(const QvDesk *desk, guint index, const QvMixNote *note)
{
    const QvMotion layer = qv_desk_motion(desk, index);
    const QvTreatment *own = note->treatment;
    return (QvMotion){layer.semitones + own->semitones,
                      layer.formant_semitones + own->formant_semitones, layer.move_s + own->move_s,
                      desk->mix->keep_formants || note->layer->keep_formants || own->keep_formants};
}

int qv_desk_owner(const QvDesk *desk, const QvMixNote *note)
{
    const QvMix *mix = desk->mix;
    return note->layer == &mix->rest ? mix->count : (int)(note->layer - mix->layers);
}

static double gain_of(double gain_db)
{
    return gain_db > QV_MIN_GAIN_DB ? qv_db_to_gain(gain_db) : 0;
}

static bool is_chosen(const QvDesk *desk, const QvMixNote *note)
{
    const GArray *ids = desk->part.note_ids;
    return ids && ids->len > 0 &&
           bsearch(&note->id, ids->data, ids->len, sizeof(int), qv_compare_ints);
}

double qv_desk_note_gain(const QvDesk *desk, const QvMixNote *note)
{
    const bool heard = desk->part.kind == QV_PART_NOTES
                           ? is_chosen(desk, note)
                           : !note->treatment->mute && !is_chosen(desk, note);
    return heard ? gain_of(note->treatment->gain_db) : 0;
}

bool qv_desk_is_apart(const QvMixNote *note)
{
    const QvTreatment *own = note->treatment;
    return own->semitones != 0 || own->formant_semitones != 0 || own->move_s != 0 ||
           (own->keep_formants && note->semitones != 0) || qv_treatment_bends(own) ||
           qv_mix_note_is_copy(note);
}

bool qv_desk_stands_out(const QvDesk *desk, const QvMixNote *note)
{
    if (is_chosen(desk, note) || desk->part.kind == QV_PART_NOTES)
        return is_chosen(desk, note);
    return note->treatment->mute || note->treatment->gain_db != 0 ||
           note->layer != &desk->mix->rest || qv_desk_is_apart(note);
}

static double layer_gain(const QvDesk *desk, int index, QvStackSpec spec)
{
    const QvLayer *layer = layer_at(desk->mix, index);
    const QvPartKind kind = spec.whole ? desk->whole : desk->part.kind;
    if (desk->motion_of[index] != (int)spec.motion)
        return 0;
    bool heard = kind == QV_PART_LAYER ? layer->id == desk->part.layer_id
                                       : qv_mix_is_heard(desk->mix, layer);
    if (kind == QV_PART_NOTES)
        heard = spec.owner != QV_NO_NOTE && (heard || index == spec.owner);
    /* With the synthesiser's share, the power stays level. */
    const double share = kind == QV_PART_SYNTH ? sqrt(desk->part.blend) : 1;
    return heard ? share * gain_of(layer->gain_db) : 0;
}

/* A layer has all of its own notes, but for what its shapes then take away. One shape serves for
 * good, because shapes are hashed by identity. */
static QvMask *new_filled(const QvMask *mask)
{
    static QvMask *everything;
    if (g_once_init_enter(&everything))
        g_once_init_leave(&everything, qv_mask_new_with(NULL, &(QvShapeSpec){.kind = QV_SHAPE_ALL,
                                                                             .strength = 1}));
    return qv_mask_new_joined(everything, mask);
}

QvField *qv_desk_new_stack(const QvDesk *desk, QvStackSpec spec)
{
    const QvMix *mix = desk->mix;
    QvField *stack = qv_field_new(layer_gain(desk, mix->count, spec), spec.complete, mix->count);
    for (int i = mix->count - 1; i >= 0; i--) {
        const QvLayer *layer = &mix->layers[i];
        g_autoptr(QvMask) filled = i == spec.owner ? new_filled(layer->mask) : NULL;
        qv_field_add(stack, (QvTerm){filled ? filled : layer->mask, layer->channels,
                                     layer_gain(desk, i, spec), layer->copy && !filled});
    }
    return stack;
}

double qv_desk_spread_s(const QvDesk *desk, double octave)
{
    const QvLayout *layout = desk->layout;
    if (!layout)
        return desk->reach_s / 4;
    const double hz = exp2(octave);
    int band = 0;
    for (int last = layout->count - 1; band < last;) {
        const int middle = (band + last) / 2;
        if (layout->bands[middle].center_hz < hz)
            band = middle + 1;
        else
            last = middle;
    }
    return qv_layout_spread_s(layout, band);
}

uint64_t qv_desk_hash_healing(const QvDesk *desk, double start_s, double end_s)
{
    const double reach_s = QV_HEAL_REACH_S + desk->reach_s;
    uint64_t hash = 0;
    for (int i = 0; i < desk->mix->count; i++) {
        const QvLayer *layer = &desk->mix->layers[i];
        const uint64_t own =
            layer->heal ? qv_mask_hash(layer->mask, start_s - reach_s, end_s + reach_s) : 0;
        if (own != 0)
            hash = qv_hash(qv_hash(hash, own), layer->channels);
    }
    return hash;
}

uint64_t qv_desk_hash_transform(const QvDesk *desk, uint64_t hash)
{
    hash += qv_desk_hash_healing(desk, -INFINITY, INFINITY);
    hash = qv_hash(qv_hash(hash, desk->mix->method), desk->onsets_s ? desk->onsets_s->len : 0);
    return qv_hash(qv_hash(hash, desk->mix->settings.fft), qv_settings_hash(&desk->mix->settings));
}

QvShares *qv_desk_shares(const QvDesk *desk)
{
    if (g_once_init_enter(&desk->lazy->shares))
        g_once_init_leave(&desk->lazy->shares, qv_mix_new_shares(desk->source, desk->mix));
    return desk->lazy->shares;
}

QvScore *qv_desk_sounding_score(const QvDesk *desk)
{
    if (g_once_init_enter(&desk->lazy->sounding)) {
        g_autoptr(QvNoteList) list = qv_mix_list_notes(desk->mix, NULL, 1);
        g_once_init_leave(&desk->lazy->sounding, qv_note_list_score(list));
    }
    return desk->lazy->sounding;
}
