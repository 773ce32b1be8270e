#include "render/plan.h"

#include "analysis/share/selection.h"
#include "base/order.h"
#include "render/contour.h"
#include "render/layer-voices.h"

/* A note's share has faded by its ends, so little of its sound is further out than this, in the
 * unit of qv_desk_spread_s. */
#define CUT_SPREADS 1.0
#define MIN_CUT_S 0.03
#define MAX_CUT_S 2.0

/* A note as the layers of one motion pass it on. */
typedef struct {
    QvMixNote note;
    guint layers; /* the index of that motion */
    int owner;
    double gain;
    QvMotion motion; /* with the note's own */
    QvCut cut;
    bool lone; /* it has a bend or joins, which no other note shares */
} Entry;

static int by_treatment(const void *a, const void *b)
{
    const Entry *left = a, *right = b;
    if (left->layers != right->layers)
        return qv_order(left->layers, right->layers);
    return left->owner != right->owner ? left->owner - right->owner
                                       : qv_order(left->gain, right->gain);
}

static int by_motion_and_time(const void *a, const void *b)
{
    const Entry *left = a, *right = b;
    const int order = left->lone != right->lone ? left->lone - right->lone
                                                : qv_motion_compare(&left->motion, &right->motion);
    return order != 0 ? order : qv_order(left->cut.start_s, right->cut.start_s);
}

static void clear_group(void *group)
{
    qv_mask_unref(((QvNoteGroup *)group)->share);
}

/* The group of the entries from `*at` on that are treated alike; moves `*at` past them. */
static QvNoteGroup take_group(const QvPlan *plan, const GArray *entries, guint *at)
{
    const Entry *first = &g_array_index(entries, Entry, *at);
    g_autoptr(GArray) ids = g_array_new(FALSE, FALSE, sizeof(int));
    for (; *at < entries->len && by_treatment(first, &g_array_index(entries, Entry, *at)) == 0;
         ++*at)
        g_array_append_val(ids, g_array_index(entries, Entry, *at).note.note->id);
    return (QvNoteGroup){
        qv_shares_mask(qv_desk_shares(plan->desk), (const int *)ids->data, (int)ids->len),
        first->owner, first->gain};
}

static void *stack_key(const QvPlan *plan, guint layers, int owner)
{
    return GSIZE_TO_POINTER((size_t)layers * (plan->desk->mix->count + 1) + owner);
}

/* The whole's stack for the notes of a layer, borrowed. */
static QvField *whole_stack(QvPlan *plan, guint layers, int owner)
{
    QvField *stack = g_hash_table_lookup(plan->stacks, stack_key(plan, layers, owner));
    if (!stack) {
        stack = qv_desk_new_stack(plan->desk, (QvStackSpec){layers, owner, true, false});
        g_hash_table_insert(plan->stacks, stack_key(plan, layers, owner), stack);
    }
    return stack;
}

static void add_entries(QvPlan *plan, const QvMixNote *note, double gain)
{
    const QvDesk *desk = plan->desk;
    const QvBounds reach = qv_shares_reach(note->note);
    const double margin_s =
        qv_clamp(CUT_SPREADS * qv_desk_spread_s(desk, qv_octave_of(note->note->pitch_hz)),
                 MIN_CUT_S, MAX_CUT_S);
    QvJoin joins[2];
    Entry entry = {.note = *note,
                   .owner = qv_desk_owner(desk, note),
                   .gain = gain,
                   .cut = {reach.start_s - margin_s, reach.end_s + margin_s, margin_s / 2},
                   .lone = qv_treatment_bends(note->treatment) ||
                           qv_contour_find_joins(desk->mix, note, joins) > 0};
    for (; entry.layers < desk->motions->len; entry.layers++) {
        entry.motion = qv_desk_note_motion(desk, entry.layers, note);
        if (!qv_field_is_silent(whole_stack(plan, entry.layers, entry.owner),
                                desk->source->channels, reach.start_s, reach.end_s))
            g_array_append_val(plan->entries, entry);
    }
}

static void make_phrases(QvPlan *plan)
{
    g_array_sort(plan->entries, by_motion_and_time);
    for (guint i = 0; i < plan->entries->len;) {
        const Entry *first = &g_array_index(plan->entries, Entry, i);
        QvPhrase phrase = {.motion = first->motion, .cut = first->cut, .first = i};
        for (i++; i < plan->entries->len; i++) {
            const Entry *next = &g_array_index(plan->entries, Entry, i);
            if (next->lone || qv_motion_compare(&next->motion, &phrase.motion) != 0 ||
                next->cut.start_s >= phrase.cut.end_s)
                break;
            phrase.cut.end_s = fmax(phrase.cut.end_s, next->cut.end_s);
            phrase.cut.fade_s = fmin(phrase.cut.fade_s, next->cut.fade_s);
        }
        const double reach_s = qv_motion_reach_s(plan->desk, &phrase.motion);
        phrase.count = i - phrase.first;
        phrase.start_s = phrase.cut.start_s + phrase.motion.move_s - reach_s;
        phrase.end_s = phrase.cut.end_s + phrase.motion.move_s + reach_s;
        g_array_append_val(plan->phrases, phrase);
    }
}

