#include "document/listing.h"
#include "io/export.h"
#include "project/batch.h"
#include "project/recovery.h"
#include "score/files.h"
#include "support/support.h"

#include <glib/gstdio.h>
#include <locale.h>

static void save_notes(const QvMix *mix, QvNotesFormat format, const char *name)
{
    g_autoptr(QvNoteList) list = qv_mix_list_notes(mix, NULL, 1);
    g_assert_true(qv_note_list_save(list, format, NULL, test_path(name), NULL));
}

static QvSource *new_source(const char *name)
{
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(1));
    return qv_source_open(test_write_audio(name, noise, QV_ENCODING_DOUBLE), NULL, NULL);
}

static QvProject *load(const char *path)
{
    g_autoptr(GError) error = NULL;
    QvProject *project = qv_project_load(path, &error);
    g_assert_no_error(error);
    return project;
}

static const char *sample_path(const char *name)
{
    return g_test_get_filename(G_TEST_DIST, "data", name, NULL);
}

/* The sample has every kind of shape and every member of the format. */
static void check_version_1(const QvProject *project)
{
    const QvMix *mix = project->mix;
    g_assert_null(project->warning);
    g_assert_cmpint(mix->count, ==, 3);
    g_assert_cmpstr(mix->layers[0].name, ==, "A4 é");
    g_assert_cmphex(mix->layers[0].colour, ==, 0x57E389);
    g_assert_cmpfloat(mix->layers[0].note.pitch_hz, ==, 440.5);
    g_assert_cmpuint(mix->layers[1].channels, ==, 2);
    g_assert_true(mix->layers[2].mute);
    g_assert_cmpfloat(mix->tuning_hz, ==, 442);
    g_autoptr(QvSource) source =
        qv_project_open_source(project, sample_path("tones.wav"), false, NULL, NULL);
    g_autoptr(QvSignal) sound = qv_render_mix(qv_source_signal(source), mix, QV_RESULT, NULL);
    g_autoptr(QvBuffer) got = test_read_all(sound);
    g_autoptr(QvBuffer) want = test_read_audio(sample_path("project-v1.wav"));
    g_assert_cmpfloat(test_error_db(got, want), <, -60);
}

static void test_version_1(void)
{
    g_autoptr(QvProject) project = load(sample_path("project-v1.qanvas"));
    g_assert_cmpstr(project->source_path, ==, sample_path("tones.wav"));
    check_version_1(project);
}

static void test_version_2(void)
{
    g_autoptr(QvProject) sample = load(sample_path("project-v2.qanvas"));
    g_autoptr(QvSource) source = qv_project_open_source(sample, NULL, false, NULL, NULL);
    g_assert_true(qv_project_save(test_path("a.qanvas"), source, sample->mix, NULL, NULL));
    g_autoptr(QvProject) again = load(test_path("a.qanvas"));
    g_autofree char *text = test_read_text(test_path("a.qanvas"));
    assert_contains(text, "\"version\": 2");
    check_version_1(again);
    g_assert_cmpint(again->mix->beat_doublings, ==, -1);
    g_autoptr(QvNoteList) notes = qv_mix_list_notes(again->mix, NULL, 1);
    g_assert_cmpint(notes->notes->len, ==, 2);
    g_assert_cmpfloat(again->mix->layers[0].more_notes[0].pitch_hz, ==, 660);
}

static void test_after_a_text_editor(void)
{
    static const char *const ENCODINGS[] = {"UTF-8", "UTF-16LE", "UTF-16BE"};
    g_autofree char *text = test_read_text(sample_path("project-v1.qanvas"));
    g_autoptr(GString) windows = g_string_prepend(g_string_new(text), "\xEF\xBB\xBF");
    g_string_replace(windows, "\n", "\r\n", 0);
    for (size_t i = 0; i < G_N_ELEMENTS(ENCODINGS); i++) {
        size_t size = 0;
        g_autofree char *bytes =
            g_convert(windows->str, -1, ENCODINGS[i], "UTF-8", NULL, &size, NULL);
        g_autoptr(QvProject) project = load(test_write_bytes("a.qanvas", bytes, (gssize)size));
        check_version_1(project);
    }
}

