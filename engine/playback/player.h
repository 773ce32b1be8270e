/* Playback. No call here waits for the device or for rendering: workers do both, and the
 * device is open only while there is something to hear. Call from one thread. */
#pragma once

#include "base/worker.h"
#include "playback/take.h"

typedef struct QvPlayer QvPlayer;

/* `notify` is called when the list of devices changes, and never after qv_player_close. */
QvPlayer *qv_player_new(const QvDriver *driver, QvNotify notify, void *data);
void qv_player_close(QvPlayer *player);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvPlayer, qv_player_close)

/* NULL, or a device that is not there, means the default. */
void qv_player_set_device(QvPlayer *player, const char *name);

/* Looks for devices in the background. The list is NULL until the first search has ended. */
void qv_player_find_devices(QvPlayer *player);
char **qv_player_devices(QvPlayer *player);

/* While playing, the sound fades over to the new programme at the same position. That is how
 * the speed is changed, too; with the same recipe and loop, nothing is rendered again. */
void qv_player_set_programme(QvPlayer *player, const QvProgramme *programme);

/* Starts at, or jumps to, a frame. */
void qv_player_play(QvPlayer *player, int64_t frame);
void qv_player_stop(QvPlayer *player);
void qv_player_sound_key(QvPlayer *player, double hz);

/* Sounds the frames from `start` to `end` of a recipe once, over the music if that is playing, and
 * in place of any audition before. The position is left alone. A NULL recipe only ends the last. */
void qv_player_audition(QvPlayer *player, QvRecipe *recipe, int64_t start, int64_t end);

typedef struct {
    bool playing, auditioning;
    bool busy;        /* either, or sounding a key: go on polling */
    int64_t position; /* the source's frame that is heard now, at any speed */
    char *problem;    /* why the sound has stopped, given once; the caller frees it */
    double peak[2];   /* left and right: the highest sample since the last poll, before clipping */
    bool clipped;     /* since the last poll */
    int64_t underruns;
    double ahead_s;  /* sound waiting in the ring; endless once the last of it is there */
    double switch_s; /* from the latest request until its sound was in the ring; 0 until it is */
} QvPlayerStatus;

/* Call this often while busy: it is also what notices a device that has stalled. */
QvPlayerStatus qv_player_poll(QvPlayer *player);
