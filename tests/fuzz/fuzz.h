/* Each harness feeds one parser. With -Dfuzzers=true libFuzzer drives it; otherwise replay.c runs
 * it on its seed files, so that it keeps working. */
#pragma once

#include "base/core.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A parser gives either a result or a message that is fit to show. */
static inline void fuzz_check(bool succeeded, const GError *error)
{
    g_assert(succeeded == !error);
    g_assert(!error || g_utf8_validate(error->message, -1, NULL));
}
