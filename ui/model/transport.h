/* Playing, the playhead and the loop. */
#pragma once

#include "model/editor.h"
#include "playback/player.h"

/* Read-only outside transport.c. */
struct QvTransport {
    QvEditor *editor;
    QvPlayer *player;
    GSource *wake;
    guint timer, ticker;
    uint64_t programme; /* identifies what the player was last given */
    char *device;

    bool playing, looping;
    double position_s, started_s;
    double speed;
    double level[2], metered_s; /* the peaks of left and right, falling; and when they were taken */
    bool clipped;
    double loop_start_s, loop_end_s; /* equal when there is no range, and a loop is all */

    /* An audition plays a short stretch while a sound moves, then puts the playhead back. */
    bool auditioning, audition_held;
    bool sounding; /* the last thing asked for was a clicked note, in silence */
    double audition_start_s, audition_end_s;
};

/* Sets `editor->transport`, which lasts as long as the editor. */
void qv_transport_attach(QvEditor *editor);
void qv_transport_close(QvTransport *transport);

void qv_transport_toggle(QvTransport *transport);
void qv_transport_seek(QvTransport *transport, double time_s);
void qv_transport_set_speed(QvTransport *transport, double speed);
void qv_transport_forget_clipping(QvTransport *transport);
void qv_transport_set_looping(QvTransport *transport, bool looping);
void qv_transport_set_range(QvTransport *transport, double from_s, double to_s);
bool qv_transport_has_range(const QvTransport *transport);
void qv_transport_sound_key(QvTransport *transport, double hz);

/* A stretch of any sound, once and over whatever plays. NULL ends it. */
void qv_transport_sound(QvTransport *transport, QvRecipe *recipe, double start_s, double end_s);

/* Unless the recording is playing, plays what lies between two times, near `time_s`: over and over
 * while `held`, and then to the end of the stretch. */
void qv_transport_audition(QvTransport *transport, double start_s, double end_s, double time_s,
                           bool held);
void qv_transport_audition_layer(QvTransport *transport, double time_s, bool held);
void qv_transport_release_audition(QvTransport *transport);
