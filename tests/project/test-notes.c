#include "analysis/repair/drums.h"
#include "analysis/repair/noise.h"
#include "document/history.h"
#include "project/demo.h"
#include "project/line-text.h"
#include "project/project.h"
#include "support/notes.h"

static const char *sample_path(void)
{
    return g_test_get_filename(G_TEST_DIST, "data", "project-v3.qanvas", NULL);
}

static QvProject *load(const char *path)
{
    g_autoptr(GError) error = NULL;
    QvProject *project = qv_project_load(path, &error);
    g_assert_no_error(error);
    g_assert_null(project->warning);
    return project;
}

/* Saves `mix` as an edit of the sample's recording, and reads it back. */
static QvProject *reopen(const QvMix *mix)
{
    g_autoptr(QvProject) sample = load(sample_path());
    g_autoptr(QvSource) source = qv_project_open_source(sample, NULL, false, NULL, NULL);
    g_assert_true(qv_project_save(test_path("a.qanvas"), source, mix, NULL, NULL));
    return load(test_path("a.qanvas"));
}

static void check_sample(const QvMix *mix)
{
    const QvMixNote first = test_mix_note(mix, FOUND(0)), added = test_mix_note(mix, 1);
    const QvTreatment *own = first.treatment;
    g_assert_true(mix->keep_formants && mix->formant_semitones == 0.5);
    g_assert_true(mix->layers[0].copy && mix->layers[0].move_s == 0.125);
    g_assert_true(mix->layers[1].keep_formants && mix->rest.formant_semitones == -0.5);
    g_assert_true(mix->layers[2].heal &&
                  qv_drums_recognise(mix->layers[3].mask->shapes[0]->spec.worked));
    const QvNoiseSample *noise = qv_noise_sample(mix->layers[4].mask->shapes[0]->spec.worked);
    g_assert_true(noise->start_s == 0.125 && noise->end_s == 0.375);
    g_assert_true(mix->notes.sensitivity == 0.25 && mix->notes.found_tuning_hz == 441.5);
    g_assert_cmpstr(first.layer->name, ==, "Melody");
    g_assert_true(first.semitones == 1.75 && own->gain_db == -3 && own->keep_formants);
    g_assert_true(own->formant_semitones == 1 && own->less_drift == 0.5 &&
                  own->less_vibrato == 0.75);
    g_assert_cmpmem(own->line->cents, 6, ((const int16_t[]){0, 1, 2}), 6);
    g_assert_cmpmem(first.note->line->cents, 8, ((const int16_t[]){0, 5, 10, 5}), 8);
    g_assert_cmpmem(added.note->line->cents, 4, ((const int16_t[]){100, -100}), 4);
    g_assert_true(added.treatment->mute && added.note->pitch_hz == 330);
    g_assert_true(test_mix_note(mix, 2).note == first.note);
    g_assert_true(test_has_note(mix, FOUND(1)) && !test_has_note(mix, FOUND(2)));
    g_assert_cmpint(mix->notes.given->count, ==, 4);
    g_assert_cmpint(mix->notes.last_id, ==, 2);
}

static QvBuffer *sound_of(const QvProject *project)
{
    g_autoptr(QvSource) source = qv_project_open_source(project, NULL, false, NULL, NULL);
    g_autoptr(QvSignal) sound =
        qv_render_mix(qv_source_signal(source), project->mix, QV_RESULT, NULL);
    return test_read_all(sound);
}

static void test_version_3(void)
{
    g_autoptr(QvProject) sample = load(sample_path());
    g_autoptr(QvProject) again = reopen(sample->mix);
    g_autofree char *text = test_read_text(test_path("a.qanvas"));
    assert_contains(text, "\"version\": 3");
    check_sample(sample->mix);
    check_sample(again->mix);
    g_autoptr(QvBuffer) before = sound_of(sample);
    g_autoptr(QvBuffer) after = sound_of(again);
    g_assert_true(test_energy(before) > 0 && test_identical(before, after));
}

