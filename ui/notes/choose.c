#include "notes/choose.h"

#include "analysis/share/likeness.h"
#include "base/order.h"
#include "base/text.h"
#include "files/dialogs.h"
#include "model/jobs.h"
#include "model/transport.h"
#include "notes/places.h"
#include "render/shares.h"

#define MOST_SOUNDED_S 2.5
#define LEAD_S 0.03
#define RING_S 0.25

GArray *qv_ids_new_one(int id)
{
    GArray *ids = g_array_new(FALSE, FALSE, sizeof(int));
    return g_array_append_val(ids, id);
}

void qv_choose_notes(QvEditor *editor, const GArray *before, const GArray *ids, QvChoice how)
{
    g_autoptr(GArray) after = g_array_new(FALSE, FALSE, sizeof(int));
    g_autoptr(GHashTable) dropped = g_hash_table_new(g_int_hash, g_int_equal);
    for (guint i = 0; how == QV_CHOOSE_NOT && i < ids->len; i++)
        g_hash_table_add(dropped, &g_array_index(ids, int, i));
    for (guint i = 0; how != QV_CHOOSE_ONLY && i < before->len; i++)
        if (!g_hash_table_contains(dropped, &g_array_index(before, int, i)))
            g_array_append_val(after, g_array_index(before, int, i));
    if (how != QV_CHOOSE_NOT)
        g_array_append_vals(after, ids->data, ids->len);
    if (after->len > 0 && !qv_editor_is_on_notes(editor))
        g_settings_set_enum(editor->preferences, "tool", QV_USE_NOTE);
    qv_editor_choose(editor, after);
}

void qv_choose_one(QvEditor *editor, int id, QvChoice how)
{
    g_autoptr(GArray) ids = qv_ids_new_one(id);
    qv_choose_notes(editor, editor->chosen, ids, how);
}

void qv_choose_between(QvEditor *editor, double start_s, double end_s, QvChoice how)
{
    g_autoptr(GArray) ids =
        qv_places_within(editor, (QvBounds){start_s, end_s, -INFINITY, INFINITY});
    qv_choose_notes(editor, editor->chosen, ids, how);
}

void qv_choose_others(QvEditor *editor)
{
    g_autoptr(GArray) all =
        qv_places_within(editor, (QvBounds){-INFINITY, INFINITY, -INFINITY, INFINITY});
    qv_choose_notes(editor, all, editor->chosen, QV_CHOOSE_NOT);
}

static int key_of(const QvRoll *roll, const QvMixNote *note)
{
    const double hz = exp2(qv_roll_place(roll, note).octave);
    return (int)qv_floor_within(qv_pitch_key(hz, roll->mix->tuning_hz) + 0.5, 0, QV_NAMED_KEYS - 1);
}

static void choose_keys(QvEditor *editor, bool keys[QV_NAMED_KEYS], bool any_octave, QvChoice how)
{
    const int period = any_octave ? 12 : QV_NAMED_KEYS;
    for (int key = period; key < QV_NAMED_KEYS; key++)
        keys[key % period] |= keys[key];
    const QvRoll roll = qv_places_roll(editor);
    g_autoptr(GArray) notes = qv_mix_notes_of(roll.mix, NULL);
    g_autoptr(GArray) ids = g_array_new(FALSE, FALSE, sizeof(int));
    for (guint i = 0; i < notes->len; i++)
        if (keys[key_of(&roll, &g_array_index(notes, QvMixNote, i)) % period])
            g_array_append_val(ids, g_array_index(notes, QvMixNote, i).id);
    qv_choose_notes(editor, editor->chosen, ids, how);
}

void qv_choose_key(QvEditor *editor, int key, bool any_octave, QvChoice how)
{
    bool keys[QV_NAMED_KEYS] = {false};
    if (key >= 0 && key < QV_NAMED_KEYS)
        keys[key] = true;
    choose_keys(editor, keys, any_octave, how);
}

void qv_chosen_keys(const QvEditor *editor, bool keys[QV_NAMED_KEYS])
{
    const QvRoll roll = qv_places_roll(editor);
    g_autoptr(GArray) notes = qv_mix_notes_of(roll.mix, editor->chosen);
    memset(keys, 0, QV_NAMED_KEYS * sizeof *keys);
    for (guint i = 0; i < notes->len; i++)
        keys[key_of(&roll, &g_array_index(notes, QvMixNote, i))] = true;
}

void qv_choose_same(QvEditor *editor, bool any_octave)
{
    bool keys[QV_NAMED_KEYS];
    qv_chosen_keys(editor, keys);
    choose_keys(editor, keys, any_octave, QV_CHOOSE_ONLY);
}

