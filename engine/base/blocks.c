#include "base/blocks.h"

static void free_block(void *data)
{
    QvBlock *block = data;
    if (block->kept)
        qv_kept_release(block->kept);
    else
        qv_buffer_free(block->samples);
    g_free(block);
}

void qv_blocks_init(QvBlocks *blocks, int64_t hop, int64_t spill, int64_t keep)
{
    *blocks = (QvBlocks){hop, spill, keep, g_ptr_array_new_with_free_func(free_block)};
}

void qv_blocks_clear(QvBlocks *blocks)
{
    g_clear_pointer(&blocks->held, g_ptr_array_unref);
}

void qv_blocks_forget(QvBlocks *blocks)
{
    g_ptr_array_set_size(blocks->held, 0);
}

static bool reaches(const QvBlocks *blocks, const QvBlock *block, int64_t start, int64_t frames)
{
    return block->index * blocks->hop - blocks->spill < start + frames &&
           start < (block->index + 1) * blocks->hop + blocks->spill;
}

GPtrArray *qv_blocks_plan(QvBlocks *blocks, int64_t start, int64_t frames)
{
    GPtrArray *held = blocks->held, *missing = g_ptr_array_new();
    for (guint i = held->len; i > 0; i--)
        if (!reaches(blocks, held->pdata[i - 1], start - blocks->keep, frames + 2 * blocks->keep))
            g_ptr_array_remove_index(held, i - 1);
    const int64_t end = qv_ceil_div(start + frames + blocks->spill, blocks->hop);
    guint at = 0;
    for (int64_t index = qv_floor_div(start - blocks->spill, blocks->hop); index < end; index++) {
        while (at < held->len && ((QvBlock *)held->pdata[at])->index < index)
            at++;
        if (at < held->len && ((QvBlock *)held->pdata[at])->index == index)
            continue;
        QvBlock *block = g_new0(QvBlock, 1);
        block->index = index;
        g_ptr_array_insert(held, (int)at, block);
        g_ptr_array_add(missing, block);
    }
    return missing;
}

bool qv_blocks_sound(const QvBlocks *blocks, int64_t start, int64_t frames)
{
    for (guint i = 0; i < blocks->held->len; i++) {
        const QvBlock *block = blocks->held->pdata[i];
        if (block->samples && reaches(blocks, block, start, frames))
            return true;
    }
    return false;
}

void qv_blocks_add(const QvBlocks *blocks, int64_t start, const QvBuffer *out)
{
    for (guint i = 0; i < blocks->held->len; i++) {
        const QvBlock *block = blocks->held->pdata[i];
        if (block->samples)
            qv_buffer_add_at(out, start, block->samples,
                             block->index * blocks->hop - blocks->spill);
    }
}
