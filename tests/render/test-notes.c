#include "base/parallel.h"
#include "support/notes.h"

#define LEVEL 0.1

typedef struct {
    QvBuffer *samples;
    QvSignal *source;
    QvMix *mix;
} Piece;

static void clear_piece(Piece *piece)
{
    qv_mix_unref(piece->mix);
    qv_signal_unref(piece->source);
    qv_buffer_free(piece->samples);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Piece, clear_piece)

static Piece piece_of(QvBuffer *samples, const QvScoreNote *notes, int count)
{
    return (Piece){samples, test_signal(samples), test_mix_of(notes, count)};
}

/* C, E and G from 0.5 to 2 s, and a late A, each with two partials. */
static Piece new_chord(double seconds)
{
    const QvScoreNote notes[] = {test_note(FOUND(0), 72, 0.5, 2), test_note(FOUND(1), 76, 0.5, 2),
                                 test_note(FOUND(2), 79, 0.5, 2), test_note(FOUND(3), 81, 9, 9.5)};
    QvBuffer *samples = test_silence(1, seconds);
    const int count = seconds > 10 ? 4 : 3;
    for (int i = 0; i < count; i++)
        for (int partial = 1; partial <= 2; partial++)
            test_add_tone(samples, partial * notes[i].pitch_hz, LEVEL / partial, notes[i].start_s,
                          notes[i].end_s, 0.03);
    return piece_of(samples, notes, count);
}

static QvBuffer *render(const Piece *piece, QvPart part)
{
    g_autoptr(QvSignal) sound = qv_render_mix(piece->source, piece->mix, part, NULL);
    return test_read_all(sound);
}

/* Asserts the levels of keys about a time, against that of a note as it was played. */
static void assert_keys(const QvBuffer *got, double time_s, const double (*levels)[2], size_t count)
{
    const QvBuffer steady = test_span(got, time_s - 0.3, time_s + 0.3);
    for (size_t i = 0; i < count; i++) {
        g_test_message("key %g at %g s", levels[i][0], time_s);
        g_assert_cmpfloat_with_epsilon(
            test_amplitude(&steady, 0, qv_pitch_hz(levels[i][0], 440)) / LEVEL, levels[i][1], 0.05);
    }
}

#define assert_heard(got, time_s, ...)                                                             \
    assert_keys(got, time_s, (const double[][2]){__VA_ARGS__},                                     \
                sizeof((const double[][2]){__VA_ARGS__}) / sizeof(double[2]))

static void test_one_note_of_a_chord(void)
{
    g_auto(Piece) piece = new_chord(11);
    qv_mix_treat_note(piece.mix, FOUND(1), &(QvTreatment){.semitones = -1});
    qv_mix_treat_note(piece.mix, FOUND(2), &(QvTreatment){.gain_db = -6.02});
    g_autoptr(QvBuffer) got = render(&piece, QV_RESULT);
    assert_heard(got, 1.25, {72, 1}, {75, 1}, {76, 0}, {79, 0.5}, {87, 0.5}, {88, 0});
    const QvBuffer late = test_span(got, 6, 11), source_late = test_span(piece.samples, 6, 11);
    g_assert_true(test_identical(&late, &source_late));

    qv_mix_treat_note(piece.mix, FOUND(1), NULL);
    qv_mix_treat_note(piece.mix, FOUND(2), NULL);
    qv_mix_split_note(piece.mix, FOUND(0), 1);
    g_autoptr(GArray) ids = IDS(FOUND(2));
    qv_mix_add_notes_layer(piece.mix, NULL, ids);
    g_autoptr(QvBuffer) reset = render(&piece, QV_RESULT);
    g_assert_true(test_identical(reset, piece.samples));
}

