#include "io/files.h"
#include "io/speakers.h"

#include <glib/gstdio.h>
#include <unistd.h>

static const QvExportOptions AUTO = {.encoding = QV_ENCODING_AUTO};

static QvSource *export_and_open(QvSignal *signal, const char *name, const QvMetadata *metadata)
{
    export_with(signal, name, metadata);
    return open_named(name);
}

static void test_every_value_survives(void)
{
    static const char *const NAMES[] = {"a.wav", "a.flac", "a.AIFF", "a.caf",
                                        "a.w64", "a.au",   "a.rf64"};
    g_autoptr(QvBuffer) ramp = qv_buffer_new(1, 65536);
    for (int i = 0; i < 65536; i++)
        ramp->channel[0][i] = (i - 32768) / 32768.0;
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        for (int encoding = QV_ENCODING_PCM16;
             encoding <= (i == 1 ? QV_ENCODING_PCM24 : QV_ENCODING_DOUBLE); encoding++) {
            test_write_audio(NAMES[i], ramp, encoding);
            g_autoptr(QvSource) source = open_named(NAMES[i]);
            g_autoptr(QvBuffer) got = test_read_all(qv_source_signal(source));
            g_assert_true(test_identical(got, ramp));
            g_assert_cmpint(qv_source_metadata(source)->encoding, ==, encoding);
        }
    }
}

static void test_zero_frames(void)
{
    static const char *const NAMES[] = {"a.wav", "a.flac", "a.aiff", "a.ogg"};
    g_autoptr(QvBuffer) nothing = test_silence(2, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        g_autoptr(QvBuffer) got =
            test_read_audio(test_write_audio(NAMES[i], nothing, QV_ENCODING_AUTO));
        g_assert_cmpint(got->frames, ==, 0);
        g_assert_cmpint(got->channels, ==, 2);
    }
    g_autoptr(QvBuffer) mp3 = test_read_audio(test_write_audio("a.mp3", nothing, QV_ENCODING_AUTO));
    g_assert_cmpint(mp3->frames, ==, 1);
}

static void test_lossy(void)
{
    static const struct {
        const char *name;
        int rate;
    } CASES[] = {{"a.ogg", 44100}, {"a.mp3", 44100}, {"a.opus", 48000}};
    g_autoptr(QvBuffer) tone = test_silence(2, 2);
    test_add_tone(tone, 1000, 0.5, 0, 2, 0.05);
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        test_write_audio(CASES[i].name, tone, QV_ENCODING_AUTO);
        g_autoptr(QvSource) source = open_named(CASES[i].name);
        g_autoptr(QvBuffer) got = test_read_all(qv_source_signal(source));
        g_assert_cmpint(qv_source_signal(source)->rate, ==, CASES[i].rate);
        g_assert_cmpint(got->frames, ==, 2 * (int64_t)CASES[i].rate);
        g_assert_cmpfloat_with_epsilon(test_amplitude(got, 1, 1000.0 * TEST_RATE / CASES[i].rate),
                                       0.5, 0.02);
    }
}

static void test_overload(void)
{
    g_autoptr(QvBuffer) loud = qv_buffer_new(1, 4);
    memcpy(loud->channel[0], (const double[]){1.5, -2, 1, 0.25}, 4 * sizeof(double));
    g_autoptr(QvSignal) signal = test_signal(loud);
    g_autoptr(QvExport) export = qv_export_write(
        signal, test_path("a.wav"), &(QvExportOptions){.encoding = QV_ENCODING_PCM16}, NULL, NULL);
    g_assert_cmpint(qv_export_report(export)->clipped, ==, 2);
    g_assert_cmpfloat(qv_export_report(export)->peak, ==, 2);
    g_assert_true(qv_export_commit(export, NULL));
    g_autoptr(QvBuffer) got = test_read_audio(test_path("a.wav"));
    g_assert_cmpmem(got->channel[0], 4 * sizeof(double),
                    ((const double[]){32767 / 32768.0, -1, 32767 / 32768.0, 0.25}),
                    4 * sizeof(double));
}