void qv_choose_role(QvEditor *editor, QvRole role)
{
    const QvScore *score = qv_editor_mix(editor)->notes.score;
    g_autofree QvRole *roles = qv_score_roles(score);
    g_autoptr(GArray) ids = g_array_new(FALSE, FALSE, sizeof(int));
    for (int i = 0; i < score->count; i++)
        if (roles[i] == role)
            g_array_append_val(ids, score->notes[i].id);
    qv_choose_notes(editor, editor->chosen, ids, QV_CHOOSE_ONLY);
    editor->role = role;
    if (ids->len == 0)
        qv_editor_say(editor, "%s",
                      role == QV_ROLE_BASS ? _("These notes have no bass line.")
                                           : _("These notes have no melody."));
}

typedef struct {
    QvShares *shares;
    GArray *examples, *alike;
} Search;

static bool search(void *data, QvProgress *progress, GError **error)
{
    Search *job = data;
    job->alike = qv_shares_find_alike(job->shares, (const int *)job->examples->data,
                                      (int)job->examples->len, progress, error);
    return job->alike != NULL;
}

static void on_found(QvEditor *editor, void *data, const GError *error)
{
    if (error)
        qv_dialog_error(editor, _("Cannot Compare the Notes"), error);
    else
        qv_choose_notes(editor, editor->chosen, ((Search *)data)->alike, QV_CHOOSE_TOO);
}

static void free_search(void *data)
{
    Search *job = data;
    qv_shares_unref(job->shares);
    g_array_unref(job->examples);
    g_clear_pointer(&job->alike, g_array_unref);
    g_free(job);
}

void qv_choose_alike(QvEditor *editor)
{
    static const QvJobKind KIND = {
        .title = N_("Comparing Notes"), .work = search, .done = on_found, .free = free_search};
    g_autoptr(GArray) notes = qv_mix_notes_of(qv_editor_mix(editor), editor->chosen);
    Search *job = g_new(Search, 1);
    *job = (Search){qv_mix_new_shares(qv_editor_signal(editor), qv_editor_mix(editor)),
                    g_array_new(FALSE, FALSE, sizeof(int)), NULL};
    for (guint i = 0; i < notes->len; i++)
        g_array_append_val(job->examples, g_array_index(notes, QvMixNote, i).note->id);
    qv_jobs_cancel(editor, &KIND);
    qv_job_start(editor, &KIND, job);
}

static int order(const QvBar *a, const QvBar *b)
{
    if (a->start_s != b->start_s)
        return a->start_s > b->start_s ? 1 : -1;
    if (a->octave != b->octave)
        return a->octave > b->octave ? 1 : -1;
    return qv_order(a->id, b->id);
}

void qv_choose_next(QvEditor *editor, int direction, QvChoice how)
{
    QvRoll roll = qv_places_roll(editor);
    roll.all = true;
    g_autoptr(GArray) bars = qv_roll_list(&roll, -INFINITY, INFINITY);
    const QvBar playhead = {.start_s = editor->transport->position_s, .octave = -INFINITY};
    const QvBar *from = &playhead, *next = NULL;
    for (guint i = 0; i < bars->len; i++) {
        const QvBar *bar = &g_array_index(bars, QvBar, i);
        if (bar->chosen && (from == &playhead || order(bar, from) == direction))
            from = bar;
    }
    for (guint i = 0; i < bars->len; i++) {
        const QvBar *bar = &g_array_index(bars, QvBar, i);
        if (order(bar, from) == direction && (!next || order(next, bar) == direction))
            next = bar;
    }
    if (!next)
        return;
    qv_choose_one(editor, next->id, how);
    qv_places_reveal(editor, next->id);
    qv_choose_sound(editor, next->id);
}

void qv_choose_sound(QvEditor *editor, int id)
{
    QvMixNote note;
    if (!qv_mix_note(qv_editor_mix(editor), id, &note))
        return;
    if (qv_editor_tool(editor) == QV_USE_TRANSCRIBE) {
        qv_transport_sound_key(editor->transport, note.note->pitch_hz * exp2(note.semitones / 12));
        return;
    }
    g_autoptr(GArray) ids = qv_ids_new_one(id);
    g_autoptr(QvRecipe) alone = qv_editor_new_recipe(editor, QV_NOTES(ids));
    const double start_s = note.note->start_s + note.move_s - LEAD_S;
    qv_transport_sound(editor->transport, alone, start_s,
                       fmin(note.note->end_s + note.move_s + RING_S, start_s + MOST_SOUNDED_S));
}

void qv_chosen_audition(QvEditor *editor, double time_s, bool held)
{
    if (editor->transport->playing)
        return;
    const QvBounds bounds = qv_editor_bounds_of_notes(editor, editor->chosen);
    if (bounds.start_s < bounds.end_s)
        qv_transport_audition(editor->transport, bounds.start_s - LEAD_S, bounds.end_s + LEAD_S,
                              time_s, held);
}
