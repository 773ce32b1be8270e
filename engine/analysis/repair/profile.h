/* What is known of a steady noise, and how far a sound stands out of it. Private to noise.c. A
 * profile never changes once it is learnt, and any thread may call these. */
#pragma once

#include "analysis/repair/powers.h"

/* Columns to each side that qv_profile_prominence reads. */
#define QV_PROFILE_REACH 3

/* One block of memory, for g_free. */
typedef struct QvProfile QvProfile;

/* Each reads a bounded amount of sound, however long the stretch or the recording. */
QvProfile *qv_profile_learn(QvSignal *source, int64_t length, double start_s, double end_s);
QvProfile *qv_profile_learn_quietest(QvSignal *source, int64_t length);

/* A column's power over the noise's mean, bin by bin. */
void qv_profile_ratios(const QvProfile *profile, const QvPowers *powers, int column, float *out);

/* The sound around a column over the most that the noise reaches, as a partial or an attack.
 * `scratch` has room for two columns. */
void qv_profile_prominence(const QvProfile *profile, const QvPowers *powers, int column,
                           float *scratch, float *out);
