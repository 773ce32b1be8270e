#include "document/history.h"
#include "document/layer-notes.h"
#include "document/listing.h"
#include "document/parts.h"
#include "document/retune.h"
#include "support/notes.h"

static void arrive(QvHistory *history, int first, int count, bool finished)
{
    g_autoptr(GArray) notes = qv_score_notes_new();
    for (int i = first; i < first + count; i++)
        g_array_append_vals(notes, (QvScoreNote[]){test_note(FOUND(i), 60 + i, i, i + 1)}, 1);
    qv_history_add_found(history, notes, 443, finished);
}

static int count_of(const QvHistory *history)
{
    return qv_history_mix(history)->notes.score->count;
}

static void test_arrival(void)
{
    g_autoptr(QvMix) first = test_mix();
    g_autoptr(QvHistory) history = qv_history_new(first, 0);
    arrive(history, 0, 2, false);
    g_assert_cmpint(count_of(history), ==, 2);
    g_assert_cmpfloat(qv_history_mix(history)->tuning_hz, ==, 443);
    g_assert_false(qv_history_is_modified(history));
    g_assert_null(qv_history_undo_label(history));

    g_autoptr(QvMix) draft = qv_mix_copy(qv_history_mix(history));
    g_autoptr(GArray) ids = IDS(FOUND(0));
    qv_mix_delete_notes(draft, ids);
    draft->tuning_hz = 440;
    arrive(history, 2, 1, false);
    qv_history_push(history, draft, 0, "Delete", false);
    qv_history_mark_saved(history, qv_history_mix(history));
    arrive(history, 0, 4, true);
    g_assert_false(qv_history_is_finding(history) || qv_history_is_modified(history));
    g_assert_cmpint(count_of(history), ==, 3);
    g_assert_cmpfloat(qv_history_mix(history)->tuning_hz, ==, 440);
    g_assert_true(qv_history_undo(history) && qv_history_is_modified(history));
    g_assert_cmpint(count_of(history), ==, 4);
    g_assert_true(qv_history_redo(history));
    g_assert_false(test_has_note(qv_history_mix(history), FOUND(0)));
}

static void test_import(void)
{
    g_autoptr(QvMix) first = test_mix();
    g_autoptr(QvHistory) history = qv_history_new(first, 0);
    arrive(history, 0, 2, false);
    g_autoptr(QvMix) draft = qv_mix_copy(qv_history_mix(history));
    const QvScoreNote typed[] = {test_note(1, 61, 1.05, 2), test_note(2, 72, 0, 1)};
    g_autoptr(QvScore) score = qv_score_new(typed, 2);
    qv_mix_treat_note(draft, FOUND(1), &(QvTreatment){.semitones = 1});
    qv_mix_import_notes(draft, score, NULL);
    qv_history_push(history, draft, 0, "Import", false);
    arrive(history, 2, 3, true);
    const QvMix *mix = qv_history_mix(history);
    g_assert_cmpint(count_of(history), ==, 2);
    g_assert_cmpfloat(mix->notes.score->notes[0].pitch_hz, ==, typed[1].pitch_hz);
    g_assert_cmpfloat(test_mix_note(mix, FOUND(1)).semitones, ==, 1);
    g_assert_true(qv_history_undo(history));
    g_assert_cmpint(count_of(history), ==, 5);
}

static QvNoteList *new_duet(int flute_key)
{
    const QvScoreNote notes[] = {test_note(0, flute_key, 1, 2), test_note(0, 48, 0, 3),
                                 test_note(0, 76, 2, 3), test_note(0, 60, 0, 1)};
    const char *const parts[] = {"Flute", "Cello", "Flute", NULL};
    QvNoteList *list = qv_note_list_new(440);
    for (size_t i = 0; i < G_N_ELEMENTS(notes); i++)
        qv_note_list_add(list, &notes[i], parts[i]);
    return list;
}

static void assert_keys(const QvMix *mix, int layer_id, const char *expected)
{
    g_autoptr(GArray) ids = qv_mix_ids_in_layer(mix, layer_id);
    g_autoptr(GString) keys = g_string_new(NULL);
    for (guint i = 0; i < ids->len; i++)
        g_string_append_printf(
            keys, "%.0f ",
            qv_pitch_key(test_mix_note(mix, g_array_index(ids, int, i)).note->pitch_hz, 440));
    g_assert_cmpstr(keys->str, ==, expected);
}

