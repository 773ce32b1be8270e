/* Scales, the key, and the outer voices. */
#include "score/notes.h"
#include "score/scale.h"
#include "score/voices.h"

static QvTonality scale_of(const char *text)
{
    QvTonality scale;
    g_assert_true(qv_scale_parse(text, &scale, NULL));
    return scale;
}

static void test_names(void)
{
    static const char *const CASES[][2] = {
        {"A minor", "A minor"},
        {" am ", "A minor"},
        {"AM", "A major"},
        {"bb", "B♭ major"},
        {"bbm", "B♭ minor"},
        {"A#", "B♭ major"},
        {"Gb Major", "F♯ major"},
        {"D# min", "E♭ minor"},
        {"Ab aeolian", "G♯ minor"},
        {"C# major", "D♭ major"},
        {"A blues", "A blues"},
        {"E flat major pentatonic", "E♭ major pentatonic"},
        {"f-sharp dorian", "F♯ dorian"},
        {"Cb whole-tone", "B whole tone"},
        {"Chromatic", "chromatic"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const QvShortText name = qv_scale_name(scale_of(CASES[i][0]));
        g_assert_cmpstr(name.text, ==, CASES[i][1]);
    }
    g_assert_cmpint(qv_scale_sharps(scale_of("F minor")), ==, -4);
    g_assert_cmpint(qv_scale_sharps(scale_of("B major")), ==, 5);
    g_assert_cmpstr(qv_pitch_spell(70, true).text, ==, "B♭4");
    for (int i = 0; i < 12 * QV_MODE_CHROMATIC; i++) {
        const QvTonality scale = {i % 12, (QvMode)(i / 12)},
                         again = scale_of(qv_scale_name(scale).text);
        g_assert_cmpmem(&again, sizeof again, &scale, sizeof scale);
    }
    static const char *const WRONG[] = {"", "minor", "H minor", "A4", "A sad", "\xFF"};
    for (size_t i = 0; i < G_N_ELEMENTS(WRONG); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_false(qv_scale_parse(WRONG[i], &(QvTonality){0}, &error));
        assert_error_says(&error, "the modes are major, minor");
    }
    int pitch_class = 0;
    const char *rest = qv_pitch_class_parse("B♭:-1", &pitch_class);
    g_assert_cmpstr(rest, ==, ":-1");
    g_assert_cmpint(pitch_class, ==, 10);
}

static void test_nearest(void)
{
    g_assert_cmpint(qv_scale_nearest(QV_CHROMATIC, 60.51), ==, 61);
    g_assert_cmpint(qv_scale_nearest(scale_of("A minor"), 61), ==, 60);
    g_assert_cmpint(qv_scale_nearest(scale_of("A minor"), 61.01), ==, 62);
    g_assert_cmpint(qv_scale_nearest(scale_of("A minor pentatonic"), 65.6), ==, 67);
    g_assert_cmpint(qv_scale_nearest(scale_of("D major"), -0.2), ==, -1);
}

static void test_changes(void)
{
    static const struct {
        const char *from, *to;
        int intervals[12]; /* from C */
    } CASES[] = {
        {"C major", "C minor", {0, 0, 0, 0, -1, 0, 0, 0, 0, -1, 0, -1}},
        {"C major", "C harmonic minor", {0, 0, 0, 0, -1, 0, 0, 0, 0, -1, 0, 0}},
        {"C major", "D dorian", {2, 2, 2, 2, 1, 2, 2, 2, 2, 2, 2, 1}},
        {"C major", "A major", {-3, -3, -3, -3, -3, -3, -3, -3, -3, -3, -3, -3}},
        /* The leading note G♯ is already where the major has it. */
        {"A minor", "A major", {1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0}},
        {"C major", "C major pentatonic", {0, 0, 0, 0, 0, -1, 0, 0, 0, 0, 0, 1}},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++)
        for (int step = 0; step < 12; step++)
            g_assert_cmpint(
                qv_scale_interval(scale_of(CASES[i].from), scale_of(CASES[i].to), 47.7 + step), ==,
                CASES[i].intervals[step]);
    for (int i = 0; i < QV_MODE_CHROMATIC * QV_MODE_COUNT; i++) {
        const QvTonality from = {2, (QvMode)(i / QV_MODE_COUNT)},
                         to = {7, (QvMode)(i % QV_MODE_COUNT)};
        for (int key = 60; key < 72; key++) {
            g_assert_cmpint(qv_scale_interval(from, from, key), ==, 0);
            g_assert_true(!qv_scale_has(from, key) ||
                          qv_scale_has(to, key + qv_scale_interval(from, to, key)));
        }
    }
}

/* Triads on some degrees over their roots, under a run down the scale. */
static void test_key(void)
{
    static const struct {
        QvMode played, found;
        int degrees[8];
    } CASES[] = {
        {QV_MODE_MAJOR, QV_MODE_MAJOR, {0, 5, 3, 4, 0, 1, 4, 0}},
        {QV_MODE_MINOR, QV_MODE_MINOR, {0, 5, 3, 4, 0, 3, 6, 0}},
        {QV_MODE_HARMONIC_MINOR, QV_MODE_MINOR, {0, 5, 3, 4, 0, 3, 4, 0}},
        {QV_MODE_DORIAN, QV_MODE_DORIAN, {0, 3, 0, 6, 0, 3, 0, 0}},
        {QV_MODE_MIXOLYDIAN, QV_MODE_MIXOLYDIAN, {0, 6, 0, 6, 0, 4, 0, 0}},
    };
    for (int i = 0; i < 12 * (int)G_N_ELEMENTS(CASES); i++) {
        const QvTonality played = {i % 12, CASES[i / 12].played};
        int keys[14];
        for (int n = 0, key = 60 + played.tonic; n < 14; key++)
            if (qv_scale_has(played, key))
                keys[n++] = key;
        g_autoptr(QvNoteList) list = qv_note_list_new(440);
        for (int bar = 0; bar < 8; bar++) {
            const int degree = CASES[i / 12].degrees[bar];
            add_note(list, keys[degree] - 24, bar, bar + 1, NULL);
            for (int third = 0; third < 3; third++)
                add_note(list, keys[degree + 2 * third], bar, bar + 1, NULL);
            add_note(list, keys[7 - bar] + 24, bar, bar + 0.5, NULL);
        }
        g_autoptr(QvScore) score = qv_note_list_score(list);
        const QvTonality found = qv_score_scale(score, 440);
        g_assert_cmpint(found.tonic, ==, played.tonic);
        g_assert_cmpint(found.mode, ==, CASES[i / 12].found);
    }
}

/* Each note's part names the role that it should get. */
static void assert_roles(const QvNoteList *list)
{
    static const char *const NAMES[] = {
        [QV_ROLE_INNER] = "", [QV_ROLE_MELODY] = "melody", [QV_ROLE_BASS] = "bass"};
    g_autoptr(QvScore) score = qv_note_list_score(list);
    g_autofree QvRole *roles = qv_score_roles(score);
    for (int i = 0; i < score->count; i++)
        g_assert_cmpstr(NAMES[roles[i]], ==, qv_note_list_at(list, score->notes[i].id - 1)->part);
}

static void add_false_note(QvNoteList *list, double key, double start_s, double end_s)
{
    QvScoreNote *note = &add_note(list, key, start_s, end_s, NULL)->note;
    note->level_db = -36;
    note->confidence = 0.55;
}

/* The highest note is at times a false one, and at times the accompaniment while the tune rests. */
static void test_outer_voices(void)
{
    static const int TUNE[] = {76, 74, 72, 79, 77, 0, 76, 81, 79, 0, 74, 72};
    static const int BASS[] = {48, 43, 45, 40, 41, 48, 41, 43, 48, 43, 43, 36};
    g_autoptr(QvNoteList) list = qv_note_list_new(440);
    for (int i = 0; i < (int)G_N_ELEMENTS(TUNE); i++) {
        const double time_s = 0.6 * i;
        if (TUNE[i])
            add_note(list, TUNE[i], time_s, time_s + 0.65, "melody");
        add_note(list, BASS[i], time_s + 0.01, time_s + 0.55, "bass");
        for (int half = 0; half < 2; half++)
            add_note(list, 55 + 2 * half, time_s + 0.3 * half, time_s + 0.3 * half + 0.28, NULL);
        if (i % 4 == 2)
            add_false_note(list, TUNE[i] + 12, time_s, time_s + 0.5);
        if (i % 4 == 3)
            add_false_note(list, BASS[i] - 12, time_s + 0.1, time_s + 0.2);
    }
    assert_roles(list);
}

static void test_singer_under_chords(void)
{
    g_autoptr(QvNoteList) list = qv_note_list_new(440);
    for (int i = 0; i < 8; i++) {
        add_note(list, 55 + i * 2 % 5, i, i + 1, "melody")->note.line = new_vibrato(i, 50);
        add_note(list, 36, i, i + 1, "bass");
        add_note(list, 64, i, i + 1, NULL);
        add_note(list, 67, i, i + 1, NULL);
    }
    assert_roles(list);
}

/* The singer lies under all the other notes, is softer than they are, and rests for a third of the
 * time. */
static void test_singer_rests(void)
{
    g_autoptr(QvNoteList) list = qv_note_list_new(440);
    for (int i = 0; i < 18; i++) {
        if (i % 6 >= 2) {
            QvScoreNote *note = &add_note(list, 50.2 + i * 2 % 5, i + 0.1, i + 1, "melody")->note;
            note->line = new_vibrato(i + 0.1, 35);
            note->level_db -= 3;
        }
        add_note(list, 60, i, i + 1, "bass");
        add_note(list, 64, i, i + 1, NULL);
        add_note(list, 72 + i % 3, i + 0.5, i + 1, NULL);
    }
    assert_roles(list);
}

static void test_vibrato_in_an_ensemble(void)
{
    static const char *const PARTS[] = {"bass", NULL, NULL, "melody"};
    static const double DEPTHS[] = {12, 20, 14, 8};
    g_autoptr(QvNoteList) list = qv_note_list_new(440);
    for (int i = 0; i < 12; i++)
        for (int part = 0; part < 4; part++)
            add_note(list, 48 + 8 * part + i % 3, i, i + 1, PARTS[part])->note.line =
                new_vibrato(i, DEPTHS[part]);
    assert_roles(list);
}

static void test_bass_rests(void)
{
    g_autoptr(QvNoteList) list = qv_note_list_new(440);
    for (int i = 0; i < 12; i++) {
        add_note(list, 33, i, i + 0.5, "bass");
        add_note(list, 50, i + 0.5, i + 1, NULL);
        add_note(list, 72 + i % 3, i, i + 1, "melody");
    }
    assert_roles(list);
}

static void test_lone_lines(void)
{
    for (int low = 0; low < 2; low++) {
        g_autoptr(QvNoteList) list = qv_note_list_new(440);
        assert_roles(list);
        for (int i = 0; i < 30; i++)
            add_note(list, (low ? 33 : 48) + i * 5 % 12, 0.3 * i, 0.3 * i + 0.25,
                     low ? "bass" : "melody");
        assert_roles(list);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/music/names", test_names);
    g_test_add_func("/music/nearest", test_nearest);
    g_test_add_func("/music/changes", test_changes);
    g_test_add_func("/music/outer-voices", test_outer_voices);
    g_test_add_func("/music/singer-under-chords", test_singer_under_chords);
    g_test_add_func("/music/singer-rests", test_singer_rests);
    g_test_add_func("/music/vibrato-in-an-ensemble", test_vibrato_in_an_ensemble);
    g_test_add_func("/music/bass-rests", test_bass_rests);
    g_test_add_func("/music/lone-lines", test_lone_lines);
    g_test_add_func("/music/key", test_key);
    return g_test_run();
}
