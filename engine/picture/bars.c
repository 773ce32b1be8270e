/* Straight into the pixels, since Cairo would take longer over 500 notes than their picture does.
 */
#include "picture/bars.h"

#include "base/text.h"

#define LEAST_HEIGHT 7.0
#define MOST_HEIGHT 26.0
#define ROW_PIXELS 7.0 /* a semitone this tall is shaded as a key's row */
#define LEAST_OUTLINED_WIDTH 4
#define SHORT_NOTE_S 0.3 /* while this is that wide, all notes are drawn so */
#define LEAST_NAMED_WIDTH 8
#define DASH 3
#define CELL 3 /* of the grid that tells where there is room for a name */

typedef struct {
    uint32_t plain, solid, chosen, edited, muted, shade;
} Inks;

static const Inks ON_DARK = {0xDCEBFF, 0xB5F0DC, 0x3FD0FF, 0x57E389, 0xA0A0A8, 0x000000};
static const Inks ON_PAPER = {0x1A5FB4, 0x0E8A66, 0xE66100, 0x26A269, 0x77767B, 0xFFFFFF};

typedef struct {
    int left, top, right, bottom; /* the last two are outside */
} Box;

typedef struct {
    const QvImage *image;
    const QvBarStyle *style;
    const Inks *inks;
    double per_second, per_octave;
    int unit, height; /* of a logical pixel and of a bar */
    int columns, rows;
    bool *taken; /* cells that a bar or a name lies on */
} Painter;

static void clear_bar(void *bar)
{
    qv_line_unref(((QvBar *)bar)->line);
}

GArray *qv_bars_new(void)
{
    GArray *bars = g_array_new(FALSE, FALSE, sizeof(QvBar));
    g_array_set_clear_func(bars, clear_bar);
    return bars;
}

double qv_bar_height(double semitone)
{
    return qv_clamp(semitone, LEAST_HEIGHT, MOST_HEIGHT);
}

static double y_of(const Painter *painter, double octave)
{
    return (painter->image->view.high_octave - octave) * painter->per_octave;
}

/* Kept near the image, so that no zoom overflows it or makes a long loop. */
static int near(const Painter *painter, double pixel, int size)
{
    const int64_t margin = (int64_t)2 * painter->height;
    return (int)qv_floor_within(pixel + 0.5, -margin, size + margin);
}

static Box box_of(const Painter *painter, double start_s, double end_s, double octave)
{
    const QvImage *image = painter->image;
    const int left = near(painter, (start_s - image->view.start_s) * painter->per_second,
                          image->width),
              right =
                  near(painter, (end_s - image->view.start_s) * painter->per_second, image->width),
              top = near(painter, y_of(painter, octave) - painter->height / 2.0, image->height);
    const int outlined = LEAST_OUTLINED_WIDTH * painter->unit;
    const int least = SHORT_NOTE_S * painter->per_second >= outlined ? outlined : 1;
    return (Box){left, top, MAX(right, left + least), top + painter->height};
}

static Box grown(Box box, int by)
{
    return (Box){box.left - by, box.top - by, box.right + by, box.bottom + by};
}

static void fill(const Painter *painter, Box box, uint32_t colour, double alpha)
{
    const QvImage *image = painter->image;
    const uint32_t weight = (uint32_t)(256 * alpha);
    for (int y = MAX(box.top, 0); y < MIN(box.bottom, image->height); y++) {
        uint32_t *row = image->pixels + (size_t)y * image->width;
        for (int x = MAX(box.left, 0); x < MIN(box.right, image->width); x++)
            row[x] = qv_pixel_blend(row[x], colour, weight);
    }
}

/* The corners are left out, which reads as round. */
static void outline(const Painter *painter, Box box, uint32_t colour, double alpha, bool dashed)
{
    const int unit = painter->unit, end = box.right - unit;
    const int dash = dashed ? DASH * unit : MAX(end - box.left, 1);
    for (int x = box.left + unit; x < end; x += 2 * dash) {
        fill(painter, (Box){x, box.top, MIN(x + dash, end), box.top + unit}, colour, alpha);
        fill(painter, (Box){x, box.bottom - unit, MIN(x + dash, end), box.bottom}, colour, alpha);
    }
    fill(painter, (Box){box.left, box.top + unit, box.left + unit, box.bottom - unit}, colour,
         alpha);
    fill(painter, (Box){end, box.top + unit, box.right, box.bottom - unit}, colour, alpha);
}

