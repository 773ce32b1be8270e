/* `stretch`, and `transpose` through the renderer. */
#include "io/export.h"
#include "project/project.h"
#include "score/files.h"
#include "support/shifting.h"

#define CUE_FRAME 30001

static void write_tones(void)
{
    g_autoptr(QvBuffer) tones = test_silence(2, 1.5);
    test_add_tone(tones, 440, 0.2, 0.25, 1.25, 0.02);
    test_add_tone(tones, 3000, 0.2, 0.25, 1.25, 0.02);
    g_autoptr(QvSignal) signal = test_signal(tones);
    g_autoptr(QvMetadata) metadata = qv_metadata_new();
    g_array_append_val(metadata->cues, ((QvCue){.frame = CUE_FRAME, .name = g_strdup("Solo")}));
    const QvExportOptions options = {.metadata = metadata, .encoding = QV_ENCODING_PCM24};
    g_assert_true(qv_export_file(signal, test_path("in.wav"), &options, NULL, NULL));
}

static double amplitude_at(double middle_s, double hz)
{
    g_autoptr(QvBuffer) samples = test_read_audio(test_path("out.wav"));
    const QvBuffer middle = test_span(samples, middle_s - 0.1, middle_s + 0.1);
    return test_amplitude(&middle, 1, hz);
}

static void test_recording(void)
{
    write_tones();
    test_cli("stretch in.wav --speed 0.5 -o out.wav");
    g_autoptr(QvSource) slow = qv_source_open(test_path("out.wav"), NULL, NULL);
    g_assert_cmpint(qv_source_signal(slow)->frames, ==, test_frames(3));
    g_assert_cmpint(g_array_index(qv_source_metadata(slow)->cues, QvCue, 0).frame, ==,
                    2 * CUE_FRAME);
    g_assert_cmpfloat_with_epsilon(amplitude_at(2.3, 440), 0.2, 1e-3);

    test_cli("stretch in.wav --speed 2 --semitones -12 -o out.wav");
    g_assert_cmpfloat_with_epsilon(amplitude_at(0.375, 220), 0.2, 1e-3);

    test_cli("stretch in.wav --speed 1 -o out.wav");
    g_autoptr(QvBuffer) in = test_read_audio(test_path("in.wav"));
    g_autoptr(QvBuffer) out = test_read_audio(test_path("out.wav"));
    g_assert_true(test_identical(in, out));
}

static void test_project(void)
{
    write_tones();
    g_autoptr(QvSource) source = qv_source_open(test_path("in.wav"), NULL, NULL);
    g_autoptr(QvMix) mix = test_mix();
    test_add_box(mix, (QvRect){0, 2, 2000, 4000})->mute = true;
    test_add_box(mix, (QvRect){0, 2, 300, 600})->note = (QvNote){440, 0.25, 1.25, -14};
    g_assert_true(qv_project_save(test_path("in.qanvas"), source, mix, NULL, NULL));
    test_cli("stretch in.qanvas --speed 0.5 --semitones 12 -o out.wav --csv out.csv");
    g_assert_cmpfloat_with_epsilon(amplitude_at(1.5, 880), 0.2, 1e-3);
    g_assert_cmpfloat(amplitude_at(1.5, 6000), <, 1e-4);
    g_autoptr(QvNoteList) list = qv_note_list_load(test_path("out.csv"), 440, NULL);
    g_assert_cmpuint(list->notes->len, ==, 1);
    const QvScoreNote *note = &qv_note_list_at(list, 0)->note;
    g_assert_cmpfloat_with_epsilon(note->start_s, 0.5, 1e-3);
    g_assert_cmpfloat_with_epsilon(note->end_s, 2.5, 1e-3);
    g_assert_cmpfloat_with_epsilon(note->pitch_hz, 880, 0.1);
}

static void test_formants_reach_the_transposer(void)
{
    g_autoptr(QvBuffer) voice = test_voice(1, 150, 0, test_bright);
    const QvShift shift = {.semitones = 4, .keep_formants = true, .formant_semitones = -2};
    test_write_audio("in.wav", voice, QV_ENCODING_FLOAT);
    test_cli("transpose in.wav --semitones 4 --keep-formants --formants -2 -o out.wav");
    g_autoptr(QvBuffer) stored = test_read_audio(test_path("in.wav"));
    g_autoptr(QvBuffer) want = test_shift(stored, 1, &shift);
    g_autoptr(QvBuffer) got = test_read_audio(test_path("out.wav"));
    g_assert_cmpfloat(test_error_db(got, want), <, -100);
}

static void test_part_of_a_held_note(void)
{
    g_autoptr(QvBuffer) tone = test_silence(1, 3);
    const double hz = g_test_rand_double_range(425, 455);
    test_add_tone(tone, hz, 0.5, 0, 3, 0.05);
    test_write_audio("in.wav", tone, QV_ENCODING_FLOAT);
    test_cli("transpose in.wav --semitones 0.3 --box 1:2:380:500 -o out.wav");
    g_autoptr(QvBuffer) got = test_read_audio(test_path("out.wav"));
    const QvBuffer around = test_span(got, 0.5, 2.5), inside = test_span(got, 1.2, 1.7);
    double low_db = 0, high_db = 0;
    test_level_range(&around, 0.5, &low_db, &high_db);
    g_assert_cmpfloat(low_db, >, -2);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&inside, 0, hz * exp2(0.3 / 12)), 0.5, 0.01);
}

static void test_wrong_calls(void)
{
    static const char *const CASES[][3] = {
        {"stretch in.wav -o out.wav", "--speed", ""},
        {"stretch in.wav --speed 0.5", "--output", ""},
        {"stretch in.wav --speed 0.2 -o out.wav", "--speed", "0.25 to 4"},
        {"stretch in.wav --speed nan -o out.wav", "--speed", ""},
        {"stretch in.wav --speed 2 --semitones 25 -o out.wav", "--semitones", "-24 to 24"},
        {"stretch in.wav --speed 2 -o out.wav --midi out.mid", "--midi", "project"},
        {"transpose in.wav --formants 13 -o out.wav", "--formants", "-12 to 12"},
        {"transpose in.wav --keep-formants -o out.wav", "--semitones", ""},
        {"transpose in.wav --formants 1 --method plain -o out.wav", "--formants", "plain"},
    };
    write_tones();
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const TestRun run = test_try_cli(CASES[i][0]);
        assert_contains(run.err, CASES[i][1]);
        assert_contains(run.err, CASES[i][2]);
        g_assert_cmpint(run.status, ==, 2);
        g_assert_cmpint(test_count_files(), ==, 1);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/commands/recording", test_recording);
    g_test_add_func("/commands/project", test_project);
    g_test_add_func("/commands/formants", test_formants_reach_the_transposer);
    g_test_add_func("/commands/part-of-a-held-note", test_part_of_a_held_note);
    g_test_add_func("/commands/wrong-calls", test_wrong_calls);
    return g_test_run();
}
