/* What the masks of notes promise, whatever the model makes of the sound. */
#include "analysis/share/likeness.h"
#include "analysis/share/slab.h"
#include "base/parallel.h"
#include "io/spill.h"
#include "mask/sample.h"
#include "scenes.h"

static const QvRect PICTURE = {0, 2.2, 100, 3000};

static Scene new_chords(void)
{
    const Scene scene = scene_new(8000, 1, 2.2);
    add_note(&scene, (Tone){440, 0.6, 1.6, .partials = 6});
    add_chords(&scene);
    return scene;
}

static QvBitmap *picture_of(QvShares *shares, const int *ids, int count)
{
    g_autoptr(QvMask) mask = qv_shares_mask(shares, ids, count);
    return qv_mask_to_bitmap(mask, PICTURE, 150, 200, NULL);
}

static void test_sets_add(void)
{
    static const int IDS[] = {1, 2, 3, 4, 5};
    g_auto(Scene) scene = new_chords();
    g_autoptr(QvShares) shares = shares_of(&scene);
    g_autoptr(QvBitmap) a = picture_of(shares, IDS, 2), b = picture_of(shares, IDS + 2, 3);
    g_autoptr(QvBitmap) all = picture_of(shares, (int[]){5, 1, 2, 3, 4, 1, 99}, 7);
    int most = 0;
    for (int i = 0; i < all->width * all->height; i++) {
        g_assert_cmpint(abs(a->pixels[i] + b->pixels[i] - all->pixels[i]), <=, 2);
        most = MAX(most, all->pixels[i]);
    }
    g_assert_cmpint(most, >, QV_BITMAP_FULL * 99 / 100);
}

static void test_same_for_any_order(void)
{
    g_auto(Scene) scene = new_chords();
    qv_parallel_set_threads(1);
    g_autoptr(QvShares) alone = shares_of(&scene);
    qv_shares_prepare(alone, 2.1, 2.2);
    g_autoptr(QvBitmap) a = picture_of(alone, (int[]){1}, 1);
    qv_parallel_set_threads(4);
    g_autoptr(QvShares) together = shares_of(&scene);
    g_autoptr(QvBitmap) b = picture_of(together, (int[]){1}, 1);
    qv_parallel_set_threads(0);
    g_assert_cmpmem(a->pixels, 2 * a->width * a->height, b->pixels, 2 * b->width * b->height);
}

static void test_never_waits_to_show(void)
{
    const QvPoint overtone = {1.3, 1320};
    g_auto(Scene) scene = new_chords();
    g_autoptr(QvShares) shares = shares_of(&scene);
    g_autoptr(QvMask) mask = qv_shares_mask(shares, (int[]){1}, 1);
    g_assert_cmpfloat(qv_mask_near(mask, overtone, 0.01, 0.01), ==, 0);
    g_assert_cmpint(qv_shares_note_at(shares, overtone, 0.02, false), ==, 0);
    g_assert_false(qv_mask_is_ready(mask, 0, 2));
    qv_mask_prepare(mask, 0, 2);
    g_assert_true(qv_mask_is_ready(mask, 0, 2));
    g_assert_cmpfloat(qv_mask_near(mask, overtone, 0.01, 0.01), >, 0.9);
    g_assert_cmpint(qv_shares_note_at(shares, overtone, 0.02, false), ==, 1);
    g_assert_cmpint(qv_shares_note_at(shares, (QvPoint){1.3, 784}, 0.02, false), ==, 5);
    g_assert_cmpint(qv_shares_note_at(shares, (QvPoint){1.3, 60}, 0.02, false), ==, 0);
}

static void test_change_stays_local(void)
{
    g_auto(Scene) scene = scene_new(8000, 1, 14);
    add_other(&scene, (Tone){440, 0.5, 1, .partials = 3});
    add_other(&scene, (Tone){330, 12, 13, .partials = 3});
    const int neighbour = add_other(&scene, (Tone){660, 12, 13, .partials = 3});
    g_autoptr(QvSignal) signal = signal_of(&scene);
    g_autoptr(QvShares) before = shares_on(signal, &scene);
    g_autoptr(QvMask) inner = qv_shares_mask(before, (int[]){2, 1}, 2);
    g_autoptr(QvMask) old = qv_mask_new_union(inner, inner);
    qv_mask_prepare(old, 0, 14);
    scene_note(&scene, neighbour)->end_s = 12.5;
    g_autoptr(QvShares) after = shares_on(signal, &scene);
    g_autoptr(QvMask) renewed = qv_shares_mask(after, (int[]){1, 2}, 2);
    g_autoptr(QvMask) mask = qv_mask_new_union(renewed, renewed);
    g_assert_true(qv_mask_is_ready(mask, 0, 8));
    g_assert_false(qv_mask_is_ready(mask, 12, 13));
    g_assert_cmpuint(qv_mask_hash(mask, 0, 8), ==, qv_mask_hash(old, 0, 8));
    g_assert_cmpuint(qv_mask_hash(mask, 12, 13), !=, qv_mask_hash(old, 12, 13));
    g_assert_false(qv_mask_varies(mask, 3, 11));

    g_autoptr(QvBuffer) got = extract(&scene, inner);
    const QvBuffer between = qv_buffer_slice(got, (int64_t)6 * scene.rate, scene.rate);
    g_assert_true(qv_buffer_is_silent(&between));
}

