/* The painless construction, shared by the frames along frequency and along time.
 *
 * Windows g lie along one axis, and each gets an FFT at least as long as itself. With each atom
 * scaled by 1 / √(its FFT length), the frame operator is the diagonal d = Σ g². The canonical dual
 * of g is then g / d and the canonical tight window g / √d, whatever the FFT lengths are. Rather
 * than store those windows, the axis is weighted once before analysis, and again after
 * synthesis or as each window is added. */
#pragma once

#include "base/core.h"

typedef struct {
    int64_t first, length;
    double *values;
} QvPatch;

/* Read-only once made. */
typedef struct {
    int64_t first, length;
    bool tight;
    double lower_bound, upper_bound; /* of the frame, over the part of the axis that is covered */
    double *weights;                 /* 1 / d, or 1 / √d; 0 where no window lies */
} QvPainless;

/* For the `length` points of the axis from `first`. Patches may reach outside them. */
QvPainless *qv_painless_new(const QvPatch *patches, int64_t count, int64_t first, int64_t length,
                            bool tight);
void qv_painless_free(QvPainless *painless);

/* `values` has `width` doubles for each point: 1 for samples, 2 for a spectrum. */
void qv_painless_before_analysis(const QvPainless *painless, double *values, int width);
void qv_painless_after_synthesis(const QvPainless *painless, double *values, int width);
