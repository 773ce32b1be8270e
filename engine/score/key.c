/* Finding the key: the scale under which the notes are likeliest. */
#include "score/scale.h"

#define LONGEST_S 1.5 /* a drone counts for no more than this */
#define BASS_WEIGHT 0.15
#define OPENING_WEIGHT 0.03
#define CLOSE_WEIGHT 0.04
#define TOGETHER_S 0.1 /* notes that overlap by less follow each other */

/* With the handicap of each, in nats a note: the church modes are rare, and must be plain to see.
 */
static const struct {
    QvMode mode;
    double handicap;
} CANDIDATES[] = {{QV_MODE_MAJOR, 0},         {QV_MODE_MINOR, 0},       {QV_MODE_DORIAN, 0.08},
                  {QV_MODE_MIXOLYDIAN, 0.08}, {QV_MODE_PHRYGIAN, 0.12}, {QV_MODE_LYDIAN, 0.12}};

/* The share of tonal music on each degree: most on the tonic's triad, and little outside. */
static void set_shares(QvMode mode, double *shares)
{
    static const double OF_DEGREE[] = {0.21, 0.12, 0.14, 0.10, 0.20, 0.08, 0.08};
    static const double OUTSIDE = 0.014;
    for (int step = 0, degree = 0; step < 12; step++)
        shares[step] = qv_scale_has((QvTonality){0, mode}, step) ? OF_DEGREE[degree++] : OUTSIDE;
    /* The minor has two sevenths: its own, and the leading note. */
    if (mode == QV_MODE_MINOR)
        shares[10] = shares[11] = (OF_DEGREE[6] + OUTSIDE) / 2;
}

static int class_of(const QvScoreNote *note, double tuning_hz)
{
    return (int)(lround(qv_pitch_key(note->pitch_hz, tuning_hz)) % 12 + 12) % 12;
}

/* Evidence by pitch class. Each sums to 1. */
typedef struct {
    double all[12], bass[12];
    int opening, close; /* the lowest note of the first and of the last chord */
} Evidence;

static void normalise(double *weights)
{
    double sum = 0;
    for (int i = 0; i < 12; i++)
        sum += weights[i];
    for (int i = 0; sum > 0 && i < 12; i++)
        weights[i] /= sum;
}

static Evidence gather(const QvScore *score, double tuning_hz)
{
    Evidence evidence = {0};
    const QvScoreNote *notes = score->notes, *opening = notes, *close = &notes[score->count - 1];
    const double last_s = close->start_s;
    const QvScoreNote *lowest = notes; /* of those that sound */
    for (const QvScoreNote *note = notes; note < notes + score->count; note++) {
        const double weight = fmin(note->end_s - note->start_s, LONGEST_S) * note->confidence;
        evidence.all[class_of(note, tuning_hz)] += weight;
        if (note->pitch_hz <= lowest->pitch_hz || note->start_s > lowest->end_s - TOGETHER_S) {
            lowest = note;
            evidence.bass[class_of(note, tuning_hz)] += weight;
        }
        if (note->start_s < notes->start_s + TOGETHER_S && note->pitch_hz < opening->pitch_hz)
            opening = note;
        if (note->end_s > last_s + TOGETHER_S && note->pitch_hz < close->pitch_hz)
            close = note;
    }
    normalise(evidence.all);
    normalise(evidence.bass);
    evidence.opening = class_of(opening, tuning_hz);
    evidence.close = class_of(close, tuning_hz);
    return evidence;
}

QvTonality qv_score_scale(const QvScore *score, double tuning_hz)
{
    QvTonality best = {0, QV_MODE_MAJOR};
    if (score->count == 0)
        return best;
    const Evidence evidence = gather(score, tuning_hz);
    double most = -INFINITY;
    for (size_t i = 0; i < G_N_ELEMENTS(CANDIDATES); i++) {
        double shares[12];
        set_shares(CANDIDATES[i].mode, shares);
        for (int tonic = 0; tonic < 12; tonic++) {
            double fit =
                BASS_WEIGHT * (evidence.bass[tonic] + evidence.bass[(tonic + 7) % 12] / 2) +
                OPENING_WEIGHT * (evidence.opening == tonic) +
                CLOSE_WEIGHT * (evidence.close == tonic) - CANDIDATES[i].handicap;
            for (int step = 0; step < 12; step++)
                fit += evidence.all[(tonic + step) % 12] * log(shares[step]);
            if (fit > most) {
                most = fit;
                best = (QvTonality){tonic, CANDIDATES[i].mode};
            }
        }
    }
    return best;
}