static void shade_rows(const Painter *painter)
{
    const QvImage *image = painter->image;
    const double tuning_hz = painter->style->tuning_hz;
    const int highest = (int)lround(qv_pitch_key(exp2(image->view.high_octave), tuning_hz));
    for (int key = (int)lround(qv_pitch_key(exp2(image->view.low_octave), tuning_hz));
         key <= highest; key++) {
        const double middle = y_of(painter, log2(qv_pitch_hz(key, tuning_hz))),
                     half = painter->per_octave / 24;
        const Box row = {0, near(painter, middle - half, image->height), image->width,
                         near(painter, middle + half, image->height)};
        if (qv_key_is_black(key) == painter->style->on_paper)
            fill(painter, row, painter->inks->plain, 0.055);
    }
}

/* Dark where the picture is bright and light elsewhere, so that it shows on a note's own ridge. */
static void trace_line(const Painter *painter, const QvBar *bar, Box box, double alpha)
{
    const QvImage *image = painter->image;
    const double origin_s = image->view.start_s + bar->home_s - bar->start_s;
    const int first = MAX(box.left + painter->unit, 0);
    double before = 0;
    for (int x = first; x < MIN(box.right - painter->unit, image->width); x++) {
        const double cents =
            qv_line_cents_at(bar->line, origin_s + (x + 0.5) / painter->per_second);
        const double y = y_of(painter, bar->octave + cents / 1200);
        const double top = fmin(y, x > first ? before + 1 : y) - painter->unit / 2.0,
                     bottom = fmax(y, x > first ? before - 1 : y) + painter->unit / 2.0;
        before = y;
        for (int64_t row = qv_floor_within(top, 0, image->height);
             row < qv_floor_within(ceil(bottom), 0, image->height); row++) {
            uint32_t *pixel = image->pixels + row * image->width + x;
            const double cover = fmin(bottom, (double)row + 1) - fmax(top, (double)row);
            *pixel = qv_pixel_blend(*pixel, qv_pixel_brightness(*pixel) > 330 ? 0x201020 : 0xFFFFFF,
                                    (uint32_t)(256 * alpha * cover));
        }
    }
}

static uint32_t ink_of(const Painter *painter, const QvBar *bar)
{
    const Inks *inks = painter->inks;
    return bar->chosen             ? inks->chosen
           : painter->style->solid ? inks->solid
           : bar->muted            ? inks->muted
           : bar->edited           ? inks->edited
           : bar->colour           ? bar->colour
                                   : inks->plain;
}

/* A dashed outline where the note was played, tied to where it is now. */
static void show_home(const Painter *painter, const QvBar *bar, Box box)
{
    const Box home =
        box_of(painter, bar->home_s, bar->home_s + bar->end_s - bar->start_s, bar->home_octave);
    if (home.left == box.left && abs(home.top - box.top) < 2 * painter->unit)
        return;
    const uint32_t ink = ink_of(painter, bar);
    const int level = home.top + painter->height / 2, upright = box.left;
    outline(painter, home, ink, 0.6, true);
    fill(painter,
         (Box){MIN(upright, home.right), level, MAX(upright, home.left), level + painter->unit},
         ink, 0.35);
    fill(painter,
         (Box){upright, MIN(level, box.bottom), upright + painter->unit, MAX(level, box.top)}, ink,
         0.6);
}

static void draw_bar(const Painter *painter, const QvBar *bar, Box box)
{
    const int unit = painter->unit, middle = box.top + painter->height / 2;
    const uint32_t ink = ink_of(painter, bar);
    const bool marked = bar->chosen || bar->edited, solid = painter->style->solid;
    const double alpha = marked ? 1 : bar->doubtful ? 0.55 : 0.85;
    if (box.right - box.left < LEAST_OUTLINED_WIDTH * unit) {
        fill(painter, (Box){box.left, middle - unit, box.right, middle + unit}, ink,
             marked ? 1 : 0.6 * alpha);
        return;
    }
    if (bar->edited)
        show_home(painter, bar, box);
    if (bar->muted)
        fill(painter, grown(box, -unit), painter->inks->shade, 0.6);
    if (solid || (bar->chosen && !bar->muted))
        fill(painter, grown(box, -unit), ink,
             solid && !bar->doubtful      ? 0.8
             : bar->chosen && !bar->muted ? 0.55
                                          : 0.35);
    outline(painter, grown(box, unit), painter->inks->shade, bar->doubtful ? 0.25 : 0.62, false);
    outline(painter, box, ink, alpha, bar->doubtful);
    if (bar->chosen)
        outline(painter, grown(box, unit), ink, 1, bar->doubtful);
    if (!bar->muted)
        trace_line(painter, bar, box, 0.7 * alpha);
    for (int x = box.left + unit; bar->muted && x < box.right - unit; x += 2 * DASH * unit)
        for (int rise = unit; rise < painter->height - unit && x + rise < box.right; rise++)
            fill(painter,
                 (Box){x + rise - unit, box.bottom - rise - 1, x + rise, box.bottom - rise}, ink,
                 0.5);
}

