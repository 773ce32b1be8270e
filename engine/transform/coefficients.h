/* Coefficient files: C.npy with the numbers and C.json with all that is needed to invert them.
 * docs/formats.md describes them. */
#pragma once

#include "io/metadata.h"
#include "transform/frame.h"

#define QV_COEFFICIENTS_VERSION 1

typedef struct {
    QvFrame *frame;
    int channels;
    QvEncoding encoding; /* of the recording that was analysed */
    QvComplex *values;   /* channels × frame->total */
} QvCoefficients;

void qv_coefficients_free(QvCoefficients *coefficients);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvCoefficients, qv_coefficients_free)

/* The path of the description that goes with `npy_path`. */
char *qv_coefficients_json_path(const char *npy_path);

bool qv_coefficients_save(const QvCoefficients *coefficients, const char *npy_path, GError **error);
QvCoefficients *qv_coefficients_load(const char *npy_path, QvFftBackend fft, GError **error);

/* The frame that a description gives for an array of `channels` × `total`. */
QvFrame *qv_coefficients_parse_frame(JsonObject *description, QvFftBackend fft, int64_t channels,
                                     int64_t total, GError **error);
