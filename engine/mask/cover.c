#include "mask/cover.h"

/* Distances are measured in these units, from the row's middle height. */
typedef struct {
    const QvCells *cells;
    double unit_s, unit_octaves, row_octave;
} Ruler;

/* Lowers `nearest`, the squared distances of `count` points (x, 0), (x + step, 0) …, to those from
 * the segment that runs from (0, y) by (dx, dy). */
QV_VECTORISED static void approach(float *nearest, int count, float x, float step, float y,
                                   float dx, float dy)
{
    const float length = dx * dx + dy * dy, inverse = length > 1e-12F ? 1 / length : 0;
    for (int i = 0; i < count; i++) {
        const float px = x + (float)i * step;
        float along = (px * dx - y * dy) * inverse;
        along = along < 0 ? 0 : along;
        along = along > 1 ? 1 : along;
        const float ex = px - along * dx, ey = y + along * dy, distance = ex * ex + ey * ey;
        nearest[i] = distance < nearest[i] ? distance : nearest[i];
    }
}

/* Only distances under 1 matter, so only the part of the segment near the row is visited. */
static void approach_segment(const QvShape *shape, int from, int to, const Ruler *ruler,
                             float *nearest)
{
    const double y0 = (shape->octaves[from] - ruler->row_octave) / ruler->unit_octaves;
    const double y1 = (shape->octaves[to] - ruler->row_octave) / ruler->unit_octaves;
    if ((y0 >= 1 && y1 >= 1) || (y0 <= -1 && y1 <= -1))
        return;
    const double t0 = shape->spec.points[from].time_s, t1 = shape->spec.points[to].time_s;
    const double enter = y0 == y1 ? 0 : qv_clamp((-1 - y0) / (y1 - y0), 0, 1);
    const double leave = y0 == y1 ? 1 : qv_clamp((1 - y0) / (y1 - y0), 0, 1);
    const double ta = t0 + enter * (t1 - t0), tb = t0 + leave * (t1 - t0);
    const QvCells *cells = ruler->cells;
    int64_t first = 0, end = 0;
    qv_cells_find(cells, MIN(ta, tb) - ruler->unit_s, MAX(ta, tb) + ruler->unit_s, &first, &end);
    const double x = (cells->start_s + ((double)first + 0.5) * cells->step_s - ta) / ruler->unit_s;
    approach(nearest + first, (int)(end - first), (float)x, (float)(cells->step_s / ruler->unit_s),
             (float)(y0 + enter * (y1 - y0)), (float)((tb - ta) / ruler->unit_s),
             (float)((leave - enter) * (y1 - y0)));
}

static void fill(float *out, int64_t count, float value)
{
    for (int64_t i = 0; i < count; i++)
        out[i] = value;
}

QV_VECTORISED static void fade_by_distance(float *squared, int64_t count, float edge)
{
    const float steepness = 1 / edge;
    for (int64_t i = 0; i < count; i++) {
        float t = (1 - sqrtf(squared[i])) * steepness;
        t = t > 1 ? 1 : t;
        squared[i] = t * t * (3 - 2 * t);
    }
}

void qv_cover_stroke(const QvShape *shape, const QvCells *cells, float *out)
{
    const QvShapeSpec *spec = &shape->spec;
    const double height = cells->high_octave - cells->low_octave;
    Ruler ruler = {cells, fmax(spec->size_s, cells->step_s), fmax(spec->size_octaves, height), 0};
    const int harmonics = MAX(spec->harmonics, 1), last = spec->point_count - 1;
    const double lowest = shape->bounds.low_octave - height;
    const double highest = shape->bounds.high_octave - log2(harmonics) + height;
    fill(out, cells->count, 1);
    for (int harmonic = 1; harmonic <= harmonics; harmonic++) {
        ruler.row_octave = cells->low_octave + height / 2 - log2(harmonic);
        if (ruler.row_octave < lowest || ruler.row_octave > highest)
            continue;
        for (int i = MIN(1, last); i <= last; i++)
            approach_segment(shape, MAX(i - 1, 0), i, &ruler, out);
    }
    const double cell = fmin(cells->step_s / ruler.unit_s, height / ruler.unit_octaves);
    fade_by_distance(out, cells->count, (float)fmax(spec->softness, fmin(cell, 0.5)));
}

void qv_cover_polygon(const QvShape *shape, const QvCells *cells, float *out)
{
    const QvShapeSpec *spec = &shape->spec;
    const double height = cells->high_octave - cells->low_octave,
                 row = cells->low_octave + height / 2;
    const Ruler ruler = {cells, fmax(spec->size_s, cells->step_s) / 2,
                         fmax(spec->size_octaves, height) / 2, row};
    g_autofree bool *crossed = g_new0(bool, cells->count + 1);
    fill(out, cells->count, 1);
    for (int from = spec->point_count - 1, to = 0; to < spec->point_count; from = to++) {
        approach_segment(shape, from, to, &ruler, out);
        const double y0 = shape->octaves[from], y1 = shape->octaves[to];
        if ((y0 > row) != (y1 > row)) {
            const double t0 = spec->points[from].time_s, t1 = spec->points[to].time_s;
            const double time_s = t0 + (row - y0) / (y1 - y0) * (t1 - t0);
            crossed[qv_floor_within((time_s - cells->start_s) / cells->step_s + 0.5, 0,
                                    cells->count)] ^= true;
        }
    }
    bool inside = false;
    for (int64_t i = 0; i < cells->count; i++) {
        inside ^= crossed[i];
        out[i] = (float)qv_smoothstep(0.5 + (inside ? 0.5 : -0.5) * sqrtf(out[i]));
    }
}