/* Whether the cells under the box are free, before they are taken if `take` is set. */
static bool claim(const Painter *painter, Box box, bool take)
{
    const int cell = CELL * painter->unit;
    bool vacant = true;
    for (int y = MAX(box.top, 0) / cell; y * cell < box.bottom && y < painter->rows; y++) {
        for (int x = MAX(box.left, 0) / cell; x * cell < box.right && x < painter->columns; x++) {
            vacant = vacant && !painter->taken[y * painter->columns + x];
            painter->taken[y * painter->columns + x] |= take;
        }
    }
    return vacant;
}

static void stamp(const Painter *painter, const QvBitmap *name, Box box, uint32_t colour)
{
    const QvImage *image = painter->image;
    for (int y = MAX(box.top, 0); y < MIN(box.bottom, image->height); y++) {
        uint32_t *row = image->pixels + (size_t)y * image->width;
        for (int x = MAX(box.left, 0); x < MIN(box.right, image->width); x++)
            row[x] =
                qv_pixel_blend(row[x], colour, qv_bitmap_row(name, y - box.top)[x - box.left] >> 8);
    }
}

/* Over the bar's start, or else under it, where no other bar or name is. */
static void name_bar(const Painter *painter, const QvBar *bar, Box box)
{
    const int64_t key = lround(qv_pitch_key(exp2(bar->octave), painter->style->tuning_hz));
    if (key < 0 || key >= QV_NAMED_KEYS || (bar->doubtful && !bar->chosen))
        return;
    const QvBitmap *name = painter->style->names->pdata[key];
    const int unit = painter->unit, left = MAX(box.left, 0) + unit, gap = CELL * unit;
    if (MAX(box.left, 0) + LEAST_NAMED_WIDTH * unit > box.right)
        return;
    const int tops[] = {box.top - gap - name->height, box.bottom + gap};
    for (size_t i = 0; i < G_N_ELEMENTS(tops); i++) {
        const Box place = {left, tops[i], left + name->width, tops[i] + name->height};
        if (!claim(painter, place, false))
            continue;
        claim(painter, grown(place, unit), true);
        fill(painter, grown(place, unit), painter->inks->shade, 0.65);
        stamp(painter, name, place, ink_of(painter, bar));
        return;
    }
}

/* Calls `draw` for the bars in view, either the chosen ones or the others. */
static void for_bars(const Painter *painter, const GArray *bars, bool chosen,
                     void (*draw)(const Painter *, const QvBar *, Box))
{
    for (guint i = 0; i < bars->len; i++) {
        const QvBar *bar = &g_array_index(bars, QvBar, i);
        if (bar->chosen == chosen)
            draw(painter, bar, box_of(painter, bar->start_s, bar->end_s, bar->octave));
    }
}

static void take_room(const Painter *painter, const QvBar *bar, Box box)
{
    draw_bar(painter, bar, box);
    claim(painter, box, true);
}

void qv_paint_bars(const QvImage *image, const GArray *bars, const QvBarStyle *style)
{
    const QvBounds *view = &image->view;
    const double per_octave = image->height / (view->high_octave - view->low_octave),
                 semitone = per_octave / 12 / style->scale;
    const int columns = image->width / (CELL * style->scale) + 1,
              rows = image->height / (CELL * style->scale) + 1;
    g_autofree bool *taken = g_new0(bool, (size_t)columns *rows);
    const Painter painter = {image,
                             style,
                             style->on_paper ? &ON_PAPER : &ON_DARK,
                             image->width / (view->end_s - view->start_s),
                             per_octave,
                             style->scale,
                             (int)qv_bar_height(semitone) * style->scale,
                             columns,
                             rows,
                             taken};
    if (style->rows && semitone >= ROW_PIXELS)
        shade_rows(&painter);
    for_bars(&painter, bars, false, take_room);
    for_bars(&painter, bars, true, take_room);
    if (style->names) {
        for_bars(&painter, bars, true, name_bar);
        for_bars(&painter, bars, false, name_bar);
    }
}
