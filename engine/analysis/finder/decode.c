#include "analysis/finder/decode.h"

#include "analysis/finder/features.h"
#include "base/text.h"

#define FRAME_S ((double)QV_FEATURE_HOP / QV_FEATURE_RATE)

#define PEAK_FRAMES 3  /* a start is the highest this far to each side */
#define LEAST_PEAK 0.1 /* of "starting" */
#define CLEAR_PEAK 0.4
#define NEAR_FRAMES 6 /* within which "starting" and "sounding" tell of the same event */
#define SOUNDS 0.4    /* "sounding" above this holds a note on */
#define GAP_FRAMES 3  /* below it for so long ends one */
#define SHORTEST_FRAMES 3
#define LONGEST_FRAMES (16 * QV_BLOCK_FRAMES)

/* Neighbouring keys have one note if their pitches are this near, for at least so long. */
#define SAME_SEMITONES 0.7
#define LEAST_SHARED_FRAMES 1.0

/* The evidence for a start is the height of its peak, plus the rise in "sounding" across it, plus
 * how long a key that was silent then holds, less what "sounding" lacks in the note's body. Each
 * has a span and a weight. Confidence is a logistic curve of the sum. */
#define RISE_FRAMES 14
#define RISE_WEIGHT 0.4
#define HOLD_FRAMES 40
#define HOLD_WEIGHT 1.1
#define BODY_FRAMES 8
#define BODY_WEIGHT 0.3
#define EVEN_EVIDENCE 0.75
#define STEEPNESS 5
#define SURE (1 - QV_DEFAULT_SENSITIVITY)
#define LEAST_CONFIDENCE 0.05

typedef struct {
    QvActivity *activity;
    int64_t frame;
    int key;
} Place;

static QvCell cell_at(Place place, int64_t later)
{
    return qv_activity_at(place.activity, place.frame + later, place.key);
}

static Place moved(Place place, int frames, int keys)
{
    return (Place){place.activity, place.frame + frames, place.key + keys};
}

static double mean_sounding(Place place, int from, int to)
{
    double sum = 0;
    for (int i = from; i < to; i++)
        sum += cell_at(place, i).sounding;
    return sum / (to - from);
}

static bool is_peak(Place place)
{
    const float here = cell_at(place, 0).starting;
    for (int i = 1; here >= LEAST_PEAK && i <= PEAK_FRAMES; i++)
        if (cell_at(place, -i).starting >= here || cell_at(place, i).starting > here)
            return false;
    return here >= LEAST_PEAK;
}

/* A note that swells in or is slid into has no peak, and starts where it begins to sound. */
static bool is_unannounced(Place place)
{
    if (cell_at(place, 0).sounding < SOUNDS)
        return false;
    for (int i = 1; i <= GAP_FRAMES; i++)
        if (cell_at(place, -i).sounding >= SOUNDS)
            return false;
    for (int i = -NEAR_FRAMES; i <= NEAR_FRAMES; i++)
        if (is_peak(moved(place, i, 0)))
            return false;
    return true;
}

/* Whether any earlier note on the key has just ended. */
static bool follows_gap(Place place)
{
    int quiet = 0;
    for (int i = -NEAR_FRAMES - GAP_FRAMES; i < 0 && quiet < GAP_FRAMES; i++)
        quiet = cell_at(place, i).sounding < SOUNDS ? quiet + 1 : 0;
    return quiet == GAP_FRAMES;
}

/* How fully the key sounds over HOLD_FRAMES, up to any clearer start. */
static double hold_from(Place place)
{
    const double clear = fmax(cell_at(place, 0).starting, CLEAR_PEAK);
    double sum = 0;
    for (int i = 1; i <= HOLD_FRAMES && cell_at(place, i).starting <= clear; i++)
        sum += cell_at(place, i).sounding;
    return sum / HOLD_FRAMES;
}

/* 0 where no note starts. A key that begins to sound vouches for a faint peak, while one that
 * sounded already needs a clear one. */