static void test_decimal_comma(void)
{
    g_assert_nonnull(setlocale(LC_NUMERIC, test_comma_locale()));
    g_autoptr(QvProject) sample = load(sample_path("project-v1.qanvas"));
    g_autoptr(QvSource) source = qv_project_open_source(sample, NULL, false, NULL, NULL);
    g_assert_true(qv_project_save(test_path("a.qanvas"), source, sample->mix, NULL, NULL));
    save_notes(sample->mix, QV_NOTES_LABELS, "a.txt");
    g_autoptr(QvProject) again = load(test_path("a.qanvas"));
    g_autofree char *text = test_read_text(test_path("a.qanvas"));
    assert_contains(text, "\"version\": 1");
    g_assert_nonnull(setlocale(LC_NUMERIC, "C"));
    check_version_1(again);
    g_autofree char *labels = test_read_text(test_path("a.txt"));
    g_assert_cmpstr(labels, ==, "0.100000\t0.400000\tA4 é\n");
}

static void test_damage(void)
{
    static const char *const CASES[][3] = {
        {"\"version\": 1", "\"version\": 7", "format version 7, from a newer Qanvas"},
        {"qanvas-project", "something-else", "not a Qanvas project"},
        {"\"stroke\"", "\"spray\"", "layer 1: shape 2: “kind”: “spray” is not one of"},
        {"\"tuning_hz\": 442", "\"tuning_hz\": \"442\"", "“tuning_hz”: it must be a number"},
        {"\"width\": 3", "\"width\": 60000", "“pixels”"},
        {"\"layers\": [", "\"layers\": [1, ", "list of objects"},
    };
    g_autofree char *text = test_read_text(sample_path("project-v1.qanvas"));
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GString) edited = g_string_new(text);
        g_autoptr(GError) error = NULL;
        g_assert_cmpuint(g_string_replace(edited, CASES[i][0], CASES[i][1], 1), ==, 1);
        g_assert_null(qv_project_load(test_write_bytes("a.qanvas", edited->str, -1), &error));
        assert_contains(error->message, "a.qanvas: ");
        assert_error_says(&error, CASES[i][2]);
    }
}

static QvProject *load_edited(const char *from, const char *to)
{
    g_autofree char *text = test_read_text(sample_path("project-v1.qanvas"));
    g_autoptr(GString) edited = g_string_new(text);
    g_assert_cmpuint(g_string_replace(edited, from, to, 1), ==, 1);
    return load(test_write_bytes("a.qanvas", edited->str, -1));
}

static void test_misspelt_keys(void)
{
    static const char *const CASES[][2] = {{"\"gain_db\"", "gain"},
                                           {"\"colour\"", "color"},
                                           {"\"window_length\"", "window-length"},
                                           {"\"softness\"", "soft"}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *key = g_strdup_printf("\"%s\"", CASES[i][1]);
        g_autofree char *quoted = g_strdup_printf("“%s”", CASES[i][1]);
        g_autoptr(QvProject) project = load_edited(CASES[i][0], key);
        assert_contains(project->warning, quoted);
    }
}

static void test_fingerprint_in_capitals(void)
{
    g_autoptr(QvProject) sample = load(sample_path("project-v1.qanvas"));
    g_autofree char *capitals = g_ascii_strup(sample->fingerprint, -1);
    g_assert_cmpstr(capitals, !=, sample->fingerprint);
    g_autoptr(QvProject) project = load_edited(sample->fingerprint, capitals);
    check_version_1(project);
}

static void test_moved_and_changed(void)
{
    g_assert_cmpint(g_mkdir_with_parents(test_path("old/sound"), 0700), ==, 0);
    g_autoptr(QvSource) source = new_source("old/sound/\xE9tude.wav");
    g_autoptr(QvMix) mix = test_mix();
    g_assert_true(qv_project_save(test_path("old/a.qanvas"), source, mix, NULL, NULL));
    g_assert_cmpint(g_rename(test_path("old"), test_path("new")), ==, 0);
    g_autoptr(QvProject) project = load(test_path("new/a.qanvas"));
    g_autoptr(QvSource) together = qv_project_open_source(project, NULL, false, NULL, NULL);
    g_assert_nonnull(together);

    g_autoptr(GError) error = NULL;
    g_assert_cmpint(g_rename(test_path("new/sound/\xE9tude.wav"), test_path("found.wav")), ==, 0);
    g_assert_null(qv_project_open_source(project, NULL, false, NULL, &error));
    g_assert_error(error, QV_ERROR, QV_ERROR_MISSING);
    g_clear_error(&error);
    g_autoptr(QvSource) located =
        qv_project_open_source(project, test_path("found.wav"), false, NULL, NULL);
    g_assert_nonnull(located);

    qv_source_unref(new_source("new/\xE9tude.wav"));
    g_assert_null(qv_project_open_source(project, NULL, false, NULL, &error));
    g_assert_error(error, QV_ERROR, QV_ERROR_CHANGED);
    g_autoptr(QvSource) accepted = qv_project_open_source(project, NULL, true, NULL, NULL);
    g_assert_nonnull(accepted);
}

