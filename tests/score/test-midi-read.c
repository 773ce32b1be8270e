#include "score/notes.h"

/* Files are given in hexadecimal. A track is between brackets, which fill in its header and end,
 * and text is between apostrophes. With 0x40 ticks a beat, 0x40 ticks are half a second. */
#define FORMAT_0 "'MThd' 00000006 0000 0001 0040"
#define FORMAT_1(tracks) "'MThd' 00000006 0001 000" #tracks " 0040"
#define ONE_NOTE "[00 903C40 40 803C00]"

static GString *assemble(const char *text)
{
    GString *bytes = g_string_new(NULL);
    size_t track = 0;
    for (const char *at = text; *at; at++) {
        if (*at == '[') {
            track = g_string_append_len(bytes, "MTrk\0\0\0\0", 8)->len;
        } else if (*at == ']') {
            g_string_append_len(bytes, "\0\xFF\x2F\0", 4);
            bytes->str[track - 1] = (char)(bytes->len - track);
        } else if (*at == '\'') {
            while (*++at != '\'')
                g_string_append_c(bytes, *at);
        } else if (*at != ' ') {
            g_string_append_c(
                bytes, (char)(g_ascii_xdigit_value(at[0]) << 4 | g_ascii_xdigit_value(at[1])));
            at++;
        }
    }
    return bytes;
}

static QvNoteList *read_song(const char *text)
{
    g_autoptr(GString) bytes = assemble(text);
    return parse_notes(bytes->str, bytes->len);
}

static void assert_songs(const char *const (*cases)[2], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        g_autoptr(QvNoteList) list = read_song(cases[i][0]);
        assert_notes(list, cases[i][1]);
    }
}

static void test_times(void)
{
    static const char *const CASES[][2] = {
        /* Running status, also across a meta event, and a note-on without velocity as an end. */
        {FORMAT_0 "[00 C005 00 F0 02 7EF7 00 903C40 40 3C00 00 FF0100 00 3E40 8100 3E00]",
         "60 0-0.5;62 0.5-1.5;"},
        /* The tempo halves within the note, in another track. */
        {FORMAT_1(2) "[00 903C40 8100 803C00] [40 FF5103 0F4240]", "60 0-1.5;"},
        /* Time code, at 25 frames of 40 ticks and at 29.97 of 100, takes no notice of tempo. */
        {"'MThd' 00000006 0000 0001 E728 [00 FF5103 0F4240 64 903C40 64 803C00]", "60 0.1-0.2;"},
        {"'MThd' 00000006 0000 0001 E364 [00 903C40 9738 803C00]", "60 0-1.001;"},
        /* In format 2 the second piece follows the first, at its own tempo. */
        {"'MThd' 00000006 0002 0002 0040 [00 FF5103 0F4240 00 903C40 40 803C00]" ONE_NOTE,
         "60 0-1 Track 1;60 1-1.5 Track 2;"},
        {"'RIFF' 00000000 'RMID' 'DISP' 01000000 0000 'data' 22000000" FORMAT_0 ONE_NOTE "'LIST'",
         "60 0-0.5;"},
        {"'MThd' 00000008 0001 0001 0040 0000 'XFIH' 00000001 00" ONE_NOTE "1A1A", "60 0-0.5;"},
    };
    assert_songs(CASES, G_N_ELEMENTS(CASES));
}

static void test_ends(void)
{
    static const char *const CASES[][2] = {
        {FORMAT_0 "[00 903C40 40 903C40 40 803C00 40 803C00]", "60 0-1;60 0.5-1.5;"},
        {FORMAT_0 "[00 903C40 40 903C40 00 803C00 40 803C00]", "60 0-0.5;60 0.5-1;"},
        /* An end is missing, or is one too many. */
        {FORMAT_0 "[00 903C40 40 903C40 40 803C00 40 903C40 40 803C00]",
         "60 0-0.5;60 0.5-1;60 1.5-2;"},
        {FORMAT_0 "[00 803C00 40 903C40 40 803C00]", "60 0.5-1;"},
        {FORMAT_0 "[00 903C40 40 B07B00 00 903E40 40 FF0100]", "60 0-0.5;62 0.5-1;"},
        {FORMAT_0 "[40 903C40 00 803C00]", "60 0.5-0.51;"},
        /* The pedal, from another track, holds a note until it is lifted or the key struck again.
         */
        {FORMAT_1(2) "[00 903C40 00 3E40 20 3C00 00 3E00 20 3C40 20 3C00 60 4040 20 4000]"
                     "[10 B0407F 70 4000]",
         "60 0-0.5;62 0-1;60 0.5-1;64 1.5-1.75;"},
    };
    assert_songs(CASES, G_N_ELEMENTS(CASES));
}

