#include "analysis/rhythm/tempo.h"

#include "analysis/rhythm/curve.h"

#define TEMPI_PER_OCTAVE 60
#define TEMPI 157 /* up to 242 beats a minute */
#define WINDOW_STEPS (8 * QV_STRENGTH_RATE)
#define SLICES_PER_TASK 16

/* People tap near two beats a second. The liking is a Gaussian over octaves. */
#define PREFERRED_BPM 115.0
#define PREFERENCE_OCTAVES 0.6

/* Costs are in the units of a slice's score, the natural logarithm of a salience. */
#define DRIFT_COST 0.3 /* for each step along the tempi */
#define JUMP_COST 12.0 /* for a change of any size */
#define SALIENCE_FLOOR 0.05
#define REPETITION_FLOOR 0.02
#define SUPPORT_RATIO 4.0

typedef struct {
    const double *accent;
    const QvPeriodogram *periodogram;
    int64_t slices;
    double window[WINDOW_STEPS];
    double bands[TEMPI][3]; /* where each tempo, its double and its quadruple lie */
    float *scores;          /* TEMPI for each slice */
} Job;

static double bpm_of(int tempo)
{
    return QV_SLOWEST_BPM * exp2((double)tempo / TEMPI_PER_OCTAVE);
}

int64_t qv_tempo_count(const QvPeriodogram *periodogram)
{
    return (int64_t)((double)periodogram->count / QV_STRENGTH_RATE / QV_TEMPO_HOP_S) + 1;
}

/* WINDOW_STEPS new values, from 1 at no lag. */
static double *autocorrelate(const Job *job, double time_s)
{
    const int64_t start = llround(time_s * QV_STRENGTH_RATE) - WINDOW_STEPS / 2;
    const QvFft *fft = qv_fft_real(QV_FFT_DEFAULT, 2 * WINDOW_STEPS);
    double *values = g_new0(double, 2 * WINDOW_STEPS);
    g_autofree QvComplex *spectrum = g_new(QvComplex, WINDOW_STEPS + 1);
    for (int64_t i = MAX(-start, 0); i < MIN(WINDOW_STEPS, job->periodogram->count - start); i++)
        values[i] = job->accent[start + i] * job->window[i];
    qv_fft_real_forward(fft, values, spectrum);
    for (int i = 0; i <= WINDOW_STEPS; i++)
        spectrum[i] = qv_power(spectrum[i]);
    qv_fft_real_inverse(fft, spectrum, values);
    const double scale = isnormal(values[0]) ? 1 / values[0] : 0;
    for (int i = 0; i < WINDOW_STEPS; i++)
        values[i] *= scale;
    return values;
}

/* A pulse also shows at multiples of its tempo in the periodogram, and at fractions of it in the
 * autocorrelation. Their product leaves the levels that are really played. */
static double salience_of(const Job *job, int tempo, const double *correlation,
                          const double *magnitudes)
{
    static const double WEIGHTS[] = {1, 1, 0.5};
    const double period = 60 * QV_STRENGTH_RATE / bpm_of(tempo);
    const int bands = job->periodogram->frame->layout->count;
    double repetition = 0, periodicity = 0;
    for (int octave = 0; octave < 3; octave++) {
        repetition += qv_curve_at(correlation, WINDOW_STEPS, ldexp(period, octave)) / 3;
        periodicity += WEIGHTS[octave] * qv_curve_at(magnitudes, bands, job->bands[tempo][octave]);
    }
    /* A level whose own period never occurs would put beats between the clicks of a metronome. */
    repetition = fmin(repetition, SUPPORT_RATIO * qv_curve_at(correlation, WINDOW_STEPS, period));
    return (fmax(repetition, 0) + REPETITION_FLOOR) * periodicity;
}

