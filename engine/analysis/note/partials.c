#include "analysis/note/partials.h"

#include "analysis/note/series.h"
#include "analysis/note/spectrum.h"

#define FRAME_S 0.0025
#define LANES 16
#define GUIDES 24  /* how many partials correct the pitch */
#define SAME_HZ 25 /* two rows nearer than this would both take the same sound */

/* Oscillators for some partials over one hop, side by side so that the loops vectorise. */
typedef struct {
    float re[LANES], im[LANES], turn_re[LANES], turn_im[LANES];
} Bank;

/* An envelope's values at the two ends of a hop. */
typedef struct {
    float from_re[LANES], from_im[LANES], to_re[LANES], to_im[LANES];
} Ends;

/* Fills the bank for rows from `first`. Single precision lasts for a hop, but not for a note. */
static void tune(Bank *bank, const QvPartials *partials, int first, int frame)
{
    const double phase = partials->phases[frame];
    const double turn = (partials->phases[frame + 1] - phase) / (double)partials->hop;
    *bank = (Bank){0};
    for (int lane = 0; lane < MIN(LANES, partials->count - first); lane++) {
        const double ratio = partials->ratios[first + lane], cycles = ratio * phase / (2 * G_PI);
        if (ratio * turn >= G_PI)
            continue;
        const float angle = (float)(2 * G_PI * (cycles - floor(cycles)));
        bank->re[lane] = cosf(angle);
        bank->im[lane] = sinf(angle);
        bank->turn_re[lane] = cosf((float)(ratio * turn));
        bank->turn_im[lane] = sinf((float)(ratio * turn));
    }
}

static inline void advance(Bank *bank, int lane)
{
    const float re = bank->re[lane], im = bank->im[lane];
    bank->re[lane] = re * bank->turn_re[lane] - im * bank->turn_im[lane];
    bank->im[lane] = re * bank->turn_im[lane] + im * bank->turn_re[lane];
}

QV_VECTORISED static Ends shift_down(Bank bank, const double *samples, int hop)
{
    Ends ends = {0};
    const float step = 1 / (float)hop;
    for (int i = 0; i < hop; i++) {
        const float sample = 2 * step * (float)samples[i];
        const float late = sample * step * (float)i, early = sample - late;
#pragma GCC unroll 1
        for (int lane = 0; lane < LANES; lane++) {
            ends.from_re[lane] += early * bank.re[lane];
            ends.from_im[lane] -= early * bank.im[lane];
            ends.to_re[lane] += late * bank.re[lane];
            ends.to_im[lane] -= late * bank.im[lane];
            advance(&bank, lane);
        }
    }
    return ends;
}

QV_VECTORISED static void shift_up(Bank bank, Ends ends, double *samples, int hop)
{
    for (int i = 0; i < hop; i++) {
        const float late = (float)i / (float)hop, early = 1 - late;
        float parts[LANES], sum = 0;
#pragma GCC unroll 1
        for (int lane = 0; lane < LANES; lane++) {
            parts[lane] = (early * ends.from_re[lane] + late * ends.to_re[lane]) * bank.re[lane] -
                          (early * ends.from_im[lane] + late * ends.to_im[lane]) * bank.im[lane];
            advance(&bank, lane);
        }
        for (int lane = 0; lane < LANES; lane++)
            sum += parts[lane];
        samples[i] += sum;
    }
}

void qv_partials_add(QvPartials *partials, const QvExcerpt *excerpt, const double *ratios,
                     int count)
{
    while (partials->count + count > QV_MAX_PARTIALS)
        g_free(partials->rows[--partials->count]);
    const int old = partials->count;
    partials->series = old > 0 ? MIN(partials->series, old) : count;
    for (int h = 0; h < count; h++) {
        for (int near = 1; near < old; near++)
            if (fabs(partials->ratios[near] - ratios[h]) * partials->pitch_hz < SAME_HZ)
                memset(partials->rows[near], 0, partials->frames * sizeof(QvComplex));
        partials->ratios[partials->count] = ratios[h];
        partials->rows[partials->count++] = g_new0(QvComplex, partials->frames);
    }
    const double *samples = excerpt->samples + qv_excerpt_index(excerpt, partials->start_s);
    for (int first = old; first < partials->count; first += LANES) {
        for (int i = 0; i + 1 < partials->frames; i++) {
            Bank bank;
            tune(&bank, partials, first, i);
            const Ends ends = shift_down(bank, samples + i * partials->hop, (int)partials->hop);
            for (int lane = 0; lane < MIN(LANES, partials->count - first); lane++) {
                partials->rows[first + lane][i] += CMPLX(ends.from_re[lane], ends.from_im[lane]);
                partials->rows[first + lane][i + 1] = CMPLX(ends.to_re[lane], ends.to_im[lane]);
            }
        }
    }
}

