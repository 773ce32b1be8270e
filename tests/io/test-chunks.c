/* What WAV and its kin carry comes through an export, or is named in a warning. */
#include "io/files.h"
#include "io/tags/tags.h"

#define FRAMES 4001

#define CUES                                                                                       \
    "cue \x34\0\0\0\2\0\0\0"                                                                       \
    "\7\0\0\0\x64\0\0\0data\0\0\0\0\0\0\0\0\x64\0\0\0"                                             \
    "\x09\0\0\0\0\2\0\0data\0\0\0\0\0\0\0\0\0\2\0\0"
#define REGION "ltxt\x14\0\0\0\7\0\0\0\xC8\0\0\0rgn \0\0\0\0\0\0\0\0"
#define LABELS                                                                                     \
    "LIST\x42\0\0\0adtl" REGION "labl\x09\0\0\0\7\0\0\0Solo\0\0note\x08\0\0\0\x09\0\0\0Low\0"
#define SAMPLER                                                                                    \
    "smpl\x3E\0\0\0\1\0\0\0\2\0\0\0\x93\x58\0\0\x39\0\0\0\0\0\0\x40\0\0\0\0\0\0\0\0\1\0\0\0\2\0\0" \
    "\0"                                                                                           \
    "\0\0\0\0\1\0\0\0\0\1\0\0\xFF\7\0\0\0\0\0\0\0\0\0\0ok"
#define UNKNOWN "acid\3\0\0\0odd\0"

/* The labels stand before the cues that they name. */
static void write_source(void)
{
    g_autoptr(QvBuffer) noise = test_noise(1, FRAMES);
    test_write_audio("a.wav", noise, QV_ENCODING_PCM16);
    g_autoptr(GByteArray) file = load("a.wav");
    qv_put(file, BYTES(LABELS CUES SAMPLER UNKNOWN "bext\x5A\2\0\0Take one"));
    qv_put_zeros(file, 602 - 8);
    save("a.wav", file);
}

static void assert_has(const char *name, const void *bytes, size_t size)
{
    g_autoptr(GByteArray) file = load(name);
    g_assert_nonnull(memmem(file->data, file->len, bytes, size));
}

static void test_kept_in_wave(void)
{
    write_source();
    g_assert_cmpstr(convert("a.wav", "b.rf64"), ==, "");
    g_assert_cmpstr(convert("b.rf64", "c.wav"), ==, "");
    assert_has("c.wav", BYTES(CUES));
    assert_has("c.wav", BYTES(REGION));
    assert_has("c.wav", BYTES("\7\0\0\0Solo\0"));
    assert_has("c.wav", BYTES("note\x08\0\0\0\x09\0\0\0Low\0"));
    assert_has("c.wav", BYTES(SAMPLER));
    assert_has("c.wav", BYTES(UNKNOWN));
    assert_has("c.wav", BYTES("bext\x5A\2\0\0Take one"));
    g_assert_null(strstr(convert("a.wav", "d.w64"), "bext"));
    convert("d.w64", "e.wav");
    assert_has("e.wav", BYTES("bext\x5A\2\0\0Take one"));
}

static void test_through_aiff(void)
{
    write_source();
    const char *warning = convert("a.wav", "b.aiff");
    assert_contains(warning, "the chunk “acid”; the chunk “bext”");
    assert_contains(warning, "lengths and notes of regions");
    assert_has("b.aiff", BYTES("INST\0\0\0\x14\x39\xE7\0\x7F\1\x7F\0\0\0\2\0\x0A\0\x0B"));
    g_assert_cmpstr(convert("b.aiff", "c.wav"), ==, "");
    assert_has("c.wav", BYTES("\x39\0\0\0\0\0\0\x40"));
    assert_has("c.wav", BYTES("\1\0\0\0\0\1\0\0\xFF\7\0\0"));
    assert_has("c.wav", BYTES("\7\0\0\0Solo\0"));
}

static void test_losses_are_named(void)
{
    static const char *const NAMES[] = {"b.flac", "b.ogg", "b.opus", "b.mp3", "b.caf", "b.au"};
    write_source();
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++)
        assert_contains(convert("a.wav", NAMES[i]),
                        "could not keep: cues and regions; sampler loops; the sampler's root key; "
                        "the chunk “acid”; the chunk “bext”");
}

static void test_stretched(void)
{
    write_source();
    g_autoptr(QvSource) source = open_named("a.wav");
    g_autoptr(QvMetadata) metadata = qv_metadata_stretch(qv_source_metadata(source), 2);
    g_autoptr(QvBuffer) noise = test_noise(1, 2 * FRAMES);
    g_autoptr(QvSignal) signal = test_signal(noise);
    g_assert_cmpstr(export_with(signal, "b.wav", metadata), ==,
                    "b.wav could not keep: the chunk “acid”");
    g_autoptr(QvSource) longer = open_named("b.wav");
    const QvMetadata *got = qv_source_metadata(longer);
    g_assert_cmpint(g_array_index(got->cues, QvCue, 0).frame, ==, 200);
    g_assert_cmpint(g_array_index(got->cues, QvCue, 0).frames, ==, 400);
    g_assert_cmpint(g_array_index(got->sampler.loops, QvLoop, 0).start, ==, 512);
    g_assert_cmpint(g_array_index(got->sampler.loops, QvLoop, 0).end, ==, 4096);
}

