#include "base/parallel.h"
#include "base/worker.h"
#include "support/support.h"

enum {
    SIDE = 40
};

static void mark(int64_t index, void *row)
{
    ((int *)row)[index]++;
}

static void mark_row(int64_t index, void *grid)
{
    qv_parallel_for(SIDE, mark, (int *)grid + index * SIDE);
}

static void test_nested_loops(void)
{
    for (int threads = 1; threads <= 8; threads *= 2) {
        int grid[SIDE * SIDE] = {0};
        qv_parallel_set_threads(threads);
        qv_parallel_for(SIDE, mark_row, grid);
        for (int i = 0; i < SIDE * SIDE; i++)
            g_assert_cmpint(grid[i], ==, 1);
    }
}

static void count_up(int64_t index G_GNUC_UNUSED, void *count)
{
    ++*(atomic_int *)count;
}

static void count_in_background(void *count)
{
    qv_parallel_work_in_background();
    qv_parallel_for(SIDE, count_up, count);
}

static void test_hurry(void)
{
    atomic_int urgent = 0, idle = 0;
    qv_parallel_begin_hurry(10 * TEST_PATIENCE_S);
    qv_worker_start("idle", count_in_background, &idle);
    qv_parallel_for(SIDE, count_up, &urgent);
    g_assert_false(qv_workers_wait(0.05));
    g_assert_cmpint(urgent, ==, SIDE);
    g_assert_cmpint(idle, ==, 0);
    qv_parallel_end_hurry();
    g_assert_true(qv_workers_wait(TEST_PATIENCE_S));

    /* One that never ends, as on a hung disk. */
    qv_parallel_begin_hurry(0.01);
    qv_worker_start("idle", count_in_background, &idle);
    g_assert_true(qv_workers_wait(TEST_PATIENCE_S));
    g_assert_cmpint(idle, ==, 2 * (int64_t)SIDE);
    qv_parallel_end_hurry();
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/parallel/nested-loops-run-each-task-once", test_nested_loops);
    g_test_add_func("/parallel/hurry", test_hurry);
    return g_test_run();
}
