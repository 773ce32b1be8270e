#include "notes/correct.h"

#include "analysis/finder/finder.h"
#include "document/corrections.h"
#include "model/jobs.h"
#include "model/selection.h"
#include "notes/choose.h"
#include "notes/places.h"
#include "picture/probe.h"

#define AIM_PIXELS 5.0 /* a semitone may be no taller, so the pointer goes to a ridge this near */
#define SHORTEST_S 0.03
#define FURTHEST_JOINED_S 2.0

typedef struct {
    QvSignal *signal;
    QvPoint at;
    QvScoreNote note;
} Tracing;

static bool trace(void *data, QvProgress *progress G_GNUC_UNUSED, GError **error G_GNUC_UNUSED)
{
    Tracing *job = data;
    job->note = qv_note_trace(job->signal, job->at.time_s, job->at.hz);
    return true;
}

/* The sound may go on into a known note of the same pitch, which the new one must not double. */
static void stop_at_neighbours(const QvScore *score, QvScoreNote *note, double time_s)
{
    int first = 0, end = 0;
    qv_score_span(score, note->start_s, note->end_s, &first, &end);
    for (const QvScoreNote *other = score->notes + first; other < score->notes + end; other++) {
        if (fabs(log2(other->pitch_hz / note->pitch_hz)) > 1.0 / 24)
            continue;
        if (other->end_s <= time_s)
            note->start_s = fmax(note->start_s, other->end_s);
        if (other->start_s >= time_s)
            note->end_s = fmin(note->end_s, other->start_s);
    }
}

static void on_traced(QvEditor *editor, void *data, const GError *error G_GNUC_UNUSED)
{
    Tracing *job = data;
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    stop_at_neighbours(draft->notes.score, &job->note, job->at.time_s);
    const int id = qv_mix_add_note(draft, &job->note);
    qv_editor_commit(editor, draft, editor->layer_id, _("Add Note"), NULL);
    qv_choose_one(editor, id, QV_CHOOSE_ONLY);
}

static void free_tracing(void *data)
{
    Tracing *job = data;
    qv_signal_unref(job->signal);
    qv_line_unref(job->note.line);
    g_free(job);
}

void qv_correct_add(QvEditor *editor, double x, double y)
{
    static const QvJobKind KIND = {.work = trace, .done = on_traced, .free = free_tracing};
    const int known = qv_places_outlined_at(editor, x, y);
    if (known) {
        qv_choose_one(editor, known, QV_CHOOSE_ONLY);
        qv_editor_say(editor, _("There is a note here already."));
        return;
    }
    const QvViewport *view = &editor->view;
    const double time_s = qv_clamp(qv_viewport_time(view, x), 0, view->limits.end_s),
                 pointed = qv_viewport_octave(view, y);
    const double octave = editor->shot
                              ? qv_probe_ridge(editor->shot->sheets, time_s, pointed,
                                               AIM_PIXELS * qv_viewport_pixel_octaves(view))
                              : pointed;
    Tracing *job = g_new0(Tracing, 1);
    job->signal = qv_signal_ref(qv_editor_signal(editor));
    job->at =
        (QvPoint){time_s, exp2(octave - qv_editor_shift(editor, &qv_editor_mix(editor)->rest))};
    qv_job_start(editor, &KIND, job);
}

/* Whether it sounds just as the music around it, so that its outline makes no difference. */
static bool is_unedited(const QvMix *mix, const QvMixNote *note)
{
    const QvLayer *layer = note->layer, *rest = &mix->rest;
    return qv_treatment_is_neutral(note->treatment) && !qv_mix_note_is_copy(note) &&
           layer->gain_db == rest->gain_db && layer->semitones == rest->semitones &&
           layer->move_s == 0 && layer->formant_semitones == rest->formant_semitones &&
           qv_mix_is_heard(mix, layer) == qv_mix_is_heard(mix, rest);
}

static GArray *correctable(QvEditor *editor, const GArray *ids)
{
    const QvMix *mix = qv_editor_mix(editor);
    g_autoptr(GArray) notes = qv_mix_notes_of(mix, ids);
    GArray *kept = g_array_new(FALSE, FALSE, sizeof(int));
    for (guint i = 0; i < notes->len; i++)
        if (is_unedited(mix, &g_array_index(notes, QvMixNote, i)))
            g_array_append_val(kept, g_array_index(notes, QvMixNote, i).id);
    if (kept->len < notes->len)
        qv_editor_say(editor, _("Correcting an edited note would change the sound. Reset it first, "
                                "with Backspace, or undo the edit of its layer."));
    return kept;
}

