#include "render/signature.h"

#include "analysis/share/selection.h"
#include "base/hash.h"
#include "render/voice.h"
#include "score/synth.h"

/* In the unit of qv_desk_spread_s: a block's guard, and its rounding. */
#define REACH_SPREADS 8
#define ROUNDING_S 0.1

/* No share lies further from its note. */
#define SHARE_REACH_S 2.0

static uint64_t hash_layer(const QvDesk *desk, int index, uint64_t hash)
{
    const QvMix *mix = desk->mix;
    const QvLayer *layer = index < mix->count ? &mix->layers[index] : &mix->rest;
    const QvMotion motion = qv_desk_motion(desk, desk->motion_of[index]);
    const bool is_stem = desk->part.kind == QV_PART_LAYER && desk->part.layer_id == layer->id;
    const bool flags[] = {qv_mix_is_heard(mix, layer), is_stem, layer->copy, layer->keep_formants};
    for (size_t i = 0; i < G_N_ELEMENTS(flags); i++)
        hash = qv_hash(hash, flags[i]);
    return qv_hash(qv_hash(qv_hash_double(hash, layer->gain_db), layer->channels),
                   qv_motion_hash(&motion));
}

/* The layers that bear on a note of `owner` between the two times; for QV_NO_NOTE, all of them. */
static uint64_t hash_stack(const QvDesk *desk, int owner, double start_s, double end_s)
{
    const QvMix *mix = desk->mix;
    uint64_t hash = hash_layer(desk, mix->count, 0);
    for (int i = 0; i < mix->count; i++) {
        const uint64_t shapes = qv_mask_hash(mix->layers[i].mask, start_s, end_s);
        const int id = owner == QV_NO_NOTE ? mix->layers[i].id : i == owner;
        if (shapes != 0 || id != 0)
            hash = hash_layer(desk, i, qv_hash(qv_hash(hash, shapes), id));
    }
    return hash;
}

static uint64_t hash_all_time(const QvDesk *desk)
{
    const QvNotes *notes = &desk->mix->notes;
    const GArray *ids = desk->part.note_ids;
    uint64_t hash = qv_hash(qv_hash(notes->edits_hash, notes->version), notes->given->count);
    for (guint i = 0; ids && i < ids->len; i++)
        hash = qv_hash(hash, g_array_index(ids, int, i));
    return qv_hash(hash, hash_stack(desk, QV_NO_NOTE, -INFINITY, INFINITY));
}

/* Whether the note's sound, where it was played or where a layer may put it, reaches the times. */
static bool reaches(const QvDesk *desk, const QvMixNote *note, QvBounds share, QvCut times)
{
    const double margin_s =
        fmin(REACH_SPREADS * qv_desk_spread_s(desk, share.low_octave) + ROUNDING_S, desk->reach_s);
    for (guint m = 0; m < desk->motions->len; m++) {
        const QvMotion motion = qv_desk_note_motion(desk, m, note);
        const double reach_s = margin_s + qv_motion_reach_s(desk, &motion);
        const double moves_s[] = {motion.move_s, qv_desk_motion(desk, m).move_s};
        for (int i = 0; i < (qv_mix_note_is_copy(note) ? 1 : 2); i++)
            if (share.start_s + moves_s[i] - reach_s < times.end_s &&
                times.start_s < share.end_s + moves_s[i] + reach_s)
                return true;
    }
    return false;
}

static GArray *new_notes_near(const QvDesk *desk, double start_s, double end_s)
{
    double margin_s = 0;
    for (guint m = 0; m < desk->motions->len; m++) {
        QvMotion motion = qv_desk_motion(desk, m);
        motion.semitones -= QV_MAX_SEMITONES;
        margin_s = fmax(margin_s, 2 * fabs(motion.move_s) + qv_motion_reach_s(desk, &motion));
    }
    margin_s += desk->reach_s + SHARE_REACH_S;
    return qv_mix_notes_between(desk->mix, start_s - margin_s, end_s + margin_s);
}

static uint64_t hash_edits(const QvDesk *desk, double start_s, double end_s)
{
    g_autoptr(GArray) notes = new_notes_near(desk, start_s, end_s);
    g_autoptr(GArray) played = g_array_new(FALSE, FALSE, sizeof(int));
    uint64_t hash = 0;
    for (guint i = 0; i < notes->len; i++) {
        const QvMixNote *note = &g_array_index(notes, QvMixNote, i);
        if (!qv_desk_stands_out(desk, note))
            continue;
        const QvBounds share = qv_shares_reach(note->note);
        if (!reaches(desk, note, share, (QvCut){start_s, end_s, 0}))
            continue;
        hash = qv_hash(qv_hash(hash, note->note->id), qv_treatment_hash(note->treatment));
        hash = qv_hash_double(hash + qv_mix_note_is_copy(note), qv_desk_note_gain(desk, note));
        hash =
            qv_hash(hash, hash_stack(desk, qv_desk_owner(desk, note), share.start_s, share.end_s));
        g_array_append_val(played, note->note->id);
    }
    if (played->len == 0)
        return 0;
    g_autoptr(QvMask) shares =
        qv_shares_mask(qv_desk_shares(desk), (const int *)played->data, (int)played->len);
    return qv_hash(hash, qv_mask_hash(shares, -INFINITY, INFINITY));
}

static uint64_t hash_synth(const QvDesk *desk, double start_s, double end_s)
{
    return qv_synth_hash(qv_desk_sounding_score(desk), start_s, end_s);
}

uint64_t qv_signature_of_notes(const QvDesk *desk, double start_s, double end_s)
{
    const QvMix *mix = desk->mix;
    const bool edited = mix->notes.edits_hash != 0 || desk->part.note_ids;
    const bool synthesised = desk->part.kind == QV_PART_SYNTH;
    uint64_t hash = 0;
    if (isinf(start_s) && isinf(end_s))
        hash = edited || synthesised ? hash_all_time(desk) : 0;
    else if (edited)
        hash = hash_edits(desk, start_s, end_s);
    if (synthesised && !(isinf(start_s) && isinf(end_s)))
        hash = qv_hash(hash, hash_synth(desk, start_s, end_s));
    if (hash == 0)
        return 0;
    hash = qv_hash_double(qv_hash(hash, desk->part.kind), desk->part.blend);
    return qv_desk_hash_transform(desk, hash + mix->keep_formants);
}