static void test_dither(void)
{
    g_autoptr(QvBuffer) quiet = test_silence(1, 2);
    test_add_tone(quiet, 1000, 0.3 / 32768, 0, 1, 0);
    g_autoptr(QvSignal) signal = test_signal(quiet);
    g_assert_true(qv_export_file(signal, test_path("a.wav"),
                                 &(QvExportOptions){.encoding = QV_ENCODING_PCM16, .dither = true},
                                 NULL, NULL));
    g_autoptr(QvBuffer) got = test_read_audio(test_path("a.wav"));
    const QvBuffer tone = test_span(got, 0, 1), silence = test_span(got, 1, 2);
    g_assert_cmpfloat_with_epsilon(32768 * test_amplitude(&tone, 0, 1000), 0.3, 0.03);
    g_assert_true(qv_buffer_is_silent(&silence));
}

static void test_tags_and_cues(void)
{
    static const char *const NAMES[] = {"a.wav", "a.aiff", "a.flac", "a.ogg", "a.mp3", "a.opus"};
    g_autoptr(QvBuffer) noise = test_noise(2, 20000);
    g_autoptr(QvSignal) signal = test_signal(noise);
    g_autoptr(QvMetadata) metadata = qv_metadata_new();
    metadata->tags[SF_STR_TITLE] = g_strdup("Étude <1> ♯");
    const QvCue cues[] = {{.frame = 100, .name = g_strdup("Intro")},
                          {.frame = 15000, .name = g_strdup("Coda")}};
    g_array_append_vals(metadata->cues, cues, 2);
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        g_test_message("%s", NAMES[i]);
        g_autoptr(QvSource) source = export_and_open(signal, NAMES[i], metadata);
        const QvMetadata *got = qv_source_metadata(source);
        g_assert_cmpstr(got->tags[SF_STR_TITLE], ==, "Étude <1> ♯");
        g_assert_cmpuint(got->cues->len, ==, i < 2 ? 2 : 0);
        for (guint k = 0; k < got->cues->len; k++) {
            g_assert_cmpint(g_array_index(got->cues, QvCue, k).frame, ==, cues[k].frame);
            g_assert_cmpstr(g_array_index(got->cues, QvCue, k).name, ==, cues[k].name);
        }
    }
}

/* ffmpeg names the speakers on its own, so it checks the order that Ogg wants. */
static void test_surround(void)
{
    static const char *const NAMES[] = {"a.wav", "a.flac", "a.ogg", "a.aiff", "a.caf"};
    g_autoptr(QvBuffer) centre = test_silence(6, 1);
    const QvBuffer only = {1, centre->frames, {centre->channel[2]}};
    test_add_tone(&only, 500, 0.5, 0, 1, 0.05);
    g_autoptr(QvSignal) signal = test_signal(centre);
    g_autoptr(QvMetadata) metadata = qv_metadata_new();
    qv_speakers_set(metadata, 0x3F);
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        g_autoptr(QvSource) source = export_and_open(signal, NAMES[i], metadata);
        g_autoptr(QvBuffer) got = test_read_all(qv_source_signal(source));
        g_assert_cmpmem(qv_source_metadata(source)->channel_map, 6 * sizeof(int),
                        metadata->channel_map, 6 * sizeof(int));
        g_assert_cmpfloat(test_error_db(got, centre), <, -25);
        g_autofree char *arguments =
            g_strdup_printf("-v error -y -i %s -af 'pan=mono|c0=FC' centre.wav", NAMES[i]);
        g_assert_cmpint(test_run("ffmpeg", arguments).status, ==, 0);
        g_autoptr(QvBuffer) theirs = test_read_audio(test_path("centre.wav"));
        g_assert_cmpfloat_with_epsilon(test_amplitude(theirs, 0, 500), 0.5, 0.02);
    }
}

