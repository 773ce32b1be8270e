#include "shift/rotation.h"

#include <float.h>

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
};

QvRotation *qv_rotation_new(const QvTurnFrame *frame)
{
    QvRotation *rotation = g_new(QvRotation, 1);
    *rotation = (QvRotation){*frame, g_new0(double, frame->bands),
                             g_new0(QvComplex, (size_t)frame->bands * frame->channels)};
    return rotation;
}

void qv_rotation_free(QvRotation *rotation)
{
    if (!rotation)
        return;
    g_free(rotation->angle);
    g_free(rotation->previous);

    g_free(rotation);
}

static double wrap(double radians)
{
    return radians - 2 * G_PI * rint(radians * (1 / (2 * G_PI)));
}

/* atan2 and sincos from the C library would be half the cost of transposing. These are series,
 * after a reduction of the range, and good to 1e-9. */
static double angle_of(QvComplex z)
{
    const double x = fabs(creal(z)), y = fabs(cimag(z)), small = MIN(x, y), large = MAX(x, y);
    const bool far = small > (G_SQRT2 - 1) * large;
    const double t = (far ? small - large : small) / ((far ? small + large : large) + DBL_MIN),
                 u = t * t, v = u * u;
    const double even =
        1 + v * (1. / 5 + v * (1. / 9 + v * (1. / 13 + v * (1. / 17 + v * (1. / 21)))));
    const double odd = 1. / 3 + v * (1. / 7 + v * (1. / 11 + v * (1. / 15 + v * (1. / 19))));
    const double octant = t * (even - u * odd) + (far ? G_PI_4 : 0);
    const double quadrant = y > x ? G_PI_2 - octant : octant;
    return copysign(creal(z) < 0 ? G_PI - quadrant : quadrant, cimag(z));
}

/* For an angle within ±π: the phasor of a quarter of it, squared twice. */
static QvComplex phasor_of(double radians)
{
    const double x = radians / 4, u = x * x;
    const double sine =
        x * (1 - u * (1. / 6 -
                      u * (1. / 120 - u * (1. / 5040 - u * (1. / 362880 - u * (1. / 39916800))))));
    const double cosine =
        1 - u * (0.5 - u * (1. / 24 - u * (1. / 720 - u * (1. / 40320 - u * (1. / 3628800)))));
    const QvComplex half = qv_multiply(CMPLX(cosine, sine), CMPLX(cosine, sine));
    return qv_multiply(half, half);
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
static void mark_attack(const QvTurnFrame *frame, const QvTurnBlock *block, double sample)
{
    const QvComplex *coefficients = block->coefficients;
    for (int i = 0; i < block->band_count; i++) {
        const int k = block->bands[i];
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
            block->marks[lattice->offset + n] =
                (double)n < at + 0.5 ? (float)wrap(angle) : MARK_FREE;
        }
    }
}

static float *new_marks(const QvTurnFrame *frame, const QvTurnBlock *block)
{
    float *marks = g_new(float, frame->nsgt->total);
    for (int i = 0; i < block->band_count; i++) {
        const QvLattice *lattice = &frame->nsgt->lattices[block->bands[i]];
        for (int64_t n = 0; n < lattice->count; n++)
            marks[lattice->offset + n] = MARK_LOCKED;
    }
    return marks;
}

static double *cell_energies(const QvBuffer *samples, int64_t cell)
{
    double *energies = g_new0(double, samples->frames / cell);
    g_autofree double *changes = g_new0(double, samples->frames);
    for (int c = 0; c < samples->channels; c++) {
        const double *x = samples->channel[c];
        for (int64_t i = 1; i < samples->frames; i++)
            changes[i] = x[i] - x[i - 1];
        for (int64_t j = 0; j < samples->frames / cell; j++)
            energies[j] += qv_samples_energy(changes + j * cell, cell);
    }
    return energies;
}

void qv_rotation_mark_attacks(const QvTurnFrame *frame, const QvBuffer *samples, QvTurnBlock *block)
{
    /* A power of two, so that overlapping blocks have the same cells. */
    const int64_t cell = qv_power_of_two_above(ATTACK_CELL_S * frame->rate * 0.7);
    const int64_t cells = samples->frames / cell, margin = cells / QV_TURN_GUARDS / 2;
    const int64_t history =
        qv_floor_within(ATTACK_HISTORY_S * frame->rate / (double)cell, 2, margin - 1);
    g_autofree double *energies = cell_energies(samples, cell);

    for (int64_t j = margin, latest = -history; j < cells - margin; j++) {
        double loudest = 0;
        for (int64_t i = j - history; i < j - 1; i++)
            loudest = MAX(loudest, energies[i]);
        if (energies[j] <= ATTACK_RISE * loudest || j - latest < history / 2)
            continue;
        if (!block->marks)
            block->marks = new_marks(frame, block);
        mark_attack(frame, block, ((double)j + 0.5) * (double)cell);
        latest = j;
    }
}