static void score_slice(const Job *job, int64_t slice)
{
    const double time_s = (double)slice * QV_TEMPO_HOP_S;
    const int bands = job->periodogram->frame->layout->count;
    g_autofree double *correlation = autocorrelate(job, time_s);
    g_autofree double *magnitudes = g_new0(double, bands);
    for (int band = 1; band < bands - 1; band++)
        magnitudes[band] = qv_periodogram_magnitude(job->periodogram, band, time_s);
    double saliences[TEMPI], most = G_MINDOUBLE;
    for (int tempo = 0; tempo < TEMPI; tempo++) {
        saliences[tempo] = salience_of(job, tempo, correlation, magnitudes);
        most = fmax(most, saliences[tempo]);
    }
    for (int tempo = 0; tempo < TEMPI; tempo++) {
        const double distance = log2(bpm_of(tempo) / PREFERRED_BPM) / PREFERENCE_OCTAVES;
        job->scores[slice * TEMPI + tempo] =
            (float)(log(saliences[tempo] / most + SALIENCE_FLOOR) - distance * distance / 2);
    }
}

static void score_slices(int64_t task, void *data)
{
    const Job *job = data;
    for (int64_t i = task * SLICES_PER_TASK; i < MIN((task + 1) * SLICES_PER_TASK, job->slices);
         i++)
        score_slice(job, i);
}

static int best_tempo(const double *totals)
{
    int best = 0;
    for (int tempo = 1; tempo < TEMPI; tempo++)
        best = totals[tempo] > totals[best] ? tempo : best;
    return best;
}

static void offer(double *totals, uint8_t *origins, int tempo, double total, uint8_t origin)
{
    if (total > totals[tempo]) {
        totals[tempo] = total;
        origins[tempo] = origin;
    }
}

/* The best way into each tempo. The cost of drift is linear, so a sweep each way finds it. */
static void change_tempo(double *totals, uint8_t *origins)
{
    const int best = best_tempo(totals);
    for (int tempo = 0; tempo < TEMPI; tempo++) {
        origins[tempo] = (uint8_t)tempo;
        offer(totals, origins, tempo, totals[best] - JUMP_COST, (uint8_t)best);
    }
    for (int tempo = 1; tempo < TEMPI; tempo++)
        offer(totals, origins, tempo, totals[tempo - 1] - DRIFT_COST, origins[tempo - 1]);
    for (int tempo = TEMPI - 2; tempo >= 0; tempo--)
        offer(totals, origins, tempo, totals[tempo + 1] - DRIFT_COST, origins[tempo + 1]);
}

/* The Viterbi path through the scores. */
static double *best_path(const float *scores, int64_t slices)
{
    uint8_t *origins = g_new0(uint8_t, slices * TEMPI);
    double totals[TEMPI] = {0};
    for (int64_t slice = 0; slice < slices; slice++) {
        change_tempo(totals, origins + slice * TEMPI);
        for (int tempo = 0; tempo < TEMPI; tempo++)
            totals[tempo] += scores[slice * TEMPI + tempo];
    }
    double *tempi_bpm = g_new(double, slices);
    int tempo = best_tempo(totals);
    for (int64_t slice = slices - 1; slice >= 0; slice--) {
        tempi_bpm[slice] = bpm_of(tempo);
        tempo = origins[slice * TEMPI + tempo];
    }
    g_free(origins);
    return tempi_bpm;
}

double *qv_tempo_follow(const double *accent, const QvPeriodogram *periodogram, QvStage stage,
                        GError **error)
{
    const int64_t slices = qv_tempo_count(periodogram);
    g_autofree float *scores = g_new0(float, slices *TEMPI);
    Job job = {.accent = accent, .periodogram = periodogram, .slices = slices, .scores = scores};
    for (int i = 0; i < WINDOW_STEPS; i++)
        job.window[i] = sin(G_PI * (i + 0.5) / WINDOW_STEPS);
    for (int tempo = 0; tempo < TEMPI; tempo++)
        for (int octave = 0; octave < 3; octave++)
            job.bands[tempo][octave] =
                qv_periodogram_band_at(periodogram, ldexp(bpm_of(tempo) / 60, octave));
    if (!qv_stage_run(stage, qv_ceil_div(slices, SLICES_PER_TASK), score_slices, &job, error))
        return NULL;
    return best_path(scores, slices);
}
