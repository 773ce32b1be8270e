#include "shift/timing.h"

/* An attack is a cell of the differenced signal with this many times the energy of any in the
 * history, which ends a little before it. A low note's pulses are closer than the history is long.
 */
#define CELLS_PER_HOP 8
#define HISTORY_CELLS 26
#define RISE_CELLS 3
#define RISE 4.0
#define LEAST_GAP_CELLS 16

/* Past this share of the short window's reach, what is left of an attack is hidden by its sound. */
#define ZONE_AFTER 0.8

/* Speeding up draws moments towards an attack from at most this many short reaches. */
#define MOST_DRAWN 4.0

/* Beside an attack, moments move this many times faster or slower until they are back on course. */
#define RECOVERY 3.0

static int64_t cell_length(const QvShiftGrid *grid)
{
    return qv_ceil_div(grid->hop, CELLS_PER_HOP);
}

/* How far from an attack the course may put a moment that the attack moves. Recovering
 * takes less than the zone itself. */
static double sway(const QvShiftGrid *grid, double stretch)
{
    return 2 * qv_clamp(1 / stretch, 1, MOST_DRAWN) * (double)grid->short_reach;
}

int64_t qv_timing_reach(const QvShiftGrid *grid, double stretch)
{
    const int64_t finding =
        2 * grid->short_reach + (HISTORY_CELLS + LEAST_GAP_CELLS + 2) * cell_length(grid);
    const int64_t seeing = grid->long_window.length / 2 + grid->long_window.wrapped + grid->hop;
    return llround(sway(grid, stretch)) + MAX(finding, seeing) + 2;
}

QV_VECTORISED static void differentiate(const double *restrict samples, double *restrict changes,
                                        int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        changes[i] = samples[i + 1] - samples[i];
}

static double *new_energies(const QvBuffer *samples, int64_t offset, int64_t cell, int64_t cells)
{
    double *energies = g_new0(double, cells);
    g_autofree double *changes = g_new(double, cell);
    for (int c = 0; c < samples->channels; c++)
        for (int64_t j = 0; j < cells; j++) {
            differentiate(samples->channel[c] + offset + j * cell, changes, cell);
            energies[j] += qv_samples_energy(changes, cell);
        }
    return energies;
}

static bool rises(const double *energy)
{
    for (int back = RISE_CELLS; back <= HISTORY_CELLS; back++)
        if (*energy <= RISE * energy[-back])
            return false;
    return true;
}

/* Cells lie on a grid fixed to the file, so the attacks do not depend on where `samples` begin. */
GArray *qv_timing_find_attacks(const QvShiftGrid *grid, const QvBuffer *samples, int64_t start)
{
    const int64_t cell = cell_length(grid), offset = qv_ceil_div(start, cell) * cell - start;
    const int64_t cells = (samples->frames - offset - 1) / cell;
    g_autofree double *energies = new_energies(samples, offset, cell, cells);
    GArray *attacks = g_array_new(FALSE, FALSE, sizeof(int64_t));
    for (int64_t j = HISTORY_CELLS, latest = j; j < cells; j++) {
        if (!rises(energies + j))
            continue;
        if (j - latest >= LEAST_GAP_CELLS)
            g_array_append_val(attacks, (int64_t){start + offset + j * cell + cell / 2});
        latest = j;
    }
    return attacks;
}

static double median(double a, double b, double c)
{
    return qv_clamp(a, fmin(b, c), fmax(b, c));
}

QvPlace qv_timing_place(const QvShiftGrid *grid, const QvCourse *course, const GArray *attacks,
                        int64_t stretched)
{
    const double on_course = qv_course_input(course, (double)stretched);
    const double stretch = qv_course_stretch(course, on_course);
    const int64_t *frames = (const int64_t *)attacks->data;
    guint next = 0;
    while (next < attacks->len && (double)frames[next] < on_course)
        next++;
    const double since = next > 0 ? on_course - (double)frames[next - 1] : INFINITY;
    const double until = next < attacks->len ? (double)frames[next] - on_course : INFINITY;
    const double distance = fmin(since, until);
    if (distance >= sway(grid, stretch))
        return (QvPlace){stretched, llround(on_course), QV_NO_ATTACK};

    const int64_t attack = frames[since < until ? next - 1 : next];
    const double rigid =
        fabs((double)stretched - round(qv_course_stretched(course, (double)attack)));
    const double zone = fmin((double)grid->short_reach * (since < until ? ZONE_AFTER : 1) *
                                 fmin(MOST_DRAWN * stretch, 1),
                             (since + until) / 2);
    const double recovering =
        zone + (distance - zone / stretch) * (stretch > 1 ? 1 / RECOVERY : RECOVERY);
    const int64_t offset =
        llround(qv_clamp(median(distance, rigid, recovering), 0, sway(grid, stretch)));
    return (QvPlace){stretched, since < until ? attack + offset : attack - offset,
                     rigid <= zone ? attack : QV_NO_ATTACK};
}