static void test_alone_and_without(void)
{
    g_auto(Piece) piece = new_chord(3);
    g_autoptr(GArray) ids = IDS(FOUND(2), FOUND(0));
    g_autoptr(QvBuffer) alone = render(&piece, QV_NOTES(ids));
    g_autoptr(QvBuffer) without = render(&piece, QV_WITHOUT_NOTES(ids));
    assert_heard(alone, 1.25, {72, 1}, {76, 0}, {79, 1});
    qv_buffer_add_at(without, 0, alone, 0);
    g_assert_cmpfloat(test_error_db(without, piece.samples), <, -110);
    qv_mix_treat_note(piece.mix, FOUND(0), &(QvTreatment){.semitones = 2, .mute = true});
    g_autoptr(QvBuffer) muted = render(&piece, QV_RESULT);
    g_autoptr(QvBuffer) chosen = render(&piece, QV_NOTES(ids));
    assert_heard(muted, 1.25, {72, 0}, {74, 0}, {76, 1});
    assert_heard(chosen, 1.25, {72, 0}, {74, 1}, {76, 0}, {79, 1});
}

static void test_layer_of_notes_is_mended(void)
{
    g_auto(Piece) piece = new_chord(3);
    g_autoptr(GArray) ids = IDS(FOUND(1));
    QvLayer *layer = qv_mix_add_notes_layer(piece.mix, NULL, ids);
    QvShapeSpec eraser = qv_shape_spec_box((QvRect){0, 3, 1200, 1450}, 3);
    const QvShapeSpec brush = qv_shape_spec_box((QvRect){0, 3, 480, 570}, 3);
    eraser.subtract = true;
    qv_layer_add_shape(layer, &eraser);
    qv_layer_add_shape(layer, &brush);
    g_autoptr(QvBuffer) stem = render(&piece, QV_LAYER(layer->id));
    assert_heard(stem, 1.25, {72, 1}, {76, 1}, {79, 0}, {84, 0}, {88, 0});
    layer->mute = true;
    g_autoptr(QvBuffer) result = render(&piece, QV_RESULT);
    assert_heard(result, 1.25, {72, 0}, {76, 0}, {79, 1}, {84, 0.5}, {88, 0.5});
}

static void assert_stems_add_up(const Piece *piece)
{
    g_autoptr(QvBuffer) result = render(piece, QV_RESULT);
    g_autoptr(QvBuffer) sum = render(piece, QV_LAYER(QV_REST_ID));
    for (int i = 0; i < piece->mix->count; i++) {
        g_autoptr(QvBuffer) stem = render(piece, QV_LAYER(piece->mix->layers[i].id));
        qv_buffer_add_at(sum, 0, stem, 0);
    }
    g_assert_cmpfloat(test_error_db(result, piece->samples), >, -10);
    g_assert_cmpfloat(test_error_db(sum, result), <, -90);
}

/* The boxes part the E between them. */
static void test_stems_add_up(void)
{
    g_auto(Piece) piece = new_chord(3);
    g_autoptr(GArray) ids = IDS(FOUND(2));
    test_add_box(piece.mix, (QvRect){0, 1.2, 600, 700})->semitones = 3;
    test_add_box(piece.mix, (QvRect){1.2, 3, 600, 700})->semitones = 3;
    assert_stems_add_up(&piece);
    qv_mix_add_notes_layer(piece.mix, NULL, ids);
    qv_mix_treat_note(piece.mix, FOUND(0), &(QvTreatment){.semitones = -2});
    qv_mix_treat_note(piece.mix, FOUND(2), &(QvTreatment){.semitones = -2, .gain_db = -3});
    piece.mix->semitones = 1;
    assert_stems_add_up(&piece);
}

static void test_moves_and_copies(void)
{
    g_auto(Piece) piece = new_chord(7);
    const int third = qv_mix_copy_note(piece.mix, FOUND(0), 0);
    qv_mix_treat_note(piece.mix, third, &(QvTreatment){.semitones = -3});
    qv_mix_treat_note(piece.mix, FOUND(1), &(QvTreatment){.move_s = 2});
    test_add_box(piece.mix, (QvRect){0, 2.5, 740, 840});
    qv_mix_copy_layer(piece.mix, 0, 4);
    g_autoptr(QvBuffer) got = render(&piece, QV_RESULT);
    assert_heard(got, 1.25, {69, 1}, {72, 1}, {76, 0}, {79, 1});
    assert_heard(got, 3.25, {72, 0}, {76, 1}, {79, 0});
    assert_heard(got, 5.25, {76, 0}, {79, 1});
}