static void test_parts(void)
{
    g_autoptr(QvMix) mix = test_mix();
    g_autoptr(QvNoteList) first = new_duet(72), mended = new_duet(74);
    g_assert_cmpint(qv_mix_import_parts(mix, first), ==, 2);
    g_assert_cmpstr(mix->layers[0].name, ==, "Flute");
    assert_keys(mix, mix->layers[0].id, "72 76 ");
    assert_keys(mix, mix->layers[1].id, "48 ");

    g_autoptr(GArray) flute = qv_mix_ids_in_layer(mix, mix->layers[0].id);
    const int edited = g_array_index(flute, int, 1);
    qv_mix_treat_note(mix, edited, &(QvTreatment){.gain_db = -3});
    qv_mix_import_parts(mix, mended);
    g_assert_cmpint(mix->count, ==, 2);
    g_assert_cmpint(mix->notes.score->count, ==, 4);
    assert_keys(mix, mix->layers[0].id, "76 74 ");
    g_assert_cmpfloat(test_mix_note(mix, edited).treatment->gain_db, ==, -3);

    g_autoptr(QvMix) plain = test_mix();
    g_autoptr(QvNoteList) solo = qv_note_list_new(440);
    qv_note_list_add(solo, (QvScoreNote[]){test_note(0, 60, 0, 1)}, "Piano");
    g_assert_cmpint(qv_mix_import_parts(plain, solo), ==, 0);
    g_assert_cmpint(plain->count, ==, 0);
}

static void test_finding_again(void)
{
    g_autoptr(QvMix) first = test_mix();
    g_autoptr(QvHistory) old = qv_history_new(first, 0);
    arrive(old, 0, 3, true);
    g_autoptr(QvMix) draft = qv_mix_copy(qv_history_mix(old));
    qv_mix_treat_note(draft, FOUND(1), &(QvTreatment){.semitones = 1});
    qv_mix_forget_found(draft);
    g_autoptr(QvHistory) history = qv_history_new(draft, 0);
    g_assert_true(qv_history_is_finding(history));
    g_assert_cmpint(count_of(history), ==, 1);

    const QvScoreNote notes[] = {test_note(FOUND(7), 61, 1.02, 2), test_note(FOUND(8), 70, 3, 4)};
    g_autoptr(GArray) found = g_array_append_vals(qv_score_notes_new(), notes, 2);
    qv_history_add_found(history, found, 437, true);
    const QvMix *mix = qv_history_mix(history);
    g_assert_cmpint(count_of(history), ==, 2);
    g_assert_true(test_has_note(mix, FOUND(8)));
    g_assert_cmpfloat(test_mix_note(mix, FOUND(1)).semitones, ==, 1);
    g_assert_cmpfloat(mix->tuning_hz, ==, 437);
}

static void test_sensitivity(void)
{
    QvScoreNote notes[] = {test_note(FOUND(0), 60, 0, 1), test_note(FOUND(1), 64, 0, 1),
                           test_note(FOUND(2), 67, 0, 1)};
    notes[0].confidence = notes[1].confidence = 0.6;
    notes[2].confidence = 0.2;
    g_autoptr(QvMix) mix = test_mix_of(notes, 3);
    g_assert_cmpint(mix->notes.score->count, ==, 2);
    qv_mix_treat_note(mix, FOUND(0), &(QvTreatment){.gain_db = -3});
    qv_mix_set_sensitivity(mix, 0);
    g_assert_true(test_has_note(mix, FOUND(0)) && !test_has_note(mix, FOUND(1)));
    const int added = qv_mix_add_note(mix, &notes[2]);
    qv_mix_set_sensitivity(mix, 1);
    g_assert_true(test_has_note(mix, FOUND(1)) && test_has_note(mix, added));
    g_assert_false(test_has_note(mix, FOUND(2)));
}

