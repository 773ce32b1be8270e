/* Files as other programs write them. ffmpeg makes the ones that libsndfile cannot. */
#include "io/files.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <unistd.h>

static QvBuffer *write_music(void)
{
    g_autoptr(QvBuffer) samples = test_noise(2, test_frames(3));
    /* A loud start and a quiet end make a guess from the first frames' bit rate far too short. */
    const QvBuffer end = test_span(samples, 0.5, 3);
    qv_buffer_silence(&end);
    test_add_tone(samples, 440, 0.3, 0, 3, 0.01);
    return test_read_audio(test_write_audio("music.wav", samples, QV_ENCODING_PCM16));
}

#define FFMPEG "ffmpeg -v error -y -i music.wav "

static void test_lossless(void)
{
    static const char *const COMMANDS[] = {
        FFMPEG "-c:a alac -f ipod made",
        FFMPEG "-f flac made",
        FFMPEG "-f flac - | cat > made",
        FFMPEG "-f wav - | cat > made",
        FFMPEG "-rf64 always -f wav made",
        FFMPEG "-c:a pcm_s24be -f aiff made",
        FFMPEG "-c:a pcm_f32le -f wav made",
        FFMPEG "-c:a pcm_s32be -f caf made",
        FFMPEG "-f w64 made",
        FFMPEG "-f au - | cat > made",
        FFMPEG "-f wv made",
        FFMPEG "-c:a pcm_s16le -f voc made",
        /* A recorder that stopped before it wrote the sizes. */
        "cp music.wav made; head -c4 /dev/zero | dd of=made bs=1 seek=40 conv=notrunc status=none",
    };
    g_autoptr(QvBuffer) music = write_music();
    for (size_t i = 0; i < G_N_ELEMENTS(COMMANDS); i++) {
        g_test_message("%s", COMMANDS[i]);
        shell("%s", COMMANDS[i]);
        g_autoptr(QvSource) source = open_named("made");
        g_autoptr(QvBuffer) got = test_read_all(qv_source_signal(source));
        g_assert_true(test_identical(got, music));
        g_assert_null(qv_source_take_warning(source));
    }
}

static void test_odd_depths(void)
{
    static const int DEPTHS[] = {12, 20};
    g_autoptr(QvBuffer) music = write_music();
    for (size_t i = 0; i < G_N_ELEMENTS(DEPTHS); i++) {
        /* The encoder takes its depth from the count of valid bits in an extensible WAV header. */
        shell(FFMPEG
              "-af 'aeval=floor(val(0)*2048)/2048|floor(val(1)*2048)/2048' -c:a pcm_s24le odd.wav");
        const int fd = open(test_path("odd.wav"), O_WRONLY);
        g_assert_cmpint(pwrite(fd, (const char[]){(char)DEPTHS[i]}, 1, 38), ==, 1);
        close(fd);
        shell("flac --totally-silent -f --lax odd.wav");
        g_autofree char *depth = g_strdup_printf("%d\n", DEPTHS[i]);
        g_assert_cmpstr(test_run("metaflac", "--show-bps odd.flac").out, ==, depth);
        g_autoptr(QvBuffer) got = test_read_audio(test_path("odd.flac"));
        g_assert_cmpfloat(test_error_db(got, music), <, -55);
    }
}

/* ffmpeg puts the layout before the channel count, which makes libsndfile read out of bounds. */
static void test_surround_aiff(void)
{
    qv_buffer_free(write_music());
    shell(FFMPEG "-ac 6 made.aiff");
    g_autoptr(QvSource) source = open_named("made.aiff");
    g_assert_cmpint(qv_source_metadata(source)->channel_map[3], ==, SF_CHANNEL_MAP_LFE);
}

static void test_lossy(void)
{
    static const struct {
        const char *command;
        double seconds;
    } CASES[] = {{FFMPEG "-q:a 4 -write_xing 0 -f mp3 made", 3},
                 {FFMPEG "-f ipod made", 3},
                 {FFMPEG "-f adts made", 3},
                 {FFMPEG "-f opus made", 3},
                 {FFMPEG "a.ogg; " FFMPEG "b.ogg; cat a.ogg b.ogg > made", 6},
                 {FFMPEG "a.mp3; cat a.mp3 a.mp3 > made", 6}};
    qv_buffer_free(write_music());
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_test_message("%s", CASES[i].command);
        shell("%s", CASES[i].command);
        g_autoptr(QvSource) source = open_named("made");
        g_assert_cmpfloat(qv_signal_seconds(qv_source_signal(source)), >=, CASES[i].seconds - 0.01);
        g_assert_cmpfloat(qv_signal_seconds(qv_source_signal(source)), <, CASES[i].seconds + 0.15);
    }
}

static void test_without_ffmpeg(void)
{
    g_autoptr(QvBuffer) music = write_music();
    shell(FFMPEG "phone.m4a; " FFMPEG "-q:a 4 -write_xing 0 bare.mp3; " FFMPEG "a.ogg; " FFMPEG
                 "b.ogg; cat a.ogg b.ogg > chain.ogg");
    g_autofree char *path = g_strdup(g_getenv("PATH"));
    g_autoptr(GError) error = NULL;
    g_setenv("PATH", "/nonexistent", TRUE);
    g_assert_null(qv_source_open(test_path("phone.m4a"), NULL, &error));
    assert_error_says(&error, "install the package “ffmpeg”");
    g_assert_null(qv_source_open(test_path("chain.ogg"), NULL, &error));
    assert_error_says(&error, "only a part");
    g_autoptr(QvSource) bare = open_named("bare.mp3");
    g_assert_cmpint(qv_source_signal(bare)->frames, >=, music->frames);
    g_setenv("PATH", path, TRUE);
}

