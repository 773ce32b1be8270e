/* Sorting and searching. */
#pragma once

#include "base/core.h"

/* −1, 0 or 1, as a comparison function returns. */
static inline int qv_order(double a, double b)
{
    return (a > b) - (a < b);
}

static inline int qv_compare_ints(const void *a, const void *b)
{
    return qv_order(*(const int *)a, *(const int *)b);
}

static inline int qv_compare_doubles(const void *a, const void *b)
{
    return qv_order(*(const double *)a, *(const double *)b);
}

/* How many of the rising `values` are less than `value`. */
static inline int qv_count_below(const double *values, int count, double value)
{
    int low = 0;
    for (int high = count; low < high;) {
        const int middle = low + (high - low) / 2;
        if (values[middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
