/* Rendering a signal into an encoder, in constant memory: gain, dither, rounding and resampling. */
#pragma once

#include "io/encode/encoder.h"
#include "io/export-options.h"

/* Steps from zero to full scale, or 0 for floating point. */
double qv_encoding_steps(QvEncoding encoding);

/* Closes the encoder, and adds the peak and the clamped samples to `report`. False with no error
 * if it was the encoder that failed. */
bool qv_feed_signal(QvSignal *signal, QvEncoder *encoder, const QvContainer *container,
                    const QvExportOptions *options, QvExportReport *report, QvProgress *progress,
                    GError **error);
