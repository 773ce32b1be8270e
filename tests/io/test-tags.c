/* ffmpeg writes the sources and reads the exports, so that each side is checked by another's code.
 */
#include "io/files.h"
#include "io/tags/tags.h"

#include <gdk-pixbuf/gdk-pixbuf.h>

#define TITLE "Dvořák 夜, a title of more than thirty letters"
#define TAGS                                                                                       \
    "-metadata 'title=" TITLE                                                                      \
    "' -metadata composer=Åse -metadata album_artist=Various -metadata disc=1/2 -metadata "       \
    "track=3 -metadata comment=Süß -metadata date=1893 -metadata genre=Rock"
#define WITH_COVER "-i cover.png -map 0 -map 1 -c:v copy -disposition:v attached_pic "

static const char *run(const char *program, const char *format, const char *a, const char *b)
{
    g_autofree char *arguments = g_strdup_printf(format, a, b);
    const TestRun result = test_run(program, arguments);
    g_assert_cmpstr(result.err, ==, "");
    g_assert_cmpint(result.status, ==, 0);
    return result.out;
}

/* The cover is noise, and so spans several Ogg pages. */
static void write_inputs(void)
{
    g_autoptr(QvBuffer) tone = test_silence(2, 1);
    g_autoptr(GdkPixbuf) cover = gdk_pixbuf_new(GDK_COLORSPACE_RGB, FALSE, 8, 240, 240);
    for (size_t i = 0; i < gdk_pixbuf_get_byte_length(cover); i++)
        gdk_pixbuf_get_pixels(cover)[i] = (guchar)g_test_rand_int();
    g_assert_true(gdk_pixbuf_save(cover, test_path("cover.png"), "png", NULL, NULL));
    test_add_tone(tone, 1000, 0.5, 0, 1, 0.05);
    test_write_audio("tone.wav", tone, QV_ENCODING_PCM16);
}

static void check(const char *name)
{
    static const char *const LINES[] = {TITLE,        "=Åse\n",    "album_artist=Various\n",
                                        "disc=1/2\n", "track=3\n", "=Süß\n",
                                        "=1893\n",    "=Rock\n"};
    g_test_message("%s", name);
    const char *tags =
        run("ffprobe", "-v warning -select_streams a -show_entries format_tags:stream_tags %s%s",
            name, "");
    for (size_t i = 0; i < G_N_ELEMENTS(LINES); i++)
        assert_contains(tags, LINES[i]);
    g_assert_null(strstr(tags, "REPLAYGAIN"));
    g_assert_null(strstr(tags, "BRAND"));
    run("ffmpeg", "-v error -y -i %s -map 0:v -c copy -update 1 got.png -map 0:a -f null %s", name,
        "-");
    run("cmp", "%s %s", "got.png", "cover.png");
}

static void test_from_each_source(void)
{
    static const char *const SOURCES[][2] = {
        {"a.flac", ""}, {"a.mp3", "-id3v2_version 3"}, {"b.mp3", ""}, {"a.m4a", ""}};
    write_inputs();
    for (size_t i = 0; i < G_N_ELEMENTS(SOURCES); i++) {
        run("ffmpeg",
            "-v error -i tone.wav " WITH_COVER TAGS " -metadata REPLAYGAIN_TRACK_GAIN=-3 %s %s",
            SOURCES[i][1], SOURCES[i][0]);
        const char *warning = convert(SOURCES[i][0], "out.flac");
        g_assert_true(i == 3 || strstr(warning, "REPLAYGAIN_TRACK_GAIN")); /* M4A got none */
        check("out.flac");
    }
    run("flac", "-s -t %s%s", "out.flac", "");
}

static void test_through_each_container(void)
{
    static const char *const CHAIN[] = {"0.flac", "1.mp3", "2.ogg", "3.opus", "4.mp3", "5.flac"};
    write_inputs();
    run("ffmpeg", "-v error -i tone.wav " WITH_COVER TAGS " %s%s", CHAIN[0], "");
    for (size_t i = 1; i < G_N_ELEMENTS(CHAIN); i++) {
        convert(CHAIN[i - 1], CHAIN[i]);
        check(CHAIN[i]);
    }
    g_autoptr(QvSource) last = qv_source_open(test_path("5.flac"), NULL, NULL);
    g_autoptr(QvBuffer) sound = test_read_all(qv_source_signal(last));
    g_assert_null(qv_source_take_warning(last));
    g_assert_cmpint(sound->frames, ==, 48000);
    g_assert_cmpfloat_with_epsilon(test_amplitude(sound, 0, 1000.0 * TEST_RATE / 48000), 0.5, 0.03);
    g_assert_cmpuint(qv_source_metadata(last)->more_tags->len, ==, 4);
}

