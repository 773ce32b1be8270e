/* Notes to and from tables of comma-separated values. Any thread may call these. */
#pragma once

#include "score/list.h"

/* `notes` holds QvListedNote, in order of start. */
void qv_csv_format(const GPtrArray *notes, double tuning_hz, GString *out);

/* Adds the notes of a table. Messages name the row, as a spreadsheet counts it, and the column. */
bool qv_csv_read(QvNoteList *list, const uint8_t *bytes, size_t size, GError **error);
