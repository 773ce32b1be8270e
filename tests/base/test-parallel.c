#include "base/parallel.h"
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

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/parallel/nested-loops-run-each-task-once", test_nested_loops);
    return g_test_run();
}
