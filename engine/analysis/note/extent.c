#include "analysis/note/extent.h"

#include "analysis/note/series.h"
#include "analysis/note/spectrum.h"

#define VOTERS 24
#define SAY_POWER 0.8 /* a partial's say grows with this power of its amplitude */

/* Ratios of levels. */
#define ATTACK_RISE 3.0 /* more than any tremolo */
#define REPEAT_RISE 1.7 /* enough for a repeat, if all partials share it */
#define FOOT 0.06       /* of the peak, where a slow swell begins */
#define DEAD 0.004      /* of the peak */

typedef struct {
    const QvPartials *partials;
    int count, frames;
    int anchor, low, high; /* the click, and the frames past which the pitch is another note's */
    int window;            /* of the amplitudes, in frames */
    int rise;              /* the frames that an attack may take */
    int hold;              /* the frames that another note's click may last */
    double *amplitudes;    /* row by row */
    double shape[VOTERS], weights[VOTERS]; /* each partial's amplitude at level 1, and its say */
} Survey;

static const double *row_of(const Survey *survey, int h)
{
    return survey->amplitudes + h * survey->frames;
}

static int frames_in(const Survey *survey, double seconds)
{
    return (int)lround(seconds / survey->partials->step_s);
}

static double highest(const Survey *survey, const double *values, int from, int to)
{
    double most = 0;
    for (int i = MAX(from, 0); i <= MIN(to, survey->frames - 1); i++)
        most = fmax(most, values[i]);
    return most;
}

/* The highest value between two frames that is held for longer than another note's click. */
static double highest_held(const Survey *survey, const double *values, int from, int to)
{
    const int hold = survey->hold, last = survey->frames - 1;
    double most = 0;
    for (int i = MAX(from, 0); i <= MIN(to, last); i++) {
        const double ends = fmin(values[i], values[MIN(i + hold, last)]);
        most = fmax(most, fmin(ends, values[MIN(i + hold / 2, last)]));
    }
    return most;
}

/* Other notes only add to a partial, so the vote leans low. */
static void vote_levels(const Survey *survey, double *levels)
{
    for (int i = 0; i < survey->frames; i++) {
        QvVote votes[VOTERS];
        int count = 0;
        for (int h = 0; h < survey->count; h++)
            if (survey->weights[h] > 0)
                votes[count++] =
                    (QvVote){row_of(survey, h)[i] / survey->shape[h], survey->weights[h]};
        levels[i] =
            sqrt(qv_votes_quantile(votes, count, 0.25) * qv_votes_quantile(votes, count, 0.55));
    }
    qv_series_smooth(levels, survey->frames, survey->window / 2.0);
    for (int i = 0; i < survey->frames; i++)
        levels[i] = fmax(levels[i], 1e-9);
}

/* The rise within a short time after a frame that nearly all partials share. */
static double common_rise(const Survey *survey, int at)
{
    QvVote votes[VOTERS];
    int count = 0;
    for (int h = 0; h < survey->count; h++) {
        if (survey->weights[h] == 0)
            continue;
        const double *row = row_of(survey, h);
        double foot = row[at];
        for (int i = MAX(at - survey->window / 4, 0); i < at; i++)
            foot = fmin(foot, row[i]);
        const double top = highest_held(survey, row, at, at + survey->rise);
        votes[count++] = (QvVote){top / (foot + QV_TINY), pow(survey->weights[h], 0.7)};
    }
    return qv_votes_quantile(votes, count, 0.2);
}

static bool is_trough(const Survey *survey, const double *levels, int at)
{
    return at > 0 && at + 1 < survey->frames && levels[at] <= levels[at - 1] &&
           levels[at] < levels[at + 1];
}

static double rise_after(const Survey *survey, const double *levels, int at)
{
    return highest_held(survey, levels, at, at + survey->rise) / levels[at];
}

/* Whether the same pitch is played anew. Beats with other notes make troughs too, but in some
 * partials only, and tremolo makes one after another. */
static bool starts_again(const Survey *survey, const double *levels, int at)
{
    if (!is_trough(survey, levels, at) || rise_after(survey, levels, at) < REPEAT_RISE)
        return false;
    const double rise = common_rise(survey, at);
    if (rise < REPEAT_RISE || rise > ATTACK_RISE)
        return rise > ATTACK_RISE && rise_after(survey, levels, at) > 0.8 * ATTACK_RISE;
    const int period = frames_in(survey, 0.27);
    for (int i = at - period; i <= at + period; i++)
        if (abs(i - at) > survey->window && is_trough(survey, levels, i) &&
            qv_square(rise_after(survey, levels, i)) > rise_after(survey, levels, at))
            return false;
    return true;
}