void qv_partials_synthesize(const QvPartials *partials, QvExcerpt *out)
{
    const int64_t origin = qv_excerpt_index(out, partials->start_s), hop = partials->hop;
    for (int first = 0; first < partials->count; first += LANES) {
        for (int i = 0; i + 1 < partials->frames; i++) {
            const int64_t at = origin + i * hop;
            if (at < 0 || at + hop > out->count)
                continue;
            Bank bank;
            Ends ends = {0};
            tune(&bank, partials, first, i);
            for (int lane = 0; lane < MIN(LANES, partials->count - first); lane++) {
                const QvComplex *row = partials->rows[first + lane];
                ends.from_re[lane] = (float)creal(row[i]);
                ends.from_im[lane] = (float)cimag(row[i]);
                ends.to_re[lane] = (float)creal(row[i + 1]);
                ends.to_im[lane] = (float)cimag(row[i + 1]);
            }
            shift_up(bank, ends, out->samples + at, (int)hop);
        }
    }
}

QvPartials *qv_partials_new(const QvExcerpt *excerpt, const QvComb *comb, const QvTrack *track)
{
    QvPartials *partials = g_new0(QvPartials, 1);
    partials->hop = MAX(llround(FRAME_S * excerpt->rate), 1);
    partials->frames = (int)(excerpt->count / partials->hop) + 1;
    partials->start_s = excerpt->start_s;
    partials->step_s = (double)partials->hop / excerpt->rate;
    partials->pitch_hz = comb->pitch_hz;
    partials->phases = g_new0(double, partials->frames);
    for (int i = 1; i < partials->frames; i++) {
        const double time_s = qv_partials_time_s(partials, i) - partials->step_s / 2;
        const double hz =
            comb->pitch_hz * (track ? exp2(qv_track_cents_at(track, time_s) / 1200) : 1);
        partials->phases[i] = partials->phases[i - 1] + 2 * G_PI * hz * partials->step_s;
    }
    qv_partials_add(partials, excerpt, comb->ratios, comb->count);
    return partials;
}

void qv_partials_free(QvPartials *partials)
{
    if (!partials)
        return;
    for (int h = 0; h < partials->count; h++)
        g_free(partials->rows[h]);
    g_free(partials->phases);
    g_free(partials);
}

void qv_partials_crop(QvPartials *partials, int first, int last)
{
    partials->start_s = qv_partials_time_s(partials, first);
    partials->frames = last - first + 1;
    memmove(partials->phases, partials->phases + first, partials->frames * sizeof(double));
    for (int h = 0; h < partials->count; h++)
        memmove(partials->rows[h], partials->rows[h] + first, partials->frames * sizeof(QvComplex));
}

void qv_partials_smooth(const QvPartials *partials, int row, double window_s, QvComplex *out)
{
    memcpy(out, partials->rows[row], partials->frames * sizeof *out);
    qv_series_smooth_complex(out, partials->frames, window_s / partials->step_s);
}

double qv_partials_hz(const QvPartials *partials, int frame)
{
    const int i = CLAMP(frame, 0, partials->frames - 2);
    return fmax((partials->phases[i + 1] - partials->phases[i]) / (2 * G_PI * partials->step_s), 1);
}

QvExcerpt *qv_partials_straighten(const QvPartials *partials, const QvExcerpt *excerpt,
                                  double time_s, double reach_s)
{
    QvExcerpt *out = qv_excerpt_new_silent(excerpt, time_s - reach_s, time_s + reach_s);
    const double hz = qv_partials_hz(partials, qv_partials_frame(partials, time_s));
    for (int direction = -1; direction <= 1; direction += 2) {
        double from_s = time_s;
        for (int64_t i = qv_excerpt_index(out, time_s); i >= 0 && i < out->count; i += direction) {
            const double x = (from_s - excerpt->start_s) * excerpt->rate, whole = floor(x);
            out->samples[i] = (whole + 1 - x) * qv_excerpt_at(excerpt, (int64_t)whole) +
                              (x - whole) * qv_excerpt_at(excerpt, (int64_t)whole + 1);
            const double now_hz = qv_partials_hz(partials, qv_partials_frame(partials, from_s));
            from_s += direction * hz / now_hz / excerpt->rate;
        }
    }
    return out;
}

