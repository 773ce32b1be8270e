#include "model/viewport.h"

#define SHORTEST_S 0.02
#define NARROWEST_OCTAVES (1.0 / 36)

double qv_viewport_pixel_s(const QvViewport *view)
{
    return (view->shown.end_s - view->shown.start_s) / fmax(view->width, 1);
}

double qv_viewport_pixel_octaves(const QvViewport *view)
{
    return (view->shown.high_octave - view->shown.low_octave) / fmax(view->height, 1);
}

double qv_viewport_x(const QvViewport *view, double time_s)
{
    return (time_s - view->shown.start_s) / qv_viewport_pixel_s(view);
}

double qv_viewport_y(const QvViewport *view, double octave)
{
    return (view->shown.high_octave - octave) / qv_viewport_pixel_octaves(view);
}

double qv_viewport_time(const QvViewport *view, double x)
{
    return view->shown.start_s + x * qv_viewport_pixel_s(view);
}

double qv_viewport_octave(const QvViewport *view, double y)
{
    return view->shown.high_octave - y * qv_viewport_pixel_octaves(view);
}

static double allowed_span(double span, double least, double low, double high)
{
    return fmax(fmin(span, high - low), least);
}

static void confine(double *from, double *to, double least, double low, double high)
{
    const double span = allowed_span(*to - *from, least, low, high);
    *from = fmax(fmin(*from, high - span), low);
    *to = *from + span;
}

void qv_viewport_show(QvViewport *view, QvBounds bounds)
{
    confine(&bounds.start_s, &bounds.end_s, SHORTEST_S, view->limits.start_s, view->limits.end_s);
    confine(&bounds.low_octave, &bounds.high_octave, NARROWEST_OCTAVES, view->limits.low_octave,
            view->limits.high_octave);
    view->shown = bounds;
}

void qv_viewport_pan(QvViewport *view, double right_pixels, double down_pixels)
{
    const double seconds = right_pixels * qv_viewport_pixel_s(view),
                 octaves = down_pixels * qv_viewport_pixel_octaves(view);
    const QvBounds *old = &view->shown;
    qv_viewport_show(view, (QvBounds){old->start_s + seconds, old->end_s + seconds,
                                      old->low_octave - octaves, old->high_octave - octaves});
}

void qv_viewport_zoom(QvViewport *view, double time_factor, double frequency_factor, double x,
                      double y)
{
    const QvBounds *old = &view->shown, *limits = &view->limits;
    const double seconds = allowed_span((old->end_s - old->start_s) / time_factor, SHORTEST_S,
                                        limits->start_s, limits->end_s);
    const double octaves = allowed_span((old->high_octave - old->low_octave) / frequency_factor,
                                        NARROWEST_OCTAVES, limits->low_octave, limits->high_octave);
    const double start_s = qv_viewport_time(view, x) - seconds * x / fmax(view->width, 1);
    const double high = qv_viewport_octave(view, y) + octaves * y / fmax(view->height, 1);
    qv_viewport_show(view, (QvBounds){start_s, start_s + seconds, high - octaves, high});
}