/* Narrows the survey to one playing of the pitch. */
static void find_repeats(Survey *survey, const double *levels)
{
    int i = survey->anchor;
    while (i > survey->low && !starts_again(survey, levels, i))
        i--;
    survey->low = i;
    i = survey->anchor + 1;
    while (i < survey->high && !starts_again(survey, levels, i))
        i++;
    survey->high = MIN(i, survey->high);
}

/* Fills the brief troughs that are left, each up to the lower of its two sides. */
static void bridge_troughs(const Survey *survey, double *levels)
{
    const int reach = frames_in(survey, 0.1);
    double *plain = g_memdup2(levels, survey->frames * sizeof *levels);
    for (int i = survey->low; i <= survey->high; i++)
        levels[i] = fmin(highest(survey, plain, MAX(i - reach, survey->low), i),
                         highest(survey, plain, i, MIN(i + reach, survey->high)));
    g_free(plain);
}

/* Goes back to the foot of the first rise that is too great for a tremolo. */
static void find_start(const Survey *survey, QvExtent *extent)
{
    const double *levels = extent->levels;
    const int rise = survey->rise;
    double peak = highest(survey, levels, survey->anchor, survey->anchor + survey->window / 2);
    int i = survey->anchor;
    for (; i > survey->low; i--) {
        peak = fmax(peak, levels[i]);
        const double ahead = highest_held(survey, levels, i, i + rise);
        if (levels[i] < FOOT * peak || levels[i] < ahead / ATTACK_RISE)
            break;
    }
    const int lowest = MAX(survey->low, i - 2 * rise);
    while (i > lowest && levels[i - 1] < 0.99 * levels[i] && levels[i] > 0.003 * peak)
        i--;
    extent->first = i;
    /* Smoothing spreads a sudden start evenly to both sides, so it lies halfway up. */
    const double top = highest(survey, levels, i, i + survey->window * 5 / 4);
    const double half = (top + extent->levels[i]) / 2;
    const bool slurred = levels[i] > 0.75 * top;
    while (!slurred && i < survey->frames - 1 && levels[i] < half)
        i++;
    extent->start = i;
    extent->contrast = top / levels[MAX(extent->first, i - survey->window)];
}

/* Goes on until the note has died away or is played again. */
static void find_end(const Survey *survey, QvExtent *extent)
{
    const double *levels = extent->levels;
    const int rise = survey->rise;
    const int from = MIN(MAX(survey->anchor, extent->start + survey->window), survey->high);
    double peak = highest(survey, levels, extent->start, from);
    int i = from, lowest = from;
    for (; i < survey->high && levels[i] > DEAD * peak; i++) {
        if (levels[i] > peak || levels[i] < levels[lowest] || levels[i] > 0.5 * peak)
            lowest = i;
        peak = fmax(peak, levels[i]);
        if (is_trough(survey, levels, i) && rise_after(survey, levels, i) > ATTACK_RISE)
            break;
        /* What no longer fades, far below the note, is the background. */
        if (levels[lowest] < 0.1 * peak && i - lowest > frames_in(survey, 0.35)) {
            i = lowest;
            break;
        }
    }
    extent->last = i;
    /* The musical end is the top of the last steep fall, if the note has one. */
    extent->end = i;
    while (extent->end > from && levels[extent->end] < 0.01 * peak)
        extent->end--;
    for (int j = extent->end; j > from; j--) {
        const double before = highest_held(survey, levels, j - rise - survey->hold, j);
        if (levels[j] < 0.4 * before && before > 2 * highest(survey, levels, j, j + rise))
            extent->end = j;
        else if (levels[j] > 0.25 * peak)
            break;
    }
}

/* The click may have met another note's partials; over the whole note they are outvoted. */
static void learn_shape(Survey *survey, const QvExtent *extent)
{
    const int from = MAX(extent->start, survey->anchor - frames_in(survey, 1));
    const int to = MAX(MIN(extent->end, survey->anchor + frames_in(survey, 1)), from);
    QvVote *votes = g_new(QvVote, to - from + 1);
    for (int h = 0; h < survey->count; h++) {
        for (int i = from; i <= to; i++)
            votes[i - from] = (QvVote){row_of(survey, h)[i] / extent->levels[i], extent->levels[i]};
        const double shape = qv_votes_quantile(votes, to - from + 1, 0.4) + QV_TINY;
        survey->weights[h] *= pow(fmin(shape / survey->shape[h], 1), SAY_POWER);
        survey->shape[h] = shape;
    }
    g_free(votes);
}

