/* What every part of the engine needs: errors, translation, reference counts and memory. */
#pragma once

#include "config.h"

#include <glib.h>
#include <glib/gi18n-lib.h>
#include <math.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define QV_ERROR (qv_error_quark())

typedef enum {
    QV_ERROR_FAILED,    /* the job could not be done */
    QV_ERROR_ARGUMENT,  /* the caller asked for something impossible */
    QV_ERROR_MISSING,   /* a file is not there */
    QV_ERROR_CHANGED,   /* a file is no longer what it was */
    QV_ERROR_CANCELLED, /* the user stopped the job */
} QvErrorCode;

GQuark qv_error_quark(void);

/* Sets `error` and returns false, so that a check can end in `return qv_fail(...)`. */
bool qv_fail(GError **error, QvErrorCode code, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* As qv_fail, with the message "<path>: <cause>". */
bool qv_fail_file(GError **error, QvErrorCode code, const char *path, const char *format, ...)
    G_GNUC_PRINTF(4, 5);

/* As qv_fail_file, with the cause and the code taken from an errno value. */
bool qv_fail_errno(GError **error, const char *path, int number);

/* Puts "<path>: " before the message of `error` and returns false. */
bool qv_blame_file(GError **error, const char *path);

/* Sets up the locale, translations and the allocator. Call first in main(). */
void qv_init(void);

/* Fails unless the process could get `bytes` more memory, which a large job asks beforehand. */
bool qv_memory_check(double bytes, GError **error);

/* Marks a hot loop to be compiled for several instruction sets, one being chosen at load time.
 * The resolver runs before a sanitizer has started, so those builds keep the portable code. */
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12 &&                                \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define QV_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define QV_VECTORISED
#endif

static inline void qv_ref_acquire(atomic_int *refs)
{
    atomic_fetch_add(refs, 1);
}

/* True when that was the last reference. */
static inline bool qv_ref_release(atomic_int *refs)
{
    return atomic_fetch_sub(refs, 1) == 1;
}

/* Division that rounds down or up for negative values too; `divisor` is positive. */
static inline int64_t qv_floor_div(int64_t value, int64_t divisor)
{
    return value / divisor - (value % divisor < 0 ? 1 : 0);
}

static inline int64_t qv_ceil_div(int64_t value, int64_t divisor)
{
    return -qv_floor_div(-value, divisor);
}

static inline int64_t qv_power_of_two_above(double value)
{
    int64_t power = 1;
    while ((double)power < value)
        power *= 2;
    return power;
}

static inline double qv_clamp(double value, double low, double high)
{
    return value < low ? low : value > high ? high : value;
}

/* `value` rounded down into [low, high]; safe for any magnitude. */
static inline int64_t qv_floor_within(double value, int64_t low, int64_t high)
{
    return (int64_t)floor(qv_clamp(value, (double)low, (double)high));
}

/* Rises from 0 at x = 0 to 1 at x = 1, with no kink. */
static inline double qv_smoothstep(double x)
{
    const double t = qv_clamp(x, 0, 1);
    return t * t * (3 - 2 * t);
}

static inline double qv_db_to_gain(double db)
{
    return pow(10, db / 20);
}
