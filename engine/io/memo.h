/* What was worked out from recordings, kept on disk for when they are opened again.
 *
 * A memo is only ever read by the program file that wrote it, so it has no format to keep. The
 * folder is bounded, and may be deleted at any time: what is missing or damaged is worked out
 * again, and failing to write is no error. Call from worker threads. */
#pragma once

#include "base/core.h"

#define QV_MEMO_BUDGET_BYTES (256 << 20)

char *qv_memo_folder(void);

/* `stamp` is that of qv_source_stamp; if it is NULL, nothing is found or kept. */
GVariant *qv_memo_load(const char *stamp, const char *name, const char *type);

/* Consumes `value` if it is floating. */
void qv_memo_store(const char *stamp, const char *name, GVariant *value);

/* Removes the least recently used memos until the rest fit. Storing does this by itself. */
void qv_memo_trim(int64_t budget_bytes);