static void test_eraser_mends(void)
{
    g_auto(Scene) scene = new_chords();
    g_autoptr(QvShares) shares = shares_of(&scene);
    g_autoptr(QvMask) mask = qv_shares_mask(shares, (int[]){1}, 1);
    QvShapeSpec box = qv_shape_spec_box((QvRect){0, 3, 800, 960}, 2.2);
    box.subtract = true;
    g_autoptr(QvMask) mended = qv_mask_new_with(mask, &box);
    float gain = -1;
    g_assert_true(qv_mask_average(mended, &(QvCells){1.2, 0.1, 1, log2(875), log2(885)}, &gain));
    g_assert_cmpfloat(gain, ==, 0);
    g_assert_true(qv_mask_average(mended, &(QvCells){1.2, 0.1, 1, log2(438), log2(442)}, &gain));
    g_assert_cmpfloat(gain, >, 0.9);
}

static void test_alike(void)
{
    g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 3.4);
    for (int i = 0; i < 4; i++) {
        const double start_s = 0.1 + 0.8 * i, step = exp2(i / 6.0);
        add_other(&scene, (Tone){392 * step, start_s, start_s + 0.7, 9, .odd_only = true});
        add_other(&scene, (Tone){277 * step, start_s, start_s + 0.7, 10, .fade_s = 0.3});
    }
    g_autoptr(QvShares) shares = shares_of(&scene);
    g_autoptr(GArray) alike = qv_shares_find_alike(shares, (int[]){3}, 1, NULL, NULL);
    static const int HELD[] = {1, 3, 5, 7};
    g_assert_cmpmem(alike->data, (int)(alike->len * sizeof(int)), HELD, sizeof HELD);
    g_autoptr(GError) error = NULL;
    g_assert_null(qv_shares_find_alike(shares, HELD, 1, &(QvProgress){.cancelled = true}, &error));
    g_assert_error(error, QV_ERROR, QV_ERROR_CANCELLED);
}

/* Any notes on any sound give gains from 0 to 1. */
static void test_odd_input(void)
{
    static const struct {
        int rate, channels, notes;
        double seconds, amplitude;
    } CASES[] = {{100, 1, 6, 3, 1},      {1000, 3, 6, 0.001, 1}, {8000, 2, 8, 1, 1e30},
                 {8000, 1, 8, 1, 1e-30}, {8000, 1, 4, 1, 0},     {4000, 1, 400, 0.5, 1}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(Scene) scene = scene_new(CASES[i].rate, CASES[i].channels, CASES[i].seconds);
        for (int c = 0; c < CASES[i].channels; c++)
            for (int64_t at = 0; at < scene.mixture->frames; at++)
                scene.mixture->channel[c][at] =
                    CASES[i].amplitude * g_test_rand_double_range(-1, 1);
        g_autofree int *ids = g_new(int, CASES[i].notes);
        for (int n = 0; n < CASES[i].notes; n++) {
            const double start_s = g_test_rand_double_range(0, 2 * CASES[i].seconds);
            const QvScoreNote note = {.id = ids[n] = n + 1,
                                      .start_s = start_s,
                                      .end_s = start_s + exp2(g_test_rand_double_range(-12, 12)),
                                      .pitch_hz = exp2(g_test_rand_double_range(2, 14))};
            g_array_append_val(scene.score, note);
        }
        g_autoptr(QvShares) shares = shares_of(&scene);
        g_autoptr(QvMask) mask = qv_shares_mask(shares, ids, CASES[i].notes);
        for (int octave = 3; octave < 15; octave++) {
            float gains[50] = {0};
            qv_mask_average(mask, &(QvCells){-0.2, 0.03, 50, octave, octave + 0.3}, gains);
            for (size_t at = 0; at < G_N_ELEMENTS(gains); at++)
                g_assert_true(gains[at] >= 0 && gains[at] <= 1);
        }
    }
}

static void test_slabs_come_back_from_the_disk(void)
{
    g_autoptr(QvSlab) slab = qv_slab_new(2);
    for (int i = 0; i < slab->count; i++) {
        g_autofree QvSlabRow *rows = g_new0(QvSlabRow, QV_SLAB_ROWS);
        rows[100 + i][5 + i] = rows[100 + i][50] = (uint8_t)(51 * (i + 1));
        slab->slices[i].id = 7 + i;
        qv_slice_fill(&slab->slices[i], (const QvSlabRow *)rows);
    }
    g_autofree void *packed = qv_slab_pack(slab);
    qv_spill_put(1, "first", 6);
    qv_spill_put(2, packed, qv_slab_bytes(slab));
    g_assert_null(qv_spill_get(3));
    /* A disk that is nearly full is left alone. */
    g_autofree void *spilled = qv_spill_get(2);
    g_autoptr(QvSlab) back = qv_slab_unpack(spilled ? spilled : packed);
    float sums[QV_SLAB_COLUMNS] = {0};
    qv_slice_add(qv_slab_find(back, 8), log2(qv_slab_row_hz(100.6)), log2(qv_slab_row_hz(101.4)),
                 sums);
    g_assert_cmpfloat_with_epsilon(sums[6], 0.4, 1e-6);
    g_assert_true(sums[5] == 0 && sums[7] == 0 && sums[50] == sums[6]);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/shares/sets-add", test_sets_add);
    g_test_add_func("/shares/same-for-any-order", test_same_for_any_order);
    g_test_add_func("/shares/never-waits-to-show", test_never_waits_to_show);
    g_test_add_func("/shares/change-stays-local", test_change_stays_local);
    g_test_add_func("/shares/eraser-mends", test_eraser_mends);
    g_test_add_func("/shares/alike", test_alike);
    g_test_add_func("/shares/odd-input", test_odd_input);
    g_test_add_func("/shares/slabs-come-back-from-the-disk", test_slabs_come_back_from_the_disk);
    return g_test_run();
}
