/* The reassigned picture: each coefficient is drawn where its phase says that its sound is. Private
 * to analyser.c, and called as fill.h says.
 *
 * A cell takes the greatest amplitude that lands in it, and not a sum. A tone then has its level of
 * the plain picture at every zoom, and levels do not depend on the order of the work. */
#pragma once

#include "picture/fill.h"

/* The sheet has the rows of qv_rows_new_fine. */
void qv_sharpen_bands(const QvFill *fill, const QvNsgt *nsgt, int level, int64_t first,
                      int64_t guard);
void qv_sharpen_windows(const QvFill *fill, const QvTimeline *timeline, int64_t start,
                        int64_t stop);
