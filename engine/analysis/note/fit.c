/* Row h is modelled as envelope(t) · colour_h(t). The real envelope, which all partials share, is
 * quick enough for the attack and tremolo. The complex colour is slow, so that notes a few hertz
 * away average out of it. The two are fitted in turn by weighted least squares. */
#include "analysis/note/fit.h"

#include "analysis/note/series.h"
#include "analysis/note/spectrum.h"

#define SETTLING_S 0.04  /* after which a sudden attack is over */
#define FADE_S 0.35      /* the time constant assumed for a struck partial */
#define VOTERS 24        /* how many partials shape the envelope */
#define MODEL_ERROR 0.03 /* the share of a partial's power that no model is trusted to explain */
#define SWELL 1.4        /* how far a colour may rise above its usual size */
#define CROWDED 0.25     /* the share of the power that others have in a full mixture */

/* The user has asked for the clicked partial, even if it was already ringing. */
#define CLICKED_SHARE 0.5

typedef struct {
    QvPartials *partials;
    QvExtent *extent;
    int frames;
    double *envelope;
    double *votes, *weights; /* the sums from which the next envelope comes */
    QvComplex *row, *colour; /* of the partial in hand */
    double *noise, *scratch;
} Fit;

/* The magnitudes of a colour over the whole note and, if it is struck, at its start. */
typedef struct {
    double usual, early;
} Size;

static double frames_in(const Fit *fit, double seconds)
{
    return seconds / fit->partials->step_s;
}

static void average_colour(const Fit *fit, double window_s)
{
    for (int i = 0; i < fit->frames; i++) {
        const double weight = fit->envelope[i] / fit->noise[i];
        fit->colour[i] = weight * fit->row[i];
        fit->scratch[i] = weight * fit->envelope[i];
    }
    qv_series_smooth_complex(fit->colour, fit->frames, frames_in(fit, window_s));
    qv_series_smooth(fit->scratch, fit->frames, frames_in(fit, window_s));
    double least = QV_TINY;
    for (int i = 0; i < fit->frames; i++)
        least = fmax(least, 1e-11 * fit->scratch[i]);
    for (int i = 0; i < fit->frames; i++)
        fit->colour[i] *= 1 / fmax(fit->scratch[i], least);
}

/* Fills in the row, the power of what the model leaves of it, and its colour. The second average
 * leans away from the moments at which other notes break in. */
static void fit_colour(const Fit *fit, int h)
{
    const double window_s = 2.5 * qv_window_for_s(fit->partials->pitch_hz);
    qv_partials_smooth(fit->partials, h, qv_partials_shortest_s(fit->partials), fit->row);
    for (int i = 0; i < fit->frames; i++)
        fit->noise[i] = 1;
    average_colour(fit, window_s);
    for (int i = 0; i < fit->frames; i++) {
        const QvComplex model = fit->envelope[i] * fit->colour[i];
        fit->noise[i] = qv_power(fit->row[i] - model) + MODEL_ERROR * qv_power(model);
    }
    qv_series_smooth(fit->noise, fit->frames, frames_in(fit, 0.1));
    for (int i = 0; i < fit->frames; i++)
        fit->noise[i] = fmax(fit->noise[i], 1e-16);
    average_colour(fit, window_s);
}

