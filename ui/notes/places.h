/* Where the notes are on the canvas. */
#pragma once

#include "model/editor.h"
#include "view/pen.h"

/* It borrows from the editor. */
QvRoll qv_places_roll(const QvEditor *editor);

/* False if there is no such note. The bar has no line. */
bool qv_places_bar(const QvEditor *editor, int id, QvBar *bar);

/* The note whose outline is at a point of the canvas, or 0. */
int qv_places_outlined_at(const QvEditor *editor, double x, double y);

/* The same, or else the note of which a partial shows there. */
int qv_places_sounding_at(const QvEditor *editor, double x, double y);

/* The ids of those that reach into the bounds. */
GArray *qv_places_within(const QvEditor *editor, QvBounds bounds);

/* Marks the note that is pointed at. `ends` adds the handles by which they are dragged. */
void qv_places_frame(const QvPen *pen, const QvEditor *editor, int id, bool ends);

/* Zooms to the pitches of the notes, with rows that are easy to hit. */
void qv_places_fit(QvEditor *editor);

/* Pans until the note is in view. */
void qv_places_reveal(QvEditor *editor, int id);
