/* Pitches, intervals and notes in a few words. */
#pragma once

#include "base/text.h"
#include "document/mix-notes.h"
#include "model/editor.h"

/* "A4", or "A4 +12¢" when it is off the grid. */
QvShortText qv_describe_pitch(const QvEditor *editor, double hz);

/* "+2", "−1.25". */
QvShortText qv_describe_interval(double semitones);

/* "G♯5 → A5, −3 dB": where it came from, and what else was done to it. */
char *qv_describe_note(const QvEditor *editor, const QvMixNote *note);
