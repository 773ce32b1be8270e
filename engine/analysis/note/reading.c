#include "analysis/note/reading.h"

#include "analysis/note/series.h"
#include "analysis/note/strike.h"

#define LOWEST_PITCH_HZ 25
#define FIRST_BEFORE_S 1.0
#define FIRST_AFTER_S 1.6
#define MAX_REACH_S 30.0 /* to each side of the click */
#define GROWTH 3.2
#define SMEARING_CENTS 20
#define LEAST_SUPPORT 0.5
#define LONE_CONTRAST 5 /* what a ridge with no other partials needs, to be more than noise */

typedef struct {
    QvSignal *signal;
    QvFftBackend fft;
    QvProgress *progress;
} Job;

void qv_reading_clear(QvReading *reading)
{
    g_free(reading->excerpt);
    qv_partials_free(reading->partials);
    g_free(reading->extent);
    *reading = (QvReading){.comb = reading->comb};
}

static void swap(QvReading *a, QvReading *b)
{
    const QvReading held = *a;
    *a = *b;
    *b = held;
}

static double start_of(const QvReading *reading)
{
    return qv_partials_time_s(reading->partials, reading->extent->start);
}

/* The median of the tracked pitch, if that confirms the pitch at the click. */
static double usual_pitch_hz(const QvReading *reading)
{
    const QvExtent *extent = reading->extent;
    const int count = extent->end - extent->start + 1;
    QvVote *votes = g_new(QvVote, count);
    for (int i = extent->start; i <= extent->end; i++)
        votes[i - extent->start] =
            (QvVote){qv_partials_hz(reading->partials, i), extent->levels[i]};
    const double hz = qv_votes_quantile(votes, count, 0.5);
    g_free(votes);
    return fabs(qv_cents(hz / reading->comb.pitch_hz)) < 30 ? hz : reading->comb.pitch_hz;
}

/* A struck note mostly holds its pitch, and as it fades a track strays to louder neighbours. So the
 * track stays only if it gathers clearly more, as it does on a bent string. */
static void try_steady(QvReading *reading, bool is_bar)
{
    QvReading steady = {.comb = reading->comb, .steady = true};
    steady.comb.pitch_hz = usual_pitch_hz(reading);
    steady.partials = qv_partials_new(reading->excerpt, &steady.comb, NULL);
    steady.extent = qv_extent_find(steady.partials, &steady.comb, QV_SPAN_ALL);
    const int struck = is_bar ? 2 : reading->extent->struck + steady.extent->struck;
    const double least = (struck == 2 ? 0.85 : 1) * reading->extent->gathered;
    if (struck > 0 && steady.extent->gathered >= least) {
        steady.excerpt = reading->excerpt;
        reading->excerpt = NULL;
        swap(reading, &steady);
    }
    qv_reading_clear(&steady);
}

static bool follow(const Job *job, QvReading *reading, double before_s, double after_s,
                   GError **error)
{
    const QvComb *comb = &reading->comb;
    const double last_s = qv_signal_seconds(job->signal) + 2 * QV_NOTE_MARGIN_S;
    qv_reading_clear(reading);
    reading->excerpt =
        qv_excerpt_read(job->signal, fmax(comb->time_s - before_s, -2 * QV_NOTE_MARGIN_S),
                        fmin(comb->time_s + after_s, last_s), job->fft);
    g_autoptr(QvTrack) track = qv_track_follow(reading->excerpt, comb, job->progress, error);
    if (!track)
        return false;
    reading->partials = qv_partials_new(reading->excerpt, comb, track);
    for (int pass = 0; pass < 2; pass++) {
        if (!qv_progress_report(job->progress, QV_PROGRESS_FOLLOWING, error))
            return false;
        qv_partials_refine_pitch(reading->partials);
    }
    reading->extent = qv_extent_find(reading->partials, comb, track->limits);
    try_steady(reading, false);
    return qv_progress_report(job->progress, QV_PROGRESS_FOLLOWING, error);
}

