/* A gain for every point of time, frequency and channel, made from a stack of masks.
 *
 * Starting from `floor`, each term from the bottom up pulls the gain towards its own by its mask's
 * value. That equals giving every layer its share of what those above it left. */
#pragma once

#include "base/limits.h"
#include "mask/sample.h"

typedef struct {
    QvMask *mask;
    uint64_t channels;
    double gain;
} QvTerm;

/* Read-only once filled. */
typedef struct {
    double floor;
    bool complete; /* keeps the terms that change nothing; see qv_field_new */
    int count;
    QvTerm terms[]; /* from the bottom */
} QvField;

/* Sound is cut off at the reach of a field's masks. Fields that are to sum exactly must be cut off
 * alike, so they are made `complete`, from the same masks. */
QvField *qv_field_new(double floor, bool complete, int room);

/* Puts a term on top, unless it could change nothing. */
void qv_field_add(QvField *field, QvMask *mask, uint64_t channels, double gain);

/* Equal to `field` between the two times, and quicker to sample there. */
QvField *qv_field_new_clipped(const QvField *field, double start_s, double end_s);

void qv_field_free(QvField *field);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvField, qv_field_free)

/* The gain wherever no mask varies. */
double qv_field_background(const QvField *field, int channel);

bool qv_field_varies(const QvField *field, double start_s, double end_s);
bool qv_field_is_silent(const QvField *field, int channels, double start_s, double end_s);
uint64_t qv_field_hash(const QvField *field, double start_s, double end_s);

/* Samples a field row by row. One thread at a time. */
typedef struct {
    const QvField *field;
    int channels;
    int leader[QV_MAX_CHANNELS];        /* the first channel with the same gains */
    const double *row[QV_MAX_CHANNELS]; /* the result; NULL where it is all zero */
    uint8_t *touched;                   /* for each cell, whether any mask varies there */
    bool any_touched;                   /* if not, `touched` is undefined */
    double *storage;
    float *gains;
    int64_t room;
} QvFieldSampler;

/* For rows of up to `room` cells. */
void qv_field_sampler_init(QvFieldSampler *sampler, const QvField *field, int channels,
                           int64_t room);
void qv_field_sampler_clear(QvFieldSampler *sampler);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QvFieldSampler, qv_field_sampler_clear)

/* Sets `row` to each cell's gain less the background. False when that is zero in all channels. */
bool qv_field_sample(QvFieldSampler *sampler, const QvCells *cells);
