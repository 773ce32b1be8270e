/* One layer of the network on one frame, with the widest vectors that the processor has. Any thread
 * may call this. */
#pragma once

#include "base/core.h"

/* A layer's rows and outputs are multiples of these. */
#define QV_ROWS_AT_ONCE 8
#define QV_OUTPUTS_AT_ONCE 16

typedef struct {
    int32_t frames, rows;
} QvTap;

typedef struct {
    int tap_count, inputs, outputs, rows;
    QvTap *taps;
    float *weights; /* by tap, input and output */
    float *biases;
    float floor; /* no output is lower: 0 for a rectifier */
} QvConvolution;

typedef enum {
    QV_VECTORS_PLAIN,
    QV_VECTORS_AVX2,
    QV_VECTORS_AVX512,
} QvVectors;

QvVectors qv_vectors_widest(void);

/* `in` points at row 0 of the frame, among frames that lie `frame_stride` floats apart and have all
 * the rows that the taps reach. `out` gets the outputs row by row. */
void qv_convolve(const QvConvolution *layer, QvVectors vectors, const float *in,
                 int64_t frame_stride, float *out);