static void test_several_values(void)
{
    static const char *const NAMES[] = {"a.flac", "a.ogg", "a.mp3"};
    static const char *const WANT[] = {"ARTIST=One", "ARTIST=Two", "GENRE=Rock",
                                       "GENRE=Pop",  "ROOM=Calm",  "ROOM=Slow=Sad"};
    g_autoptr(QvBuffer) noise = test_noise(1, 10000);
    g_autoptr(QvSignal) signal = test_signal(noise);
    g_autoptr(QvMetadata) metadata = qv_metadata_new();
    qv_tags_add(metadata, "artist", "One");
    qv_tags_add(metadata, "Artist", "Two");
    qv_tags_add(metadata, "genre", "Rock");
    qv_tags_add(metadata, "genre", "Pop");
    qv_tags_add(metadata, "room", "Calm");
    qv_tags_add(metadata, "room", "Slow=Sad");
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        g_assert_true(qv_export_file(
            signal, test_path(NAMES[i]),
            &(QvExportOptions){.metadata = metadata, .encoding = QV_ENCODING_AUTO}, NULL, NULL));
        g_autoptr(QvSource) source = qv_source_open(test_path(NAMES[i]), NULL, NULL);
        g_auto(GStrv) got = qv_tags_list(qv_source_metadata(source));
        g_assert_cmpuint(g_strv_length(got), ==, G_N_ELEMENTS(WANT));
        for (size_t k = 0; k < G_N_ELEMENTS(WANT); k++)
            g_assert_true(g_strv_contains((const char *const *)got, WANT[k]));
    }
}

static void test_from_a_video(void)
{
    write_inputs();
    run("ffmpeg",
        "-v error -i tone.wav -f lavfi -i color=s=16x16:d=1:r=5 -c:v mpeg4 -metadata title=Café "
        "-metadata description=synopsis -metadata "
        "comment=real "
        "-metadata location=+48.8577+002.2950/ -metadata:s:a title=Stereo %s%s",
        "a.mkv", "");
    assert_contains(convert("a.mkv", "a.mp3"), "the tag LOCATION");
    g_autoptr(QvSource) source = qv_source_open(test_path("a.mp3"), NULL, NULL);
    g_auto(GStrv) got = qv_tags_list(qv_source_metadata(source));
    g_assert_cmpstrv(got, ((const char *[]){"TITLE=Café", "COMMENT=real", NULL}));
    g_assert_cmpstr(run("tail", "-c 128 %s%s", "a.mp3", ""), ==, "TAGCaf\xE9");
}

static void test_no_room_for_the_cover(void)
{
    write_inputs();
    run("ffmpeg", "-v error -i tone.wav " WITH_COVER "%s%s", "a.flac", "");
    g_autoptr(QvSource) source = qv_source_open(test_path("a.flac"), NULL, NULL);
    g_autoptr(GError) error = NULL;
    const char *path = test_write_bytes("out.ogg", "old", -1);
    test_limit_file_size(100000);
    qv_export_file(
        qv_source_signal(source), path,
        &(QvExportOptions){.metadata = qv_source_metadata(source), .encoding = QV_ENCODING_AUTO},
        NULL, &error);
    test_limit_file_size(0);
    assert_error_says(&error, "File too large");
    g_autofree char *text = test_read_text(path);
    g_assert_cmpstr(text, ==, "old");
    g_assert_cmpint(test_count_files(), ==, 4);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/tags/from-each-source", test_from_each_source);
    g_test_add_func("/tags/through-each-container", test_through_each_container);
    g_test_add_func("/tags/several-values", test_several_values);
    g_test_add_func("/tags/from-a-video", test_from_a_video);
    g_test_add_func("/tags/no-room-for-the-cover", test_no_room_for_the_cover);
    return g_test_run();
}