static QvMetadata *too_much(void)
{
    QvMetadata *metadata = qv_metadata_new();
    g_autofree char *text = g_strnfill(300001, 'x');
    const QvCursor bytes = {(const uint8_t *)text, strlen(text), false};
    qv_tags_add(metadata, "title", text);
    qv_tags_add_picture(metadata, bytes, QV_FRONT_COVER, "");
    qv_metadata_add_chunk(metadata, (QvChunk){QV_FAMILY_WAVE, "iXML", true, NULL}, bytes);
    qv_metadata_add_chunk(metadata, (QvChunk){QV_FAMILY_WAVE, "odd ", true, NULL},
                          (QvCursor){bytes.at, 3, false});
    for (int i = 0; i < 3000; i++) {
        g_autofree char *name = g_strdup_printf("Name %d", i);
        qv_metadata_add_cue(metadata, i, name);
        if (i < 300)
            qv_tags_add(metadata, name, text + bytes.left - 900);
    }
    return metadata;
}

static void test_no_amount_spoils_a_file(void)
{
    static const char *const NAMES[] = {"a.wav",  "a.aiff", "a.au",  "a.w64", "a.rf64",
                                        "a.flac", "a.caf",  "a.ogg", "a.mp3", "a.opus"};
    g_autoptr(QvMetadata) metadata = too_much();
    g_autoptr(QvBuffer) noise = test_noise(1, FRAMES);
    g_autoptr(QvBuffer) want =
        test_read_audio(test_write_audio("bare.wav", noise, QV_ENCODING_PCM16));
    g_autoptr(QvSignal) signal = test_signal(want);
    g_autoptr(GString) inputs = g_string_new(NULL);
    g_autoptr(GString) outputs = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        export_with(signal, NAMES[i], metadata);
        g_string_append_printf(inputs, " -i %s", NAMES[i]);
        g_string_append_printf(
            outputs, " -map %zu:a -map_metadata -1 -map_chapters -1 -ar 44100 %s.wav", i, NAMES[i]);
    }
    shell("ffmpeg -v fatal%s%s", inputs->str, outputs->str);
    g_assert_cmpuint(
        strlen(shell("ffprobe -v fatal -show_entries format_tags=title -of csv=p=0 a.wav")), >,
        300000);
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        g_test_message("%s", NAMES[i]);
        g_autofree char *name = g_strconcat(NAMES[i], ".wav", NULL);
        g_autoptr(QvBuffer) theirs = read_named(name, NULL);
        g_autoptr(QvSource) ours = open_named(NAMES[i]);
        g_assert_cmpfloat_with_epsilon((double)theirs->frames, FRAMES, i < 9 ? 0.5 : 2);
        g_assert_true(i >= 7 || test_identical(theirs, want));
        g_assert_cmpuint(qv_source_metadata(ours)->cues->len, ==, i < 2 || i == 4 ? 3000 : 0);
        if (i < 7)
            shell("sox -V1 bare.wav want.s16 && sox -V1 %s %s got.s16 && cmp got.s16 want.s16",
                  i == 4 ? "-t sndfile" : "", NAMES[i]);
    }
}

/* The headers are made here, so another reader must agree on every encoding. */
static void test_every_encoding_elsewhere(void)
{
    static const char *const KINDS[] = {"wav", "rf64", "w64", "aiff", "caf", "au"};
    g_autoptr(QvBuffer) noise = test_noise(1, 101);
    g_autoptr(GString) inputs = g_string_new(NULL);
    g_autoptr(GString) outputs = g_string_new(NULL);
    const int count = QV_ENCODING_LOSSY * (int)G_N_ELEMENTS(KINDS);
    for (int i = 0; i < 2 * count; i++) {
        g_autofree char *name =
            g_strdup_printf("%d.%s", i % count, KINDS[i % count / QV_ENCODING_LOSSY]);
        g_autofree char *copy = g_strconcat(name, ".wav", NULL);
        if (i < count) {
            test_write_audio(name, noise, i % QV_ENCODING_LOSSY);
            g_string_append_printf(inputs, " -i %s", name);
            g_string_append_printf(outputs, " -map %d -c:a pcm_f64le %s", i, copy);
            continue;
        }
        if (i == count)
            shell("ffmpeg -v error%s%s", inputs->str, outputs->str);
        g_test_message("%s", name);
        g_autoptr(QvBuffer) ours = read_named(name, NULL);
        g_autoptr(QvBuffer) theirs = read_named(copy, NULL);
        g_assert_true(test_identical(ours, theirs));
        g_assert_cmpfloat(test_error_db(ours, noise), <, -30);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/chunks/kept-in-wave", test_kept_in_wave);
    g_test_add_func("/chunks/through-aiff", test_through_aiff);
    g_test_add_func("/chunks/losses-are-named", test_losses_are_named);
    g_test_add_func("/chunks/stretched", test_stretched);
    g_test_add_func("/chunks/no-amount-spoils-a-file", test_no_amount_spoils_a_file);
    g_test_add_func("/chunks/every-encoding-elsewhere", test_every_encoding_elsewhere);
    return g_test_run();
}
