/* A short piece whose notes are known, so that tests of notes do not depend on the finder. */
#pragma once

#include "document/mix-notes.h"
#include "ui/desktop.h"

/* Three chords of two notes each, from 1, 3 and 5 s, each for a second and a half. The bass is C3,
 * F3 and G3; the melody is E4, A4 and E5, the last 30 cents sharp. */
enum {
    PIECE_NOTES = 6
};
#define PIECE_AMPLITUDE 0.2 /* of each fundamental */

const char *piece_write(void);
QvEditor *piece_open(void);

double key_hz(double key);
Spot spot_of_key(const QvEditor *editor, double time_s, double key);

/* A click while a key, such as "shift", is held. */
void click_holding(const char *key, Spot spot);
void double_click(Spot spot);

/* The first of the selected notes. */
QvMixNote chosen_note(const QvEditor *editor);

/* The names of the selected notes, or of all, as they sound and in order: "C3 E4". It lasts until
 * the next call. */
const char *chosen_names(const QvEditor *editor);
const char *note_names(const QvEditor *editor);

/* Of the fundamental on that key, in the middle of the chord that begins at `start_s`. */
double chord_amplitude(const QvBuffer *samples, double start_s, double key);

/* What the window would play now. */
QvBuffer *render_heard(const QvEditor *editor);