/* Each partial votes with the part of its row that is in phase with its colour. */
static void fit_envelope(const Fit *fit)
{
    const QvExtent *extent = fit->extent;
    const int frames = fit->frames;
    memset(fit->votes, 0, frames * sizeof(double));
    memset(fit->weights, 0, frames * sizeof(double));
    for (int h = 0; h < MIN(fit->partials->count, VOTERS); h++) {
        fit_colour(fit, h);
        for (int i = 0; i < frames; i++) {
            const double trust = 1 / pow(fit->noise[i], 0.7);
            fit->votes[i] += trust * creal(qv_multiply(fit->row[i], conj(fit->colour[i])));
            fit->weights[i] += trust * qv_power(fit->colour[i]);
        }
    }
    for (int i = 0; i < frames; i++) {
        const bool inside = i >= extent->first && i <= extent->last;
        fit->votes[i] = inside ? fit->votes[i] / (fit->weights[i] + QV_TINY) : 0;
        fit->envelope[i] = fit->votes[i];
    }
    qv_series_smooth(fit->envelope, frames,
                     frames_in(fit, 1.4 * qv_window_for_s(fit->partials->pitch_hz)));
    /* The attack keeps the unsmoothed votes. */
    const double attack = frames_in(fit, 0.06);
    for (int i = 0; i < frames; i++) {
        const double slow = qv_smoothstep((i - extent->start) / attack);
        const double level = slow * fit->envelope[i] + (1 - slow) * fit->votes[i];
        fit->envelope[i] = i > extent->last ? 0 : qv_clamp(level, 0, 3 * extent->levels[i]);
    }
    /* Nothing before the attack is the note's, however well it fits. */
    for (int i = extent->start - 1; i >= 0; i--)
        fit->envelope[i] = fmin(fit->envelope[i], fit->envelope[i + 1]);
}

/* The start is where the envelope reaches a fifth of what it has once settled. */
static void place_start(const Fit *fit)
{
    QvExtent *extent = fit->extent;
    const int end = MIN(extent->start + (int)frames_in(fit, SETTLING_S), extent->end);
    double top = 0;
    for (int i = extent->first; i <= end; i++)
        top = fmax(top, fit->envelope[i]);
    extent->start = extent->first;
    while (extent->start < end && fit->envelope[extent->start] < 0.2 * top)
        extent->start++;
}

/* For each frame, 0 where the note is alone and 1 where others are near it in power. The rows hold
 * the colours. */
static void measure_crowding(const Fit *fit, const QvExcerpt *mixture, double *crowding)
{
    const QvPartials *partials = fit->partials;
    const int64_t origin = qv_excerpt_index(mixture, partials->start_s) - partials->hop / 2;
    for (int i = 0; i < fit->frames; i++) {
        double all = 0, own = 0;
        for (int64_t j = 0; j < partials->hop; j++)
            all += qv_square(qv_excerpt_at(mixture, origin + i * partials->hop + j));
        for (int h = 0; h < partials->count; h++)
            own += qv_power(partials->rows[h][i]);
        crowding[i] = all / (double)partials->hop;
        fit->scratch[i] = qv_square(fit->envelope[i]) * own / 2;
    }
    qv_series_smooth(crowding, fit->frames, frames_in(fit, 0.3));
    qv_series_smooth(fit->scratch, fit->frames, frames_in(fit, 0.3));
    for (int i = 0; i < fit->frames; i++)
        crowding[i] =
            qv_smoothstep((1 - fit->scratch[i] / (fabs(crowding[i]) + QV_TINY)) / CROWDED);
}

/* The amplitude that a row has just before the note, which is another note's. */
static double measure_forerunner(const Fit *fit, int h)
{
    const double window_s = 1.5 * qv_window_for_s(fit->partials->pitch_hz);
    const int before = fit->extent->start - (int)frames_in(fit, window_s / 2 + 0.02);
    qv_partials_smooth(fit->partials, h, window_s, fit->row);
    return before < 0 ? 0 : qv_magnitude(fit->row[before]);
}