/* Each rendering has a source of its own, so that nothing is kept from the other. */
static QvBuffer *render_edited(int threads, int first, int64_t size)
{
    g_auto(Piece) piece = new_chord(3);
    qv_parallel_set_threads(threads);
    for (int i = 0; i < 3; i++) {
        const int index = (first + i) % 3;
        qv_mix_treat_note(piece.mix, FOUND(index), &(QvTreatment){.semitones = 0.3 * (index + 1)});
    }
    g_autoptr(QvSignal) sound = qv_render_mix(piece.source, piece.mix, QV_RESULT, NULL);
    QvBuffer *out = qv_buffer_new(1, sound->frames);
    for (int64_t at = (out->frames - 1) / size * size; at >= 0; at -= size) {
        const QvBuffer part = qv_buffer_slice(out, at, MIN(size, out->frames - at));
        qv_signal_read(sound, at, &part);
    }
    qv_parallel_set_threads(0);
    return out;
}

static void test_same_in_any_order(void)
{
    g_autoptr(QvBuffer) alone = render_edited(1, 0, 1 << 20);
    g_autoptr(QvBuffer) backwards = render_edited(4, 2, 30011);
    g_assert_true(test_identical(alone, backwards));
}

static uint64_t hash_of(const Piece *piece, double start_s, double end_s)
{
    g_autoptr(QvRecipe) recipe = qv_recipe_new(piece->source, piece->mix, QV_RESULT, NULL);
    return qv_recipe_hash(recipe, start_s, end_s);
}

static void test_hash_is_local(void)
{
    static const QvTreatment EDITS[] = {{.semitones = 1}, {.semitones = 1.01}, {.gain_db = 1},
                                        {.mute = true},   {.less_drift = 1},   {.move_s = 0.1}};
    g_auto(Piece) piece = new_chord(11);
    const uint64_t plain = hash_of(&piece, -INFINITY, INFINITY);
    qv_mix_split_note(piece.mix, FOUND(0), 1);
    g_assert_cmpuint(hash_of(&piece, -INFINITY, INFINITY), ==, plain);
    qv_mix_treat_note(piece.mix, FOUND(3), &(QvTreatment){.semitones = 2});
    const uint64_t far = hash_of(&piece, 8, 10);
    for (size_t i = 0; i < G_N_ELEMENTS(EDITS); i++) {
        const uint64_t near = hash_of(&piece, 1, 1.1), all = hash_of(&piece, -INFINITY, INFINITY);
        qv_mix_treat_note(piece.mix, FOUND(1), &EDITS[i]);
        g_assert_cmpuint(hash_of(&piece, 1, 1.1), !=, near);
        g_assert_cmpuint(hash_of(&piece, -INFINITY, INFINITY), !=, all);
        g_assert_cmpuint(hash_of(&piece, 8, 10), ==, far);
    }
    const uint64_t before = hash_of(&piece, 1, 1.1);
    g_autoptr(GArray) neighbour = IDS(FOUND(2));
    qv_mix_delete_notes(piece.mix, neighbour);
    g_assert_cmpuint(hash_of(&piece, 1, 1.1), !=, before);
    g_assert_cmpuint(hash_of(&piece, 8, 10), ==, far);
    qv_mix_copy_note(piece.mix, FOUND(1), 8);
    g_assert_cmpuint(hash_of(&piece, 8, 10), !=, far);
}