static void test_split_and_join(void)
{
    QvScoreNote note = test_note(FOUND(0), 60, 1, 2);
    g_autoptr(QvLine) line = note.line = qv_line_new(1, 64);
    for (int i = 40; i < line->count; i++)
        line->cents[i] = 200;
    g_autoptr(QvMix) mix = test_mix_of(&note, 1);
    qv_mix_treat_note(mix, FOUND(0), &(QvTreatment){.gain_db = -6});
    const int copy = qv_mix_copy_note(mix, FOUND(0), 3);
    g_assert_cmpint(qv_mix_split_note(mix, FOUND(0), 2), ==, 0);
    const int later = qv_mix_split_note(mix, FOUND(0), 1.64);
    const QvMixNote half = test_mix_note(mix, later);
    g_assert_cmpfloat_with_epsilon(qv_pitch_key(half.note->pitch_hz, 440), 62, 1e-9);
    g_assert_cmpfloat(half.treatment->gain_db, ==, -6);
    g_assert_cmpfloat(test_mix_note(mix, copy).note->end_s, ==, 1.64);
    g_autoptr(GArray) copies = qv_mix_notes_between(mix, 4, 5);
    g_assert_cmpuint(copies->len, ==, 2);

    g_autoptr(GArray) ids = IDS(later, FOUND(0));
    g_assert_cmpint(qv_mix_join_notes(mix, ids), ==, FOUND(0));
    const QvScoreNote *joined = test_mix_note(mix, copy).note;
    g_assert_true(joined->start_s == 1 && joined->end_s == 2 && !test_has_note(mix, later));
    g_assert_cmpfloat_with_epsilon(qv_line_cents_at(joined->line, 1.9), 200, 1e-9);
    qv_mix_delete_notes(mix, ids);
    g_assert_false(test_has_note(mix, copy) || qv_mix_has_notes(mix));
}

static void test_retuning(void)
{
    const QvScoreNote notes[] = {test_note(FOUND(0), 60, 0, 1), test_note(FOUND(1), 64.4, 1, 2),
                                 test_note(FOUND(2), 66.2, 2, 3)};
    const QvTonality major = {0, QV_MODE_MAJOR}, minor = {0, QV_MODE_MINOR};
    g_autoptr(QvMix) mix = test_mix_of(notes, 3);
    g_assert_cmpint(qv_mix_correct_pitch(mix, NULL, QV_CHROMATIC, 0.5), ==, 2);
    g_assert_cmpfloat_with_epsilon(test_mix_note(mix, FOUND(1)).semitones, -0.2, 1e-9);
    qv_mix_correct_pitch(mix, NULL, major, 1);
    g_assert_cmpfloat_with_epsilon(test_mix_note(mix, FOUND(2)).semitones, 0.8, 1e-9);
    g_assert_cmpint(qv_mix_change_key(mix, NULL, major, minor), ==, 1);
    g_assert_cmpfloat_with_epsilon(test_mix_note(mix, FOUND(1)).semitones, -1.4, 1e-9);
    qv_mix_treat_note(mix, FOUND(1), NULL);
    qv_mix_treat_note(mix, FOUND(2), NULL);
    g_assert_cmpuint(mix->notes.edits_hash, ==, 0);
    g_assert_cmpint(mix->count, ==, 0);
}

static void test_lines(void)
{
    QvScoreNote note = test_note(FOUND(0), 69, 0, 2);
    g_autoptr(QvLine) line = note.line = qv_line_new(0, 126);
    for (int i = 0; i < line->count; i++)
        line->cents[i] = (int16_t)lround(i - 63 + 30 * sin(2 * G_PI * 6 * i * QV_LINE_STEP_S));
    g_autoptr(QvLine) drift = qv_treatment_new_line(&(QvTreatment){.less_vibrato = 1}, &note);
    g_autoptr(QvLine) vibrato = qv_treatment_new_line(&(QvTreatment){.less_drift = 1}, &note);
    for (int i = 20; i < 106; i++) {
        g_assert_cmpint(ABS(drift->cents[i] - (i - 63)), <=, 2);
        g_assert_cmpint(ABS(drift->cents[i] + vibrato->cents[i] - line->cents[i]), <=, 1);
    }
    g_autoptr(QvMix) mix = test_mix_of(&note, 1);
    qv_mix_treat_note(mix, FOUND(0), &(QvTreatment){.semitones = 12, .move_s = 1});
    qv_mix_draw_line(mix, FOUND(0), (const QvPoint[]){{2.6, 880}, {1.8, 880 * exp2(1 / 12.0)}}, 2);
    const QvLine *drawn = test_mix_note(mix, FOUND(0)).treatment->line;
    g_assert_cmpint(drawn->cents[75], ==, 50);
    g_assert_cmpint(drawn->cents[20], ==, line->cents[20]);
}