/* Gives the notes that sound apart their entries, and returns the groups that the layers' voices
 * have to treat. */
static GArray *sort_notes(QvPlan *plan)
{
    const QvDesk *desk = plan->desk;
    GArray *groups = g_array_new(FALSE, FALSE, sizeof(QvNoteGroup));
    g_array_set_clear_func(groups, clear_group);
    if (desk->mix->notes.edits_hash == 0 && !desk->part.note_ids)
        return groups;
    g_autoptr(GArray) notes = qv_mix_notes_of(desk->mix, NULL);
    g_autoptr(GArray) staying = g_array_new(FALSE, FALSE, sizeof(Entry));
    for (guint i = 0; i < notes->len; i++) {
        const QvMixNote *note = &g_array_index(notes, QvMixNote, i);
        if (!qv_desk_stands_out(desk, note))
            continue;
        const double gain = qv_desk_note_gain(desk, note);
        const bool apart = qv_desk_is_apart(note);
        const Entry entry = {.note = *note,
                             .owner = apart ? desk->mix->count : qv_desk_owner(desk, note),
                             .gain = apart ? 0 : gain};
        if (apart && gain != 0)
            add_entries(plan, note, gain);
        if (!qv_mix_note_is_copy(note))
            g_array_append_val(staying, entry);
    }
    g_array_sort(staying, by_treatment);
    for (guint at = 0; at < staying->len;) {
        const QvNoteGroup group = take_group(plan, staying, &at);
        g_array_append_val(groups, group);
    }
    return groups;
}

QvPlan *qv_plan_new(const QvDesk *desk)
{
    QvPlan *plan = g_new0(QvPlan, 1);
    plan->desk = desk;
    plan->phrases = g_array_new(FALSE, FALSE, sizeof(QvPhrase));
    plan->entries = g_array_new(FALSE, FALSE, sizeof(Entry));
    plan->stacks = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)qv_field_unref);
    g_autoptr(GArray) groups = sort_notes(plan);
    plan->voices = qv_layer_voices_new(desk, (const QvNoteGroup *)groups->data, groups->len);
    make_phrases(plan);
    return plan;
}

void qv_plan_free(QvPlan *plan)
{
    if (!plan)
        return;
    g_array_unref(plan->voices);
    g_array_unref(plan->phrases);
    g_array_unref(plan->entries);
    g_hash_table_unref(plan->stacks);
    g_free(plan);
}

/* `entries` are in order of treatment. */
static QvField *new_phrase_field(const QvPlan *plan, const GArray *entries, bool whole,
                                 bool complete)
{
    QvField *field = qv_field_new(0, complete, 0);
    for (guint at = 0; at < entries->len;) {
        const guint layers = g_array_index(entries, Entry, at).layers;
        QvNoteGroup group = take_group(plan, entries, &at);
        g_autoptr(QvField) stack =
            whole ? qv_field_ref(
                        g_hash_table_lookup(plan->stacks, stack_key(plan, layers, group.owner)))
                  : qv_desk_new_stack(plan->desk, (QvStackSpec){layers, group.owner, false, false});
        qv_field_add_portion(field, (QvPortion){group.share, group.gain, stack});
        clear_group(&group);
    }
    return field;
}

QvVoice qv_plan_voice(const QvPlan *plan, const QvPhrase *phrase)
{
    const QvDesk *desk = plan->desk;
    const Entry *first = &g_array_index(plan->entries, Entry, phrase->first);
    g_autoptr(GArray) entries = g_array_new(FALSE, FALSE, sizeof(Entry));
    g_array_append_vals(entries, first, phrase->count);
    g_array_sort(entries, by_treatment);
    QvVoice voice = {.field = new_phrase_field(plan, entries, true, false),
                     .motion = phrase->motion,
                     .cut = phrase->cut};
    if (desk->whole != desk->part.kind) {
        g_autoptr(QvField) own = new_phrase_field(plan, entries, false, true);
        if (qv_field_hash(own, phrase->cut.start_s, phrase->cut.end_s) !=
            qv_field_hash(voice.field, phrase->cut.start_s, phrase->cut.end_s)) {
            voice.guide = voice.field;
            voice.field = g_steal_pointer(&own);
        }
    }
    if (first->lone) {
        QvJoin joins[2];
        const int count = qv_contour_find_joins(desk->mix, &first->note, joins);
        /* A part of the note may pass through other layers than its own. */
        for (int i = 0; i < count; i++)
            joins[i].semitones += phrase->motion.semitones - first->note.semitones;
        voice.joins = g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(QvJoin)), joins, count);
        voice.bend = qv_contour_new_bend(&first->note);
    }
    return voice;
}
