/* The picked notes that a layer holds: its own, and those added to it or merged into it. */
#pragma once

#include "document/mix.h"

int qv_layer_note_count(const QvLayer *layer);
const QvNote *qv_layer_note(const QvLayer *layer, int index);

/* Whether it holds its own note and no other. */
bool qv_layer_is_one_note(const QvLayer *layer);

void qv_layer_add_note(QvLayer *layer, const QvNote *note);

void qv_layer_drop_notes(QvLayer *layer);

/* Forgets those of which the mask no longer holds anything. */
void qv_layer_drop_erased_notes(const QvMix *mix, QvLayer *layer);

/* The MIDI key, with its fraction, at which one of the layer's notes sounds. */
double qv_layer_sounding_key(const QvMix *mix, const QvLayer *layer, const QvNote *note);

/* Whether the layer still has the name that picking one of its notes gave it, and which key that
 * is. `key` may be NULL. */
bool qv_layer_named_key(const QvMix *mix, const QvLayer *layer, int *key);

/* Joins a layer's mask and notes to those of the one below, whose treatment stays. So does its
 * name, unless only the upper of two notes has been renamed. */
void qv_mix_merge_down(QvMix *mix, int index);