/* Reads more audio until it holds both ends of the note. */
static bool follow_to_ends(const Job *job, QvReading *reading, GError **error)
{
    const double last_s = qv_signal_seconds(job->signal) + QV_NOTE_MARGIN_S;
    double before_s = FIRST_BEFORE_S, after_s = FIRST_AFTER_S;
    for (;;) {
        const QvExtent *extent = reading->extent;
        const int margin = (int)(QV_NOTE_MARGIN_S / reading->partials->step_s);
        const bool earlier = extent->first < margin && before_s < MAX_REACH_S &&
                             reading->excerpt->start_s > -QV_NOTE_MARGIN_S;
        const bool later = extent->last >= reading->partials->frames - margin &&
                           after_s < MAX_REACH_S && qv_excerpt_end_s(reading->excerpt) < last_s;
        if (!earlier && !later)
            return true;
        before_s = earlier ? fmin(GROWTH * before_s, MAX_REACH_S) : before_s;
        after_s = later ? fmin(GROWTH * after_s, MAX_REACH_S) : after_s;
        if (!follow(job, reading, before_s, after_s, error))
            return false;
    }
}

/* The log odds that a ridge is an upper partial of `lower`, and not the fundamental of `own`, are
 * the sum of these two. The weights come from a logistic fit to clicks on known mixtures, shifted
 * in favour of `own`, since most clicks are on a fundamental. */
static double odds_from_spectrum(const QvComb *own, const QvComb *lower)
{
    return -4.6 + 0.9 * log2(lower->clicked + 1) + 4.1 * lower->support - 2.5 * own->support -
           10.2 * lower->misfit - 0.22 * fmax(lower->surplus_db, -3) +
           0.24 * qv_clamp(lower->others_db, -20, 2);
}

#define BEST_ODDS_FROM_TIME 12

/* A clear start of its own speaks against the ridge being a partial, most of all an earlier one.
 * So does holding on while the lower note fades. Partials that move wholly in step are one
 * note, however unequal they are. */
static double odds_from_time(const QvReading *own, const QvReading *lower)
{
    const double lead_s = start_of(lower) - start_of(own);
    const double apart = own->extent->contrast > 5 ? fmin(fabs(lead_s) / 0.15, 1) : 0;
    const bool outlasts = lower->extent->struck && !own->extent->struck;
    const double in_step = qv_smoothstep((lower->extent->likeness - 0.995) / 0.004);
    return 3 * in_step - 1.7 * log(1.01 - lower->extent->likeness) +
           0.61 * qv_clamp(lower->extent->others_db, -20, 2) - (lead_s > 0 ? 4.8 : 1.4) * apart -
           (outlasts ? 1.2 : 0);
}

/* Vibrato and glides smear a spectrum. This is the audio without them, or NULL if there are none.
 */
static QvExcerpt *straighten(const QvReading *own, QvPoint *ridge)
{
    const QvPartials *partials = own->partials;
    double lowest = INFINITY, highest = 0;
    for (int i = qv_partials_frame(partials, ridge->time_s - 0.05);
         i <= qv_partials_frame(partials, ridge->time_s + 0.05); i++) {
        lowest = fmin(lowest, qv_partials_hz(partials, i));
        highest = fmax(highest, qv_partials_hz(partials, i));
    }
    if (qv_cents(highest / lowest) < SMEARING_CENTS)
        return NULL;
    ridge->hz = qv_partials_hz(partials, qv_partials_frame(partials, ridge->time_s));
    return qv_partials_straighten(partials, own->excerpt, ridge->time_s, 0.25);
}

