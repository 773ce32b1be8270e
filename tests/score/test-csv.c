#include "score/notes.h"

#include <locale.h>

#define HEADER "start_s,end_s,midi_key,layer\n"

static void assert_reads(const char *text, const char *want)
{
    g_autoptr(QvNoteList) list = parse_notes(text, strlen(text));
    assert_notes(list, want);
    g_assert_null(list->warning);
}

static void test_written(void)
{
    g_assert_nonnull(setlocale(LC_NUMERIC, test_comma_locale()));
    g_autoptr(QvNoteList) list = qv_note_list_new(440);
    add_note(list, 60.09, 1, 2, "two\tlines\nof it")->note.confidence = 0.25;
    add_note(list, 70, 0.5, 1, "=1+\"2\"");
    add_note(list, 61, 3, 4, "B4")->loose = true;
    g_assert_true(qv_note_list_save(list, QV_NOTES_CSV, NULL, test_path("a.csv"), NULL));
    g_autoptr(GString) labels = qv_note_list_format(list, QV_NOTES_LABELS, NULL);
    g_autoptr(QvNoteList) again = qv_note_list_load(test_path("a.csv"), 415, NULL);
    g_assert_nonnull(setlocale(LC_NUMERIC, "C"));
    g_autofree char *csv = test_read_text(test_path("a.csv"));
    g_assert_cmpstr(csv, ==,
                    "start_s,end_s,pitch_hz,midi_key,cents,note,layer,level_db,confidence\r\n"
                    "0.500,1.000,466.16,70,0,A#4,\"'=1+\"\"2\"\"\",-20.0,1.00\r\n"
                    "1.000,2.000,262.99,60,9,C4,\"two\tlines\nof it\",-20.0,0.25\r\n"
                    "3.000,4.000,277.18,61,0,C#4,\"B4\",-20.0,1.00\r\n");
    g_assert_cmpstr(labels->str, ==,
                    "0.500000\t1.000000\t=1+\"2\"\n1.000000\t2.000000\ttwo lines of it\n"
                    "3.000000\t4.000000\tC♯4\n");
    assert_notes(again, "70 0.5-1 =1+\"2\";60.09 1-2 two\tlines\nof it;61 3-4 B4;");
    g_assert_cmpfloat(qv_note_list_at(again, 1)->note.confidence, ==, 1);
    g_autoptr(QvScore) score = qv_note_list_score(list);
    g_assert_cmpint(score->notes[0].id, ==, 2);
}

static void test_as_spreadsheets_save(void)
{
    static const char *const TEXTS[] = {
        HEADER "0.5,1234.5,61,a b",
        "\xEF\xBB\xBFstart_s;end_s;midi_key;layer\r\n0,5;1.234,50;61,0;a b\r\n;;;\r\n\x1A",
        "sep=;\nMy notes\n\n;Start (s);END_S;Note;Layer;\n;0,500;1\u00A0234,5;Db4;a b;\n",
        "layer\tnote\tend_s\tstart_s\r a b \tc♯4\t20:34.5\t.5\r",
        HEADER "s,s,,\n# a remark\n\"0,5\", \"1234,5\" ,=\"61\",\"a b\"\r\r\n" HEADER,
        "onset,offset,midi,part,note\n0.5 s,\"1,234.5\",６１,a b,too loud\n",
        "start_s|end_s|pitch_hz|layer\n5e-1|0:20:34.5|277.183 Hz|a b\n",
        "start_s  end_s midi_key cents layer\n0.5 1234.5  60 100 \"a b\"\n",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(TEXTS); i++)
        assert_reads(TEXTS[i], "61 0.5-1234.5 a b;");
    assert_reads("start_s;end_s;midi_key\n1,250;2,500;60\n3;3;62\n", "60 1.25-2.5;62 3-3.01;");
}

