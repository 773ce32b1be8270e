#include "analysis/note/track.h"

#include "analysis/note/series.h"
#include "analysis/note/spectrum.h"

#define GUIDES 16      /* how many partials steer */
#define STIFFNESS 0.06 /* what a swerve of 20 cents costs, against a full match of 0.5 */
#define MOMENTUM 0.7
#define GRID_CENTS 2.0
#define GRID_REACH 25
#define STEP_CENTS 60 /* the least interval between two notes */
#define STEP_GAP 2    /* items to each side of a step that belong to neither note */

/* How well the spectrum matches the comb, moved by an interval. No partial counts for much more
 * than `level` times what it had at the click, so that one loud stranger cannot pull the comb. */
static double match(const QvSpectrum *spectrum, const QvComb *comb, double cents, double level)
{
    const double pitch_hz = comb->pitch_hz * exp2(cents / 1200);
    double sum = 0, all = QV_TINY;
    for (int h = 0; h < MIN(comb->count, MAX(GUIDES, comb->clicked + 1)); h++) {
        if (comb->amplitudes[h] == 0)
            continue;
        const double found = qv_spectrum_at(spectrum, pitch_hz * comb->ratios[h]);
        const double weight = sqrt(comb->amplitudes[h]);
        sum += weight * found / (found + level * comb->amplitudes[h]);
        all += weight;
    }
    return sum / all;
}

static double level_at(const QvSpectrum *spectrum, const QvComb *comb, double cents)
{
    const double pitch_hz = comb->pitch_hz * exp2(cents / 1200);
    QvVote votes[QV_MAX_PARTIALS];
    int count = 0;
    for (int h = 0; h < comb->count; h++)
        if (comb->amplitudes[h] > 0)
            votes[count++] =
                (QvVote){qv_spectrum_at(spectrum, pitch_hz * comb->ratios[h]) / comb->amplitudes[h],
                         comb->amplitudes[h]};
    return qv_votes_quantile(votes, count, 0.5) + 1e-4;
}

static bool walk(QvTrack *track, QvSpectrum *spectrum, const QvComb *comb, int from, int direction,
                 QvProgress *progress, GError **error)
{
    double cents = 0, slope = 0, level = 1;
    for (int i = from; i >= 0 && i < track->count; i += direction) {
        if (i % 32 == 0 && !qv_progress_report(progress, QV_PROGRESS_FOLLOWING, error))
            return false;
        qv_spectrum_take(spectrum, track->start_s + i * QV_TRACK_STEP_S);
        double best = -INFINITY, move = 0;
        for (int step = -GRID_REACH; step <= GRID_REACH; step++) {
            const double tried = step * GRID_CENTS;
            const double score = match(spectrum, comb, cents + tried, level) -
                                 STIFFNESS * qv_square((tried - MOMENTUM * slope) / 20);
            if (score > best) {
                best = score;
                move = tried;
            }
        }
        cents += move;
        slope = move;
        level = level_at(spectrum, comb, cents);
        track->cents[i] = cents;
    }
    return true;
}

/* The mean and the variance of `count` items from `first`. */
static double measure(const QvTrack *track, int first, int count, double *variance)
{
    double sum = 0, squares = 0;
    for (int i = first; i < first + count; i++) {
        const double cents = track->cents[CLAMP(i, 0, track->count - 1)];
        sum += cents;
        squares += cents * cents;
    }
    *variance = fmax(squares / count - qv_square(sum / count), 0);
    return sum / count;
}

/* Above 1 where the pitch steps between two plateaus. Short plateaus must be flatter than the
 * crests of a vibrato, and long ones flatter than a steady glide. */
static double stepness(const QvTrack *track, int at)
{
    static const struct {
        int items;
        double roughness;
    } SCALES[] = {{7, 0.06}, {18, 0.19}};
    double most = 0;
    for (size_t s = 0; s < G_N_ELEMENTS(SCALES); s++) {
        const int items = SCALES[s].items;
        double before = 0, after = 0;
        const double step = fabs(measure(track, at - STEP_GAP - items, items, &before) -
                                 measure(track, at + STEP_GAP + 1, items, &after));
        if (step > STEP_CENTS)
            most = fmax(most, SCALES[s].roughness * step / sqrt((before + after) / 2 + 1));
    }
    return most;
}

/* Returns the time of the first step, and holds the pitch from there on. */
static double stop_at_step(QvTrack *track, int from, int direction)
{
    const int end = direction > 0 ? track->count - 1 : 0;
    int at = from;
    while (at != end && (at == from || stepness(track, at) <= 1))
        at += direction;
    if (at == end)
        return direction * QV_ENDLESS;
    int steepest = at;
    for (int i = at; i != end && abs(i - at) < 6; i += direction)
        if (fabs(track->cents[i + direction] - track->cents[i]) >
            fabs(track->cents[steepest + direction] - track->cents[steepest]))
            steepest = i;
    const int held = steepest - direction * MIN(STEP_GAP + 1, abs(steepest - from));
    for (int i = held; i != end + direction; i += direction)
        track->cents[i] = track->cents[held];
    return track->start_s + steepest * QV_TRACK_STEP_S;
}

QvTrack *qv_track_follow(const QvExcerpt *excerpt, const QvComb *comb, QvProgress *progress,
                         GError **error)
{
    const int anchor = (int)fmax((comb->time_s - excerpt->start_s) / QV_TRACK_STEP_S, 0);
    const int count =
        anchor + 1 + (int)fmax((qv_excerpt_end_s(excerpt) - comb->time_s) / QV_TRACK_STEP_S, 0);
    QvTrack *track = g_malloc0(sizeof *track + count * sizeof(double));
    track->start_s = comb->time_s - anchor * QV_TRACK_STEP_S;
    track->count = count;
    g_autoptr(QvSpectrum) spectrum =
        qv_spectrum_new(excerpt, qv_window_for_s(comb->pitch_hz), 2 * GUIDES * comb->pitch_hz);
    if (!walk(track, spectrum, comb, anchor, 1, progress, error) ||
        !walk(track, spectrum, comb, anchor, -1, progress, error)) {
        g_free(track);
        return NULL;
    }
    track->limits.start_s = stop_at_step(track, anchor, -1);
    track->limits.end_s = stop_at_step(track, anchor, 1);
    return track;
}

double qv_track_cents_at(const QvTrack *track, double time_s)
{
    const double x = qv_clamp((time_s - track->start_s) / QV_TRACK_STEP_S, 0, track->count - 1);
    const int i = (int)x, next = MIN(i + 1, track->count - 1);
    return track->cents[i] + (x - i) * (track->cents[next] - track->cents[i]);
}
