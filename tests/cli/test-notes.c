#include "io/export.h"
#include "io/json.h"
#include "score/formats/midi-events.h"
#include "score/notes.h"
#include "score/synth.h"

#define BEAT_S (60 / 93.0)
#define FIRST_S 0.4

static const int TUNE[] = {60, 64, 67, 72, 71, 67, 65, 62, 64, 67, 62, 60};

/* A note on each beat, 20 cents flat. */
static void write_tune(void)
{
    QvScoreNote notes[G_N_ELEMENTS(TUNE)];
    for (size_t i = 0; i < G_N_ELEMENTS(TUNE); i++)
        notes[i] = note_on(TUNE[i] - 0.2, FIRST_S + (double)i * BEAT_S,
                           FIRST_S + (double)i * BEAT_S + 0.4);
    g_autoptr(QvScore) score = qv_score_new(notes, G_N_ELEMENTS(notes));
    const QvSignal like = {.rate = TEST_RATE, .channels = 1, .frames = test_frames(8.3)};
    g_autoptr(QvSignal) synth = qv_synth_new(score, &like);
    g_autoptr(QvBuffer) sound = test_read_all(synth);
    test_write_audio("in.wav", sound, QV_ENCODING_AUTO);
}

static JsonObject *report_of(const char *arguments)
{
    const char *text = test_cli("notes %s --json", arguments);
    return qv_json_parse(text, strlen(text), NULL);
}

static void assert_holds_the_tune(const char *name, double tuning_hz)
{
    g_autoptr(QvNoteList) list = qv_note_list_load(test_path(name), tuning_hz, NULL);
    g_assert_cmpuint(list->notes->len, ==, G_N_ELEMENTS(TUNE));
    for (guint i = 0; i < list->notes->len; i++) {
        const QvScoreNote *note = &qv_note_list_at(list, i)->note;
        g_assert_cmpfloat_with_epsilon(qv_pitch_key(note->pitch_hz, 440), TUNE[i] - 0.2, 0.08);
        g_assert_cmpfloat_with_epsilon(note->start_s, FIRST_S + i * BEAT_S, 0.04);
    }
}

/* Where the last note starts, in the file's beats. */
static double last_beat(const char *name, double speed)
{
    g_autofree char *bytes = NULL;
    size_t size = 0;
    g_auto(QvMidiEvents) song = {0};
    g_assert_true(g_file_get_contents(test_path(name), &bytes, &size, NULL));
    g_assert_true(qv_midi_events_parse(&song, (const uint8_t *)bytes, size, NULL));
    return (double)qv_tempo_map_tick(song.map, (FIRST_S + 11 * BEAT_S) / speed) / QV_TICKS_PER_BEAT;
}

static void test_report_and_files(void)
{
    write_tune();
    g_autoptr(JsonObject) report =
        report_of("in.wav -o a.csv --midi a.mid --labels a.txt --project a.qanvas");
    const double tuning_hz = json_object_get_double_member(report, "tuning_hz");
    g_assert_cmpfloat_with_epsilon(1200 * log2(tuning_hz / 440), -20, 5);
    g_assert_cmpstr(json_object_get_string_member(report, "key"), ==, "C major");
    JsonArray *notes = json_object_get_array_member(report, "notes");
    g_assert_cmpuint(json_array_get_length(notes), ==, G_N_ELEMENTS(TUNE));
    JsonObject *second = json_array_get_object_element(notes, 1);
    g_assert_cmpstr(json_object_get_string_member(second, "note"), ==, "E4");
    g_assert_cmpint(json_object_get_int_member(second, "midi_key"), ==, 64);
    g_assert_cmpfloat_with_epsilon(json_object_get_double_member(second, "cents"), 0, 6);
    g_assert_cmpfloat_with_epsilon(json_object_get_double_member(second, "level_db"), -22, 4);
    g_assert_cmpfloat(json_object_get_double_member(second, "confidence"), >=, 0.5);

    assert_holds_the_tune("a.csv", 440);
    assert_holds_the_tune("a.mid", tuning_hz);
    g_assert_cmpfloat_with_epsilon(last_beat("a.mid", 1), 12, 0.05);
    g_autofree char *labels = test_read_text(test_path("a.txt"));
    assert_contains(labels, "\tB4\n");
    test_cli("render a.qanvas --csv again.csv");
    assert_holds_the_tune("again.csv", 440);
}

static void test_options(void)
{
    write_tune();
    const char *lines = test_cli("notes in.wav --tuning 412 --midi a.mid --tempo 60 --bends");
    g_auto(GStrv) cells = g_strsplit_set(lines, "\t\n", -1);
    g_assert_cmpuint(g_strv_length(cells), ==, 7 * G_N_ELEMENTS(TUNE) + 1);
    g_assert_cmpstr(cells[2], ==, "C♯4");
    assert_holds_the_tune("a.mid", 440);
    g_assert_cmpfloat_with_epsilon(last_beat("a.mid", 1), FIRST_S + 11 * BEAT_S, 0.001);
}

static void test_beats_at_a_speed(void)
{
    write_tune();
    test_write_bytes("a.qanvas",
                     "{\"format\": \"qanvas-project\", \"version\": 1, \"source\": {\"path\": "
                     "\"in.wav\"}, \"layers\": [{\"name\": \"A4\", \"shapes\": [], \"note\": "
                     "{\"pitch_hz\": 440, \"start_s\": 1, \"end_s\": 2, \"level_db\": -12}}]}",
                     -1);
    test_cli("stretch a.qanvas --speed 0.8 --midi a.mid");
    g_assert_cmpfloat_with_epsilon(last_beat("a.mid", 0.8), 12, 0.05);
}

static void test_silence_and_faults(void)
{
    static const char *const CASES[][2] = {
        {"--sensitivity 2", "--sensitivity: 2 is outside the range 0 to 1"},
        {"--tuning 44", "--tuning: 44 is outside the range 300 to 600"},
        {"--midi b.mid --tempo 0", "--tempo: 0 is outside the range 10 to 1000"},
        {"--tempo 90", "--tempo is for the file that --midi writes"},
        {"-o b.MID", "--midi writes this kind"},
        {"-o in.wav", "would replace"},
        {"--project in.wav", "would replace"},
    };
    g_autoptr(QvBuffer) silence = test_silence(2, 0.5);
    test_write_audio("in.wav", silence, QV_ENCODING_AUTO);
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree char *arguments = g_strconcat("notes in.wav ", CASES[i][0], NULL);
        const TestRun run = test_try_cli(arguments);
        g_assert_cmpint(run.status, ==, 2);
        assert_contains(run.err, CASES[i][1]);
    }
    g_assert_cmpint(test_count_files(), ==, 1);
    const TestRun run = test_try_cli("notes in.wav -o a.csv --midi a.mid");
    g_assert_cmpint(run.status, ==, 0);
    g_assert_cmpstr(run.out, ==, "");
    assert_contains(run.err, "no note was found");
    g_autofree char *csv = test_read_text(test_path("a.csv"));
    g_assert_true(g_str_has_suffix(csv, "confidence\r\n"));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/notes/silence-and-faults", test_silence_and_faults);
    g_test_add_func("/notes/beats-at-a-speed", test_beats_at_a_speed);
    g_test_add_func("/notes/options", test_options);
    g_test_add_func("/notes/report-and-files", test_report_and_files);
    return g_test_run();
}
