/* Numbers, names and pitches as text. */
#pragma once

#include "base/core.h"

/* A short string returned by value, for use as `qv_text_number(...).text`. */
typedef struct {
    char text[48];
} QvShortText;

/* `value` with `decimals` digits after a decimal point, whatever the locale. */
QvShortText qv_text_number(double value, int decimals);

/* "m:ss.d" for people, with `decimals` digits and hours where there are any. */
QvShortText qv_text_clock(double seconds, int decimals);

/* Reads a finite number within [low, high]. A decimal point always works, and so does a comma
 * where that is the locale's decimal sign. The message does not name the option. */
bool qv_text_parse_number(const char *text, double low, double high, double *value, GError **error);
bool qv_text_parse_int(const char *text, int low, int high, int *value, GError **error);

/* Finds `text` among the NULL-terminated `choices`. */
bool qv_text_parse_choice(const char *text, const char *const *choices, int *index, GError **error);

/* UTF-8 from the bytes of a text file: UTF-8 or UTF-16, with or without a byte-order mark. */
char *qv_text_decode(const char *bytes, size_t size, GError **error);

/* `name` as one harmless part of a file name. */
char *qv_text_file_name(const char *name);

/* The MIDI key number of `hz`, with its fraction, where A4 (69) is `tuning_hz`; and back. */
double qv_pitch_key(double hz, double tuning_hz);
double qv_pitch_hz(double key, double tuning_hz);

/* "C♯4" for key 61. */
QvShortText qv_pitch_name(int key);
QvShortText qv_pitch_spell(int key, bool flats);

/* Reads such a name, with ♯, #, ♭ or b, in the octaves 0 to 10. */
bool qv_pitch_parse(const char *text, int *key);
