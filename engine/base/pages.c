#include "base/pages.h"

#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#define HUGE_PAGE_BYTES ((size_t)2 << 20)
#define HEAP_BYTES ((size_t)30 << 20) /* less than a block that gets a mapping of its own */

static void advise(char *block, size_t bytes)
{
    const size_t lead = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    (void)madvise(block - lead, bytes + lead, MADV_HUGEPAGE);
}

void *qv_pages_alloc(size_t count, size_t size)
{
    void *block = g_malloc_n(count, size);
    if (count * size >= 2 * HUGE_PAGE_BYTES)
        advise(block, count * size);
    return block;
}

/* The allocator keeps the block when it is freed, and hands it out again in pieces. */
void qv_pages_prepare_heap(void)
{
    g_autofree void *block = g_try_malloc(HEAP_BYTES);
    if (block)
        advise(block, HEAP_BYTES);
}