static void test_full_disk(void)
{
    g_autoptr(QvSource) source = new_source("a.wav");
    g_autoptr(QvMix) mix = test_mix();
    g_autoptr(GError) error = NULL;
    const char *path = test_write_bytes("a.qanvas", "old", -1);
    test_limit_file_size(100);
    const bool saved = qv_project_save(path, source, mix, NULL, &error);
    test_limit_file_size(0);
    g_assert_false(saved);
    assert_error_says(&error, "File too large");
    g_autofree char *text = test_read_text(path);
    g_assert_cmpstr(text, ==, "old");
    g_assert_cmpint(test_count_files(), ==, 2);
}

static void test_recovery(void)
{
    g_autoptr(QvSource) source = new_source("a.wav");
    g_autoptr(QvMix) mix = test_mix();
    test_add_box(mix, (QvRect){0.1, 0.2, 100, 200});
    QvRecovery *running = qv_recovery_new();
    g_assert_true(qv_recovery_save(running, qv_recovery_ticket(running), source, mix,
                                   test_path("a.qanvas"), NULL));
    g_assert_null(qv_recovery_adopt_orphan());
    qv_recovery_unref(running);

    g_autoptr(QvRecovery) orphan = qv_recovery_adopt_orphan();
    g_autoptr(QvProject) project = load(qv_recovery_path(orphan));
    g_assert_cmpint(project->mix->count, ==, 1);
    g_assert_cmpstr(project->origin, ==, test_path("a.qanvas"));
    const int late = qv_recovery_ticket(orphan);
    qv_recovery_discard(orphan);
    g_assert_true(qv_recovery_save(orphan, late, source, mix, NULL, NULL));
    g_assert_false(g_file_test(qv_recovery_path(orphan), G_FILE_TEST_EXISTS));
}

static void test_stems(void)
{
    static const char *const NAMES[] = {"stems/01 _._up_.wav", "stems/02 Layer 1.wav",
                                        "stems/03 The rest.wav"};
    g_autoptr(QvSource) source = new_source("a.wav");
    g_autoptr(QvMix) mix = test_mix();
    test_add_box(mix, (QvRect){0.2, 0.6, 300, 900});
    qv_layer_rename(test_add_box(mix, (QvRect){0.2, 0.6, 600, 4000}), "../up?");
    QvBatch *abandoned = qv_batch_new(source, mix);
    qv_batch_add_stems(abandoned, test_path("stems"), "wav");
    g_assert_true(qv_batch_write(abandoned, NULL, NULL));
    qv_batch_free(abandoned);
    g_assert_cmpint(test_count_files(), ==, 1);

    g_autoptr(QvBatch) batch = qv_batch_new(source, mix);
    qv_batch_add_stems(batch, test_path("stems"), "wav");
    g_assert_true(qv_batch_write(batch, NULL, NULL) && qv_batch_commit(batch, NULL));
    g_autoptr(QvBuffer) sum = test_silence(2, 1);
    g_autoptr(QvBuffer) whole = test_read_all(qv_source_signal(source));
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        g_autoptr(QvBuffer) stem = test_read_audio(test_path(NAMES[i]));
        qv_buffer_add_at(sum, 0, stem, 0);
    }
    g_assert_cmpfloat(test_error_db(sum, whole), <, QV_HAVE_FFTW ? -280 : -120);
}

static void test_transposed_stem(void)
{
    g_autoptr(QvBuffer) sound = test_noise(1, test_frames(6));
    g_autoptr(QvMix) mix = test_mix();
    g_autoptr(QvBuffer) sum = test_silence(1, 6);
    test_add_tone(sound, 440, 0.3, 0, 6, 0.1);
    test_add_box(mix, (QvRect){-QV_ENDLESS, QV_ENDLESS, 6000, QV_ENDLESS})->gain_db = -12;
    QvLayer *moved = qv_mix_add(mix, NULL, NULL);
    moved->semitones = 1;
    qv_layer_add_shape(moved, &(QvShapeSpec){.kind = QV_SHAPE_STROKE,
                                             .strength = 1,
                                             .size_s = 0.05,
                                             .size_octaves = 0.05,
                                             .harmonics = 12,
                                             .points = (const QvPoint[]){{3.5, 440}, {4, 440}},
                                             .point_count = 2});
    for (int i = 0; i <= mix->count; i++) {
        g_autoptr(QvBuffer) stem =
            test_render(sound, mix, QV_LAYER(i < mix->count ? mix->layers[i].id : QV_REST_ID));
        qv_buffer_add_at(sum, 0, stem, 0);
    }
    g_autoptr(QvBuffer) result = test_render(sound, mix, QV_RESULT);
    g_assert_cmpfloat(test_error_db(sum, result), <, -100);
}