/* A band of the block, as the instants of the lattice go by. */
typedef struct {
    int band;
    int stride_log;        /* it has a coefficient at every 2^stride_log instants */
    int64_t offset, index; /* of its first coefficient, and of the present one */
    double expected;       /* the advance of a sine in its middle between two coefficients */
    double power;
} Track;

typedef struct {
    QvRotation *rotation;
    const QvTurnBlock *block;
    int channels;
    int64_t total;
} Turning;

/* The band's angle, advanced by (ratio − 1) times the phase that its sound has gone through. */
static double advanced_angle(const Turning *turning, const Track *track)
{
    const QvRotation *rotation = turning->rotation;
    const QvComplex *previous = rotation->previous + (int64_t)track->band * turning->channels;
    const float *marks = turning->block->marks;
    if (marks && isfinite(marks[track->index]))
        return marks[track->index];
    QvComplex change = 0;
    for (int c = 0; c < turning->channels; c++)
        change += qv_multiply(turning->block->coefficients[c * turning->total + track->index],
                              conj(previous[c]));
    const double advance = track->expected + wrap(angle_of(change) - track->expected);
    return wrap(rotation->angle[track->band] + (rotation->frame.ratio - 1) * advance);
}

static void turn_band(const Turning *turning, const Track *track, double angle, QvComplex phasor)
{
    turning->rotation->angle[track->band] = angle;
    for (int c = 0; c < turning->channels; c++) {
        QvComplex *value = &turning->block->coefficients[c * turning->total + track->index];
        turning->rotation->previous[track->band * turning->channels + c] = *value;
        *value = qv_multiply(*value, phasor);
    }
}

static void turn_region(const Turning *turning, const Track *first, const Track *peak,
                        const Track *end)
{
    const float *marks = turning->block->marks;
    const double angle = advanced_angle(turning, peak);
    const QvComplex phasor = phasor_of(angle);
    for (const Track *track = first; track < end; track++) {
        if (track != peak && marks && marks[track->index] != MARK_LOCKED) {
            const double own = advanced_angle(turning, track);
            turn_band(turning, track, own, phasor_of(own));
        } else {
            turn_band(turning, track, angle, phasor);
        }
    }
}

/* Regions are split at the troughs between peaks; splitting midway costs 40 dB of purity. */
QV_VECTORISED __attribute__((flatten)) static void
turn_instant(const Turning *turning, Track *first, const Track *last, int64_t instant)
{
    for (Track *track = first; track <= last; track++) {
        track->index = track->offset + (instant >> track->stride_log);
        track->power =
            power_at(&turning->rotation->frame, turning->block->coefficients, track->index);
    }
    for (const Track *start = first; start <= last;) {
        const Track *peak = start;
        while (peak < last && peak[1].power >= peak->power)
            peak++;
        const Track *trough = peak;
        while (trough < last && trough[1].power < trough->power)
            trough++;
        const bool joins_next =
            trough > peak && trough < last && trough[1].power > trough[-1].power;
        const Track *end = joins_next ? trough : trough + 1;
        turn_region(turning, start, peak, end);
        start = end;
    }
}

static void forget_silent_bands(const QvRotation *rotation, const QvTurnBlock *block)
{
    const int channels = rotation->frame.channels;
    for (int k = 0, i = 0; k < rotation->frame.bands; k++) {
        if (i < block->band_count && block->bands[i] == k) {
            i++;
            continue;
        }
        rotation->angle[k] = 0;
        memset(rotation->previous + (int64_t)k * channels, 0, channels * sizeof(QvComplex));
    }
}

void qv_rotation_turn(QvRotation *rotation, const QvTurnBlock *block)
{
    const QvTurnFrame *frame = &rotation->frame;
    const QvLattice *lattices = frame->nsgt->lattices;
    forget_silent_bands(rotation, block);
    if (block->band_count == 0)
        return;
    const int64_t instants = lattices[block->bands[block->band_count - 1]].count,
                  guard = instants / QV_TURN_GUARDS;
    g_autofree Track *tracks = g_new0(Track, block->band_count);
    for (int i = 0; i < block->band_count; i++) {
        const int k = block->bands[i];
        tracks[i] =
            (Track){k,
                    __builtin_ctzll(instants / lattices[k].count),
                    lattices[k].offset,
                    0,
                    band_speed(frame, k) * (double)frame->nsgt->length / (double)lattices[k].count,
                    0};
    }
    const Turning turning = {rotation, block, frame->channels, frame->nsgt->total};
    Track *last = tracks + block->band_count - 1;
    for (int64_t instant = guard; instant < instants - guard; instant++) {
        Track *first = last;
        while (first > tracks && first[-1].stride_log <= __builtin_ctzll(instant))
            first--;
        turn_instant(&turning, first, last, instant);
    }
}
