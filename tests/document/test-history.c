/* Random edits, undo, redo, save and load, against a plain list of what was saved at each step. */
#include "document/history.h"
#include "document/layer-notes.h"
#include "io/export.h"
#include "project/project.h"
#include "support/support.h"

#define SECONDS 0.5
#define STEPS 150

static double between(double low, double high)
{
    return g_test_rand_double_range(low, high);
}

static void add_random_shape(QvLayer *layer)
{
    QvPoint points[5];
    for (size_t i = 0; i < G_N_ELEMENTS(points); i++)
        points[i] = (QvPoint){between(-0.1, SECONDS + 0.1), exp2(between(5, 14))};
    QvShapeSpec spec = {.kind = (QvShapeKind)g_test_rand_int_range(0, QV_SHAPE_INVERT + 1),
                        .subtract = g_test_rand_int_range(0, 4) == 0,
                        .strength = between(0.2, 1),
                        .size_s = between(0, 0.1),
                        .size_octaves = between(0, 0.5),
                        .softness = between(0, 1),
                        .harmonics = g_test_rand_int_range(1, 5),
                        .rect = {between(0, 0.2), between(0.21, SECONDS), exp2(between(5, 9)),
                                 exp2(between(9.1, 14))}};
    g_autoptr(QvBitmap) bitmap =
        qv_bitmap_new(g_test_rand_int_range(1, 9), g_test_rand_int_range(1, 9), NULL);
    for (int i = 0; i < bitmap->width * bitmap->height; i++)
        bitmap->pixels[i] = (uint16_t)g_test_rand_int();
    if (spec.kind == QV_SHAPE_STROKE || spec.kind == QV_SHAPE_POLYGON) {
        spec.points = points;
        spec.point_count = g_test_rand_int_range(1, G_N_ELEMENTS(points) + 1);
    }
    spec.bitmap = spec.kind == QV_SHAPE_BITMAP || spec.kind == QV_SHAPE_PICTURE ? bitmap : NULL;
    spec.group = spec.kind == QV_SHAPE_GROUP ? layer->mask : NULL;
    qv_layer_add_shape(layer, &spec);
}

static void edit_at_random(QvMix *mix)
{
    const int kind = mix->count == 0 ? 0 : g_test_rand_int_range(0, 12);
    const int index = g_test_rand_int_range(0, MAX(mix->count, 1));
    if (kind <= 1)
        add_random_shape(qv_mix_add(mix, g_test_rand_bit() ? "<b>\"é\"\\\n" : NULL, NULL));
    else if (kind == 2)
        qv_mix_remove(mix, index);
    else if (kind == 3)
        qv_mix_move(mix, index, g_test_rand_int_range(0, mix->count));
    else if (kind == 4 && index + 1 < mix->count)
        qv_mix_merge_down(mix, index);
    else if (kind == 5)
        mix->layers[index].gain_db = between(-30, 6);
    else if (kind == 6)
        mix->layers[index].semitones = g_test_rand_bit() ? 1.0 / 3 : 0;
    else if (kind == 7)
        mix->layers[index].channels = g_test_rand_int_range(0, 4);
    else if (kind == 8)
        *(g_test_rand_bit() ? &mix->layers[index].mute : &mix->layers[index].solo) ^= true;
    else
        add_random_shape(&mix->layers[index]);
}

static char *saved_text(QvSource *source, const QvMix *mix)
{
    g_assert_true(qv_project_save(test_path("a.qanvas"), source, mix, NULL, NULL));
    return test_read_text(test_path("a.qanvas"));
}

static void check_reload(QvSource *source, const QvMix *mix, bool render)
{
    g_autofree char *text = saved_text(source, mix);
    g_autoptr(GError) error = NULL;
    g_autoptr(QvProject) project = qv_project_load(test_path("a.qanvas"), &error);
    g_assert_no_error(error);
    g_autofree char *again = saved_text(source, project->mix);
    g_assert_cmpstr(again, ==, text);
    if (!render)
        return;
    g_autoptr(QvBuffer) samples = test_read_all(qv_source_signal(source));
    g_autoptr(QvBuffer) before = test_render(samples, mix, QV_RESULT);
    g_autoptr(QvBuffer) after = test_render(samples, project->mix, QV_RESULT);
    g_assert_true(isfinite(test_energy(before)));
    g_assert_true(test_identical(after, before));
}

static void test_random_session(void)
{
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(SECONDS));
    g_autoptr(QvSource) source =
        qv_source_open(test_write_audio("a.wav", noise, QV_ENCODING_PCM16), NULL, NULL);
    const QvSettings settings = test_settings("bins=12 gamma=40");
    g_autoptr(QvMix) first = qv_mix_new(&settings);
    g_autoptr(QvHistory) history = qv_history_new(first, 0);
    g_autoptr(GPtrArray) expected = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(expected, saved_text(source, first));
    int present = 0, saved = 0;
    for (int step = 1; step <= STEPS; step++) {
        const int choice = g_test_rand_int_range(0, 10);
        if (choice < 2) {
            g_assert_true(qv_history_undo(history) == (present > 0));
            present -= present > 0;
        } else if (choice < 3) {
            const bool possible = present + 1 < (int)expected->len;
            g_assert_true(qv_history_redo(history) == possible);
            present += possible;
        } else if (choice < 4) {
            qv_history_mark_saved(history, qv_history_mix(history));
            saved = present;
        } else {
            const bool amend = choice == 4 && present > 0;
            g_autoptr(QvMix) draft = qv_mix_copy(qv_history_mix(history));
            edit_at_random(draft);
            qv_history_push(history, draft, 0, "Edit", amend);
            present += !amend;
            saved = saved >= present ? -1 : saved;
            g_ptr_array_set_size(expected, present);
            g_ptr_array_add(expected, saved_text(source, draft));
        }
        g_autofree char *text = saved_text(source, qv_history_mix(history));
        g_assert_cmpstr(text, ==, expected->pdata[present]);
        g_assert_true(qv_history_is_modified(history) == (saved != present));
        if (step % 10 == 0)
            check_reload(source, qv_history_mix(history), step % 50 == 0);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/history/random-session", test_random_session);
    return g_test_run();
}
