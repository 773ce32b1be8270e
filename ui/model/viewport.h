/* Which part of the recording the canvas shows, and the way between its pixels and the sound. */
#pragma once

#include "mask/mask.h"

typedef struct {
    QvBounds shown, limits;
    double width, height; /* of the canvas, in logical pixels */
} QvViewport;

double qv_viewport_x(const QvViewport *view, double time_s);
double qv_viewport_y(const QvViewport *view, double octave);
double qv_viewport_time(const QvViewport *view, double x);
double qv_viewport_octave(const QvViewport *view, double y);
double qv_viewport_pixel_s(const QvViewport *view);
double qv_viewport_pixel_octaves(const QvViewport *view);

/* All of these keep within the limits. */
void qv_viewport_show(QvViewport *view, QvBounds bounds);
void qv_viewport_pan(QvViewport *view, double right_pixels, double down_pixels);

/* Factors over 1 zoom in. What is under the pixel (x, y) stays there. */
void qv_viewport_zoom(QvViewport *view, double time_factor, double frequency_factor, double x,
                      double y);