static void turn_back(QvPartials *partials, int row, double scale, const double *angles)
{
    for (int i = 0; i < partials->frames; i++) {
        const float angle = (float)(scale * angles[i]);
        partials->rows[row][i] =
            qv_multiply(partials->rows[row][i], CMPLX(cosf(angle), -sinf(angle)));
    }
}

/* A partial's drift is its ratio times the fundamental's, and is measured the better the further
 * the partial stands above whatever else is in its row. */
void qv_partials_refine_pitch(QvPartials *partials)
{
    const double window_s = 0.8 * qv_window_for_s(partials->pitch_hz);
    const int frames = partials->frames;
    QvComplex *slow = g_new(QvComplex, 2 * frames);
    double *drift = g_new0(double, 3 * frames);
    QvComplex *fast = slow + frames;
    double *weights = drift + frames, *noise = weights + frames;
    for (int h = 0; h < MIN(partials->count, GUIDES); h++) {
        const double ratio = partials->ratios[h];
        qv_partials_smooth(partials, h, window_s, slow);
        qv_partials_smooth(partials, h, fmax(window_s / 3, qv_partials_shortest_s(partials)), fast);
        for (int i = 0; i < frames; i++)
            noise[i] = qv_power(fast[i] - slow[i]);
        qv_series_smooth(noise, frames, 2 * window_s / partials->step_s);
        for (int i = 1; i < frames; i++) {
            const QvComplex turn = qv_multiply(slow[i], conj(slow[i - 1]));
            const double power = qv_power(slow[i]);
            const double trust = sqrt(sqrt(power)) / (fabs(noise[i]) + 0.003 * power + QV_TINY);
            drift[i] += trust * ratio * cimag(turn);
            weights[i] += trust * ratio * ratio * power;
        }
    }
    qv_series_smooth(drift, frames, 0.5 * window_s / partials->step_s);
    qv_series_smooth(weights, frames, 0.5 * window_s / partials->step_s);
    const double most = 2 * G_PI * 0.02 * partials->pitch_hz * partials->step_s;
    drift[0] = 0;
    for (int i = 1; i < frames; i++) {
        drift[i] = drift[i - 1] + qv_clamp(drift[i] / (fabs(weights[i]) + QV_TINY), -most, most);
        partials->phases[i] += drift[i];
    }
    for (int h = 0; h < partials->count; h++)
        turn_back(partials, h, partials->ratios[h], drift);
    g_free(slow);
    g_free(drift);
}

void qv_partials_refine_ratios(QvPartials *partials, const double *weights)
{
    const int frames = partials->frames;
    QvComplex *slow = g_new(QvComplex, frames);
    QvVote *votes = g_new(QvVote, frames);
    for (int h = 0; h < partials->count; h++) {
        const double hz = partials->ratios[h] * partials->pitch_hz;
        qv_partials_smooth(
            partials, h, fmax(qv_window_for_s(hz) * 2, 2 * qv_partials_shortest_s(partials)), slow);
        for (int i = 1; i < frames; i++) {
            const QvComplex turn = qv_multiply(slow[i], conj(slow[i - 1]));
            votes[i - 1] = (QvVote){cimag(turn) / (qv_magnitude(turn) + QV_TINY), weights[i]};
        }
        const double drift_hz =
            qv_votes_quantile(votes, frames - 1, 0.5) / (2 * G_PI * partials->step_s);
        /* A greater drift is that of another note's partial. */
        if (fabs(drift_hz) > fmin(0.005 * hz, 0.1 * partials->pitch_hz))
            continue;
        partials->ratios[h] += drift_hz / partials->pitch_hz;
        turn_back(partials, h, drift_hz / partials->pitch_hz, partials->phases);
    }
    g_free(slow);
    g_free(votes);
}
