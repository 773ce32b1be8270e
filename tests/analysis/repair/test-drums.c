#include "analysis/repair/drums.h"
#include "io/export.h"
#include "support/support.h"

#define SECONDS 4

/* A kick, which falls from 110 to 50 Hz, and a burst of noise in turn. */
static QvBuffer *new_drums(void)
{
    g_autoptr(QvBuffer) noise = test_noise(1, test_frames(SECONDS));
    QvBuffer *drums = test_silence(1, SECONDS);
    for (int hit = 0; hit < 7; hit++) {
        const int64_t start = test_frames(0.3 + 0.5 * hit);
        for (int64_t i = 0; i < test_frames(0.25); i++) {
            const double t = (double)i / TEST_RATE;
            const double kick = sin(2 * G_PI * (50 * t + 60 * 0.02 * (1 - exp(-t / 0.02))));
            drums->channel[0][start + i] =
                0.4 * exp(-t / 0.035) * (hit % 2 ? noise->channel[0][start + i] : kick);
        }
    }
    return drums;
}

/* Chords that start abruptly, with a drum and between drums. */
static QvBuffer *new_band(const QvBuffer *drums)
{
    QvBuffer *band = test_silence(1, SECONDS);
    for (int partial = 1; partial <= 6; partial++) {
        test_add_tone(band, 196.0 * partial, 0.1 / partial, 0.3, 2, 0.003);
        test_add_tone(band, 261.6 * partial, 0.1 / partial, 2.05, 3.9, 0.003);
    }
    qv_buffer_add_at(band, 0, drums, 0);
    return band;
}

static void test_shape(void)
{
    g_autoptr(QvBuffer) drums = new_drums(), band = new_band(drums);
    g_autoptr(QvSignal) signal = test_signal(band);
    g_autoptr(QvWorked) worked = qv_drums_new();
    g_autoptr(QvMask) mask = qv_plane_mask(worked, NULL);
    g_assert_true(qv_drums_recognise(worked));
    const QvSettings settings[] = {qv_drums_settings(TEST_RATE), test_settings("gamma=6")};
    const double most_db[] = {-15, -8};
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++) {
        g_autoptr(QvMix) mix = qv_mix_new(&settings[i]);
        const int id = qv_mix_add(mix, NULL, mask)->id;
        g_autoptr(QvSignal) layer = qv_render_mix(signal, mix, QV_LAYER(id), NULL);
        g_autoptr(QvBuffer) got = test_read_all(layer);
        g_assert_cmpfloat(test_error_db(got, drums), <, most_db[i]);
        const QvBuffer held = test_span(got, 0.6, 1.8);
        g_assert_cmpfloat(test_amplitude(&held, 0, 392), <, 0.002);
    }
}

static void test_command(void)
{
    g_autoptr(QvBuffer) drums = new_drums(), band = new_band(drums);
    test_write_audio("in.wav", band, QV_ENCODING_FLOAT);
    test_cli("split in.wav --drums --stems stems");
    g_autoptr(QvBuffer) got = test_read_audio(test_path("stems/drums.wav"));
    g_autoptr(QvBuffer) sum = test_read_audio(test_path("stems/rest.wav"));
    g_assert_cmpfloat(test_error_db(got, drums), <, -15);
    qv_buffer_add_at(sum, 0, got, 0);
    g_assert_cmpfloat(test_error_db(sum, band), <, -100);
}

/* A bass note starts with every kick. */
static void test_kick_is_no_bass_note(void)
{
    g_autoptr(QvBuffer) drums = new_drums(), bass = test_silence(1, SECONDS);
    g_autoptr(GString) notes = g_string_new("start_s,end_s,pitch_hz\n");
    for (int i = 0; i < 4; i++) {
        const int hz = 55 + 9 * i;
        test_add_tone(bass, hz, 0.04, 0.3 + i, 0.95 + i, 0.01);
        test_add_tone(bass, 2 * hz, 0.02, 0.3 + i, 0.95 + i, 0.01);
        g_string_append_printf(notes, "%d.3,%d.95,%d\n", i, i, hz);
    }
    g_assert_true(g_file_set_contents(test_path("bass.csv"), notes->str, -1, NULL));
    g_autoptr(QvBuffer) band = test_silence(1, SECONDS);
    qv_buffer_add_at(band, 0, drums, 0);
    qv_buffer_add_at(band, 0, bass, 0);
    test_write_audio("in.wav", band, QV_ENCODING_FLOAT);
    test_cli("split in.wav --notes bass.csv --bass --stems alone");
    test_cli("split in.wav --notes bass.csv --bass --drums --stems both");
    g_autoptr(QvBuffer) alone = test_read_audio(test_path("alone/bass.wav"));
    g_autoptr(QvBuffer) under = test_read_audio(test_path("both/bass.wav"));
    g_autoptr(QvBuffer) over = test_read_audio(test_path("both/drums.wav"));
    g_assert_cmpfloat(test_error_db(alone, bass), <, -4);
    g_assert_cmpfloat(test_error_db(under, bass), <, -4);
    g_assert_cmpfloat(test_error_db(over, drums), <, -4);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/drums/shape", test_shape);
    g_test_add_func("/drums/command", test_command);
    g_test_add_func("/drums/kick-is-no-bass-note", test_kick_is_no_bass_note);
    return g_test_run();
}
