#include "base/cache.h"
#include "support/support.h"

#define FRAMES 1000

static void add(QvCache *cache, int64_t key)
{
    QvBuffer *samples = qv_buffer_new_silent(1, FRAMES);
    samples->channel[0][5] = (double)key;
    qv_cache_add(cache, key, samples);
}

static bool holds(QvCache *cache, int64_t key)
{
    g_autoptr(QvBuffer) out = qv_buffer_new_silent(1, 1);
    const bool found = qv_cache_copy_at(cache, key, out, 105, 100);
    g_assert_cmpfloat(out->channel[0][0], ==, found ? (double)key : 0);
    return found;
}

static void test_least_recent_goes(void)
{
    QvCache *cache = qv_cache_new(3 * (int64_t)(sizeof(QvBuffer) + FRAMES * sizeof(double)));
    add(cache, 1);
    add(cache, -2);
    add(cache, 3);
    add(cache, 3);
    g_assert_true(holds(cache, 1));
    add(cache, 4);
    g_assert_false(holds(cache, -2));
    g_assert_true(holds(cache, 1) && holds(cache, 3) && holds(cache, 4));
    qv_cache_free(cache);
}

static void test_larger_than_the_budget(void)
{
    QvCache *cache = qv_cache_new(FRAMES);
    add(cache, 1);
    g_assert_false(holds(cache, 1));
    qv_cache_free(cache);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/cache/least-recent-goes", test_least_recent_goes);
    g_test_add_func("/cache/larger-than-the-budget", test_larger_than_the_budget);
    return g_test_run();
}
