#include "document/treatment.h"

#include "base/hash.h"

/* A Hann window this far to each side lets drift under 1 Hz pass, and stops vibrato from 4 Hz. */
#define DRIFT_REACH_S 0.25

bool qv_treatment_bends(const QvTreatment *treatment)
{
    return treatment->line || treatment->less_drift != 0 || treatment->less_vibrato != 0;
}

bool qv_treatment_is_neutral(const QvTreatment *treatment)
{
    return treatment->semitones == 0 && treatment->gain_db == 0 && !treatment->mute &&
           !treatment->keep_formants && treatment->formant_semitones == 0 &&
           treatment->move_s == 0 && !qv_treatment_bends(treatment);
}

uint64_t qv_treatment_hash(const QvTreatment *treatment)
{
    const QvLine *line = treatment->line;
    const double values[] = {treatment->semitones,
                             treatment->gain_db,
                             treatment->mute,
                             treatment->keep_formants,
                             treatment->formant_semitones,
                             treatment->less_drift,
                             treatment->less_vibrato,
                             treatment->move_s,
                             line ? line->start_s : 0};
    uint64_t hash = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
        hash = qv_hash_double(hash, values[i]);
    for (int i = 0; line && i < line->count; i++)
        hash = qv_hash(hash, (uint16_t)line->cents[i]);
    return hash;
}

static double drift_at(const QvLine *line, int index)
{
    const int reach = (int)lround(DRIFT_REACH_S / QV_LINE_STEP_S);
    double sum = 0, weights = 0;
    for (int i = MAX(index - reach, 0); i <= MIN(index + reach, line->count - 1); i++) {
        const double weight = 1 + cos(G_PI * (i - index) / reach);
        sum += weight * line->cents[i];
        weights += weight;
    }
    return sum / weights;
}

QvLine *qv_treatment_new_line(const QvTreatment *treatment, const QvScoreNote *note)
{
    QvLine *line = treatment->line ? treatment->line : note->line;
    if (!line || (treatment->less_drift == 0 && treatment->less_vibrato == 0))
        return qv_line_ref(line);
    QvLine *steadied = qv_line_new(line->start_s, line->count);
    for (int i = 0; i < line->count; i++) {
        const double drift =
            treatment->less_drift == treatment->less_vibrato ? 0 : drift_at(line, i);
        const double cents = (1 - treatment->less_drift) * drift +
                             (1 - treatment->less_vibrato) * (line->cents[i] - drift);
        steadied->cents[i] = (int16_t)lround(qv_clamp(cents, INT16_MIN, INT16_MAX));
    }
    return steadied;
}
