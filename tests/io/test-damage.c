/* Wrong sizes, holes and stray bytes: all the sound is read, and only a loss brings a warning. */
#include "io/files.h"

#include <ogg/ogg.h>

#define FRAMES 20000
#define MP3_FRAME 1152

static QvBuffer *write_noise(const char *name, int encoding)
{
    g_autoptr(QvBuffer) noise = test_noise(2, FRAMES);
    g_autoptr(QvSignal) signal = test_signal(noise);
    export_named(signal, name, (QvExportOptions){.encoding = encoding});
    return read_named(name, NULL);
}

static void assert_reads(const GByteArray *file, const QvBuffer *want, const char *warning)
{
    save("changed", file);
    g_autoptr(QvBuffer) got = read_named("changed", warning);
    g_assert_true(test_identical(got, want));
}

static void put_random(GByteArray *file, int count)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int i = 0; i < count; i++)
        qv_put_le(file, g_rand_int(random), 1);
}

static void test_wrong_sizes(void)
{
    /* The size is `width` bytes, `offset` after `mark`, and counts `extra` beside the samples. */
    static const struct {
        const char *name, *mark;
        int offset, width, extra;
        bool big_endian;
    } FORMS[] = {{"a.wav", "data", 4, 4, 0, false},   {"a.rf64", "ds64", 16, 8, 0, false},
                 {"a.w64", "data", 16, 8, 24, false}, {"a.aiff", "SSND", 4, 4, 8, true},
                 {"a.caf", "data", 4, 8, 4, true},    {"a.au", ".snd", 8, 4, 0, true}};
    static const int ENCODINGS[] = {QV_ENCODING_PCM16, QV_ENCODING_ULAW};
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(FORMS); i++) {
        g_test_message("%s, %s", FORMS[i / 2].name, QV_ENCODING_NAMES[ENCODINGS[i % 2]]);
        g_autoptr(QvBuffer) whole = write_noise(FORMS[i / 2].name, ENCODINGS[i % 2]);
        g_autoptr(GByteArray) file = load(FORMS[i / 2].name);
        const uint64_t sizes[] = {0, UINT64_MAX, FORMS[i / 2].extra + FRAMES};
        for (size_t k = 0; k < G_N_ELEMENTS(sizes); k++) {
            g_autoptr(GByteArray) size = g_byte_array_new();
            (FORMS[i / 2].big_endian ? qv_put_be : qv_put_le)(size, sizes[k], FORMS[i / 2].width);
            memcpy(find(file, FORMS[i / 2].mark) + FORMS[i / 2].offset, size->data, size->len);
            assert_reads(file, whole, k == 2 ? "more sound than its header says" : NULL);
        }
    }
}

static void test_chunks_after_a_wrong_size(void)
{
    g_autoptr(QvBuffer) whole = write_noise("a.wav", QV_ENCODING_PCM16);
    g_autoptr(GByteArray) file = load("a.wav");
    qv_put(file, BYTES("LIST\x10\0\0\0INFOINAM\4\0\0\0End\0"));
    memset(find(file, "data") + 4, 0, 4);
    assert_reads(file, whole, NULL);
    g_autoptr(QvSource) source = open_named("changed");
    g_assert_cmpstr(qv_source_metadata(source)->tags[SF_STR_TITLE], ==, "End");
}

static void test_wrong_length_of_flac(void)
{
    g_autoptr(QvBuffer) whole = write_noise("a.flac", QV_ENCODING_PCM16);
    g_autoptr(GByteArray) file = load("a.flac");
    memcpy(file->data + 22, (const uint8_t[]){0, 0, 0x10, 0}, 4);
    assert_reads(file, whole, "more sound than its header says");
}

static void put_tail(GByteArray *file, int which)
{
    if (which == 0) {
        qv_put_text(file, "TAG");
        qv_put_zeros(file, 125);
    } else if (which == 1) { /* APE with one binary item and no header */
        qv_put(file, BYTES("\x20\x4E\0\0\2\0\0\0Cover Art (Front)\0"));
        put_random(file, 20000);
        qv_put(file, BYTES("APETAGEX\xD0\7\0\0\x5A\x4E\0\0\1\0\0\0"));
        qv_put_zeros(file, 12);
    } else if (which == 2) {
        qv_put(file, BYTES("ID3\3\0\0\0\0\0\x0CTIT2\0\0\0\2\0\0\0T"));
    } else if (which == 3) {
        qv_put_zeros(file, 3000);
    } else {
        put_random(file, 30000);
    }
}

static void test_bytes_around_the_sound(void)
{
    static const char *const NAMES[] = {"a.wav", "a.aiff", "a.flac", "a.ogg", "a.opus", "a.mp3"};
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        g_autoptr(QvBuffer) tone = test_silence(2, 0.3);
        test_add_tone(tone, 440, 0.5, 0, 0.3, 0);
        test_write_audio(NAMES[i], tone, i < 3 ? QV_ENCODING_PCM16 : QV_ENCODING_AUTO);
        g_autoptr(QvBuffer) whole = read_named(NAMES[i], NULL);
        for (int tail = 0; tail < 5; tail++) {
            g_test_message("%s, tail %d", NAMES[i], tail);
            g_autoptr(GByteArray) file = load(NAMES[i]);
            put_tail(file, tail);
            if (tail == 0)
                g_byte_array_prepend(file, (const guint8 *)BYTES("ID3\4\0\0\0\0\0\2\0\0"));
            assert_reads(file, whole, NULL);
        }
    }
}

