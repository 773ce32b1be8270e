/* The dialogs that retune many notes at once: the selected ones, or all if there are none. */
#pragma once

#include "model/editor.h"

void qv_tune_ask_pitch(QvEditor *editor);
void qv_tune_ask_key(QvEditor *editor);
