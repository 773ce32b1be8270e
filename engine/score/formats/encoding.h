/* Text from files that do not say how it is encoded. Any thread may call this. */
#pragma once

#include "base/core.h"

/* UTF-8 from Unicode in any form, or else from the likeliest code page, whose name then goes to
 * `*guessed`. NULL if the bytes hold a zero and so are not text. */
char *qv_encoding_decode(const uint8_t *bytes, size_t size, const char **guessed);
