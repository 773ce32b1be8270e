/* Layers that are filled from the sound around them. */
#pragma once

#include "model/editor.h"

/* Tells the user when any tool has made such a layer too long to heal. */
void qv_healing_attach(QvEditor *editor);

/* Whether the mask is short enough. If not, a message says how long it may be. */
bool qv_healing_allows(QvEditor *editor, const QvMask *mask);

/* Makes a layer that heals current, or else the rest. */
void qv_healing_select(QvEditor *editor);

/* After that, heals a shape as one step of history. From the rest, this starts the layer. */
void qv_healing_add(QvEditor *editor, const QvShapeSpec *spec);
