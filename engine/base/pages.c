#include "base/pages.h"

#include <malloc.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

#define HUGE_PAGE_BYTES ((size_t)2 << 20)
#define HEAP_BYTES ((size_t)30 << 20) /* less than a block that gets a mapping of its own */

/* Freed pages are given back once the process holds this much, and has grown by the slack since it
 * last did so. */
#define EASY_BYTES ((int64_t)240 << 20)
#define SLACK_BYTES ((int64_t)48 << 20)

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

/* Blocks take and free buffers of megabytes. Were those returned to the kernel each time, faulting
 * the pages back in would cost more than the FFTs. */
void qv_pages_prepare_heap(void)
{
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 256 << 20);
    mallopt(M_TOP_PAD, 8 << 20);
    mallopt(M_ARENA_MAX, 2);
    /* The allocator keeps the block when it is freed, and hands it out again in pieces. */
    g_autofree void *block = g_try_malloc(HEAP_BYTES);
    if (block)
        advise(block, HEAP_BYTES);
#endif
}

/* 0 if the kernel does not say. */
static int64_t resident_bytes(void)
{
    g_autofree char *text = NULL;
    const char *second =
        g_file_get_contents("/proc/self/statm", &text, NULL, NULL) ? strchr(text, ' ') : NULL;
    return second ? g_ascii_strtoll(second, NULL, 10) * sysconf(_SC_PAGESIZE) : 0;
}

void qv_pages_give_back(void)
{
    static _Atomic int64_t limit = EASY_BYTES;
    if (resident_bytes() <= limit)
        return;
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    const int64_t left = resident_bytes();
    limit = MAX(EASY_BYTES, left + SLACK_BYTES);
}