static void test_steadying(void)
{
    QvScoreNote note = test_note(FOUND(0), 69, 0.2, 2.2);
    g_autoptr(QvLine) line = note.line = qv_line_new(0.2, 126);
    for (int i = 0; i < line->count; i++)
        line->cents[i] = (int16_t)lround(40 * sin(2 * G_PI * 5 * i * QV_LINE_STEP_S));
    QvBuffer *samples = test_silence(1, 2.5);
    double phase = 0;
    for (int64_t i = test_frames(0.2); i < test_frames(2.2); i++) {
        phase += 2 * G_PI * 440 * exp2(qv_line_cents_at(line, (double)i / TEST_RATE) / 1200);
        samples->channel[0][i] = LEVEL * sin(phase / TEST_RATE);
    }
    g_auto(Piece) piece = piece_of(samples, &note, 1);
    qv_mix_treat_note(piece.mix, FOUND(0), &(QvTreatment){.less_drift = 1, .less_vibrato = 1});
    g_autoptr(QvBuffer) got = render(&piece, QV_RESULT);
    assert_heard(samples, 1.2, {69, 0.2});
    assert_heard(got, 1.2, {69, 1});
}

static void test_no_hole_at_a_join(void)
{
    const QvScoreNote note = test_note(FOUND(0), 69, 0.2, 2.8);
    QvBuffer *samples = test_silence(1, 3);
    test_add_tone(samples, 440, LEVEL, 0.2, 2.8, 0.03);
    g_auto(Piece) piece = piece_of(samples, &note, 1);
    const int middle = qv_mix_split_note(piece.mix, FOUND(0), 1);
    const int last = qv_mix_split_note(piece.mix, middle, 2);
    for (int cents = 27; cents <= 33; cents += 3) {
        qv_mix_treat_note(piece.mix, middle, &(QvTreatment){.semitones = cents / 100.0});
        qv_mix_treat_note(piece.mix, last, &(QvTreatment){.semitones = -cents / 100.0});
        g_autoptr(QvBuffer) got = render(&piece, QV_RESULT);
        for (int at = 50; at < 250; at++) {
            const QvBuffer moment = test_span(got, at / 100.0, at / 100.0 + 0.01);
            g_assert_cmpfloat(qv_samples_peak(moment.channel[0], moment.frames), >, 0.7 * LEVEL);
        }
    }
}

static void test_synthesiser(void)
{
    const QvScoreNote note = test_note(FOUND(0), 60, 0.2, 1.8);
    QvBuffer *samples = test_silence(1, 2);
    test_add_tone(samples, 55, LEVEL, 0, 2, 0.03);
    g_auto(Piece) piece = piece_of(samples, &note, 1);
    qv_mix_treat_note(piece.mix, FOUND(0), &(QvTreatment){.semitones = 2});
    g_autoptr(QvBuffer) alone = render(&piece, QV_SYNTH(0));
    g_autoptr(QvBuffer) blended = render(&piece, QV_SYNTH(0.25));
    assert_heard(alone, 1, {33, 0}, {60, 0});
    assert_heard(blended, 1, {33, 0.5});
    g_assert_cmpfloat_with_epsilon(test_pitch(alone, 200, 400), qv_pitch_hz(62, 440), 1);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/notes/one-note-of-a-chord", test_one_note_of_a_chord);
    g_test_add_func("/notes/alone-and-without", test_alone_and_without);
    g_test_add_func("/notes/layer-of-notes-is-mended", test_layer_of_notes_is_mended);
    g_test_add_func("/notes/stems-add-up", test_stems_add_up);
    g_test_add_func("/notes/moves-and-copies", test_moves_and_copies);
    g_test_add_func("/notes/same-in-any-order", test_same_in_any_order);
    g_test_add_func("/notes/hash-is-local", test_hash_is_local);
    g_test_add_func("/notes/steadying", test_steadying);
    g_test_add_func("/notes/no-hole-at-a-join", test_no_hole_at_a_join);
    g_test_add_func("/notes/synthesiser", test_synthesiser);
    return g_test_run();
}
