/* What the pedal, the bends and the tuning of each channel of a MIDI file do over time. */
#pragma once

#include "score/formats/midi-events.h"

/* A channel from one tick until its next state. */
typedef struct {
    int64_t tick;
    int64_t release_tick; /* when the pedal next comes up; not after `tick` if it is up */
    float cents;          /* the bend and the tuning together */
    bool tuned;           /* the file has set the tuning, so its keys count from 440 Hz */
} QvMidiState;

typedef struct QvMidiControls QvMidiControls;

QvMidiControls *qv_midi_controls_new(const QvMidiEvents *song);
void qv_midi_controls_free(QvMidiControls *controls);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvMidiControls, qv_midi_controls_free)

/* The state of the event's channel at `tick`. The later ones follow it, up to `*end`. */
const QvMidiState *qv_midi_controls_at(const QvMidiControls *controls, const QvMidiEvent *event,
                                       int64_t tick, const QvMidiState **end);

/* Whether the file uses MIDI Polyphonic Expression, in which channels are not instruments. */
bool qv_midi_controls_use_mpe(const QvMidiControls *controls);