static void test_playlist_is_not_followed(void)
{
    qv_buffer_free(write_music());
    g_autofree char *list =
        g_strdup_printf("#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:3,\n%s\n#EXT-X-ENDLIST\n",
                        test_path("music.wav"));
    g_autoptr(GError) error = NULL;
    g_assert_null(qv_source_open(test_write_bytes("list.m3u8", list, -1), NULL, &error));
    assert_error_says(&error, "not audio");
}

static void test_cut_off(void)
{
    static const char *const NAMES[] = {"a.wav", "a.aiff", "a.flac", "a.ogg", "a.mp3",
                                        "a.w64", "a.au",   "a.rf64", "a.caf"};
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(4));
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        g_test_message("%s", NAMES[i]);
        const char *path = test_write_audio(
            NAMES[i], noise, i == 3 || i == 4 ? QV_ENCODING_AUTO : QV_ENCODING_PCM16);
        GStatBuf status;
        g_assert_cmpint(g_stat(path, &status), ==, 0);
        g_assert_cmpint(truncate(path, status.st_size / 2), ==, 0);
        const int saved = test_capture_stderr();
        g_autoptr(QvSource) source = qv_source_open(path, NULL, NULL);
        g_autofree char *chatter = test_release_stderr(saved);
        g_assert_cmpstr(chatter, ==, "");
        g_autofree char *warning = qv_source_take_warning(source);
        g_assert_cmpfloat_with_epsilon(qv_signal_seconds(qv_source_signal(source)), 2, 0.3);
        assert_contains(warning, "cut off");
    }
}

static void test_hole_in_the_middle(void)
{
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(4));
    test_write_audio("a.flac", noise, QV_ENCODING_PCM16);
    shell("dd if=/dev/zero of=a.flac bs=5000 seek=60 count=1 conv=notrunc status=none");
    g_autoptr(QvSource) source = open_named("a.flac");
    g_autofree char *warning = qv_source_take_warning(source);
    g_assert_cmpfloat_with_epsilon(qv_signal_seconds(qv_source_signal(source)), 3.8, 0.21);
    assert_contains(warning, "a.flac is damaged");
}

static void test_spoiled_samples(void)
{
    g_autoptr(QvBuffer) samples = test_noise(1, 1000);
    samples->channel[0][3] = NAN;
    samples->channel[0][500] = -INFINITY;
    test_write_audio("a.wav", samples, QV_ENCODING_DOUBLE);
    samples->channel[0][3] = samples->channel[0][500] = 0;
    g_autoptr(QvSource) source = open_named("a.wav");
    g_autoptr(QvBuffer) got = test_read_all(qv_source_signal(source));
    g_autofree char *warning = qv_source_take_warning(source);
    g_assert_true(test_identical(got, samples));
    assert_contains(warning, "NaN");
    g_assert_null(qv_source_take_warning(source));
}

static void test_refusals(void)
{
    g_autoptr(GError) error = NULL;
    g_assert_null(qv_source_open(test_path("absent.wav"), NULL, &error));
    g_assert_error(error, QV_ERROR, QV_ERROR_MISSING);
    assert_error_says(&error, "absent.wav");
    g_assert_null(qv_source_open(test_write_bytes("empty.wav", "", 0), NULL, &error));
    assert_error_says(&error, "empty.wav: the file is empty");
    g_assert_null(qv_source_open(test_write_bytes("words.wav", "not audio at all, only words", -1),
                                 NULL, &error));
    assert_error_says(&error, "words.wav: it is not audio");
    g_assert_null(qv_source_open(g_get_home_dir(), NULL, &error));
    assert_error_says(&error, "folder");
}

static void test_deleted_or_changed(void)
{
    g_autoptr(QvBuffer) music = write_music();
    shell("cp music.wav other.wav");
    g_autoptr(QvSource) deleted = open_named("music.wav");
    g_autoptr(QvSource) changed = open_named("other.wav");
    shell("rm music.wav; echo overwritten > other.wav");
    g_autoptr(QvBuffer) got = test_read_all(qv_source_signal(deleted));
    g_assert_true(test_identical(got, music));
    g_assert_false(qv_source_is_in_place(deleted));

    g_autoptr(GError) error = NULL;
    g_assert_null(qv_signal_read_whole(qv_source_signal(changed), &error));
    g_assert_error(error, QV_ERROR, QV_ERROR_CHANGED);
    g_assert_cmpstr(qv_source_fingerprint(changed), ==, "");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/source/lossless", test_lossless);
    g_test_add_func("/source/12-and-20-bit-flac", test_odd_depths);
    g_test_add_func("/source/surround-aiff", test_surround_aiff);
    g_test_add_func("/source/lossy-is-whole", test_lossy);
    g_test_add_func("/source/without-ffmpeg", test_without_ffmpeg);
    g_test_add_func("/source/playlist-is-not-followed", test_playlist_is_not_followed);
    g_test_add_func("/source/cut-off", test_cut_off);
    g_test_add_func("/source/spoiled-samples", test_spoiled_samples);
    g_test_add_func("/source/refusals", test_refusals);
    g_test_add_func("/source/deleted-or-changed", test_deleted_or_changed);
    g_test_add_func("/source/hole-in-the-middle", test_hole_in_the_middle);
    return g_test_run();
}