static void test_listing(void)
{
    const QvScoreNote notes[] = {test_note(FOUND(0), 60, 0, 1), test_note(FOUND(1), 64, 1, 2),
                                 test_note(FOUND(2), 69, 2, 3)};
    g_autoptr(QvMix) mix = test_mix_of(notes, 3);
    g_autoptr(GArray) ids = IDS(FOUND(1));
    qv_mix_add(mix, "A4", NULL)->note = (QvNote){440, 2, 3, -20};
    qv_mix_add_notes_layer(mix, "Tune", ids)->semitones = 2;
    qv_mix_treat_note(mix, FOUND(0), &(QvTreatment){.mute = true});
    qv_mix_treat_note(mix, FOUND(1), &(QvTreatment){.semitones = 1, .move_s = 4});
    g_autoptr(QvNoteList) all = qv_mix_list_notes(mix, NULL, 1);
    g_autoptr(QvNoteList) slow = qv_mix_list_notes(mix, ids, 0.5);
    g_assert_cmpuint(all->notes->len, ==, 2);
    g_assert_cmpuint(slow->notes->len, ==, 1);
    const QvListedNote *listed = qv_note_list_at(slow, 0);
    g_assert_cmpstr(listed->part, ==, "Tune");
    g_assert_cmpfloat(listed->note.start_s, ==, 10);
    g_assert_cmpfloat_with_epsilon(qv_pitch_key(listed->note.pitch_hz, 440), 67, 1e-9);
    qv_mix_merge_down(mix, 0);
    g_assert_true(test_mix_note(mix, FOUND(1)).layer == &mix->layers[0]);
    qv_mix_remove(mix, 0);
    g_assert_true(test_mix_note(mix, FOUND(1)).layer == &mix->rest);
}

/* Every old version keeps its own values, and a change to one note makes no new score. */
static void test_versions_share(void)
{
    enum {
        NOTES = 600,
        STEPS = 200
    };
    QvScoreNote notes[NOTES];
    for (int i = 0; i < NOTES; i++)
        notes[i] = test_note(FOUND(i), 60, i, i + 1);
    g_autoptr(QvMix) first = test_mix_of(notes, NOTES);
    g_autoptr(QvHistory) history = qv_history_new(first, 0);
    g_autofree double(*wanted)[NOTES] = g_malloc0_n(STEPS + 1, sizeof *wanted);
    for (int step = 1; step <= STEPS; step++) {
        g_autoptr(QvMix) draft = qv_mix_copy(qv_history_mix(history));
        memcpy(wanted[step], wanted[step - 1], sizeof *wanted);
        for (int n = g_test_rand_int_range(1, 20); n > 0; n--) {
            const int i = g_test_rand_int_range(0, NOTES);
            wanted[step][i] = g_test_rand_int_range(-2, 3);
            qv_mix_treat_note(draft, FOUND(i), &(QvTreatment){.move_s = wanted[step][i]});
        }
        qv_history_push(history, draft, 0, "Move", false);
        g_assert_true(qv_history_mix(history)->notes.score == first->notes.score);
    }
    for (int step = STEPS; step >= 0; step--, qv_history_undo(history)) {
        g_autoptr(GArray) all = qv_mix_notes_of(qv_history_mix(history), NULL);
        g_assert_cmpuint(all->len, ==, NOTES);
        for (guint i = 0; i < all->len; i++) {
            const QvMixNote *note = &g_array_index(all, QvMixNote, i);
            g_assert_cmpfloat(note->move_s, ==, wanted[step][note->id - FOUND(0)]);
        }
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/notes/arrival", test_arrival);
    g_test_add_func("/notes/import", test_import);
    g_test_add_func("/notes/parts", test_parts);
    g_test_add_func("/notes/finding-again", test_finding_again);
    g_test_add_func("/notes/sensitivity", test_sensitivity);
    g_test_add_func("/notes/split-and-join", test_split_and_join);
    g_test_add_func("/notes/retuning", test_retuning);
    g_test_add_func("/notes/lines", test_lines);
    g_test_add_func("/notes/listing", test_listing);
    g_test_add_func("/notes/versions-share", test_versions_share);
    return g_test_run();
}
