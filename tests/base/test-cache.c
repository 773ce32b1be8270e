#include "base/cache.h"
#include "base/parallel.h"
#include "support/support.h"

#define VALUE_BYTES 10000

static atomic_int made_count;

static QvMade make(const void *key)
{
    made_count++;
    return (QvMade){g_memdup2(key, sizeof(uint64_t)), VALUE_BYTES};
}

static QvKept *take(QvCacheUse use, QvCache *cache, uint64_t key)
{
    QvKept *kept = use(cache, key, make, &key);
    g_assert_cmpuint(*(const uint64_t *)kept->value, ==, key);
    return kept;
}

static void add(QvCache *cache, uint64_t key)
{
    qv_kept_release(take(qv_cache_get, cache, key));
}

static bool holds(QvCache *cache, uint64_t key)
{
    g_autoptr(QvKept) kept = qv_cache_peek(cache, key);
    return kept != NULL;
}

static void test_least_recent_goes(void)
{
    QvCache cache = {QV_CACHE_FIELDS(7 * VALUE_BYTES / 2, g_free)};
    made_count = 0;
    add(&cache, 1);
    add(&cache, 2);
    add(&cache, 3);
    add(&cache, 3);
    g_assert_true(holds(&cache, 1));
    add(&cache, 4);
    g_assert_false(holds(&cache, 2));
    g_assert_true(holds(&cache, 1) && holds(&cache, 3) && holds(&cache, 4));
    g_assert_cmpint(made_count, ==, 4);
    qv_cache_clear(&cache);
}

static void test_what_is_in_use_stays(void)
{
    QvCache cache = {QV_CACHE_FIELDS(0, g_free)};
    QvKept *held = take(qv_cache_get, &cache, 1);
    add(&cache, 2);
    add(&cache, 3);
    g_assert_true(holds(&cache, 1) && holds(&cache, 3));
    g_assert_false(holds(&cache, 2));
    qv_kept_release(held);
    g_assert_false(holds(&cache, 3));
    qv_cache_clear(&cache);
}

static void test_borrowed(void)
{
    QvCache cache = {QV_CACHE_FIELDS(100 * (int64_t)VALUE_BYTES, g_free)};
    made_count = 0;
    add(&cache, 1);
    qv_kept_release(take(qv_cache_borrow, &cache, 1));
    qv_kept_release(take(qv_cache_borrow, &cache, 2));
    g_assert_cmpint(made_count, ==, 2);
    g_assert_false(holds(&cache, 2));
    qv_cache_clear(&cache);
}

static uint64_t dropped_key;

static void note_dropped(uint64_t key, const void *value)
{
    g_assert_cmpuint(*(const uint64_t *)value, ==, key);
    dropped_key = key;
}

static void test_tells_what_it_drops(void)
{
    QvCache cache = {QV_CACHE_FIELDS(0, g_free), .drop = note_dropped};
    add(&cache, 7);
    g_assert_cmpuint(dropped_key, ==, 0);
    add(&cache, 8);
    g_assert_cmpuint(dropped_key, ==, 7);
    qv_cache_clear(&cache);
}

static void add_one_of_four(int64_t index, void *cache)
{
    add(cache, (uint64_t)index / 100);
}

static void test_made_once(void)
{
    QvCache cache = {QV_CACHE_FIELDS(100 * (int64_t)VALUE_BYTES, g_free)};
    made_count = 0;
    qv_parallel_set_threads(4);
    qv_parallel_for(400, add_one_of_four, &cache);
    g_assert_cmpint(made_count, ==, 4);
    qv_cache_clear(&cache);
}

static atomic_bool first_begun, second_made;

/* The first value cannot be finished before the second, so whoever queues for it hangs. */
static QvMade make_second_first(const void *key)
{
    if (*(const uint64_t *)key == 1) {
        first_begun = true;
        while (!second_made)
            g_usleep(1000);
    }
    const QvMade made = make(key);
    second_made = true;
    return made;
}

static void *get_first(void *cache)
{
    qv_kept_release(qv_cache_get(cache, 1, make_second_first, &(uint64_t){1}));
    return NULL;
}

static void test_filling_does_not_queue(void)
{
    static const uint64_t KEYS[] = {1, 2};
    const QvOrder orders[] = {{KEYS[0], &KEYS[0]}, {KEYS[1], &KEYS[1]}};
    QvCache cache = {QV_CACHE_FIELDS(100 * (int64_t)VALUE_BYTES, g_free)};
    made_count = 0;
    qv_parallel_set_threads(1);
    pthread_t other;
    g_assert_cmpint(pthread_create(&other, NULL, get_first, &cache), ==, 0);
    while (!first_begun)
        g_usleep(1000);
    qv_cache_fill(&cache, orders, G_N_ELEMENTS(orders), make_second_first);
    g_assert_true(holds(&cache, 1) && holds(&cache, 2));
    g_assert_cmpint(made_count, ==, 2);
    pthread_join(other, NULL);
    qv_cache_clear(&cache);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/cache/least-recent-goes", test_least_recent_goes);
    g_test_add_func("/cache/what-is-in-use-stays", test_what_is_in_use_stays);
    g_test_add_func("/cache/borrowed", test_borrowed);
    g_test_add_func("/cache/tells-what-it-drops", test_tells_what_it_drops);
    g_test_add_func("/cache/made-once", test_made_once);
    g_test_add_func("/cache/filling-does-not-queue", test_filling_does_not_queue);
    return g_test_run();
}
