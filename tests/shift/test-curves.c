/* Intervals that change with time: bends, and joins. */
#include "shift/joins.h"
#include "support/shifting.h"

static double fundamental_only(double hz)
{
    return hz < 400 ? 0.1 : 0;
}

/* In cents, how far the pitch of a single partial strays from `hz`, by its zero crossings. */
static double rms_cents(const QvBuffer *samples, double hz)
{
    const double *x = samples->channel[0];
    double latest = -1, sum = 0;
    int count = 0;
    for (int64_t i = 1; i < samples->frames; i++) {
        if (x[i - 1] >= 0 || x[i] < 0)
            continue;
        const double at = (double)i - x[i] / (x[i] - x[i - 1]);
        if (latest >= 0) {
            sum += pow(1200 * log2(TEST_RATE / (at - latest) / hz), 2);
            count++;
        }
        latest = at;
    }
    return sqrt(sum / count);
}

static void test_bend_takes_out_vibrato(void)
{
    const double hz = g_test_rand_double_range(210, 380), depth_cents = 30;
    g_autoptr(QvBuffer) voice = test_voice(1.5, hz, depth_cents, fundamental_only);
    g_autoptr(QvLine) bend = qv_line_new(-0.05, 100);
    for (int i = 0; i < bend->count; i++)
        bend->cents[i] =
            (int16_t)lround(-test_vibrato_cents(depth_cents, bend->start_s + i * QV_LINE_STEP_S));
    g_assert_cmpfloat(rms_cents(voice, hz), >, 20);
    for (int semitones = -3; semitones <= 3; semitones += 3) {
        g_autoptr(QvBuffer) got =
            test_shift(voice, 1, &(QvShift){.semitones = semitones, .bend = bend});
        const QvBuffer middle = test_span(got, 0.2, 1.3);
        g_assert_cmpfloat(rms_cents(&middle, hz * exp2(semitones / 12.0)), <, 2);
    }
}

/* Moves the share of `rest` that fades in at `start_s` and out at `end_s` into a new buffer. */
static QvBuffer *cut_out(const QvBuffer *rest, double start_s, double end_s, double fade_s)
{
    QvBuffer *part = qv_buffer_new(1, rest->frames);
    for (int64_t i = 0; i < rest->frames; i++) {
        const double t = (double)i / TEST_RATE;
        part->channel[0][i] =
            rest->channel[0][i] * qv_smoothstep(0.5 + fmin(t - start_s, end_s - t) / fade_s);
        rest->channel[0][i] -= part->channel[0][i];
    }
    return part;
}

static void assert_level_holds(const QvBuffer *samples, double most_db)
{
    const QvBuffer middle = test_span(samples, 0.2, 1.8);
    double low_db = 0, high_db = 0;
    test_level_range(&middle, 0.1, &low_db, &high_db);
    g_assert_cmpfloat(low_db, >, -most_db);
    g_assert_cmpfloat(high_db, <, most_db);
}

static void test_part_of_a_held_note(void)
{
    static const double INTERVALS[] = {0.1, 0.3, -0.5, 1, -2};
    const QvSettings settings = qv_settings_default();
    for (size_t i = 0; i < G_N_ELEMENTS(INTERVALS); i++) {
        const double hz = g_test_rand_double_range(400, 480);
        g_autoptr(QvBuffer) rest = test_silence(1, 2);
        test_add_tone(rest, hz, 0.1, 0, 2, 0.01);
        g_autoptr(QvSignal) source = test_signal(rest);
        g_autoptr(GArray) joins = g_array_new(FALSE, FALSE, sizeof(QvJoin));
        qv_joins_add_edges(joins, source, &settings, (QvRect){0.5, 1.5, 300, 600}, 0);
        g_assert_cmpuint(joins->len, ==, 2);
        g_autoptr(QvBuffer) part = cut_out(rest, 0.5, 1.5, 0.1);
        g_autoptr(QvBuffer) got =
            test_shift(part, 1, &(QvShift){.semitones = INTERVALS[i], .joins = joins});
        qv_buffer_add_at(got, 0, rest, 0);
        assert_level_holds(got, 2);
        const QvBuffer inside = test_span(got, 0.7, 1.25);
        g_assert_cmpfloat(rms_cents(&inside, hz * exp2(INTERVALS[i] / 12)), <, 0.5);
    }
}

static void test_only_held_sound_is_joined(void)
{
    const QvSettings settings = qv_settings_default();
    g_autoptr(QvBuffer) notes = test_silence(1, 2);
    test_add_tone(notes, 330, 0.1, 0, 0.5, 0.01);
    test_add_tone(notes, 440, 0.1, 0.5, 2, 0.01);
    test_add_tone(notes, 2000, 0.5, 0, 2, 0.01);
    g_autoptr(QvSignal) source = test_signal(notes);
    g_autoptr(GArray) joins = g_array_new(FALSE, FALSE, sizeof(QvJoin));
    qv_joins_add_edges(joins, source, &settings, QV_RECT_ALL, 0);
    qv_joins_add_edges(joins, source, &settings, (QvRect){0.5, 1.5, 300, 600}, 0);
    g_assert_cmpuint(joins->len, ==, 1);
    g_assert_cmpfloat(g_array_index(joins, QvJoin, 0).time_s, ==, 1.5);
    g_assert_cmpfloat(g_array_index(joins, QvJoin, 0).glide_s, <, 0);
}

static QvBuffer *shift_joined(const QvBuffer *samples, double semitones, QvJoin join)
{
    g_autoptr(GArray) joins = g_array_new(FALSE, FALSE, sizeof(QvJoin));
    g_array_append_val(joins, join);
    return test_shift(samples, 1, &(QvShift){.semitones = semitones, .joins = joins});
}

static void test_legato(void)
{
    for (int round = 0; round < 4; round++) {
        const double first = g_test_rand_double_range(-2, 2),
                     second = g_test_rand_double_range(-2, 2);
        g_autoptr(QvBuffer) before = test_voice(2, 350, 30, fundamental_only);
        g_autoptr(QvBuffer) after = cut_out(before, 1, 3, 0.04);
        g_autoptr(QvBuffer) got =
            shift_joined(before, first, (QvJoin){1, -0.04, (first + second) / 2});
        g_autoptr(QvBuffer) more =
            shift_joined(after, second, (QvJoin){1, 0.04, (first + second) / 2});
        qv_buffer_add_at(got, 0, more, 0);
        assert_level_holds(got, 1.5);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/curves/bend-takes-out-vibrato", test_bend_takes_out_vibrato);
    g_test_add_func("/curves/part-of-a-held-note", test_part_of_a_held_note);
    g_test_add_func("/curves/only-held-sound-is-joined", test_only_held_sound_is_joined);
    g_test_add_func("/curves/legato", test_legato);
    return g_test_run();
}
