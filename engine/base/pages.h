/* Faulting in fresh memory 4 kB at a time can cost more than transforming it, so large blocks ask
 * the kernel for huge pages. Where it has none, this changes nothing. Any thread. */
#pragma once

#include <glib.h>
#include <stdint.h>

/* As g_malloc_n, for a block that may be of megabytes and will be used in full. */
void *qv_pages_alloc(size_t count, size_t size) G_GNUC_MALLOC G_GNUC_ALLOC_SIZE2(1, 2);
#define qv_pages_new(type, count) ((type *)qv_pages_alloc(count, sizeof(type)))

#define QV_LINE_BYTES 64

/* The first start of a cache line in `block`, which has a line to spare. Vectors that straddle
 * lines are slow. aligned_alloc will not do: glibc cannot reuse a freed aligned block for another
 * of the same size, and the heap would grow to three times what is in use. */
static inline void *qv_on_line(void *block)
{
    return (char *)block + -(uintptr_t)block % QV_LINE_BYTES;
}

/* Has the allocator keep what is freed, and asks for huge pages for the next megabytes of the heap,
 * whoever will allocate them. For qv_init. */
void qv_pages_prepare_heap(void);

/* Over a long session, the holes in the heap come to a third of it. This returns them to the kernel
 * if the process has grown large, and otherwise costs microseconds. Allocation may wait for it, so
 * it is not for a thread of low priority. */
void qv_pages_give_back(void);
