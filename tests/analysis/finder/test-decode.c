/* From the network's answers to notes. This file stands in for activity.c, so that each case has
 * just the answers that it writes out. */
#include "analysis/finder/decode.h"
#include "analysis/finder/dip.h"
#include "analysis/finder/features.h"
#include "analysis/finder/twelfth.h"
#include "analysis/finder/twins.h"
#include "base/text.h"
#include "support/support.h"

#define FRAMES 192
#define SAMPLES ((int64_t)FRAMES * QV_FEATURE_HOP)
#define KEY 29 /* D3 */

struct QvActivity {
    QvCell cells[QV_KEYS][FRAMES];
};

QvCell qv_activity_at(QvActivity *activity, int64_t frame, int key)
{
    const bool inside = frame >= 0 && frame < FRAMES && key >= 0 && key < QV_KEYS;
    return inside ? activity->cells[key][frame] : (QvCell){0};
}

static void sound(QvActivity *activity, int key, int first, int end, float chance)
{
    for (int frame = first; frame < end; frame++)
        activity->cells[key][frame].sounding = chance;
}

/* A peak that falls to nothing `reach` frames to each side. */
static void start(QvActivity *activity, int key, int frame, float chance, int reach, float dip_db)
{
    for (int i = 1 - reach; i < reach; i++) {
        activity->cells[key][frame + i].starting =
            chance * (1 - (float)(i * i) / (float)(reach * reach));
        activity->cells[key][frame + i].dip_db = dip_db;
    }
}

/* `want` has the first and the end frame of each note that counts. */
static void assert_notes(QvActivity *activity, int count, const int *want)
{
    g_autoptr(GArray) notes = qv_decode_block(activity, 0, 440);
    g_autoptr(QvScore) all = qv_score_new((const QvScoreNote *)notes->data, (int)notes->len);
    g_autoptr(QvScore) score = qv_score_new_counted(all, QV_DEFAULT_SENSITIVITY);
    g_assert_cmpint(score->count, ==, count);
    for (int i = 0; i < count; i++, want += 2) {
        g_assert_cmpfloat_with_epsilon(score->notes[i].start_s / QV_LINE_STEP_S, want[0], 1);
        g_assert_cmpfloat_with_epsilon(score->notes[i].end_s / QV_LINE_STEP_S, want[1], 1);
    }
}

static void test_lull(void)
{
    g_autofree QvActivity *activity = g_new0(QvActivity, 1);
    start(activity, KEY, 10, 0.9F, 3, 0);
    sound(activity, KEY, 10, 120, 1);
    sound(activity, KEY, 40, 46, 0.2F);
    sound(activity, KEY, 120, 150, 0.2F);
    assert_notes(activity, 1, (const int[]){10, 120});
    sound(activity, KEY, 40, 46, 0);
    assert_notes(activity, 2, (const int[]){10, 40, 46, 120});
}

/* The key sounds too faintly for a note before the peak, which is too low for a repeat. */
static void test_no_note_to_repeat(void)
{
    g_autofree QvActivity *activity = g_new0(QvActivity, 1);
    sound(activity, KEY, 10, 60, 0.45F);
    start(activity, KEY, 60, 0.35F, 3, 0);
    sound(activity, KEY, 60, 150, 1);
    assert_notes(activity, 1, (const int[]){60, 150});
}

static void test_sound_after_its_peak(void)
{
    g_autofree QvActivity *activity = g_new0(QvActivity, 1);
    start(activity, KEY, 10, 0.3F, 3, 0);
    sound(activity, KEY, 10, 16, 0.25F);
    sound(activity, KEY, 16, 100, 1);
    assert_notes(activity, 1, (const int[]){10, 100});
}

static void test_repeats(void)
{
    static const struct {
        float chance;
        int reach;
        float dip_db;
        bool counts;
    } CASES[] = {{0.5F, 3, 4, false},    {0.5F, 3, 10, true},   {0.65F, 3, 4.5F, false},
                 {0.65F, 5, 4.5F, true}, {0.15F, 3, 30, false}, {0.98F, 3, 0, true}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autofree QvActivity *activity = g_new0(QvActivity, 1);
        start(activity, KEY, 10, 0.9F, 3, 0);
        start(activity, KEY, 70, CASES[i].chance, CASES[i].reach, CASES[i].dip_db);
        sound(activity, KEY, 10, 150, 1);
        assert_notes(activity, 1 + CASES[i].counts,
                     (const int[]){10, CASES[i].counts ? 70 : 150, 70, 150});
    }
}

static void test_between_two_keys(void)
{
    g_autofree QvActivity *activity = g_new0(QvActivity, 1);
    for (int side = 0; side < 2; side++) {
        start(activity, KEY + side, 10 + 5 * side, side ? 0.9F : 0.5F, 3, 0);
        sound(activity, KEY + side, 10 + 5 * side, 80, 0.8F);
        for (int frame = 0; frame < FRAMES; frame++)
            activity->cells[KEY + side][frame].bend = 0.5F - (float)side;
    }
    assert_notes(activity, 1, (const int[]){15, 80});
}