static bool choose_pitch(const Job *job, const QvExcerpt *near, QvPoint ridge, QvReading *best,
                         GError **error)
{
    g_auto(QvReading) own = {.comb = qv_comb_fit(near, ridge, 1)};
    if (!follow(job, &own, FIRST_BEFORE_S, FIRST_AFTER_S, error))
        return false;
    QvPoint straight_ridge = ridge;
    g_autoptr(QvExcerpt) straight = straighten(&own, &straight_ridge);
    double best_odds = 0;
    for (int number = 2; number <= QV_MAX_CLICKED && ridge.hz > number * LOWEST_PITCH_HZ;
         number++) {
        g_auto(QvReading) lower = {.comb = qv_comb_fit(near, ridge, number)};
        if (straight) {
            const QvComb comb = qv_comb_fit(straight, straight_ridge, number);
            if (odds_from_spectrum(&own.comb, &comb) > odds_from_spectrum(&own.comb, &lower.comb))
                lower.comb = comb;
        }
        double odds = odds_from_spectrum(&own.comb, &lower.comb);
        if (lower.comb.support < LEAST_SUPPORT || odds + BEST_ODDS_FROM_TIME < best_odds)
            continue;
        if (!follow(job, &lower, FIRST_BEFORE_S, FIRST_AFTER_S, error))
            return false;
        odds += odds_from_time(&own, &lower);
        if (odds > best_odds) {
            best_odds = odds;
            swap(best, &lower);
        }
    }
    if (!best->extent)
        swap(best, &own);
    return true;
}

/* Reads the note again as a bar, whose level is that of its fundamental alone. */
static void time_bar(QvReading *reading, int modes, double click_s)
{
    QvComb comb = reading->comb;
    const QvSpan limits =
        qv_strike_limits(reading->partials, reading->partials->count - modes, click_s);
    comb.count = 1;
    comb.clicked = 0;
    comb.amplitudes[0] = 1;
    comb.time_s = fmin(fmax(comb.time_s, limits.start_s + 0.05), limits.end_s);
    g_free(reading->extent);
    reading->extent = qv_extent_find(reading->partials, &comb, limits);
    reading->extent->struck = true;
}

/* Adds the partials of a struck bar, first moving to its fundamental if the click was above it. */
static bool add_modes(const Job *job, QvReading *reading, GError **error)
{
    const double click_s = reading->comb.time_s;
    QvStrike strike = qv_strike_find(reading->excerpt, &reading->comb, start_of(reading));
    if (reading->steady && strike.fundamental.hz > 0) {
        reading->comb = qv_comb_fit(reading->excerpt, strike.fundamental, 1);
        if (!follow(job, reading, FIRST_BEFORE_S, FIRST_AFTER_S, error) ||
            !follow_to_ends(job, reading, error))
            return false;
        strike = qv_strike_find(reading->excerpt, &reading->comb, start_of(reading));
    }
    if (strike.is_bar && !reading->steady)
        try_steady(reading, true);
    if (!reading->steady)
        return true;
    qv_partials_add(reading->partials, reading->excerpt, strike.ratios, strike.count);
    if (strike.is_bar)
        time_bar(reading, strike.count, click_s);
    return true;
}

bool qv_reading_find(QvReading *reading, QvSignal *signal, QvPoint click, QvFftBackend fft,
                     QvProgress *progress, GError **error)
{
    const Job job = {signal, fft, progress};
    g_autoptr(QvExcerpt) near = qv_excerpt_read(signal, click.time_s - QV_COMB_REACH_S,
                                                click.time_s + QV_COMB_REACH_S, fft);
    if (!qv_signal_check(signal, error) || !qv_progress_report(progress, 0, error))
        return false;
    const QvRidge ridge = qv_ridge_find(near, click);
    if (ridge.contrast > 0 && !choose_pitch(&job, near, ridge.at, reading, error))
        return false;
    if (ridge.contrast < LONE_CONTRAST && reading->comb.support < LEAST_SUPPORT)
        return qv_fail(error, QV_ERROR_FAILED, _("there is no note there, only silence or noise"));
    return follow_to_ends(&job, reading, error) && add_modes(&job, reading, error);
}
