/* Pitch lines as text of little more than a character a point; docs/projects.md has the code. Any
 * thread may call these. */
#pragma once

#include "score/line.h"

/* Appends the points of a line, but not their number or time. */
void qv_line_pack(const QvLine *line, GString *text);

/* Reads `count` points from `*text`, and moves that past them. NULL if they are not there. */
QvLine *qv_line_unpack(const char **text, double start_s, int count);