/* The forerunner is taken to fade, and its power is left out, down to the share `kept`. */
static Size measure_size(const Fit *fit, const QvComplex *colour, double forerunner, double kept)
{
    const QvExtent *extent = fit->extent;
    const int count = extent->last - extent->first + 1;
    const int settled = MIN(extent->start + (int)frames_in(fit, SETTLING_S), extent->last);
    QvVote *votes = g_new0(QvVote, count);
    for (int i = extent->first; i <= extent->last; i++) {
        const double other =
            0.7 * forerunner * exp(-MAX(i - extent->start, 0) / frames_in(fit, FADE_S));
        const double own =
            qv_power(colour[i]) - qv_square(other / (fit->envelope[MAX(i, settled)] + 1e-9));
        votes[i - extent->first] =
            (QvVote){sqrt(fmax(own, kept * qv_power(colour[i]))), sqrt(fit->envelope[i])};
    }
    const double early = votes[settled - extent->first].value;
    const double usual = qv_votes_quantile(votes, count, 0.4);
    g_free(votes);
    return extent->struck ? (Size){fmin(usual, 1.5 * early), early} : (Size){usual, 0};
}

/* Above the first ten, a partial is seldom much stronger than most of its neighbours. */
static Size limit_by_neighbours(const Size *sizes, int count, int h)
{
    enum {
        FREE = 10,
        REACH = 3
    };
    if (h < FREE || h >= count)
        return sizes[h];
    QvVote usual[2 * REACH], early[2 * REACH];
    int near = 0;
    for (int k = h - REACH; k <= MIN(h + REACH, count - 1); k++) {
        if (k != h) {
            usual[near] = (QvVote){sizes[k].usual, 1};
            early[near++] = (QvVote){sizes[k].early, 1};
        }
    }
    return (Size){fmin(sizes[h].usual, 2 * qv_votes_quantile(usual, near, 0.75)),
                  fmin(sizes[h].early, 2 * qv_votes_quantile(early, near, 0.75))};
}

/* A partial that another note shares swells for a part of the note only, so the colour is held
 * down to its usual size. The upper partials of a struck note may start far above that. */
static void limit_colour(const Fit *fit, QvComplex *colour, Size size, const double *crowding)
{
    const QvExtent *extent = fit->extent;
    const double settled = extent->start + frames_in(fit, SETTLING_S);
    for (int i = extent->first; i <= extent->last; i++) {
        const double fresh = size.early * exp(-fmax(i - settled, 0) / frames_in(fit, FADE_S));
        const double most = SWELL * fmax(size.usual, fresh), found = qv_magnitude(colour[i]);
        if (found > most)
            colour[i] *= 1 - crowding[i] * (1 - most / found);
    }
}

void qv_fit_partials(QvPartials *partials, QvExtent *extent, const QvExcerpt *mixture, int clicked)
{
    const int frames = partials->frames;
    double *reals = g_new0(double, 6 * frames);
    QvComplex *rows = g_new0(QvComplex, 2 * frames);
    const Fit fit = {partials,
                     extent,
                     frames,
                     reals,
                     reals + frames,
                     reals + 2 * frames,
                     rows,
                     rows + frames,
                     reals + 3 * frames,
                     reals + 4 * frames};
    double *crowding = reals + 5 * frames;
    Size sizes[QV_MAX_PARTIALS] = {0};
    for (int i = extent->first; i <= extent->last; i++)
        fit.envelope[i] = extent->levels[i];
    qv_partials_refine_ratios(partials, fit.envelope);
    for (int pass = 0; pass < 2; pass++)
        fit_envelope(&fit);
    place_start(&fit);
    for (int h = 0; h < partials->count; h++) {
        const double forerunner = measure_forerunner(&fit, h);
        fit_colour(&fit, h);
        sizes[h] = measure_size(&fit, fit.colour, forerunner, h == clicked ? CLICKED_SHARE : 0);
        memcpy(partials->rows[h], fit.colour, frames * sizeof *fit.colour);
    }
    measure_crowding(&fit, mixture, crowding);
    for (int h = 0; h < partials->count; h++) {
        limit_colour(&fit, partials->rows[h], limit_by_neighbours(sizes, partials->series, h),
                     crowding);
        for (int i = 0; i < frames; i++)
            partials->rows[h][i] *= fit.envelope[i];
    }
    g_free(reals);
    g_free(rows);
}