/* ∫ smoothstep from −∞ to x. */
static double smoothstep_integral(double x)
{
    return x <= 0 ? 0 : x >= 1 ? x - 0.5 : x * x * x * (1 - x / 2);
}

/* The mean, from `from` to `to`, of a rise of width `feather` centred on `edge`. */
static double mean_rise(double from, double to, double edge, double feather)
{
    const double width = fmax(feather, 1e-9);
    const double a = (from - edge) / width + 0.5, b = (to - edge) / width + 0.5;
    return a >= 1 ? 1 : b <= 0 ? 0 : (smoothstep_integral(b) - smoothstep_integral(a)) / (b - a);
}

void qv_cover_box(const QvShape *shape, const QvCells *cells, float *out)
{
    const QvShapeSpec *spec = &shape->spec;
    const double low = cells->low_octave, high = cells->high_octave;
    const double across =
        mean_rise(low, high, qv_octave_of(spec->rect.low_hz), spec->size_octaves) -
        mean_rise(low, high, qv_octave_of(spec->rect.high_hz), spec->size_octaves);
    const double solid_from = spec->rect.start_s + spec->size_s,
                 solid_to = spec->rect.end_s - spec->size_s;
    for (int64_t i = 0; i < cells->count; i++) {
        const double from = cells->start_s + (double)i * cells->step_s, to = from + cells->step_s;
        const double along = from > solid_from && to < solid_to
                                 ? 1
                                 : mean_rise(from, to, spec->rect.start_s, spec->size_s) -
                                       mean_rise(from, to, spec->rect.end_s, spec->size_s);
        out[i] = (float)(across * along);
    }
}

/* Adds to `means`, for the columns from `left`, the mean over the cells' height of the pixels less
 * the background. Working in differences keeps the background exact. */
static void average_rows(const QvShape *shape, const QvCells *cells, int64_t left, int64_t count,
                         double *means)
{
    const QvBitmap *bitmap = shape->spec.bitmap;
    const bool endless = shape->spec.kind == QV_SHAPE_PICTURE;
    const double top_octave = qv_octave_of(shape->spec.rect.high_hz);
    const double top = (top_octave - cells->high_octave) / shape->detail_octaves;
    const double bottom = (top_octave - cells->low_octave) / shape->detail_octaves;
    const int plain = qv_bitmap_level(shape->background), last = bitmap->height - 1;
    const int64_t from = endless ? left : MAX(left, 0);
    const int64_t to = endless ? left + count : MIN(left + count, bitmap->width);
    for (int64_t y = qv_floor_within(top, 0, last); y <= qv_floor_within(bottom, 0, last); y++) {
        const double above = endless && y == 0 ? top : fmax((double)y, top);
        const double below = endless && y == last ? bottom : fmin((double)y + 1, bottom);
        const double weight = fmax(below - above, 0) / (bottom - top) / QV_BITMAP_FULL;
        const uint16_t *row = qv_bitmap_row(bitmap, y);
        for (int64_t x = from; x < to; x++)
            means[x - left] += weight * (row[CLAMP(x, 0, bitmap->width - 1)] - plain);
    }
}

/* Cells no wider than a pixel: straight lines between the pixels' centres. */
QV_VECTORISED static void interpolate(const double *means, double x, double step, float background,
                                      float *restrict out, int count)
{
    for (int i = 0; i < count;) {
        const int column = (int)(x + i * step);
        const int end = (int)fmax(i + 1, fmin(count, ceil((column + 1 - x) / step)));
        const double slope = means[column + 1] - means[column];
        const double base = means[column] + slope * (x - column), rise = slope * step;
        for (; i < end; i++)
            out[i] = background + (float)(base + rise * i);
    }
}

/* Cells wider than a pixel: the mean over each. The outer two of the `columns` go on for ever. */
static void integrate(const double *means, int64_t columns, double x, double step, float background,
                      float *out, int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        const double from = x + (double)i * step, to = from + step;
        double sum = 0;
        for (int64_t column = qv_floor_within(from, 0, columns - 1);
             column <= qv_floor_within(to, 0, columns - 1); column++)
            sum += means[column] * ((column + 1 < columns ? MIN((double)column + 1, to) : to) -
                                    (column > 0 ? MAX((double)column, from) : from));
        out[i] = background + (float)(sum / step);
    }
}

void qv_cover_bitmap(const QvShape *shape, const QvCells *cells, float *out)
{
    const double width = shape->spec.bitmap->width;
    const double origin = (cells->start_s - shape->spec.rect.start_s) / shape->detail_s;
    const double step = cells->step_s / shape->detail_s;
    /* Cells wholly to one side of the bitmap are all alike, so only the nearest is computed. */
    int64_t first = 0, end = 0;
    qv_cells_find(cells, shape->spec.rect.start_s - shape->detail_s - cells->step_s,
                  shape->spec.rect.end_s + shape->detail_s + cells->step_s, &first, &end);
    first = MIN(first, cells->count - 1);
    end = MAX(end, first + 1);
    const double x = qv_clamp(origin + (double)first * step, -2 * step - 2, width + 2);
    const int64_t left = qv_floor_within(x - 1, -5, (int64_t)width + 5);
    const int64_t count =
        qv_floor_within(x + (double)(end - first) * step + 3, left, (int64_t)width + 10) - left + 1;
    g_autofree double *means = g_new0(double, count);
    average_rows(shape, cells, left, count, means);
    if (step <= 1)
        interpolate(means, x + step / 2 - 0.5 - (double)left, step, shape->background, out + first,
                    (int)(end - first));
    else
        integrate(means, count, x - (double)left, step, shape->background, out + first,
                  end - first);
    fill(out, first, out[first]);
    fill(out + end, cells->count - end, out[end - 1]);
}
