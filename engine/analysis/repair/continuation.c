#include "analysis/repair/continuation.h"

#define LEVEL_COLUMNS 3

/* Windows this many columns apart hardly overlap, so only a partial keeps its phase between them.
 * Over so few columns noise seems coherent by chance, up to the first of these. */
#define COHERENCE_LAG 3
#define NOISY_COHERENCE 0.55
#define TONAL_COHERENCE 0.9

typedef struct {
    bool exists;
    double power, tonality;
    double phase, turn; /* at the nearest column, and how far it goes on in each */
} Side;

/* The unselected columns from `nearest` on, in `direction` 1 or −1. */
static Side listen(const QvBinTrack *track, int nearest, int direction)
{
    QvComplex values[QV_CONTINUATION_COLUMNS];
    int count = 0;
    for (int t = nearest;
         count < QV_CONTINUATION_COLUMNS && t >= 0 && t < track->count && track->selected[t] <= 0;
         t += direction)
        values[count++] = track->heard[t];
    if (count == 0)
        return (Side){0};
    const int lag = CLAMP(count - 1, 1, COHERENCE_LAG);
    QvComplex turn = 0, lagged = 0;
    double power = 0, most_lagged = 1e-300;
    for (int i = 0; i < count; i++) {
        if (i < LEVEL_COLUMNS)
            power += qv_power(values[i]) / MIN(count, LEVEL_COLUMNS);
        if (i > 0 && i <= LEVEL_COLUMNS)
            turn += qv_multiply(values[i - 1], conj(values[i]));
        if (i >= lag) {
            const QvComplex product = qv_multiply(values[i - lag], conj(values[i]));
            lagged += product;
            most_lagged += cabs(product);
        }
    }
    const double coherence = cabs(lagged) / most_lagged;
    const double tonality =
        qv_smoothstep((coherence - NOISY_COHERENCE) / (TONAL_COHERENCE - NOISY_COHERENCE));
    return (Side){true, power, tonality, carg(values[0]), carg(turn)};
}

/* The columns [first, end). The level glides as its root does, which is near to how it is heard. */
static void continue_run(const QvBinTrack *track, int first, int end)
{
    const Side before = listen(track, first - 1, -1), after = listen(track, end, 1);
    const Side *from = before.exists ? &before : &after, *to = after.exists ? &after : &before;
    for (int t = first; t < end; t++) {
        const double on = (t - first + 1.0) / (end - first + 1.0);
        const double early = (1 - on) * pow(from->power, 0.25), late = on * pow(to->power, 0.25);
        const double root = early + late + 1e-150;
        const double tonality = (early * from->tonality + late * to->tonality) / root;
        const QvComplex tone =
            (1 - on) * sqrt(before.power) *
                qv_phasor(before.phase + (t - first + 1) * before.turn) +
            on * sqrt(after.power) * qv_phasor(after.phase + (end - t) * after.turn);
        track->guess[t] =
            root * root *
            (sqrt(tonality) * qv_phasor(carg(tone)) + sqrt(1 - tonality) * track->noise[t]);
        track->usual[t] = from->exists ? (float)fmax(from->power, to->power) : INFINITY;
        track->least[t] = (float)fmin(from->power, to->power);
    }
}

void qv_continue_bin(const QvBinTrack *track)
{
    for (int first = 0, end = 0; first < track->count; first = end + 1) {
        for (end = first; end < track->count && track->selected[end] > 0;)
            end++;
        if (end > first)
            continue_run(track, first, end);
    }
}
