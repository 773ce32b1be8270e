/* Keys and scales. A `key` is a MIDI key number with its fraction, as qv_pitch_key gives it. Any
 * thread may call these. */
#pragma once

#include "base/text.h"
#include "score/score.h"

typedef enum {
    QV_MODE_MAJOR,
    QV_MODE_MINOR,
    QV_MODE_HARMONIC_MINOR,
    QV_MODE_MELODIC_MINOR,
    QV_MODE_DORIAN,
    QV_MODE_PHRYGIAN,
    QV_MODE_LYDIAN,
    QV_MODE_MIXOLYDIAN,
    QV_MODE_LOCRIAN,
    QV_MODE_MAJOR_PENTATONIC,
    QV_MODE_MINOR_PENTATONIC,
    QV_MODE_BLUES,
    QV_MODE_WHOLE_TONE,
    QV_MODE_CHROMATIC,
    QV_MODE_COUNT,
} QvMode;

typedef struct {
    int tonic; /* a pitch class: 0 for C to 11 for B */
    QvMode mode;
} QvTonality;

#define QV_CHROMATIC ((QvTonality){0, QV_MODE_CHROMATIC})

/* "harmonic minor", translated. */
const char *qv_mode_name(QvMode mode);

/* Of its signature, from −6 for six flats to 6. */
int qv_scale_sharps(QvTonality scale);

/* "E♭ major", with the tonic spelled as that key has it; the mode is translated. */
QvShortText qv_scale_name(QvTonality scale);

/* Reads "A minor", "Am", "F# dorian", "Bb", "E flat major pentatonic", "chromatic" and the like.
 * The message does not name the option. */
bool qv_scale_parse(const char *text, QvTonality *scale, GError **error);

/* Reads a pitch class at the start of `text`: "E", "f#", "B♭". Returns what follows it, or NULL. */
const char *qv_pitch_class_parse(const char *text, int *pitch_class);

bool qv_scale_has(QvTonality scale, int key);

/* The key of the scale that is nearest; of two as near, the lower. */
int qv_scale_nearest(QvTonality scale, double key);

/* The semitones by which a note moves when music in `from` is put into `to`: the tonic goes the
 * shorter way, and each degree to the same degree. */
int qv_scale_interval(QvTonality from, QvTonality to, double key);

/* The key and mode that the notes are most likely in; C major when there are none. Pass only the
 * notes that count. */
QvTonality qv_score_scale(const QvScore *score, double tuning_hz);
