/* A live render shares its work with those before it, and must sound as an export does. */
#include "base/parallel.h"
#include "support/counted.h"
#include "support/notes.h"

#define PIECE_FRAMES 2205

/* Three tones that overlap, each a retuned note. */
static Counted *new_piece(QvMix **mix)
{
    const QvSettings settings = test_settings("gamma=20");
    g_autoptr(QvBuffer) sound = test_silence(1, 4);
    QvScoreNote notes[3];
    for (int i = 0; i < 3; i++) {
        notes[i] = test_note(i + 1, 60 + 5 * i, 0.5 + 0.3 * i, 2.5 + 0.3 * i);
        test_add_tone(sound, notes[i].pitch_hz, 0.2, notes[i].start_s, notes[i].end_s, 0.02);
    }
    g_autoptr(QvScore) score = qv_score_new(notes, 3);
    *mix = qv_mix_new(&settings);
    qv_mix_import_notes(*mix, score, NULL);
    for (int i = 0; i < 3; i++)
        qv_mix_treat_note(*mix, (*mix)->notes.score->notes[i].id,
                          &(QvTreatment){.semitones = 0.5 * (i + 1)});
    g_autoptr(QvSignal) plain = test_signal(sound);
    return counted_new(plain);
}

static QvBuffer *play(QvSignal *source, const QvMix *mix, double start_s, double seconds)
{
    g_autoptr(QvRecipe) recipe = qv_recipe_new(source, mix, QV_RESULT, NULL);
    g_autoptr(QvSignal) live = qv_render_new_live(recipe);
    QvBuffer *heard = test_silence(1, seconds);
    for (int64_t at = 0; at < heard->frames; at += PIECE_FRAMES) {
        const QvBuffer piece = qv_buffer_slice(heard, at, MIN(PIECE_FRAMES, heard->frames - at));
        qv_signal_read(live, test_frames(start_s) + at, &piece);
    }
    return heard;
}

static QvBuffer *export(QvSignal *source, const QvMix *mix)
{
    g_autoptr(QvSignal) sound = qv_render_mix(source, mix, QV_RESULT, NULL);
    return test_read_all(sound);
}

static void assert_plays(QvSignal *source, const QvMix *mix, const QvBuffer *whole, double start_s)
{
    g_autoptr(QvBuffer) heard = play(source, mix, start_s, 0.5);
    const QvBuffer want = qv_buffer_slice(whole, test_frames(start_s), heard->frames);
    g_assert_cmpfloat(test_error_db(heard, &want), <, -130);
}

typedef struct {
    QvSignal *source;
    const QvMix *mix;
    const QvBuffer *whole;
} Jumps;

static void jump(int64_t index, void *data)
{
    static const double STARTS_S[] = {2, 0.7, 2.6, 1.7};
    const Jumps *jumps = data;
    assert_plays(jumps->source, jumps->mix, jumps->whole, STARTS_S[index]);
}

static void test_from_anywhere(void)
{
    g_autoptr(QvMix) mix = NULL;
    g_autoptr(QvSignal) source = &new_piece(&mix)->signal;
    g_autoptr(QvBuffer) whole = export(source, mix);
    qv_parallel_for(4, jump, &(Jumps){source, mix, whole});
}

static void test_an_edit_costs_what_it_changes(void)
{
    g_autoptr(QvMix) mix = NULL;
    Counted *counted = new_piece(&mix);
    g_autoptr(QvSignal) source = &counted->signal;
    qv_buffer_free(play(source, mix, 1.5, 0.5));
    qv_mix_treat_note(mix, mix->notes.score->notes[1].id, &(QvTreatment){.semitones = -3});
    counted->frames_read = 0;
    qv_buffer_free(play(source, mix, 1.5, 0.5));
    /* Only as the background; no block is analysed again. */
    g_assert_cmpint(counted->frames_read, ==, test_frames(0.5));
    g_autoptr(QvBuffer) whole = export(source, mix);
    assert_plays(source, mix, whole, 1.5);
}

static void test_catches_up_from_a_silence(void)
{
    const QvSettings settings = test_settings("gamma=20");
    g_autoptr(QvBuffer) sound = test_silence(1, 6);
    test_add_tone(sound, 2000, 0.3, 0, 6, 0.02);
    g_autoptr(QvSignal) source = test_signal(sound);
    g_autoptr(QvMix) mix = qv_mix_new(&settings);
    QvLayer *layer = test_add_box(mix, (QvRect){0.5, 2, 1800, 2200});
    const QvShapeSpec second = qv_shape_spec_box((QvRect){2.8, 5.5, 1800, 2200}, 6);
    qv_layer_add_shape(layer, &second);
    layer->semitones = 3;
    g_autoptr(QvBuffer) whole = export(source, mix);
    assert_plays(source, mix, whole, 4.3);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/live/from-anywhere", test_from_anywhere);
    g_test_add_func("/live/an-edit-costs-what-it-changes", test_an_edit_costs_what_it_changes);
    g_test_add_func("/live/catches-up-from-a-silence", test_catches_up_from_a_silence);
    return g_test_run();
}