void qv_correct_remove(QvEditor *editor)
{
    g_autoptr(GArray) ids = correctable(editor, editor->chosen);
    if (ids->len == 0)
        return;
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    qv_mix_delete_notes(draft, ids);
    qv_editor_commit(editor, draft, editor->layer_id, _("Remove False Note"), NULL);
}

static QvScoreNote corrected(const QvBounds *limits, QvScoreNote note, QvCorrection correction)
{
    const double octave = log2(note.pitch_hz) + correction.semitones / 12.0;
    if (correction.semitones != 0 && octave > limits->low_octave - 1 &&
        octave < limits->high_octave)
        note.pitch_hz = exp2(octave);
    if (correction.start_s != 0)
        note.start_s = fmax(fmin(note.start_s + correction.start_s, note.end_s - SHORTEST_S), 0);
    if (correction.end_s != 0)
        note.end_s =
            fmin(fmax(note.end_s + correction.end_s, note.start_s + SHORTEST_S), limits->end_s);
    return note;
}

void qv_correct_notes(QvEditor *editor, const QvMix *base, QvCorrection correction,
                      const void *gesture)
{
    const QvMix *mix = qv_editor_mix(editor);
    g_autoptr(GArray) ids = correctable(editor, editor->chosen);
    g_autoptr(GArray) notes = qv_mix_notes_of(base ? base : mix, ids);
    g_autofree QvScoreNote *after = g_new(QvScoreNote, notes->len);
    bool differs = false;
    for (guint i = 0; i < notes->len; i++) {
        after[i] =
            corrected(&editor->view.limits, *g_array_index(notes, QvMixNote, i).note, correction);
        const QvScoreNote *now = qv_score_note(mix->notes.score, after[i].id);
        differs =
            differs || (now && (now->pitch_hz != after[i].pitch_hz ||
                                now->start_s != after[i].start_s || now->end_s != after[i].end_s));
    }
    if (!differs)
        return;
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    qv_mix_correct_notes(draft, after, (int)notes->len);
    qv_editor_commit(editor, draft, editor->layer_id, _("Correct Note"), gesture);
}

/* The ids of the later halves. A time of NAN stands for each note's middle. */
static GArray *split(QvMix *draft, const GArray *notes, double time_s)
{
    GArray *later = g_array_new(FALSE, FALSE, sizeof(int));
    for (guint i = 0; i < notes->len; i++) {
        const QvMixNote *note = &g_array_index(notes, QvMixNote, i);
        const int id = qv_mix_split_note(
            draft, note->id,
            isnan(time_s) ? (note->note->start_s + note->note->end_s) / 2 : time_s - note->move_s);
        if (id)
            g_array_append_val(later, id);
    }
    return later;
}

/* Both halves keep the note's treatment, so an edited note may be split. */
void qv_correct_split(QvEditor *editor, double time_s)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    g_autoptr(GArray) notes = qv_mix_notes_of(qv_editor_mix(editor), editor->chosen);
    g_autoptr(GArray) later = split(draft, notes, time_s);
    if (later->len == 0) {
        g_array_unref(later);
        later = split(draft, notes, NAN);
    }
    if (later->len == 0)
        return;
    qv_editor_commit(editor, draft, editor->layer_id, _("Split Note"), NULL);
    qv_editor_choose(editor, later);
}

static void add_successor(const QvEditor *editor, GArray *ids)
{
    QvBar bar, other;
    if (!qv_places_bar(editor, g_array_index(ids, int, 0), &bar))
        return;
    g_autoptr(GArray) row =
        qv_places_within(editor, (QvBounds){bar.start_s, bar.end_s + FURTHEST_JOINED_S,
                                            bar.octave - 1.0 / 24, bar.octave + 1.0 / 24});
    for (guint i = 0; ids->len == 1 && i < row->len; i++)
        if (qv_places_bar(editor, g_array_index(row, int, i), &other) &&
            other.start_s > bar.start_s)
            g_array_append_val(ids, other.id);
}

void qv_correct_join(QvEditor *editor)
{
    g_autoptr(GArray) wanted = g_array_copy(editor->chosen);
    if (wanted->len == 1)
        add_successor(editor, wanted);
    if (wanted->len < 2) {
        qv_editor_say(editor, _("No note follows on this key. Select the notes to join."));
        return;
    }
    g_autoptr(GArray) ids = correctable(editor, wanted);
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    const int id = ids->len == wanted->len ? qv_mix_join_notes(draft, ids) : 0;
    if (!id)
        return;
    qv_editor_commit(editor, draft, editor->layer_id, _("Join Notes"), NULL);
    qv_choose_one(editor, id, QV_CHOOSE_ONLY);
}
