/* With n = r · columns + c, k = p + q · rows, and w(m) = exp(−2πi / m):
 *     X[k] = Σc w(columns)^(c·q) · w(length)^(c·p) · Σr w(rows)^(r·p) · x[n]. */
#include "fft/grid.h"

#include "base/pages.h"
#include "fft/roots.h"

#define SHORTEST 8192 /* from here, FFTW's unmeasured plans thrash the cache */
#define STRIP 16      /* lines transformed at a time */
#define SPACING 4     /* keeps the lines of a strip out of each other's cache sets */
#define FETCH_AHEAD 24

struct QvGrid {
    const QvFftDriver *driver;
    int rows, columns;
    void *down, *across;
    QvRoots *roots[]; /* w(length)^c, for each column c */
};

static int odd_part(int number)
{
    return number >> g_bit_nth_lsf((gulong)number, -1);
}

/* The sides are about equal. A side with a large odd part is slow, so they share that too. */
int qv_grid_rows(int length)
{
    if (length < SHORTEST || length % (QV_ROOTS_RUN * STRIP) != 0)
        return 0;
    const int odd = odd_part(length);
    int rows = QV_ROOTS_RUN * (odd % 5 == 0 && odd > 15 ? 5 : odd == 21 ? 3 : 1);
    while (length % (2 * rows * STRIP) == 0 && rows < length / rows)
        rows *= 2;
    return length / rows < SHORTEST ? rows : 0;
}

QvGrid *qv_grid_new(const QvFftDriver *driver, int length, bool inverse)
{
    const int rows = qv_grid_rows(length);
    g_assert(rows > 0);
    const int columns = length / rows;
    QvGrid *grid = g_malloc(sizeof *grid + columns * sizeof(QvRoots *));
    *grid = (QvGrid){driver, rows, columns, qv_plan_one(driver, rows, inverse),
                     qv_plan_one(driver, columns, inverse)};
    for (int c = 0; c < columns; c++)
        grid->roots[c] = qv_roots_new(inverse ? -c : c, length, rows);
    return grid;
}

/* The processor does not foresee steps of a page or more. */
static inline void fetch(const QvComplex *strip)
{
    for (int line = 0; line <= STRIP; line += 4)
        __builtin_prefetch(strip + line);
}

QV_VECTORISED static void gather(QvComplex *restrict lines, int64_t pitch,
                                 const QvComplex *restrict from, int64_t stride, int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        fetch(from + MIN(i + FETCH_AHEAD, count - 1) * stride);
        for (int64_t line = 0; line < STRIP; line++)
            memcpy(&lines[line * pitch + i], &from[i * stride + line], sizeof *lines);
    }
}

QV_VECTORISED static void scatter(QvComplex *restrict to, int64_t stride,
                                  const QvComplex *restrict lines, int64_t pitch, int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        fetch(to + MIN(i + FETCH_AHEAD, count - 1) * stride);
        for (int64_t line = 0; line < STRIP; line++)
            memcpy(&to[i * stride + line], &lines[line * pitch + i], sizeof *lines);
    }
}

/* Moves the strip that starts at point `first`, with `count` steps of `stride`, to or from lines.
 */
static void gather_pieces(QvComplex *lines, int64_t pitch, QvPieces from, int64_t first,
                          int64_t stride, int64_t count)
{
    const int64_t early = from.split / stride;
    gather(lines, pitch, from.head + first, stride, early);
    if (early < count)
        gather(lines + early, pitch, from.tail + first, stride, count - early);
}

static void scatter_pieces(QvPieces to, int64_t first, int64_t stride, const QvComplex *lines,
                           int64_t pitch, int64_t count)
{
    const int64_t early = to.split / stride;
    scatter(to.head + first, stride, lines, pitch, early);
    if (early < count)
        scatter(to.tail + first, stride, lines + early, pitch, count - early);
}

void qv_grid_run(const QvGrid *grid, QvPieces in, QvPieces out)
{
    const int64_t rows = grid->rows, columns = grid->columns, pitch = MAX(rows, columns) + SPACING;
    g_autofree void *room = g_malloc((STRIP + 1) * pitch * sizeof(QvComplex) + QV_LINE_BYTES);
    QvComplex *spare = qv_on_line(room), *lines = spare + pitch;
    for (int64_t c = 0; c < columns; c += STRIP) {
        gather_pieces(lines, pitch, in, c, columns, rows);
        for (int64_t line = 0; line < STRIP; line++) {
            const int64_t at = (c + line) * rows;
            grid->driver->run(grid->down, lines + line * pitch, spare);
            qv_roots_turn(grid->roots[c + line], spare,
                          at < out.split ? out.head + at : out.tail + (at - out.split), rows);
        }
    }
    /* Each line's transform takes the place of the line before it. */
    for (int64_t p = 0; p < rows; p += STRIP) {
        gather_pieces(lines, pitch, out, p, rows, columns);
        for (int64_t line = 0; line < STRIP; line++)
            grid->driver->run(grid->across, lines + line * pitch, spare + line * pitch);
        scatter_pieces(out, p, rows, spare, pitch, columns);
    }
}