static void test_encodings(void)
{
    static const struct {
        const char *encoding, *name, *warning;
    } CASES[] = {
        {"UTF-16", "Flûte 🎵", NULL},
        {"UTF-16BE", "Flûte", NULL},
        {"UTF-32", "Flûte", NULL},
        {"CP1252", "Percussão – aiguë", "Windows-1252"},
        {"CP1251", "Скрипка", "Windows-1251"},
        {"CP932", "ピアノ左手", "Shift JIS"},
        {"GB2312", "钢琴", "GB 2312"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *text = g_strconcat(HEADER "0,1,60,", CASES[i].name, "\n", NULL);
        size_t size = 0;
        g_autofree char *bytes = g_convert(text, -1, CASES[i].encoding, "UTF-8", NULL, &size, NULL);
        g_autoptr(QvNoteList) list = parse_notes(bytes, size);
        g_assert_cmpstr(qv_note_list_at(list, 0)->part, ==, CASES[i].name);
        if (CASES[i].warning)
            assert_contains(list->warning, CASES[i].warning);
        else
            g_assert_null(list->warning);
    }
}

static void test_keys_take_the_tuning(void)
{
    static const char TEXT[] = "start_s,end_s,note,level_db\n0,1,A4,\u221231.5\n";
    g_autoptr(QvNoteList) list = qv_note_list_parse((const uint8_t *)TEXT, strlen(TEXT), 415, NULL);
    g_assert_cmpfloat(qv_note_list_at(list, 0)->note.pitch_hz, ==, 415);
    g_assert_cmpfloat(qv_note_list_at(list, 0)->note.level_db, ==, -31.5);
    /* A table made at 415 Hz agrees with itself. */
    assert_reads("start_s,end_s,pitch_hz,midi_key\n0,1,415.305,69\n1,2,830.609,81\n",
                 "68 0-1;80 1-2;");
}

static void test_faults(void)
{
    static const char *const CASES[][2] = {
        {"", "it is empty"},
        {HEADER, "it has no notes"},
        {"PK\3\4", "save the notes as CSV"},
        {"some words", "a header that names start_s"},
        {"title\nstart_s,midi_key\n", "the header in row 2 has no column named end_s"},
        {"start_s,end_s,note,note\n", "two columns named note"},
        {HEADER "0,1,60\n\n1,x,60\n", "row 4, column end_s: “x” is not a number"},
        {HEADER "0,1,60,\"a\nb\"\nnan,1,60\n", "row 3, column start_s"},
        {HEADER "0,1,128\n", "row 2, column midi_key: 128 is outside the range 0 to 127"},
        {HEADER "-1,1,60\n", "row 2, column start_s: -1 is outside"},
        {HEADER "2,1,60\n", "row 2, column end_s: the note ends at 1, before its start at 2"},
        {HEADER "0,1:75,60\n", "“1:75” is not a time"},
        {HEADER "0,1\n", "row 2, column midi_key: the pitch is missing"},
        {HEADER "0,5,1,5,60,a\n", "row 2 has more cells"},
        {HEADER "0,1,60,\"a\n1,2,60,b\n", "row 2, column 4: a quotation mark is never closed"},
        {HEADER "0.5,\"1,234\",60\n", "may be a fraction or thousands"},
        {"start_s,end_s,note\n0,1,H4\n", "row 2, column note: “H4” is not a note"},
        {"start_s,end_s,note,midi_key\n0,1,C4,61\n", "row 2: midi_key and note"},
        {"start_s,end_s,pitch_hz,note\n0,1,440,A4\n1,2,440,Ab4\n", "row 3: pitch_hz and the key"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++)
        assert_refused(CASES[i][0], strlen(CASES[i][0]), CASES[i][1]);
    g_autoptr(GError) error = NULL;
    g_assert_null(qv_note_list_load(test_path("none.csv"), 440, &error));
    g_assert_error(error, QV_ERROR, QV_ERROR_MISSING);
    g_clear_error(&error);
    g_assert_null(qv_note_list_load(test_write_bytes("a.csv", HEADER "x", -1), 440, &error));
    assert_error_says(&error, "a.csv: row 2");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/csv/as-spreadsheets-save", test_as_spreadsheets_save);
    g_test_add_func("/csv/encodings", test_encodings);
    g_test_add_func("/csv/keys-take-the-tuning", test_keys_take_the_tuning);
    g_test_add_func("/csv/faults", test_faults);
    g_test_add_func("/csv/written", test_written);
    return g_test_run();
}
