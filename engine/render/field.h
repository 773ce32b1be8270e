/* A gain for every point of time, frequency and channel, made from a stack of masks.
 *
 * Starting from `floor`, each term from the bottom up pulls the gain towards its own by its mask's
 * value. That equals giving every layer its share of what those above it left.
 *
 * The shares of notes do not stack: they lie side by side, and with what no note explains they sum
 * to 1. So a portion of the sound that some notes own can have a gain and a stack of its own. */
#pragma once

#include "base/limits.h"
#include "mask/sample.h"

typedef struct {
    QvMask *mask;
    uint64_t channels;
    double gain;
    bool adds; /* its gain is added to that beneath, so it takes nothing away */
} QvTerm;

typedef struct QvField QvField;

typedef struct {
    QvMask *share; /* with a background of 0 */
    double gain;
    QvField *stack; /* in place of the field's own; it has no portions */
} QvPortion;

/* Read-only once filled, and counted. */
struct QvField {
    atomic_int refs;
    double floor;
    bool complete; /* keeps the terms that change nothing; see qv_field_new */
    GArray *portions;
    int count;
    QvTerm terms[]; /* from the bottom */
};

/* Sound is cut off at the reach of a field's masks. Fields that are to sum exactly must be cut off
 * alike, so they are made `complete`, from the same masks. */
QvField *qv_field_new(double floor, bool complete, int room);

/* Puts a term on top, unless it could change nothing. */
void qv_field_add(QvField *field, QvTerm term);

/* Likewise, after all the terms. The shares of a field's portions are of different notes. */
void qv_field_add_portion(QvField *field, QvPortion portion);

static inline const QvPortion *qv_field_portion(const QvField *field, guint index)
{
    return &g_array_index(field->portions, QvPortion, index);
}

/* Equal to `field` between the two times, and quicker to sample there. */
QvField *qv_field_new_clipped(const QvField *field, double start_s, double end_s);

QvField *qv_field_ref(QvField *field);
void qv_field_unref(QvField *field);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvField, qv_field_unref)

static inline bool qv_term_acts_on(const QvTerm *term, int channel)
{
    return term->channels >> channel & 1;
}

/* What a term whose mask has `shares` makes of the `gains` beneath it. */
void qv_term_apply(const QvTerm *term, const float *restrict shares, double *restrict gains,
                   int64_t count);

/* The background of the lowest `terms` terms. */
double qv_field_background_below(const QvField *field, int terms, int channel);

/* The gain wherever no mask varies. */
double qv_field_background(const QvField *field, int channel);

bool qv_field_varies(const QvField *field, double start_s, double end_s);
bool qv_field_has_notes(const QvField *field, double start_s, double end_s);
bool qv_field_is_silent(const QvField *field, int channels, double start_s, double end_s);
uint64_t qv_field_hash(const QvField *field, double start_s, double end_s);
