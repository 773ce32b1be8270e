/* What is remembered of a recording between runs. */
#include "io/export.h"
#include "io/memo.h"
#include "project/studies.h"
#include "support/notes.h"

#include <fcntl.h>
#include <sys/stat.h>

static QvSource *new_clicks(double period_s)
{
    g_autoptr(QvBuffer) sound = test_silence(1, 6);
    for (int i = 1; i * period_s < 5.9; i++)
        test_add_tone(sound, 1000, 0.5, i * period_s, i * period_s + 0.02, 0.001);
    return qv_source_open(test_write_audio("a.wav", sound, QV_ENCODING_PCM16), NULL, NULL);
}

static QvSource *reopen(void)
{
    return qv_source_open(test_path("a.wav"), NULL, NULL);
}

/* Work that is cancelled from the start succeeds only if it need not be done. */
static bool is_remembered(QvSource *source)
{
    g_autofree QvWaveform *waveform =
        qv_study_waveform(source, &(QvProgress){.cancelled = true}, NULL);
    return waveform != NULL;
}

static void test_waveform_and_beats(void)
{
    g_autoptr(QvSource) first = new_clicks(0.5);
    g_assert_false(is_remembered(first));
    g_autofree QvWaveform *waveform = qv_study_waveform(first, NULL, NULL);
    g_autoptr(QvRhythm) rhythm = qv_study_rhythm(first, NULL, NULL);
    g_autoptr(QvSource) second = reopen();
    QvProgress cancelled = {.cancelled = true};
    g_autofree QvWaveform *same_waveform = qv_study_waveform(second, &cancelled, NULL);
    g_autoptr(QvRhythm) same = qv_study_rhythm(second, &cancelled, NULL);
    g_assert_cmpmem(waveform, sizeof *waveform, same_waveform, sizeof *waveform);
    g_assert_cmpfloat_with_epsilon(same->tempo_bpm, 120, 1);
    g_assert_cmpuint(same->onsets_s->len, ==, 11);
    g_assert_cmpmem(same->beats_s->data, (int)same->beats_s->len * (int)sizeof(double),
                    rhythm->beats_s->data, (int)rhythm->beats_s->len * (int)sizeof(double));
}

static void test_notes(void)
{
    g_autoptr(QvSource) source = new_clicks(0.5);
    g_autoptr(GArray) notes = qv_score_notes_new();
    for (int i = 0; i < 3; i++) {
        QvScoreNote note = test_note(FOUND(i), 60 + i, i, i + 0.5);
        note.line = i == 1 ? NULL : qv_line_new(i, 2 + i);
        if (note.line)
            note.line->cents[1] = (int16_t)(7 - 10 * i);
        g_array_append_val(notes, note);
    }
    double tuning_hz = 0;
    g_assert_null(qv_study_recall_notes(source, &tuning_hz));
    qv_study_remember_notes(source, notes, 443);
    g_autoptr(GArray) back = qv_study_recall_notes(source, &tuning_hz);
    const QvScoreNote *got = (const QvScoreNote *)back->data;
    g_assert_true(tuning_hz == 443 && back->len == 3 && !got[1].line);
    g_assert_true(got[2].id == FOUND(2) && got[2].end_s == 2.5 && got[2].line->count == 4);
    g_assert_true(got[0].line->cents[1] == 7 && got[2].line->cents[1] == -13);
    g_assert_null(qv_study_recall_notes(source, &(double){440}));
}

static void test_another_file_of_that_name(void)
{
    g_autoptr(QvSource) first = new_clicks(0.5);
    g_free(qv_study_waveform(first, NULL, NULL));
    struct stat before;
    g_assert_cmpint(stat(test_path("a.wav"), &before), ==, 0);
    qv_source_unref(new_clicks(0.4));
    g_assert_cmpint(utimensat(AT_FDCWD, test_path("a.wav"),
                              (const struct timespec[]){before.st_atim, before.st_mtim}, 0),
                    ==, 0);
    g_autoptr(QvSource) second = reopen();
    g_assert_false(is_remembered(second));
}

static void test_damaged_and_deleted(void)
{
    qv_memo_trim(0);
    g_autoptr(QvSource) source = new_clicks(0.5);
    g_free(qv_study_waveform(source, NULL, NULL));
    g_autofree char *folder = qv_memo_folder();
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    g_autofree char *path = g_build_filename(folder, g_dir_read_name(entries), NULL);
    g_autofree char *bytes = NULL;
    size_t size = 0;
    g_assert_true(g_file_get_contents(path, &bytes, &size, NULL) && is_remembered(source));
    bytes[size / 2] ^= 1;
    g_assert_true(g_file_set_contents(path, bytes, (gssize)size, NULL));
    g_assert_false(is_remembered(source));
    g_assert_true(remove(path) == 0 && remove(folder) == 0);
    g_free(qv_study_waveform(source, NULL, NULL));
    g_assert_true(is_remembered(source));
}

static bool holds(const char *name)
{
    g_autoptr(GVariant) value = qv_memo_load("stamp", name, "t");
    return value != NULL;
}

static void test_least_recent_goes(void)
{
    qv_memo_trim(0);
    qv_memo_store("stamp", "a", g_variant_new_uint64(1));
    qv_memo_store("stamp", "b", g_variant_new_uint64(2));
    g_autofree char *folder = qv_memo_folder();
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    for (const char *name = NULL; (name = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        g_assert_cmpint(utimensat(AT_FDCWD, path, (const struct timespec[]){{1, 0}, {1, 0}}, 0), ==,
                        0);
    }
    g_assert_true(holds("a"));
    qv_memo_trim(20);
    g_assert_true(holds("a"));
    g_assert_false(holds("b"));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/studies/waveform-and-beats", test_waveform_and_beats);
    g_test_add_func("/studies/notes", test_notes);
    g_test_add_func("/studies/another-file-of-that-name", test_another_file_of_that_name);
    g_test_add_func("/studies/damaged-and-deleted", test_damaged_and_deleted);
    g_test_add_func("/studies/least-recent-goes", test_least_recent_goes);
    return g_test_run();
}
