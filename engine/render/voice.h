/* A voice: the source under one field of gains, then transposed and moved in time. Private to this
 * folder. Any thread may call these. */
#pragma once

#include "render/desk.h"
#include "shift/shift.h"

/* The times that a voice takes from the source, with a fade inside each end. */
typedef struct {
    double start_s, end_s, fade_s;
} QvCut;

#define QV_UNCUT ((QvCut){-INFINITY, INFINITY, 0})

/* It owns what it points to, and all but `field` may be NULL. */
typedef struct {
    QvField *field;
    QvField *guide; /* the whole that `field` is a part of */
    QvMotion motion;
    QvCut cut;
    QvLine *bend;
    GArray *joins; /* of QvJoin */
    GArray *edges; /* of QvRect: selections that may cut through a held sound */
} QvVoice;

void qv_voice_clear(QvVoice *voice);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QvVoice, qv_voice_clear)

/* Whether a motion changes pitch or formants. */
bool qv_motion_shifts(const QvMotion *motion);

/* How far from its selected sound a voice with this motion can be heard, apart from its move. */
double qv_motion_reach_s(const QvDesk *desk, const QvMotion *motion);

/* Whether a voice is held whole, as a clip. */
bool qv_cut_is_short(const QvDesk *desk, QvCut cut);

/* These two go by the times at which the voice is heard. */
bool qv_voice_sounds(const QvDesk *desk, const QvVoice *voice, double start_s, double end_s);
uint64_t qv_voice_hash(const QvDesk *desk, const QvVoice *voice, double start_s, double end_s);

/* Its sound, for one thread to read from about `from_s` on. `live` is as for qv_render_new_live. */
QvSignal *qv_voice_open(const QvDesk *desk, const QvVoice *voice, double from_s, bool live);