/* The level may only fall, so that a track gains nothing by moving to a louder note. */
static double gather(const Survey *survey, const QvExtent *extent)
{
    double sum = 0, ceiling = INFINITY;
    for (int i = extent->start; i <= extent->last; i++) {
        if (i > extent->start + survey->window)
            ceiling =
                fmin(ceiling, highest(survey, extent->levels, i - frames_in(survey, 0.15), i));
        for (int h = 0; h < survey->count; h++)
            if (survey->weights[h] > 0)
                sum += fmin(row_of(survey, h)[i], ceiling * survey->shape[h]);
    }
    return sum;
}

static bool is_struck(const Survey *survey, const QvExtent *extent)
{
    const int settled = extent->start + survey->window;
    const double early = highest_held(survey, extent->levels, extent->start, settled);
    const int later = settled + MIN(frames_in(survey, 0.4), (extent->end - settled) / 2);
    return highest_held(survey, extent->levels, settled, extent->last) < 1.2 * early &&
           highest_held(survey, extent->levels, later, extent->last) < 0.7 * early;
}

static void compare_with_clicked(const Survey *survey, const QvComb *comb, QvExtent *extent)
{
    double both = 0, sums[2] = {QV_TINY, QV_TINY};
    for (int i = extent->start; i <= extent->end; i++) {
        double powers[2] = {0};
        for (int h = 0; h < survey->count; h++)
            if (comb->amplitudes[h] > 0)
                powers[(h + 1) % (comb->clicked + 1) == 0] += qv_square(row_of(survey, h)[i]);
        both += sqrt(powers[0] * powers[1]);
        sums[0] += powers[0];
        sums[1] += powers[1];
    }
    extent->likeness = both / sqrt(sums[0] * sums[1]);
    extent->others_db = 10 * log10(sums[0] / sums[1]);
}

static void survey_partials(Survey *survey, const QvComb *comb)
{
    const QvPartials *partials = survey->partials;
    const double window_s = fmax(1.2 * qv_window_for_s(comb->pitch_hz), 0.05);
    QvComplex *slow = g_new(QvComplex, survey->frames);
    survey->window = frames_in(survey, window_s);
    survey->hold = frames_in(survey, 0.06);
    survey->rise = MAX(frames_in(survey, 0.12), survey->window);
    for (int h = 0; h < survey->count; h++) {
        double *row = survey->amplitudes + h * survey->frames;
        qv_partials_smooth(partials, h, window_s, slow);
        for (int i = 0; i < survey->frames; i++)
            row[i] = qv_magnitude(slow[i]);
        survey->shape[h] = row[survey->anchor] + QV_TINY;
        if (comb->amplitudes[h] > 0)
            survey->weights[h] = pow(survey->shape[h], SAY_POWER) / pow(h + 1, 0.25);
    }
    g_free(slow);
}

QvExtent *qv_extent_find(const QvPartials *partials, const QvComb *comb, QvSpan limits)
{
    const int frames = partials->frames, count = MIN(comb->count, VOTERS);
    double *amplitudes = g_new0(double, count *frames);
    Survey survey = {partials, count, frames, qv_partials_frame(partials, comb->time_s),
                     .amplitudes = amplitudes};
    survey.low = MIN(qv_partials_frame(partials, limits.start_s), survey.anchor);
    survey.high = MAX(qv_partials_frame(partials, limits.end_s), survey.anchor);
    survey_partials(&survey, comb);

    QvExtent *extent = g_malloc0(sizeof *extent + frames * sizeof(double));
    for (int pass = 0; pass < 2; pass++) {
        if (pass > 0)
            learn_shape(&survey, extent);
        vote_levels(&survey, extent->levels);
        Survey once = survey;
        find_repeats(&once, extent->levels);
        double *plain = g_memdup2(extent->levels, frames * sizeof(double));
        bridge_troughs(&once, extent->levels);
        find_start(&once, extent);
        find_end(&once, extent);
        memcpy(extent->levels, plain, frames * sizeof(double));
        g_free(plain);
    }
    compare_with_clicked(&survey, comb, extent);
    extent->gathered = gather(&survey, extent);
    extent->last = MAX(extent->last, extent->start);
    extent->end = MAX(extent->end, extent->start);
    extent->struck = is_struck(&survey, extent);
    g_free(amplitudes);
    return extent;
}

void qv_extent_crop(QvExtent *extent, QvPartials *partials, double margin_s)
{
    const int margin = (int)ceil(margin_s / partials->step_s);
    const int first = MAX(extent->first - margin, 0);
    qv_partials_crop(partials, first, MIN(extent->last + margin, partials->frames - 1));
    memmove(extent->levels, extent->levels + first, partials->frames * sizeof(double));
    extent->first -= first;
    extent->start -= first;
    extent->end -= first;
    extent->last -= first;
}
