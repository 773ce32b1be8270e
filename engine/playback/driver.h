/* The sound device, as the player sees it. Only the player's worker calls a driver, since any of
 * these calls can hang. */
#pragma once

#include "base/core.h"

typedef struct {
    int rate, channels;
} QvStreamFormat;

/* Runs on the audio thread and must be real-time safe. `out` is interleaved. */
typedef void (*QvStreamCallback)(float *out, int64_t frames, void *data);

typedef struct {
    /* The names of the output devices. With `rescan`, which needs all streams closed, new ones too.
     */
    char **(*list)(bool rescan);
    /* Starts a stream on the named device, or the default for NULL. Fails with QV_ERROR_ARGUMENT
     * if only the format is at fault, and with QV_ERROR_MISSING if there is no such device. */
    void *(*open)(const char *device, QvStreamFormat format, QvStreamCallback callback, void *data,
                  double *latency_s, GError **error);
    bool (*is_alive)(void *stream);
    /* The callback is not called again after this returns. */
    void (*close)(void *stream);
} QvDriver;

extern const QvDriver QV_DRIVER_PORTAUDIO;

/* The place among `names` of the device that was once listed as `wanted`, or −1. ALSA numbers its
 * cards in the order that they appear, and the number is part of the name, so it decides only
 * between cards that are otherwise alike. Any thread may call this. */
int qv_driver_find_device(char *const *names, const char *wanted);
