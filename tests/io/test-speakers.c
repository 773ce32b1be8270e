/* Every channel keeps its place and its label. Each has a tone of its own, too high for a
 * subwoofer. */
#include "io/files.h"
#include "io/speakers.h"

static double hz_of(int channel)
{
    return 1000 + 300 * channel;
}

static QvSignal *tones(int channels)
{
    g_autoptr(QvBuffer) all = test_silence(channels, 0.2);
    for (int c = 0; c < channels; c++)
        test_add_tone(&(QvBuffer){1, all->frames, {all->channel[c]}}, hz_of(c), 0.3, 0, 0.2, 0.01);
    return test_signal(all);
}

/* `order` has a digit for each channel: the tone that it must have. */
static void check(const char *name, const char *order, const char *labels)
{
    g_test_message("%s", name);
    g_autoptr(QvSource) source = open_named(name);
    g_autoptr(QvBuffer) got = test_read_all(qv_source_signal(source));
    g_autoptr(GString) names = g_string_new(NULL);
    g_assert_cmpint(got->channels, ==, (int)strlen(order));
    for (int c = 0; c < got->channels; c++) {
        const double hz = hz_of(order[c] - '0') * TEST_RATE / qv_source_signal(source)->rate;
        g_assert_cmpfloat_with_epsilon(test_amplitude(got, c, hz), 0.3, 0.03);
        g_string_append_printf(names, "%s ",
                               qv_speaker_name(qv_source_metadata(source)->channel_map[c]));
    }
    if (labels)
        g_assert_cmpstr(g_strstrip(names->str), ==, labels);
}

static void write_labelled(const char *name, uint32_t mask, int channels)
{
    g_autoptr(QvSignal) signal = tones(channels);
    g_autoptr(QvMetadata) metadata = qv_metadata_new();
    qv_speakers_set(metadata, mask);
    export_with(signal, name, metadata);
}

static void test_in(void)
{
    write_labelled("quad.wav", 0x33, 4);
    write_labelled("3.1.wav", 0xF, 4);
    write_labelled("wide.wav", 0xFF, 8);
    write_labelled("none.wav", 0, 6);
    shell("ffmpeg -v fatal -i quad.wav -i 3.1.wav -i wide.wav -guess_layout_max 0 -i none.wav "
          "-map 0 -c:a pcm_s16le quad.mov -map 1 3.1.flac -map 1 3.1.caf -map 1 3.1.aiff "
          "-map 2 -c:a wavpack wide.wv -map 3 -c:a pcm_s16le none.mka -map 3 -mapping_family 255 "
          "none.opus");
    check("quad.mov", "0123", "FL FR BL BR");
    check("3.1.flac", "0123", "FL FR FC LFE");
    check("3.1.caf", "0123", "FL FR FC LFE");
    check("3.1.aiff", "0123", "FL FR FC LFE");
    check("wide.wv", "01234567", "FL FR FC LFE BL BR FLC FRC");
    check("none.mka", "012345", "");
    check("none.opus", "012345", "");
}

static const char *const OUTPUTS[] = {"a.wav", "a.rf64", "a.w64", "a.aiff",
                                      "a.caf", "a.flac", "a.ogg", "a.opus"};

static void write_outputs(uint32_t mask, int channels, const char *order, const char *labels)
{
    g_autoptr(GString) command = g_string_new("ffmpeg -v error -y");
    for (size_t i = 0; i < G_N_ELEMENTS(OUTPUTS); i++) {
        write_labelled(OUTPUTS[i], mask, channels);
        check(OUTPUTS[i], order, labels);
        g_string_append_printf(command, " -guess_layout_max 0 -i %s", OUTPUTS[i]);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(OUTPUTS); i++)
        g_string_append_printf(command, " -map %zu %s.wav", i, OUTPUTS[i]);
    shell("%s", command->str);
    for (size_t i = 0; i < G_N_ELEMENTS(OUTPUTS); i++) {
        g_autofree char *theirs = g_strconcat(OUTPUTS[i], ".wav", NULL);
        check(theirs, order, mask && i < 6 ? labels : NULL);
    }
}

static void test_out(void)
{
    write_outputs(0x707, 6, "012345", "FL FR FC BC SL SR");
    assert_contains(convert("a.wav", "b.ogg"), "labels of the channels, for other programs");
    assert_contains(convert("a.wav", "b.au"), "labels of the channels");
    write_outputs(0, 6, "012345", "");
}

static void test_other_order(void)
{
    g_autoptr(QvSignal) signal = tones(3);
    g_autoptr(QvMetadata) metadata = qv_metadata_new();
    qv_speakers_read_apple(metadata,
                           (QvCursor){(const uint8_t *)BYTES("\0\x72\0\3\0\0\0\0"), true});
    export_with(signal, "a.caf", metadata);
    check("a.caf", "012", "FC FL FR");
    for (size_t i = 5; i < G_N_ELEMENTS(OUTPUTS); i++) {
        g_assert_cmpstr(convert("a.caf", OUTPUTS[i]), ==, "");
        check(OUTPUTS[i], "120", "FL FR FC");
    }
}

static void test_b_format(void)
{
    g_autoptr(QvSignal) signal = tones(4);
    g_autoptr(QvMetadata) metadata = qv_metadata_new();
    metadata->b_format = true;
    export_with(signal, "a.wav", metadata);
    check("a.wav", "0123", "");
    g_assert_cmpstr(convert("a.wav", "b.wav"), ==, "");
    assert_contains(convert("b.wav", "c.flac"), "ambisonic");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/speakers/in", test_in);
    g_test_add_func("/speakers/out", test_out);
    g_test_add_func("/speakers/other-order", test_other_order);
    g_test_add_func("/speakers/b-format", test_b_format);
    return g_test_run();
}
