/* Samples a field row by row. One thread at a time. */
#pragma once

#include "render/field.h"

typedef struct QvFieldSampler {
    const QvField *field;
    int channels;
    int leader[QV_MAX_CHANNELS];        /* the first channel with the same gains */
    const double *row[QV_MAX_CHANNELS]; /* the result; NULL where it is all zero */
    uint8_t *touched; /* for each cell, whether it changes; in a complete field, whether any mask
                         varies there */
    bool any_touched; /* if not, `touched` is undefined */
    double *storage;
    float *gains;
    int64_t room;
    struct QvFieldSampler *stacks; /* one for each portion, set up when first needed */
    double *changes;               /* what the portions add to each row */
} QvFieldSampler;

/* For rows of up to `room` cells. */
void qv_field_sampler_init(QvFieldSampler *sampler, const QvField *field, int channels,
                           int64_t room);
void qv_field_sampler_clear(QvFieldSampler *sampler);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QvFieldSampler, qv_field_sampler_clear)

/* Sets `row` to each cell's gain less the background. False when that is zero in all channels. */
bool qv_field_sample(QvFieldSampler *sampler, const QvCells *cells);
