/* Fills sheets from a mono signal, by any of the transforms. One thread at a time.
 *
 * A column that spans several coefficients takes the greatest, so that short events stay visible.
 * Between coefficients the amplitude is interpolated, unless the look asks for the bare lattice or
 * for a sharpened picture. */
#pragma once

#include "base/signal.h"
#include "picture/colormap.h"
#include "picture/sheet.h"

typedef struct QvAnalyser QvAnalyser;

/* `onsets_s` is as for qv_timeline_new. The classical transform is sharpened on the constant-Q
 * frame of the same bins. */
QvAnalyser *qv_analyser_new(QvSignal *mono, const QvSettings *settings, const GArray *onsets_s,
                            const QvLook *look);
void qv_analyser_free(QvAnalyser *analyser);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvAnalyser, qv_analyser_free)

/* Sheets asked for from left to right read the signal only once, and in order. */
QvSheet *qv_analyser_fill(QvAnalyser *analyser, double start_s, double step_s, int64_t columns,
                          QvProgress *progress, GError **error);

/* A silent sheet with the rows of those that it fills. */
QvSheet *qv_analyser_new_sheet(const QvAnalyser *analyser, double start_s, double step_s,
                               int64_t columns);

/* How far to each side of a sheet the signal shows in it. */
double qv_analyser_reach_s(const QvSettings *settings, int rate);
