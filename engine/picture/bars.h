/* Notes drawn over a picture, as outlines on their fundamentals. Any thread may call these. */
#pragma once

#include "picture/paint.h"
#include "score/line.h"

/* A note at the place where it is heard. */
typedef struct {
    int id;
    double start_s, end_s, octave;
    double home_s, home_octave; /* where it starts in the recording */
    QvLine *line;               /* owned; cents from `octave`, in the recording's time; or NULL */
    uint32_t colour;            /* of its layer, or 0 */
    bool chosen, doubtful, edited, muted;
} QvBar;

/* An empty array of QvBar that owns their lines. */
GArray *qv_bars_new(void);

/* The height of a bar, in pixels, where a semitone has `semitone` of them. */
double qv_bar_height(double semitone);

static inline bool qv_key_is_black(int key)
{
    return 0x54A >> (key % 12 + 12) % 12 & 1;
}

#define QV_NAMED_KEYS 128

typedef struct {
    int scale; /* device pixels in a logical one */
    double tuning_hz;
    bool rows;        /* shade the rows of the black keys, where they are tall enough */
    bool solid;       /* as in a piano roll: the notes are the subject, and not their sound */
    bool on_paper;    /* the picture is dark on white */
    GPtrArray *names; /* a QvBitmap with the lettering of each of the named keys, or NULL */
} QvBarStyle;

void qv_paint_bars(const QvImage *image, const GArray *bars, const QvBarStyle *style);
