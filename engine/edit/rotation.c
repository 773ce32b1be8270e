#include "edit/rotation.h"

/* A mark is an angle to turn by, or one of these. */
#define MARK_LOCKED INFINITY  /* turn with the peak of the region */
#define MARK_FREE (-INFINITY) /* turn at the band's own instantaneous frequency */

/* An attack is a cell of the differenced signal with this many times the energy of any before. */
#define ATTACK_CELL_S 0.0015
#define ATTACK_HISTORY_S 0.035
#define ATTACK_RISE 4.0

/* In units of a band's spread: how long its coefficients ring before and after an attack. */
#define RING_BEFORE 2.0
#define RING_AFTER 1.5

struct QvRotation {
    QvTurnFrame frame;
    double *angle;       /* of each band at its latest coefficient */
    QvComplex *previous; /* that coefficient before turning, band × channel */
    double *power;
};

QvRotation *qv_rotation_new(const QvTurnFrame *frame)
{
    QvRotation *rotation = g_new(QvRotation, 1);
    *rotation = (QvRotation){*frame, g_new0(double, frame->bands),
                             g_new0(QvComplex, (size_t)frame->bands * frame->channels),
                             g_new0(double, frame->bands)};
    return rotation;
}

void qv_rotation_reset(QvRotation *rotation)
{
    memset(rotation->angle, 0, rotation->frame.bands * sizeof(double));
    memset(rotation->previous, 0,
           sizeof(QvComplex) * rotation->frame.bands * rotation->frame.channels);
}

void qv_rotation_free(QvRotation *rotation)
{
    if (!rotation)
        return;
    g_free(rotation->angle);
    g_free(rotation->previous);
    g_free(rotation->power);
    g_free(rotation);
}

static double wrap(double radians)
{
    return radians - 2 * G_PI * rint(radians / (2 * G_PI));
}

/* Radians that a sine in the middle of the band advances in one sample. */
static double band_speed(const QvTurnFrame *frame, int band)
{
    return G_PI * (frame->layout->bands[band].low_hz + frame->layout->bands[band].high_hz) /
           frame->rate;
}

static double power_at(const QvTurnFrame *frame, const QvComplex *coefficients, int64_t index)
{
    double power = 0;
    for (int c = 0; c < frame->channels; c++)
        power += qv_power(coefficients[c * frame->nsgt->total + index]);
    return power;
}

static double peak_power(const QvTurnFrame *frame, const QvComplex *coefficients, int band,
                         double from, double to)
{
    const QvLattice *lattice = &frame->nsgt->lattices[band];
    double most = 0;
    for (int64_t n = qv_floor_within(from, 0, lattice->count);
         (double)n <= to && n < lattice->count; n++)
        most = fmax(most, power_at(frame, coefficients, lattice->offset + n));
    return most;
}

/* An attack stays sharp if, in all the bands that it dominates, the rotation passes through zero
 * at its instant. Bands held by an older sound keep their course. */
static void mark_attack(const QvTurnFrame *frame, const QvComplex *coefficients, double sample,
                        float *marks)
{
    for (int k = 0; k < frame->bands; k++) {
        const QvLattice *lattice = &frame->nsgt->lattices[k];
        const double step = (double)frame->nsgt->length / (double)lattice->count,
                     at = sample / step;
        const double spread = qv_layout_spread_s(frame->layout, k) * frame->rate / step;
        const double before = peak_power(frame, coefficients, k, at - (RING_BEFORE + 0.5) * spread,
                                         at - RING_BEFORE * spread);
        if (peak_power(frame, coefficients, k, at, at + spread) <= ATTACK_RISE * before)
            continue;
        const int64_t end = qv_floor_within(at + RING_AFTER * spread + 1, 0, lattice->count);
        for (int64_t n = qv_floor_within(at - RING_BEFORE * spread + 1, 0, end); n < end; n++) {
            const double angle =
                (frame->ratio - 1) * band_speed(frame, k) * ((double)n - at) * step;
            marks[lattice->offset + n] = (double)n < at + 0.5 ? (float)wrap(angle) : MARK_FREE;
        }
    }
}

static double *cell_energies(const QvBuffer *samples, int64_t cell)
{
    double *energies = g_new0(double, samples->frames / cell);
    for (int c = 0; c < samples->channels; c++) {
        const double *x = samples->channel[c];
        for (int64_t j = 1; j < samples->frames / cell; j++)
            for (int64_t i = j * cell; i < (j + 1) * cell; i++)
                energies[j] += (x[i] - x[i - 1]) * (x[i] - x[i - 1]);
    }
    return energies;
}

