/* The events of a Standard MIDI File that bear on its notes, still in ticks. */
#pragma once

#include "base/core.h"

typedef struct {
    int64_t tick;
    uint16_t track;
    uint8_t port, status, first, second;
} QvMidiEvent;

typedef struct {
    char *name; /* may be NULL */
    int64_t end_tick;
} QvMidiTrack;

typedef struct {
    int format;
    GArray *events; /* notes, bends and controls: track after track, each in order of time */
    GArray *tracks;
    GArray *map;         /* see tempo-map.h */
    const char *guessed; /* the code page in which names were read, if any was not Unicode */
} QvMidiEvents;

/* Where the file's header is, inside any wrapper; `size` if it has none. */
size_t qv_midi_events_find(const uint8_t *bytes, size_t size);

/* Zero `song` first, and clear it whether or not this succeeds. Messages name the byte. */
bool qv_midi_events_parse(QvMidiEvents *song, const uint8_t *bytes, size_t size, GError **error);
void qv_midi_events_clear(QvMidiEvents *song);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QvMidiEvents, qv_midi_events_clear)
