/* The header of NumPy's .npy files, for two-dimensional complex arrays. */
#pragma once

#include "base/core.h"

#define QV_NPY_MAX_HEADER 4096

typedef struct {
    int64_t rows, columns;
    int item_bytes; /* 16 for complex128, 8 for complex64 */
    bool swapped;   /* not in this machine's byte order */
    bool fortran;   /* stored column by column */
    int64_t data_offset;
} QvNpyHeader;

/* The header of a row-major complex128 array in this machine's byte order. */
GBytes *qv_npy_format_header(int64_t rows, int64_t columns);

/* `bytes` is the start of a file. A one-dimensional array counts as one row. */
bool qv_npy_parse_header(const uint8_t *bytes, size_t size, QvNpyHeader *header, GError **error);
