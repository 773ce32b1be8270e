#include "shift/rotation.h"

#include "shift/angles.h"

/* Over more hops than this, a peak's cell does not tell how many cycles it has gone through. */
#define LONGEST_STEP_HOPS 1.4

/* A peak is an attack's if it has this many times the power that was near it before. */
#define ATTACK_RISE 3.0

QV_VECTORISED static void take_angles(const double *restrict changes, double *restrict angles,
                                      int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        angles[i] = qv_angle_of(CMPLX(changes[2 * i], changes[2 * i + 1]));
}

/* The phase of `to` less that of `from` at each of the moment's peaks, over all channels and the
 * bins on either side. */
QV_VECTORISED static double *new_differences(const QvMoment *moment, const QvMomentBins *to,
                                             const QvMomentBins *from)
{
    g_autofree QvComplex *changes = g_new0(QvComplex, moment->peak_count);
    for (int32_t i = 0; i < moment->peak_count; i++) {
        int64_t first = CLAMP(moment->peaks[i].bin - 1, 0, to->stride - 3);
        QvComplex change = 0;
        for (int c = 0; c < to->channels; c++, first += to->stride)
            for (int k = 0; k < 3; k++)
                change += qv_multiply(to->bins[first + k], conj(from->bins[first + k]));
        changes[i] = change;
    }
    double *angles = g_new(double, moment->peak_count);
    take_angles((const double *)changes, angles, moment->peak_count);
    return angles;
}

/* A partial must go through a hop's worth of cycles, and has gone through a step's worth. */
QV_VECTORISED static void measure_over(const QvShiftGrid *grid, QvMoment *moment,
                                       const QvMomentBins *earlier, int64_t step)
{
    g_autofree double *gone = new_differences(moment, moment->spectra, earlier);
    const double frames = (double)step, missing = (double)(grid->hop - step);
    for (int32_t i = 0; i < moment->peak_count; i++) {
        QvCrest *peak = &moment->peaks[i];
        peak->speed += qv_angle_wrap(gone[i] - peak->speed * frames) * (1 / frames);
        peak->advance = peak->speed * missing;
    }
}

void qv_rotation_measure(const QvShiftGrid *grid, QvMoment *moment, const QvMoment *earlier,
                         int64_t step, const QvBuffer *samples, int64_t center)
{
    if (!earlier)
        return;
    if (step > 0 && (double)step <= LONGEST_STEP_HOPS * (double)grid->hop) {
        measure_over(grid, moment, earlier->spectra, step);
        return;
    }
    /* This moment follows on from the input a hop before it, which is turned to match `earlier`. */
    g_autofree QvMomentBins *natural =
        qv_moment_transform(grid, samples, center - grid->hop, grid->short_reach);
    if (!natural)
        return;
    measure_over(grid, moment, natural, grid->hop);
    g_autofree double *advances = new_differences(moment, earlier->spectra, natural);
    for (int32_t i = 0; i < moment->peak_count; i++)
        moment->peaks[i].advance = advances[i];
}

QV_VECTORISED void qv_rotation_carry(QvMoment *moment, const QvMoment *earlier)
{
    for (int32_t i = 0; earlier && i < moment->peak_count; i++) {
        QvCrest *peak = &moment->peaks[i];
        peak->angle =
            qv_angle_wrap(earlier->peaks[earlier->peak_of[peak->cell]].angle + peak->advance);
    }
}

void qv_rotation_restart(const QvShiftGrid *grid, QvMoment *moment, const double *powers)
{
    for (int32_t i = 0; i < moment->peak_count; i++) {
        const int32_t cell = moment->peaks[i].cell;
        const double near = MAX(powers[MAX(cell - 1, 0)], powers[MIN(cell + 1, grid->cells - 1)]);
        if (moment->powers[cell] > ATTACK_RISE * MAX(near, powers[cell]))
            moment->peaks[i].angle = 0;
    }
}

void qv_rotation_pull(QvMoment *moment, QvPlace place, QvPull pull)
{
    const double lead =
        (pull.stretched - (double)place.stretched) - (pull.input - (double)place.input);
    for (int32_t i = 0; i < moment->peak_count; i++) {
        QvCrest *peak = &moment->peaks[i];
        const double miss = qv_angle_wrap(peak->angle + peak->speed * lead);
        peak->angle = qv_angle_wrap(peak->angle - pull.share * miss);
    }
}