static void test_two_recordings(void)
{
    static const char *const NAMES[] = {"a.wav", "a.aiff", "a.w64", "a.flac"};
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        g_autoptr(QvBuffer) first = write_noise(NAMES[i], QV_ENCODING_PCM16);
        shell("cat %s %s > two", NAMES[i], NAMES[i]);
        g_autoptr(QvBuffer) got = read_named("two", "only the first was read");
        g_assert_true(test_identical(got, first));
    }
}

static void test_hole_in_mpeg(void)
{
    static const char *const NAMES[] = {"bare.mp3", "counted.mp3", "low.mp3", "a.mp2", "mp3.wav"};
    shell("ffmpeg -v error -f lavfi -i sine=440:d=2 -write_xing 0 bare.mp3 counted.mp3 -ar 11025 "
          "-b:a 64k "
          "low.mp3 -b:a 64k a.mp2 -c:a mp3 mp3.wav");
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(NAMES); i++) {
        g_test_message("%s", NAMES[i / 2]);
        g_autoptr(QvBuffer) whole = read_named(NAMES[i / 2], NULL);
        g_autoptr(GByteArray) file = load(NAMES[i / 2]);
        g_autoptr(GByteArray) hole = g_byte_array_new();
        i % 2 ? put_random(hole, 2000) : qv_put_zeros(hole, 2000);
        memcpy(file->data + file->len / 2, hole->data, hole->len);
        save("holed", file);
        g_autoptr(QvBuffer) got = read_named("holed", "damaged");
        g_assert_cmpint(got->frames, <, whole->frames);
        g_assert_cmpint(got->frames, >, whole->frames * 3 / 4);
        g_assert_cmpfloat(qv_samples_peak(got->channel[0], got->frames), <, 0.2);
    }
}

/* The second file's cover holds real frames, as a picture may by chance. */
static void test_joined_mp3(void)
{
    g_autoptr(QvBuffer) first = write_noise("a.mp3", QV_ENCODING_AUTO);
    g_autoptr(GByteArray) part = load("a.mp3");
    g_autoptr(GByteArray) file = load("a.mp3");
    put_tail(file, 0);
    qv_put(file, BYTES("ID3\3\0\0\0\0\x40\0"));
    qv_put(file, part->data + 1, 0x40 << 7);
    qv_put(file, part->data, part->len);
    save("two.mp3", file);
    g_autoptr(QvBuffer) got = read_named("two.mp3", NULL);
    const QvBuffer second = qv_buffer_slice(got, got->frames / 2, got->frames / 2);
    g_assert_cmpfloat(test_error_db(&second, first), <, -100);

    find(part, "Xing")[11] = 5; /* too few frames */
    save("long.mp3", part);
    g_autoptr(QvBuffer) all = read_named("long.mp3", NULL);
    g_assert_cmpint(all->frames, >=, FRAMES);
    g_assert_cmpint(all->frames, <=, FRAMES + 3 * MP3_FRAME);
}

static void test_hole_in_ogg(void)
{
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(1.5));
    for (int i = 0; i < 2; i++) {
        test_write_audio(i ? "a.opus" : "a.ogg", noise, QV_ENCODING_AUTO);
        g_autoptr(GByteArray) file = load(i ? "a.opus" : "a.ogg");
        file->data[file->len / 2] ^= 1;
        save("holed", file);
        g_autoptr(QvBuffer) got = read_named("holed", "damaged");
        g_assert_cmpint(got->frames, >, test_frames(1.1));
    }
}

static void test_opus_with_no_rate(void)
{
    g_autoptr(QvBuffer) whole = write_noise("a.opus", QV_ENCODING_AUTO);
    g_autoptr(GByteArray) file = load("a.opus");
    uint8_t *head = find(file, "OpusHead");
    memset(head + 12, 0, 4);
    ogg_page_checksum_set(&(ogg_page){file->data, head - file->data, head, head[-1]});
    assert_reads(file, whole, NULL);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/damage/wrong-sizes", test_wrong_sizes);
    g_test_add_func("/damage/chunks-after-a-wrong-size", test_chunks_after_a_wrong_size);
    g_test_add_func("/damage/wrong-length-of-flac", test_wrong_length_of_flac);
    g_test_add_func("/damage/bytes-around-the-sound", test_bytes_around_the_sound);
    g_test_add_func("/damage/two-recordings", test_two_recordings);
    g_test_add_func("/damage/hole-in-mpeg", test_hole_in_mpeg);
    g_test_add_func("/damage/joined-mp3", test_joined_mp3);
    g_test_add_func("/damage/hole-in-ogg", test_hole_in_ogg);
    g_test_add_func("/damage/opus-with-no-rate", test_opus_with_no_rate);
    return g_test_run();
}
