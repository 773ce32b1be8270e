/* The items inside a WAV's LIST chunk. */
#pragma once

#include "io/bytes.h"

typedef struct {
    char id[5];
    QvCursor body;
} QvRiffItem;

/* Not every program pads an item to an even size. */
static inline bool qv_riff_list_next(QvCursor *list, QvRiffItem *item)
{
    if (list->left < 8)
        return false;
    *item = (QvRiffItem){0};
    memcpy(item->id, qv_cursor_take(list, 4), 4);
    const uint32_t size = qv_cursor_word(list);
    item->body = qv_cursor_part(list, size);
    if (size % 2 && list->left > 0 && !g_ascii_isalpha(list->at[0]))
        qv_cursor_take(list, 1);
    return true;
}