static void test_containers(void)
{
    const QvSignal huge = {.rate = 48000, .channels = 2, .frames = 1 << 29},
                   wide = {.rate = 48000, .channels = 6};
    g_autoptr(GError) error = NULL;
    QvContainer container;
    g_assert_true(qv_container_choose(&container, "a.wav", &huge, NULL, QV_ENCODING_PCM24, NULL));
    g_assert_cmpint(container.info.format, ==, SF_FORMAT_WAV | SF_FORMAT_PCM_24);
    g_assert_true(qv_container_choose(&container, "a.wav", &huge, NULL, QV_ENCODING_FLOAT, NULL));
    g_assert_cmpint(container.info.format, ==, SF_FORMAT_RF64 | SF_FORMAT_FLOAT);
    g_assert_false(
        qv_container_choose(&container, "a.aiff", &huge, NULL, QV_ENCODING_FLOAT, &error));
    assert_error_says(&error, "4 GiB");
    g_assert_false(
        qv_container_choose(&container, "a.flac", &huge, NULL, QV_ENCODING_FLOAT, &error));
    assert_error_says(&error, "float");
    g_assert_false(qv_container_choose(&container, "a.mp3", &wide, NULL, QV_ENCODING_AUTO, &error));
    assert_error_says(&error, "6 channels");
    g_assert_false(qv_container_choose(&container, "a.xyz", &wide, NULL, QV_ENCODING_AUTO, &error));
    assert_error_says(&error, "must end in");
}

static void assert_untouched(const char *path)
{
    g_autofree char *text = test_read_text(path);
    g_assert_cmpstr(text, ==, "old");
    g_assert_cmpint(test_count_files(), ==, 1);
}

/* The last byte is the hardest to lose: FLAC and Ogg write it while closing. */
static void test_full_disk(void)
{
    static const char *const NAMES[] = {"a.wav", "a.flac", "a.ogg", "a.mp3"};
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(2));
    g_autoptr(QvSignal) signal = test_signal(noise);
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(NAMES); i++) {
        GStatBuf whole;
        g_assert_cmpint(g_stat(test_write_audio(NAMES[i / 2], noise, QV_ENCODING_AUTO), &whole), ==,
                        0);
        const char *path = test_write_bytes(NAMES[i / 2], "old", -1);
        g_autoptr(GError) error = NULL;
        test_limit_file_size(i % 2 ? whole.st_size - 1 : whole.st_size / 2);
        const bool written = qv_export_file(signal, path, &AUTO, NULL, &error);
        test_limit_file_size(0);
        g_assert_false(written);
        assert_error_says(&error, "File too large");
        assert_untouched(path);
        g_assert_cmpint(g_unlink(path), ==, 0);
    }
}

static void cancel_once_started(QvProgress *progress)
{
    progress->cancelled = progress->permille > 0;
}

static void test_cancel(void)
{
    g_autoptr(QvBuffer) silence = test_silence(8, 20);
    g_autoptr(QvSignal) signal = test_signal(silence);
    const char *path = test_write_bytes("a.wav", "old", -1);
    QvProgress progress = {.notify = cancel_once_started};
    g_autoptr(GError) error = NULL;
    g_assert_false(qv_export_file(signal, path, &AUTO, &progress, &error));
    g_assert_error(error, QV_ERROR, QV_ERROR_CANCELLED);
    assert_untouched(path);
}

