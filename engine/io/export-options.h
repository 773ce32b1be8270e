/* What is asked of an export, and what came of it. */
#pragma once

#include "io/container.h"

typedef struct {
    const QvMetadata *metadata; /* the source's, or NULL */
    int encoding;               /* a QvEncoding, or QV_ENCODING_AUTO */
    bool dither;                /* triangular, and only on samples that need rounding */
    double gain_db;
    int bitrate_kbps; /* of all channels together, or 0 for the usual; lossless formats ignore it */
    bool no_clip;     /* lowers the gain just enough to stay within full scale, writing again */
} QvExportOptions;

typedef struct {
    double peak;     /* before clamping; 1 is full scale */
    int64_t clipped; /* samples that were clamped */
    int rate;        /* of the file */
    double gain_db;  /* what was applied: that of the options, less what `no_clip` took */
} QvExportReport;