static void test_finding_goes_on(void)
{
    g_autoptr(QvProject) sample = load(sample_path());
    g_autoptr(QvProject) unfinished = reopen(sample->mix);
    g_autoptr(QvHistory) history = qv_history_new(unfinished->mix, 0);
    g_autoptr(GArray) notes = qv_score_notes_new();
    for (int i = 0; i < 5; i++)
        g_array_append_vals(notes, (QvScoreNote[]){test_note(FOUND(i), 40 + i, 0.1, 1 / 3.0)}, 1);
    g_assert_true(qv_history_is_finding(history));
    qv_history_add_found(history, notes, 441.5, true);
    g_autoptr(QvProject) finished = reopen(qv_history_mix(history));
    g_autoptr(QvHistory) later = qv_history_new(finished->mix, 0);
    const QvMix *mix = qv_history_mix(later);
    g_assert_false(qv_history_is_finding(later) || test_has_note(mix, FOUND(3)));
    g_assert_cmpfloat(test_mix_note(mix, FOUND(0)).note->pitch_hz, ==, 440.5);
    g_assert_cmpfloat(test_mix_note(mix, FOUND(4)).note->end_s, ==, 1 / 3.0);
    g_assert_cmpfloat(mix->tuning_hz, ==, 442);
}

static void test_damage(void)
{
    static const char *const CASES[][3] = {
        {"[0.4, 0.3,", "[0.4, 0.05,", "score: note 2: “end_s”: the note ends before it starts"},
        {"330, 880", "-3, 880", "note 3: “pitch_hz”: -3 is not a number from"},
        {"330, 880", "330", "“pitch_hz”: it has 3 numbers, and “id” has 4"},
        {"16777218, 1,", "16777217, 1,", "note 2: “id”: another note has 16777217 too"},
        {"[4, 0, 2", "[4, 0, 99999999", "note 3: “lines”: it does not hold the 99999999 points"},
        {"AKKJoGvM", "AK?JoGvM", "note 1: “lines”"},
        {"AKKJoGvM", "AKKJoGvMA", "“lines”: it is longer"},
        {"{\"id\": 1,", "{\"id\": 7,", "edit 1: “id”: there is no note 7"},
        {"\"copy_of\": 16777217", "\"copy_of\": 2", "edit 2: “copy_of”: there is no note 2"},
        {"\"layer\": 2", "\"layer\": 6", "edit 3: “layer”"},
        {"\"less_drift\": 0.5", "\"less_drift\": 2", "edit 3: “less_drift”"},
        {"unfinished", "lost", "“state”"},
        {"\"move_s\": 0.125", "\"move_s\": 1e300", "layer 1: “move_s”"},
    };
    g_autofree char *text = test_read_text(sample_path());
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GString) edited = g_string_new(text);
        g_autoptr(GError) error = NULL;
        g_assert_cmpuint(g_string_replace(edited, CASES[i][0], CASES[i][1], 1), ==, 1);
        g_assert_null(qv_project_load(test_write_bytes("a.qanvas", edited->str, -1), &error));
        assert_error_says(&error, CASES[i][2]);
    }
}

static void test_any_line(void)
{
    g_autoptr(QvLine) line = qv_line_new(0, 1000);
    g_autoptr(GString) text = g_string_new(NULL);
    line->cents[0] = INT16_MIN;
    line->cents[1] = INT16_MAX;
    for (int i = 2; i < line->count; i++)
        line->cents[i] = (int16_t)(g_test_rand_int_range(INT16_MIN, INT16_MAX) / (1 << i % 16));
    qv_line_pack(line, text);
    const char *at = text->str;
    g_autoptr(QvLine) again = qv_line_unpack(&at, 0, line->count);
    g_assert_cmpmem(again->cents, 2000, line->cents, 2000);
    g_assert_cmpstr(at, ==, "");
}

static void test_demo_has_its_wrong_note(void)
{
    g_autoptr(QvSignal) demo = qv_demo_new();
    double tuning_hz = 440;
    g_autoptr(QvScore) score = qv_score_find(demo, 4.5, 6, &tuning_hz, NULL, NULL);
    int matches = 0;
    for (const QvScoreNote *note = score->notes; note < score->notes + score->count; note++)
        matches += qv_score_note_counts(note, QV_DEFAULT_SENSITIVITY) &&
                   lround(qv_pitch_key(note->pitch_hz, 440)) == QV_DEMO_WRONG_KEY &&
                   note->start_s < QV_DEMO_WRONG_NOTE_S && QV_DEMO_WRONG_NOTE_S < note->end_s;
    g_assert_cmpint(matches, ==, 1);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/notes/version-3", test_version_3);
    g_test_add_func("/notes/finding-goes-on", test_finding_goes_on);
    g_test_add_func("/notes/damage", test_damage);
    g_test_add_func("/notes/any-line", test_any_line);
    g_test_add_func("/notes/demo-has-its-wrong-note", test_demo_has_its_wrong_note);
    return g_test_run();
}