static double lone_confidence_at(Place place)
{
    const bool peak = is_peak(place);
    if (!peak && !is_unannounced(place))
        return 0;
    const double body = mean_sounding(place, 1, BODY_FRAMES);
    const double rise =
        mean_sounding(place, 2, RISE_FRAMES) - mean_sounding(place, -RISE_FRAMES, -2);
    const double hold = follows_gap(place) ? hold_from(place) : 0;
    const double evidence = cell_at(place, 0).starting + HOLD_WEIGHT * hold * hold +
                            RISE_WEIGHT * fmax(rise, 0) - BODY_WEIGHT * (1 - body);
    return 1 / (1 + exp(STEEPNESS * (EVEN_EVIDENCE - evidence)));
}

/* Whether two neighbouring keys tell of one pitch while both sound, from `place` on. */
static bool are_one(Place place, int side)
{
    double apart = 0, weight = 0;
    for (int i = 1; i <= RISE_FRAMES; i++) {
        const QvCell own = cell_at(place, i), other = cell_at(moved(place, 0, side), i);
        const double both = fminf(own.sounding, other.sounding);
        apart += both * (side + (double)other.bend - own.bend);
        weight += both;
    }
    return weight > LEAST_SHARED_FRAMES && fabs(apart) < SAME_SEMITONES * weight;
}

/* A note between two keys shows on both, and the stronger start stands for it. One that
 * only drifts over to this key is no start at all. */
static double confidence_at(Place place)
{
    const double own = lone_confidence_at(place);
    for (int side = -1; own > 0 && side <= 1; side += 2) {
        if (cell_at(place, 0).starting < CLEAR_PEAK && !follows_gap(moved(place, 0, side)) &&
            are_one(place, side))
            return 0;
        for (int i = -PEAK_FRAMES; i <= PEAK_FRAMES; i++) {
            const double rival = lone_confidence_at(moved(place, i, side));
            if ((rival > own || (rival == own && side < 0)) &&
                are_one(moved(place, MAX(i, 0), 0), side))
                return 0;
        }
    }
    return own;
}

/* Until the sound stops or the key is surely played again. */
static int length_from(Place place)
{
    int heard = SHORTEST_FRAMES;
    for (int i = SHORTEST_FRAMES; i < LONGEST_FRAMES && i - heard < GAP_FRAMES; i++) {
        if (confidence_at(moved(place, i, 0)) >= SURE)
            return MIN(heard, i);
        if (cell_at(place, i).sounding >= SOUNDS)
            heard = i + 1;
    }
    return heard;
}

/* The middle of the peak's weight, in frames from its top. */
static double peak_offset(Place place)
{
    double sum = 0, weight = 0;
    for (int i = -PEAK_FRAMES; i <= PEAK_FRAMES; i++) {
        sum += (double)i * cell_at(place, i).starting;
        weight += cell_at(place, i).starting;
    }
    return is_peak(place) ? sum / weight : 0;
}

static QvScoreNote note_at(Place place, double confidence, double tuning_hz)
{
    const int length = length_from(place);
    QvLine *line = qv_line_new((double)place.frame * FRAME_S, length);
    for (int i = 0; i < length; i++)
        line->cents[i] = (int16_t)lround(100 * qv_clamp(cell_at(place, i).bend, -3, 3));
    /* Starts on one key are more than two frames apart. */
    const int64_t slot = (place.frame / 2 * QV_KEYS + place.key) % (G_MAXINT - QV_FIRST_FOUND_ID);
    return (QvScoreNote){
        .id = QV_FIRST_FOUND_ID + 1 + (int)slot,
        .start_s = fmax((double)place.frame + peak_offset(place), 0) * FRAME_S,
        .end_s = ((double)(place.frame + length) - 0.5) * FRAME_S,
        .pitch_hz = qv_pitch_hz(QV_LOWEST_KEY + place.key, tuning_hz),
        .confidence = confidence,
        .line = line,
    };
}

GArray *qv_decode_block(QvActivity *activity, int64_t block, double tuning_hz)
{
    GArray *notes = qv_score_notes_new();
    for (int key = 0; key < QV_KEYS; key++) {
        for (int64_t i = 0; i < QV_BLOCK_FRAMES; i++) {
            const Place place = {activity, block * QV_BLOCK_FRAMES + i, key};
            const double confidence = confidence_at(place);
            if (confidence < LEAST_CONFIDENCE)
                continue;
            const QvScoreNote note = note_at(place, confidence, tuning_hz);
            g_array_append_val(notes, note);
        }
    }
    return notes;
}