static void test_parts(void)
{
    static const char *const CASES[][2] = {
        {FORMAT_0 "[00 903C40 00 923E40 40 803C00 00 823E00]",
         "60 0-0.5 Channel 1;62 0-0.5 Channel 3;"},
        {FORMAT_1(
             3) "[00 FF0305 'Oboe ' 00 903C40 40 3C00] [00 FF0306 'Oboe' 0000 00 903E40 40 3E00]"
                "[00 FF0404 'Horn' 00 904040 40 4000]",
         "60 0-0.5 Oboe;62 0-0.5 Oboe (track 2);64 0-0.5 Horn;"},
        {FORMAT_0 "[00 FF0305 'Fl' FB 'te' 00 903C40 40 3C00]", "60 0-0.5 Flûte;"},
        {FORMAT_0 "[00 FF0306 8373 8341 836D 00 903C40 40 3C00]", "60 0-0.5 ピアノ;"},
        {FORMAT_0 "[00 FF0306 FFFE 4100 FB00 00 903C40 40 3C00]", "60 0-0.5 Aû;"},
    };
    assert_songs(CASES, G_N_ELEMENTS(CASES));
    g_autoptr(QvNoteList) band = read_song(FORMAT_1(2) "[00 992440 40 2400] [00 903C7F 40 3C00]");
    assert_notes(band, "60 0-0.5;");
    assert_contains(band->warning, "drum channel are left out (1)");
    g_assert_cmpfloat(qv_note_list_at(band, 0)->note.level_db, ==, -10);
}

static void test_bends(void)
{
    static const char *const CASES[][2] = {
        {FORMAT_0 "[00 E00050 00 903C40 40 3C00 00 B07900 00 903C40 40 3C00]",
         "60.5 0-0.5;60 0.5-1;"},
        /* A range of 12 semitones, which a parameter that is not registered leaves alone. */
        {FORMAT_0 "[00 B06500 00 6400 00 060C 00 6301 00 0602 00 E00020 00 903C40 40 3C00]",
         "54 0-0.5;"},
        /* Another port has channels of its own. */
        {FORMAT_1(2) "[00 FF210101 00 E00060]" ONE_NOTE, "60 0-0.5;"},
        /* Polyphonic Expression: one part, a range of 48, and no drum channel. */
        {FORMAT_0 "[00 B06500 00 6406 00 060F 00 E90044 00 993C40 00 913E40 40 3E00 00 993C00]",
         "63 0-0.5;62 0-0.5;"},
    };
    assert_songs(CASES, G_N_ELEMENTS(CASES));
    g_autoptr(QvNoteList) list = read_song(FORMAT_0 "[00 E00020 00 903C40 10 E00040 30 903C00]");
    assert_notes(list, "60 0-0.5;");
    const QvLine *scoop = qv_note_list_at(list, 0)->note.line;
    g_assert_cmpfloat(qv_line_cents_at(scoop, 0.1), ==, -100);
    g_assert_cmpfloat(qv_line_cents_at(scoop, 0.15), ==, 0);
}

static void test_faults(void)
{
    static const char *const CASES[][2] = {
        {"'MThd' 00000006 0003 0001 0040" ONE_NOTE, "header is damaged at byte 8"},
        {"'MThd' 00000006 0000 0001 0000" ONE_NOTE, "header is damaged at byte 12"},
        {FORMAT_0 "[00 3C40]", "track 1 is damaged at byte 23"},
        {FORMAT_0 "[00 903C90]", "at byte 25: a value is above 127"},
        {FORMAT_0 "[FFFFFFFF00 903C40]", "at byte 22: a number is longer"},
        {FORMAT_0 "[00 FF0170]", "runs past the end of the track"},
        {FORMAT_0 "[00 FF5103 000000]", "at byte 23: a tempo"},
        {FORMAT_1(2) ONE_NOTE, "cut off at byte 34, before track 2 of 2"},
        {FORMAT_1(2) ONE_NOTE "'not a track'", "track 2 should begin at byte 34"},
        {FORMAT_0 "[00 903C40 FFFFFF7F 3C00]", "track 1 has a note that ends after"},
        {FORMAT_0 "[00 992440 40 2400]", "no notes to use: notes on the drum channel"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GString) bytes = assemble(CASES[i][0]);
        assert_refused(bytes->str, bytes->len, CASES[i][1]);
    }
    g_autoptr(GString) whole = assemble(FORMAT_1(2) ONE_NOTE ONE_NOTE);
    for (size_t size = 4; size < whole->len; size++) {
        g_autofree char *words = g_strdup_printf("cut off at byte %zu", size);
        g_autofree void *exact = g_memdup2(whole->str, size);
        assert_refused(exact, size, words);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/midi-read/times", test_times);
    g_test_add_func("/midi-read/ends", test_ends);
    g_test_add_func("/midi-read/parts", test_parts);
    g_test_add_func("/midi-read/bends", test_bends);
    g_test_add_func("/midi-read/faults", test_faults);
    return g_test_run();
}