static void test_over_the_source(void)
{
    g_autoptr(QvBuffer) noise = test_noise(1, 50000);
    const char *path = test_write_audio("a.wav", noise, QV_ENCODING_DOUBLE),
               *link = test_path("link.wav");
    g_assert_cmpint(g_chmod(path, 0640), ==, 0);
    g_assert_cmpint(symlink(path, link), ==, 0);
    g_autoptr(QvSource) source = open_named("a.wav");
    g_assert_true(qv_export_file(qv_source_signal(source), link,
                                 &(QvExportOptions){.encoding = QV_ENCODING_DOUBLE, .gain_db = -20},
                                 NULL, NULL));
    g_autoptr(QvBuffer) still_open = test_read_all(qv_source_signal(source));
    g_autoptr(QvBuffer) on_disk = test_read_audio(path);
    g_assert_true(test_identical(still_open, noise));
    g_assert_cmpfloat_with_epsilon(test_energy(on_disk) / test_energy(noise), 0.01, 1e-12);
    GStatBuf status;
    g_assert_cmpint(g_stat(path, &status), ==, 0);
    g_assert_cmpint(status.st_mode & 0777, ==, 0640);
    g_assert_true(g_file_test(link, G_FILE_TEST_IS_SYMLINK));
}

static void test_bitrate(void)
{
    static const char *const NAMES[] = {"a.mp3", "a.ogg", "a.opus"};
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(2));
    g_autoptr(QvSignal) signal = test_signal(noise);
    QvExportOptions options = AUTO;
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(NAMES); i++) {
        options.bitrate_kbps = i % 2 ? 320 : 96;
        g_assert_cmpstr(export_named(signal, NAMES[i / 2], options), ==, "");
        g_autoptr(GByteArray) file = load(NAMES[i / 2]);
        const double books = i / 2 == 1 ? 4000 : 0; /* in the header of Vorbis */
        g_assert_cmpfloat_with_epsilon((file->len - books) * 8 / 2000 / options.bitrate_kbps, 1,
                                       0.15);
    }
    options.bitrate_kbps = 200;
    assert_contains(export_named(signal, "a.mp3", options), "192 kbit/s, the nearest to 200");
    options.bitrate_kbps = 8;
    assert_contains(export_named(signal, "a.ogg", options), "the nearest to 8");
    options.bitrate_kbps = 400;
    g_autoptr(GError) error = NULL;
    g_assert_false(qv_export_file(signal, test_path("a.mp3"), &options, NULL, &error));
    assert_error_says(&error, "to 320 kbit/s");
}

/* A square wave, on which lossy codecs overshoot. */
static void test_no_clip(void)
{
    static const char *const NAMES[] = {"a.flac", "a.wav", "a.mp3", "a.ogg", "a.opus"};
    g_autoptr(QvBuffer) loud = test_silence(1, 0.3);
    for (int64_t i = 0; i < loud->frames; i++)
        loud->channel[0][i] = i / 50 % 2 ? 2 : -2;
    g_autoptr(QvSignal) signal = test_signal(loud);
    const QvExportOptions options = {.encoding = QV_ENCODING_AUTO, .no_clip = true};
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        g_autoptr(QvExport) export =
            qv_export_write(signal, test_path(NAMES[i]), &options, NULL, NULL);
        g_assert_true(qv_export_commit(export, NULL));
        g_assert_cmpint(qv_export_report(export)->clipped, ==, 0);
        g_autoptr(QvBuffer) got = read_named(NAMES[i], NULL);
        const double peak = qv_samples_peak(got->channel[0], got->frames);
        g_assert_cmpfloat(peak, <=, 1);
        g_assert_cmpfloat(peak, >, i < 2 ? 0.99999 : 0.9);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/export/every-value-survives", test_every_value_survives);
    g_test_add_func("/export/zero-frames", test_zero_frames);
    g_test_add_func("/export/lossy", test_lossy);
    g_test_add_func("/export/overload", test_overload);
    g_test_add_func("/export/dither", test_dither);
    g_test_add_func("/export/tags-and-cues", test_tags_and_cues);
    g_test_add_func("/export/surround", test_surround);
    g_test_add_func("/export/containers", test_containers);
    g_test_add_func("/export/full-disk", test_full_disk);
    g_test_add_func("/export/cancel", test_cancel);
    g_test_add_func("/export/over-the-source", test_over_the_source);
    g_test_add_func("/export/bitrate", test_bitrate);
    g_test_add_func("/export/no-clip", test_no_clip);
    return g_test_run();
}
