/* ID3 in each version, and the other tags that stand around a file. */
#include "io/files.h"
#include "io/tags/id3.h"
#include "io/tags/tags.h"

static void assert_tags(const QvMetadata *metadata, const char *want)
{
    g_auto(GStrv) entries = qv_tags_list(metadata);
    g_autofree char *got = g_strjoinv("|", entries);
    g_assert_cmpstr(got, ==, want);
}

static GByteArray *tag_of(int version, int flags, const char *frames, size_t size)
{
    GByteArray *tag = g_byte_array_new();
    qv_put(tag,
           (const uint8_t[]){'I', 'D', '3', (uint8_t)version, 0, (uint8_t)flags, 0, 0,
                             (uint8_t)(size >> 7), size & 0x7F},
           QV_ID3_HEAD_BYTES);
    qv_put(tag, frames, size);
    return tag;
}

static void test_versions(void)
{
    static const struct {
        int version, flags;
        const char *frames;
        size_t size;
        const char *want;
        guint pictures;
    } CASES[] = {
        {2, 0, BYTES("TT2\0\0\3\0\xC5sPIC\0\0\x0A\0PNG\3\0\x89PNG"), "TITLE=Ås", 1},
        {3, 0, BYTES("TIT2\0\0\0\x09\0\0\1\xFE\xFF\0A\xD8\x34\xDD\x1E"), "TITLE=A𝄞", 0},
        {3, 0x80, BYTES("TIT2\0\0\0\5\0\0\1\xFF\0\xFE\x42\0"), "TITLE=B", 0},
        {3, 0x40, BYTES("\0\0\0\6\0\0\0\0\0\0TYER\0\0\0\5\0\0\0001999TDAT\0\0\0\5\0\0\0003112"),
         "DATE=1999-12-31", 0},
        {3, 0, BYTES("TIT2\0\0\0\x0E\0\x80\0\0\0\2\x78\x9C\x63\x88\2\0\0\x5C\0\x5B"), "TITLE=Z", 0},
        {4, 0, BYTES("TPE1\0\0\0\x08\0\3\0\0\0\4\3A\0B"), "ARTIST=A|ARTIST=B", 0},
        {3, 0,
         BYTES("COMM\0\0\0\x0E\0\0\0engiTunNORM\0xCOMM\0\0\0\x0B\0\0\0engOther\0yCOMM\0\0\0\6\0\0\0"
               "eng\0z"),
         "COMMENT=z", 0},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(QvMetadata) metadata = qv_metadata_new();
        g_autoptr(GByteArray) tag =
            tag_of(CASES[i].version, CASES[i].flags, CASES[i].frames, CASES[i].size);
        qv_id3_read(metadata, (QvCursor){tag->data, tag->len, true});
        assert_tags(metadata, CASES[i].want);
        g_assert_cmpuint(metadata->pictures->len, ==, CASES[i].pictures);
    }
}

static void test_genres(void)
{
    static const char *const CASES[][2] = {{"(17)", "GENRE=Rock"},
                                           {"17", "GENRE=Rock"},
                                           {"(17)Rock", "GENRE=Rock"},
                                           {"(4)(RX)Italo", "GENRE=Disco|GENRE=Remix|GENRE=Italo"},
                                           {"(189)", "GENRE=Dubstep"},
                                           {"1980", "GENRE=1980"},
                                           {"(Live) Jazz", "GENRE=(Live) Jazz"},
                                           {"(255)", ""}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(QvMetadata) metadata = qv_metadata_new();
        qv_tags_add(metadata, "genre", CASES[i][0]);
        assert_tags(metadata, CASES[i][1]);
    }
}

static void write_tagged(const char *name)
{
    g_autoptr(QvBuffer) noise = test_noise(1, 5000);
    test_write_audio(name, noise, QV_ENCODING_AUTO);
    g_autoptr(GByteArray) sound = load(name);
    g_autoptr(GByteArray) file = tag_of(
        3, 0,
        BYTES("TIT2\0\0\0\6\0\0\0WholePOPM\0\0\0\3\0\0a\0\x80"
              "APIC\0\0\0\x09\0\0\0\0\4b\0GIF8APIC\0\0\0\x08\0\0\0\0\3\0\x89PNG"
              "CHAP\0\0\0\x1F\0\0c\0\0\0\0\x32\0\0\0\x64\0\0\0\0\0\0\0\0TIT2\0\0\0\3\0\0\0Go"));
    qv_put(file, sound->data, sound->len);
    qv_put(file, BYTES("\4\0\0\0\0\0\0\0Artist\0Ape!APETAGEX\xD0\7\0\0\x33\0\0\0\1\0\0\0"));
    qv_put_zeros(file, 12);
    uint8_t old[128] = "TAGWho";
    memcpy(old + 63, "Old  ", sizeof "Old  ");
    old[126] = 7;
    old[127] = 8;
    qv_put(file, old, sizeof old);
    save(name, file);
}

static void test_wherever_stored(void)
{
    static const char *const CHAIN[] = {"a.mp3", "b.mp3",  "c.flac", "d.ogg",
                                        "e.wav", "f.aiff", "g.rf64"};
    write_tagged(CHAIN[0]);
    for (size_t i = 1; i < G_N_ELEMENTS(CHAIN); i++) {
        g_assert_cmpstr(convert(CHAIN[i - 1], CHAIN[i]), ==,
                        i == 2 ? "c.flac could not keep: the ID3 frame “POPM”" : "");
        g_autoptr(QvSource) source = open_named(CHAIN[i]);
        const QvMetadata *got = qv_source_metadata(source);
        assert_tags(got, "TITLE=Whole|ARTIST=Ape!|ALBUM=Old|TRACKNUMBER=7|GENRE=Jazz");
        g_assert_cmpuint(got->pictures->len, ==, 2);
        g_assert_cmpstr(qv_picture_type(&g_array_index(got->pictures, QvPicture, 0)), ==,
                        "image/png");
        g_assert_cmpstr(g_array_index(got->pictures, QvPicture, 1).description, ==, "b");
        g_assert_cmpuint(got->cues->len, ==, 1);
        g_assert_cmpstr(g_array_index(got->cues, QvCue, 0).name, ==, "Go");
        g_assert_cmpint(g_array_index(got->cues, QvCue, 0).frame, ==, test_frames(0.05));
    }
}

static void test_forms_without_id3(void)
{
    static const char *const NAMES[] = {"b.caf", "b.w64", "b.au"};
    write_tagged("a.flac");
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        assert_contains(convert("a.flac", NAMES[i]), "chapters; cover pictures");
        g_autoptr(QvSource) source = open_named(NAMES[i]);
        assert_tags(qv_source_metadata(source),
                    "TITLE=Whole|ARTIST=Ape!|ALBUM=Old|TRACKNUMBER=7|GENRE=Jazz");
        assert_contains(shell("ffprobe -v error -show_entries format_tags %s", NAMES[i]),
                        "artist=Ape!");
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/id3/versions", test_versions);
    g_test_add_func("/id3/genres", test_genres);
    g_test_add_func("/id3/wherever-stored", test_wherever_stored);
    g_test_add_func("/id3/forms-without-id3", test_forms_without_id3);
    return g_test_run();
}
