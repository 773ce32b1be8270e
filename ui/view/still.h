/* A bin for a panel that seldom changes. GTK 4.8's software renderer goes through every icon and
 * letter of the window in each frame, changed or not, so under it the panel is kept as one image.
 */
#pragma once

#include <adwaita.h>

#define QV_TYPE_STILL (qv_still_get_type())
G_DECLARE_FINAL_TYPE(QvStill, qv_still, QV, STILL, AdwBin)

GtkWidget *qv_still_new(GtkWidget *child);
