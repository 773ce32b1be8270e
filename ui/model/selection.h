/* What all the selecting tools and commands do to the current layer. */
#pragma once

#include "model/editor.h"

/* The current layer of `draft`, or a new one when the rest is current. */
QvLayer *qv_selection_target(QvEditor *editor, QvMix *draft);

/* Whether one more layer is allowed. If not, a message says so. */
bool qv_selection_has_room(QvEditor *editor);

/* A new layer that sounds just as the rest does, so that selecting changes nothing yet. NULL, with
 * a message, at the limit. */
QvLayer *qv_selection_new_layer(QvEditor *editor, QvMix *draft, const char *name, QvMask *mask);

/* How far above its place in the recording a gesture finds a sound, in octaves. What is subtracted
 * is seen where the layer has moved it, and what is added where the rest has it. */
double qv_selection_shift(const QvEditor *editor, bool subtract);

/* The same in time, in seconds. */
double qv_selection_delay(const QvEditor *editor, bool subtract);

/* Where the point of the picture lies in the current layer's mask. */
QvPoint qv_selection_point(const QvEditor *editor, double x, double y, bool subtract);

/* A box between two points of the picture, with the feather that is set. It stops at the edges of
 * the view; an edge that is also the recording's becomes endless. */
QvShapeSpec qv_selection_box(const QvEditor *editor, double x0, double y0, double x1, double y1,
                             bool subtract);

/* Sets the size of `spec` to the feather that is set. */
void qv_selection_feather(const QvEditor *editor, QvShapeSpec *spec);

/* Shows the shape on the current layer without committing it, or ends that with NULL. */
void qv_selection_preview(QvEditor *editor, const QvShapeSpec *spec);

/* Adds the shape to the current layer, as one step of history. */
void qv_selection_apply(QvEditor *editor, const QvShapeSpec *spec, const char *label);
void qv_selection_replace(QvEditor *editor, QvMask *mask, const char *label);

/* The layer whose mask is strongest at a point of the picture, or NULL. */
const QvLayer *qv_selection_layer_at(const QvEditor *editor, double x, double y, bool notes_only);

/* Gives a layer a transposition, within the limits. */
void qv_selection_transpose(QvEditor *editor, int layer_id, double semitones, const void *gesture);

/* Has a layer sound this much later than it was played. The rest stays where it is. */
void qv_selection_move(QvEditor *editor, int layer_id, double move_s, const void *gesture);

/* Where the layer is first heard: its first note, or else its mask. */
double qv_selection_start_s(const QvEditor *editor, const QvLayer *layer);
