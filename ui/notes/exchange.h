/* Notes to and from the files of other programs. */
#pragma once

#include "model/editor.h"

void qv_exchange_export_notes(QvEditor *editor);
void qv_exchange_import_notes(QvEditor *editor);
