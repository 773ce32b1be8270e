#include "analysis/finder/twelfth.h"

#include "analysis/finder/decode.h"
#include "analysis/finder/features.h"
#include "base/order.h"
#include "base/text.h"

#include <stdlib.h>

#define KEYS_UP 19
#define MULTIPLE 3

/* Partials are read in windows of 128 ms that lie within the note, for its first two seconds. */
#define PARTIALS 12
#define WINDOW_HOPS 8
#define STEP_HOPS 3
#define MOST_POINTS 40
#define LEAST_FRAMES 14

/* The hidden note's first partials are judged, if the network gives its key this much. */
#define JUDGED 3
#define LEAST_CHANCE 0.02

/* Another note's partial is in the way within so many Hz and such a share of the frequency. */
#define RIVAL_HZ 10
#define RIVAL_SHARE 0.008

/* A neighbour's say falls by this for each partial between, and by this if it has a rival. */
#define NEIGHBOUR_KEEP 0.4
#define RIVALLED_SAY 0.15

/* Where the host's own partials disagree by more than this, a stray one tells less. */
#define SCATTER_CENTS 4.0

/* A partial that stands out by this much has wholly the pitch of the hidden note. */
#define TELLING_DB 10

#define MOST_EXCESS_DB 15
#define MOST_STRAY_CENTS 12

/* Confidence is a logistic curve of a weighted sum: the excess, the stray, and the logarithms of
 * the network's two chances and of the length in frames. Each counts from its even value. */
#define EVEN_EXCESS_DB 8
#define EXCESS_WEIGHT 0.3
#define EVEN_STRAY_CENTS 3.2
#define SURE_STRAY_CENTS 6
#define STRAY_WEIGHT 0.7
#define EVEN_CHANCE 0.2
#define SOUNDING_WEIGHT 0.8
#define STARTING_WEIGHT 0.5
#define EVEN_FRAMES 32.0
#define LENGTH_WEIGHT 0.5

/* Two notes this near in pitch lie on one key. */
#define SAME_SEMITONES 0.5

typedef struct {
    double level_db, cents;
    bool heard, rivalled;
} Partial;

typedef struct {
    double excess_db, stray_cents;
} Oddness;

static int by_value(const void *a, const void *b)
{
    return qv_order(*(const float *)a, *(const float *)b);
}