static void add_level(GArray *notes, int id, double start_s, double end_s, double cents)
{
    const QvScoreNote note = {.id = id,
                              .start_s = start_s,
                              .end_s = end_s,
                              .pitch_hz = 220 * exp2(cents / 1200),
                              .confidence = 0.9,
                              .line = qv_line_new(start_s, 1)};
    g_array_append_val(notes, note);
}

static void test_twins(void)
{
    static const struct {
        double start_s, end_s, cents;
        int id, count;
        double first_end_s;
    } CASES[] = {
        {1.5, 2.2, 30, 2, 2, 1.5},  /* takes over */
        {1.3, 1.5, -40, 2, 1, 2},   /* is a passing bend */
        {1.02, 2.5, 30, 2, 1, 2.5}, /* starts with it */
        {1.5, 2, 30, 0, 1, 1.5},    /* is the next block's */
        {1.5, 2.2, 90, 2, 2, 2},    /* is another note */
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GArray) notes = qv_score_notes_new();
        add_level(notes, CASES[i].id, CASES[i].start_s, CASES[i].end_s, CASES[i].cents);
        add_level(notes, 1, 1, 2, 0);
        qv_twins_part(notes);
        g_assert_cmpint(notes->len, ==, CASES[i].count);
        g_assert_cmpfloat(g_array_index(notes, QvScoreNote, 0).end_s, ==, CASES[i].first_end_s);
    }
}

static void play(float *samples, double hz, double amplitude, int first, int end)
{
    const int64_t length = (int64_t)(end - first) * QV_FEATURE_HOP;
    for (int64_t i = 0; i < length; i++) {
        const double gain = amplitude * qv_smoothstep((double)MIN(i, length - i) / QV_FEATURE_HOP);
        for (int h = 1; h <= 12; h++)
            samples[(int64_t)first * QV_FEATURE_HOP + i] +=
                (float)(gain / h * sin(h + 2 * G_PI * h * hz * (double)i / QV_FEATURE_RATE));
    }
}

/* A repeat, and then a held note on whose second partial another starts. */
static void test_dip(void)
{
    const int key = KEY + 19;
    const double hz = qv_pitch_hz(QV_LOWEST_KEY + key, 440);
    g_autofree float *samples = g_new0(float, SAMPLES);
    g_autofree float *levels_db =
        g_new(float, (size_t)FRAMES *QV_FEATURE_ROWS *QV_FEATURE_CHANNELS);
    play(samples, hz, 0.1, 10, 59);
    play(samples, hz, 0.1, 61, 180);
    play(samples, hz * 2 / 3 * 1.005, 0.2, 120, 180);
    qv_features_analyse(samples, FRAMES, 440, 0.1, levels_db);
    g_assert_cmpfloat(qv_dip_db(levels_db, 60, (float)key), >, 12);
    g_assert_cmpfloat(qv_dip_db(levels_db, 90, (float)key), <, 0.5);
    g_assert_cmpfloat(qv_dip_db(levels_db, 120, (float)key), <, 4);
}

/* The network is as unsure whether or not a second player is there, 8 cents sharp. */
static void test_twelfth(void)
{
    const double hz = qv_pitch_hz(QV_LOWEST_KEY + KEY, 440), upper_hz = 3 * hz * exp2(8.0 / 1200);
    for (int played = 0; played < 2; played++) {
        g_autofree QvActivity *activity = g_new0(QvActivity, 1);
        g_autofree float *samples = g_new0(float, SAMPLES);
        const QvHeard heard = {samples, 0, SAMPLES};
        start(activity, KEY, 20, 0.9F, 3, 0);
        sound(activity, KEY, 20, 100, 1);
        start(activity, KEY + 19, 20, 0.2F, 3, 0);
        sound(activity, KEY + 19, 20, 100, 0.2F);
        play(samples, hz, 0.1, 20, 100);
        play(samples, upper_hz, 0.1 * played, 20, 100);
        g_autoptr(GArray) notes = qv_decode_block(activity, 0, 440);
        QvScoreNote *host = &g_array_index(notes, QvScoreNote, 0), upper;
        qv_measure(&heard, 45, host, NULL);
        if (qv_twelfth_find(activity, &heard, host, 440, &upper))
            qv_twelfth_add(&upper, notes);
        const QvScoreNote *last = &g_array_index(notes, QvScoreNote, notes->len - 1);
        g_assert_cmpint(notes->len > 1 && last->confidence >= QV_SURE, ==, played);
        if (!played)
            continue;
        g_assert_cmpuint(notes->len, ==, 2);
        g_assert_cmpfloat_with_epsilon(1200 * log2(last->pitch_hz / upper_hz), 0, 10);
        g_assert_cmpfloat_with_epsilon(last->end_s / QV_LINE_STEP_S, 100, 1);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/decode/lull", test_lull);
    g_test_add_func("/decode/no-note-to-repeat", test_no_note_to_repeat);
    g_test_add_func("/decode/sound-after-its-peak", test_sound_after_its_peak);
    g_test_add_func("/decode/repeats", test_repeats);
    g_test_add_func("/decode/between-two-keys", test_between_two_keys);
    g_test_add_func("/decode/twins", test_twins);
    g_test_add_func("/decode/dip", test_dip);
    g_test_add_func("/decode/twelfth", test_twelfth);
    return g_test_run();
}
