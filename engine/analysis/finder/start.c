#include "analysis/finder/start.h"

#define PEAK_FRAMES 3 /* a start is the highest of "starting" this far to each side */
#define CLEAR_PEAK 0.4

/* A sharp peak has the area of so many frames at its height. One that is unsure only of its time is
 * lower and wider, and counts by its area. */
#define AREA_FRAMES 4

/* A key that has sounded for this long is taken to be held. */
#define HELD_FRAMES 256

/* Neighbouring keys have one note if their pitches are this near, for at least so long. */
#define SAME_SEMITONES 0.7
#define LEAST_SHARED_FRAMES 1.0

/* The evidence for a start is the height of its peak, plus the rise in "sounding" across it, less
 * what "sounding" lacks in the note's body. A key that was free adds how long it then holds, and
 * one that was held how deep a dip parts the two notes. Confidence is a logistic curve of the sum.
 */
#define RISE_FRAMES 14
#define RISE_WEIGHT 0.4
#define HOLD_FRAMES 40
#define HOLD_WEIGHT 1.1
#define BODY_FRAMES 8
#define BODY_WEIGHT 0.3
#define EVEN_DIP_DB 4.5
#define SHALLOWEST_DIP_DB 1.5
#define DEEPEST_DIP_DB 11.5
#define DIP_WEIGHT 0.07
#define EVEN_EVIDENCE 0.75
#define STEEPNESS 5

double qv_place_sounding(QvPlace place, int from, int to)
{
    double sum = 0;
    for (int i = from; i < to; i++)
        sum += qv_place_cell(place, i).sounding;
    return sum / (to - from);
}

static bool is_peak(QvPlace place)
{
    const float here = qv_place_cell(place, 0).starting;
    for (int i = 1; here >= QV_LEAST_STARTING && i <= PEAK_FRAMES; i++)
        if (qv_place_cell(place, -i).starting >= here || qv_place_cell(place, i).starting > here)
            return false;
    return here >= QV_LEAST_STARTING;
}

/* A note that swells in or is slid into has no peak, and starts where it begins to sound. */
static bool is_unannounced(QvPlace place)
{
    if (qv_place_cell(place, 0).sounding < QV_SOUNDS)
        return false;
    for (int i = 1; i <= QV_GAP_FRAMES; i++)
        if (qv_place_cell(place, -i).sounding >= QV_SOUNDS)
            return false;
    for (int i = -QV_NEAR_FRAMES; i <= QV_NEAR_FRAMES; i++)
        if (is_peak(qv_place_moved(place, i, 0)))
            return false;
    return true;
}

/* Whether any earlier note on the key has just ended. */
static bool follows_gap(QvPlace place)
{
    int quiet = 0;
    for (int i = -QV_NEAR_FRAMES - QV_GAP_FRAMES; i < 0 && quiet < QV_GAP_FRAMES; i++)
        quiet = qv_place_cell(place, i).sounding < QV_SOUNDS ? quiet + 1 : 0;
    return quiet == QV_GAP_FRAMES;
}

/* How fully the key sounds over HOLD_FRAMES, up to any clearer start. */
static double hold_from(QvPlace place)
{
    const double clear = fmax(qv_place_cell(place, 0).starting, CLEAR_PEAK);
    double sum = 0;
    for (int i = 1; i <= HOLD_FRAMES && qv_place_cell(place, i).starting <= clear; i++)
        sum += qv_place_cell(place, i).sounding;
    return sum / HOLD_FRAMES;
}

static double height_of(QvPlace place)
{
    double area = 0;
    for (int i = -AREA_FRAMES; i <= AREA_FRAMES; i++)
        area += qv_place_cell(place, i).starting;
    return fmax(qv_place_cell(place, 0).starting, area / AREA_FRAMES);
}

static bool may_start(QvPlace place)
{
    return is_peak(place) || is_unannounced(place);
}

static double evidence_at(QvPlace place, bool repeat)
{
    const double body = qv_place_sounding(place, 1, BODY_FRAMES);
    const double rise =
        qv_place_sounding(place, 2, RISE_FRAMES) - qv_place_sounding(place, -RISE_FRAMES, -2);
    const double dip_db =
        qv_clamp(qv_place_cell(place, 0).dip_db, SHALLOWEST_DIP_DB, DEEPEST_DIP_DB);
    return height_of(place) + RISE_WEIGHT * fmax(rise, 0) - BODY_WEIGHT * (1 - body) +
           (repeat ? DIP_WEIGHT * (dip_db - EVEN_DIP_DB) : HOLD_WEIGHT * pow(hold_from(place), 2));
}

bool qv_place_is_held(QvPlace place)
{
    int quiet = 0;
    for (int i = -1; i > -HELD_FRAMES; i--) {
        const QvPlace earlier = qv_place_moved(place, i, 0);
        if (may_start(earlier) && evidence_at(earlier, false) >= EVEN_EVIDENCE)
            return true;
        quiet = qv_place_cell(earlier, 0).sounding < QV_LINGERS ? quiet + 1 : 0;
        if (quiet >= QV_GAP_FRAMES)
            return false;
    }
    return true;
}

/* A key that sounds with no note to hold it vouches for a faint peak, or for none. */
static double lone_confidence_at(QvPlace place)
{
    if (!may_start(place))
        return 0;
    const bool repeat = !(is_peak(place) && follows_gap(place)) && qv_place_is_held(place);
    return 1 / (1 + exp(STEEPNESS * (EVEN_EVIDENCE - evidence_at(place, repeat))));
}

/* Whether two neighbouring keys tell of one pitch while both sound, from `place` on. */
static bool are_one(QvPlace place, int side)
{
    double apart = 0, weight = 0;
    for (int i = 1; i <= RISE_FRAMES; i++) {
        const QvCell own = qv_place_cell(place, i),
                     other = qv_place_cell(qv_place_moved(place, 0, side), i);
        const double both = fminf(own.sounding, other.sounding);
        apart += both * (side + (double)other.bend - own.bend);
        weight += both;
    }
    return weight > LEAST_SHARED_FRAMES && fabs(apart) < SAME_SEMITONES * weight;
}

/* A note between two keys shows on both, and the stronger start stands for it. One that
 * only drifts over to this key is no start at all. */
double qv_start_confidence(QvPlace place)
{
    const double own = lone_confidence_at(place);
    for (int side = -1; own > 0 && side <= 1; side += 2) {
        if (qv_place_cell(place, 0).starting < CLEAR_PEAK &&
            !follows_gap(qv_place_moved(place, 0, side)) && are_one(place, side))
            return 0;
        for (int i = -QV_NEAR_FRAMES; i <= QV_NEAR_FRAMES; i++) {
            const double rival = lone_confidence_at(qv_place_moved(place, i, side));
            if ((rival > own || (rival == own && side < 0)) &&
                are_one(qv_place_moved(place, MAX(i, 0), 0), side))
                return 0;
        }
    }
    return own;
}

/* The middle of the peak's weight, in frames from its top. */
double qv_start_offset(QvPlace place)
{
    double sum = 0, weight = 0;
    for (int i = -PEAK_FRAMES; i <= PEAK_FRAMES; i++) {
        sum += (double)i * qv_place_cell(place, i).starting;
        weight += qv_place_cell(place, i).starting;
    }
    return is_peak(place) ? sum / weight : 0;
}