float *qv_rotation_mark_attacks(const QvTurnFrame *frame, const QvBuffer *samples,
                                const QvComplex *coefficients)
{
    /* A power of two, so that overlapping blocks have the same cells. */
    const int64_t cell = qv_power_of_two_above(ATTACK_CELL_S * frame->rate * 0.7);
    const int64_t cells = samples->frames / cell, margin = cells / QV_TURN_GUARDS / 2;
    const int64_t history =
        qv_floor_within(ATTACK_HISTORY_S * frame->rate / (double)cell, 2, margin - 1);
    g_autofree double *energies = cell_energies(samples, cell);
    float *marks = NULL;
    for (int64_t j = margin, latest = -history; j < cells - margin; j++) {
        double loudest = 0;
        for (int64_t i = j - history; i < j - 1; i++)
            loudest = MAX(loudest, energies[i]);
        if (energies[j] <= ATTACK_RISE * loudest || j - latest < history / 2)
            continue;
        if (!marks) {
            marks = g_new(float, frame->nsgt->total);
            for (int64_t i = 0; i < frame->nsgt->total; i++)
                marks[i] = MARK_LOCKED;
        }
        mark_attack(frame, coefficients, ((double)j + 0.5) * (double)cell, marks);
        latest = j;
    }
    return marks;
}

/* One instant of the lattice: the bands from `first` up have a coefficient there. */
typedef struct {
    QvRotation *rotation;
    QvComplex *coefficients;
    const float *marks;
    int first;
    int64_t *index; /* of each band's coefficient */
} Instant;

/* The band's angle, advanced by (ratio − 1) times the phase that its sound has gone through. */
static double advanced_angle(const Instant *now, int band)
{
    const QvTurnFrame *frame = &now->rotation->frame;
    const QvComplex *previous = now->rotation->previous + (int64_t)band * frame->channels;
    if (now->marks && isfinite(now->marks[now->index[band]]))
        return now->marks[now->index[band]];
    QvComplex change = 0;
    for (int c = 0; c < frame->channels; c++)
        change += qv_multiply(now->coefficients[c * frame->nsgt->total + now->index[band]],
                              conj(previous[c]));
    const double expected = band_speed(frame, band) * (double)frame->nsgt->length /
                            (double)frame->nsgt->lattices[band].count;
    const double advance = expected + wrap(atan2(cimag(change), creal(change)) - expected);
    return wrap(now->rotation->angle[band] + (frame->ratio - 1) * advance);
}

static void turn_band(const Instant *now, int band, double angle, QvComplex phasor)
{
    const QvTurnFrame *frame = &now->rotation->frame;
    now->rotation->angle[band] = angle;
    for (int c = 0; c < frame->channels; c++) {
        QvComplex *value = &now->coefficients[c * frame->nsgt->total + now->index[band]];
        now->rotation->previous[band * frame->channels + c] = *value;
        *value = qv_multiply(*value, phasor);
    }
}

static void turn_region(const Instant *now, int first, int peak, int end)
{
    const double angle = advanced_angle(now, peak);
    const QvComplex phasor = qv_phasor(angle);
    for (int k = first; k < end; k++) {
        if (k != peak && now->marks && now->marks[now->index[k]] != MARK_LOCKED) {
            const double own = advanced_angle(now, k);
            turn_band(now, k, own, qv_phasor(own));
        } else {
            turn_band(now, k, angle, phasor);
        }
    }
}

/* Regions are split at the troughs between peaks; splitting midway costs 40 dB of purity. */
static void turn_instant(const Instant *now)
{
    const QvTurnFrame *frame = &now->rotation->frame;
    double *power = now->rotation->power;
    for (int k = now->first; k < frame->bands; k++)
        power[k] = power_at(frame, now->coefficients, now->index[k]);
    for (int first = now->first; first < frame->bands;) {
        int peak = first;
        while (peak + 1 < frame->bands && power[peak + 1] >= power[peak])
            peak++;
        int trough = peak;
        while (trough + 1 < frame->bands && power[trough + 1] < power[trough])
            trough++;
        const bool joins_next =
            trough > peak && trough + 1 < frame->bands && power[trough + 1] > power[trough - 1];
        const int end = joins_next ? trough : trough + 1;
        turn_region(now, first, peak, end);
        first = end;
    }
}

void qv_rotation_turn(QvRotation *rotation, QvComplex *coefficients, const float *marks)
{
    const QvTurnFrame *frame = &rotation->frame;
    const QvLattice *lattices = frame->nsgt->lattices;
    const int64_t steps = frame->nsgt->longest, guard = steps / QV_TURN_GUARDS;
    g_autofree int64_t *index = g_new0(int64_t, frame->bands);
    Instant now = {.rotation = rotation, .marks = marks, .index = index};
    now.coefficients = coefficients;
    for (int64_t step = guard; step < steps - guard; step++) {
        for (now.first = frame->bands; now.first > 0; now.first--) {
            const QvLattice *lattice = &lattices[now.first - 1];
            const int64_t position = step * lattice->count;
            if (position & (steps - 1))
                break;
            index[now.first - 1] = lattice->offset + (position >> __builtin_ctzll(steps));
        }
        turn_instant(&now);
    }
}