static double median(float *values, int count)
{
    qsort(values, count, sizeof *values, by_value);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

static void read_series(const QvHeard *heard, const QvScoreNote *host, int64_t frame, int length,
                        Partial *series)
{
    const int points = MIN((length - WINDOW_HOPS) / STEP_HOPS + 1, MOST_POINTS);
    QvReading readings[MOST_POINTS * PARTIALS] = {{0}};
    qv_measure_partials(
        heard, host,
        (QvReadingPlan){frame + WINDOW_HOPS / 2, points, STEP_HOPS, WINDOW_HOPS, PARTIALS},
        readings);
    for (int h = 0; h < PARTIALS; h++) {
        float amplitudes[MOST_POINTS], cents[MOST_POINTS];
        for (int point = 0; point < points; point++) {
            amplitudes[point] = readings[point * PARTIALS + h].amplitude;
            cents[point] = readings[point * PARTIALS + h].cents;
        }
        const double amplitude = median(amplitudes, points);
        series[h] =
            (Partial){20 * log10(amplitude + 1e-30), median(cents, points), amplitude > 0, false};
    }
}

/* Marks the partials on which a third note has one. `place` is the hidden note's. */
static void mark_rivals(QvPlace place, int length, double host_hz, double tuning_hz,
                        Partial *series)
{
    for (int key = 0; key < QV_KEYS; key++) {
        const QvPlace other = {place.activity, place.frame, key};
        if (key == place.key - KEYS_UP || key == place.key ||
            qv_place_sounding(other, 0, length) < 0.5)
            continue;
        const double other_hz = qv_pitch_hz(
            QV_LOWEST_KEY + key + (double)qv_place_cell(other, length / 2).bend, tuning_hz);
        for (int h = 1; h <= PARTIALS; h++) {
            const double hz = h * host_hz, number = fmax(round(hz / other_hz), 1);
            /* A high partial of a much lower note is too faint to matter. */
            if (number <= 1.5 * h + 1 && fabs(hz - number * other_hz) < RIVAL_HZ + RIVAL_SHARE * hz)
                series[h - 1].rivalled = true;
        }
    }
}

/* How a partial differs from the host's own partials near it, which carry any stiffness too. */
static Oddness compare_partial(const Partial *series, int number)
{
    const Partial *own = &series[number - 1];
    double level_db = 0, says = 1e-30, cents = 0, squares = 0, pitch_says = 1e-30;
    for (int h = 1; h <= PARTIALS; h++) {
        const Partial *near = &series[h - 1];
        if (h % MULTIPLE == 0 || !near->heard)
            continue;
        const double say =
            pow(NEIGHBOUR_KEEP, abs(h - number)) * (near->rivalled ? RIVALLED_SAY : 1);
        level_db += say * near->level_db;
        says += say;
        /* A rival spoils the pitch more than the level, and a faint or far-off reading is noise. */
        const double pitch_say =
            say * (near->rivalled ? RIVALLED_SAY : 1) * h *
            pow(10, fmin(near->level_db - own->level_db + MOST_EXCESS_DB, 0) / 20) /
            (1 + pow(near->cents / MOST_STRAY_CENTS, 2));
        cents += pitch_say * near->cents;
        squares += pitch_say * near->cents * near->cents;
        pitch_says += pitch_say;
    }
    cents /= pitch_says;
    const double scatter = (squares / pitch_says - cents * cents) / (SCATTER_CENTS * SCATTER_CENTS);
    return (Oddness){own->level_db - level_db / says, (own->cents - cents) / sqrt(1 + scatter)};
}

static Oddness compare_series(const Partial *series)
{
    Oddness sum = {0};
    double weights = 0.5, tellings = 0.5; /* so that one partial alone tells less than several */
    for (int j = 1; j <= JUDGED; j++) {
        const Partial *partial = &series[j * MULTIPLE - 1];
        if (!partial->heard || partial->rivalled)
            continue;
        const Oddness odd = compare_partial(series, j * MULTIPLE);
        const double weight = 1 / sqrt(j);
        sum.excess_db += weight * qv_clamp(odd.excess_db, -MOST_EXCESS_DB, MOST_EXCESS_DB);
        const double telling = weight * qv_clamp(odd.excess_db / TELLING_DB, 0, 1);
        sum.stray_cents += telling * qv_clamp(odd.stray_cents, -MOST_STRAY_CENTS, MOST_STRAY_CENTS);
        weights += weight;
        tellings += telling;
    }
    return (Oddness){sum.excess_db / weights, fabs(sum.stray_cents) / tellings};
}

/* How many frames the key has before a note that counts, up to `most`. */
static int free_frames(QvPlace place, int most)
{
    if (qv_place_is_held(place))
        return 0;
    int frames = 0;
    while (frames < most && qv_start_confidence(qv_place_moved(place, frames, 0)) < QV_SURE)
        frames++;
    return frames;
}

static double confidence_of(QvPlace place, int length, Oddness odd)
{
    double starting = LEAST_CHANCE;
    for (int i = -QV_NEAR_FRAMES; i <= QV_NEAR_FRAMES; i++)
        starting = fmax(starting, qv_place_cell(place, i).starting);
    const double evidence =
        EXCESS_WEIGHT * (odd.excess_db - EVEN_EXCESS_DB) +
        STRAY_WEIGHT * (fmin(odd.stray_cents, SURE_STRAY_CENTS) - EVEN_STRAY_CENTS) +
        SOUNDING_WEIGHT * log(qv_place_sounding(place, 0, length) / EVEN_CHANCE) +
        STARTING_WEIGHT * log(starting / EVEN_CHANCE) + LENGTH_WEIGHT * log(length / EVEN_FRAMES);
    return 1 / (1 + exp(-evidence));
}

bool qv_twelfth_find(QvActivity *activity, const QvHeard *heard, const QvScoreNote *host,
                     double tuning_hz, QvScoreNote *note)
{
    const int host_key = (int)lround(qv_pitch_key(host->pitch_hz, tuning_hz)) - QV_LOWEST_KEY;
    const QvPlace place = {activity, llround(host->line->start_s / QV_LINE_STEP_S),
                           host_key + KEYS_UP};
    if (host->confidence < QV_SURE)
        return false;
    const int length = free_frames(place, host->line->count - 1);
    if (length < LEAST_FRAMES || qv_place_sounding(place, 0, length) < LEAST_CHANCE)
        return false;
    Partial series[PARTIALS];
    read_series(heard, host, place.frame, length, series);
    mark_rivals(place, length, host->pitch_hz, tuning_hz, series);
    const double confidence = confidence_of(place, length, compare_series(series));
    if (confidence < QV_LEAST_CONFIDENCE)
        return false;
    *note = qv_decode_note(place, length, tuning_hz);
    note->start_s = host->start_s;
    note->confidence = confidence;
    return true;
}

void qv_twelfth_add(const QvScoreNote *note, GArray *notes)
{
    for (guint i = notes->len; i-- > 0;) {
        const QvScoreNote *other = &g_array_index(notes, QvScoreNote, i);
        if (other->id != note->id &&
            (fabs(other->start_s - note->start_s) > QV_NEAR_FRAMES * QV_LINE_STEP_S ||
             fabs(12 * log2(other->pitch_hz / note->pitch_hz)) > SAME_SEMITONES))
            continue;
        if (other->confidence >= note->confidence) {
            qv_line_unref(note->line);
            return;
        }
        g_array_remove_index(notes, i);
    }
    g_array_append_vals(notes, note, 1);
}