static void test_labels_of_moved_notes(void)
{
    g_autoptr(QvMix) mix = test_mix();
    qv_mix_add(mix, "A4", NULL)->note = (QvNote){440, 0, 1, -10};
    qv_mix_add(mix, "A1", NULL)->note = (QvNote){440, 1, 2, -10};
    mix->semitones = 2;
    save_notes(mix, QV_NOTES_LABELS, "a.txt");
    g_autofree char *labels = test_read_text(test_path("a.txt"));
    g_assert_cmpstr(labels, ==, "0.000000\t1.000000\tB4\n1.000000\t2.000000\tA1\n");
}

static void test_notes(void)
{
    g_autoptr(QvMix) mix = test_mix();
    qv_mix_add(mix, "painted", NULL);
    g_assert_false(qv_mix_has_notes(mix));
    qv_mix_add(mix, "=1+\"2\"", NULL)->note = (QvNote){440, 0.5, 1, -10};
    mix->layers[0].semitones = 2;
    qv_mix_add(mix, "two\tlines\n", NULL)->note = (QvNote){263, 1, 2, -30};
    save_notes(mix, QV_NOTES_CSV, "a.csv");
    save_notes(mix, QV_NOTES_LABELS, "a.txt");
    g_autofree char *csv = test_read_text(test_path("a.csv"));
    g_autofree char *labels = test_read_text(test_path("a.txt"));
    g_assert_nonnull(strstr(csv, "\r\n0.500,1.000,493.88,71,0,B4,\"'=1+\"\"2\"\"\","));
    g_assert_nonnull(strstr(csv, "\r\n1.000,2.000,263.00,60,9,C4,\"two\tlines\n\","));
    g_assert_cmpstr(labels, ==, "0.500000\t1.000000\t=1+\"2\"\n1.000000\t2.000000\ttwo lines \n");
}

static void test_only_a_passage(void)
{
    g_autoptr(QvBuffer) sound = test_silence(1, 3);
    for (int i = 0; i < 3; i++)
        test_add_tone(sound, 400 + 100 * i, 0.3, i, i + 1, 0.02);
    g_autoptr(QvSource) source =
        qv_source_open(test_write_audio("in.wav", sound, QV_ENCODING_FLOAT), NULL, NULL);
    g_autoptr(QvMix) mix = test_mix();
    g_autoptr(QvBatch) batch = qv_batch_new(source, mix);
    batch->start = test_frames(1);
    batch->end = test_frames(2);
    batch->speed = 0.5;
    qv_batch_add(batch, QV_RESULT, test_path("out.wav"));
    g_assert_true(qv_batch_write(batch, NULL, NULL) && qv_batch_commit(batch, NULL));
    g_autoptr(QvBuffer) got = test_read_audio(test_path("out.wav"));
    const QvBuffer inside = test_span(got, 0.1, 1.9);
    g_assert_cmpint(got->frames, ==, test_frames(2));
    g_assert_cmpfloat_with_epsilon(test_amplitude(&inside, 0, 500), 0.3, 0.01);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/project/version-1", test_version_1);
    g_test_add_func("/project/version-2", test_version_2);
    g_test_add_func("/project/after-a-text-editor", test_after_a_text_editor);
    g_test_add_func("/project/damage", test_damage);
    g_test_add_func("/project/moved-and-changed", test_moved_and_changed);
    g_test_add_func("/project/full-disk", test_full_disk);
    g_test_add_func("/project/recovery", test_recovery);
    g_test_add_func("/project/stems", test_stems);
    g_test_add_func("/project/transposed-stem", test_transposed_stem);
    g_test_add_func("/project/misspelt-keys", test_misspelt_keys);
    g_test_add_func("/project/fingerprint-in-capitals", test_fingerprint_in_capitals);
    g_test_add_func("/project/labels-of-moved-notes", test_labels_of_moved_notes);
    g_test_add_func("/project/notes", test_notes);
    g_test_add_func("/project/decimal-comma", test_decimal_comma);
    g_test_add_func("/project/only-a-passage", test_only_a_passage);
    return g_test_run();
}
