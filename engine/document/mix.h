/* The whole of an edit: transform settings, notes and a stack of layers over a source that never
 * changes.
 *
 * A layer takes its mask's share of what the layers above it left, and "the rest" is what they all
 * leave, so the untreated parts always sum to the source. To edit, change a copy; once a mix is
 * shared it is read-only, and any thread may use it. */
#pragma once

#include "document/notes.h"
#include "mask/mask.h"
#include "score/note.h"
#include "transform/settings.h"

#define QV_ALL_CHANNELS UINT64_MAX
#define QV_REST_ID 0
#define QV_STANDARD_TUNING_HZ 440.0

typedef enum {
    QV_METHOD_COHERENT,
    QV_METHOD_PLAIN, /* the bare shift of bins, which detunes */
} QvMethod;

extern const char *const QV_METHOD_NAMES[];

typedef struct {
    int id;            /* stays with the layer when it moves in the stack */
    char *name;        /* owned */
    uint32_t colour;   /* 0xRRGGBB */
    QvMask *mask;      /* owned; NULL for the rest */
    uint64_t channels; /* bit 0 for the first; the mask is empty in the others */
    double gain_db, semitones;
    bool mute, solo;
    bool keep_formants;
    double formant_semitones;
    double move_s;      /* it sounds this much later; 0 for the rest */
    bool copy;          /* what it takes is left for the layers beneath as well */
    bool heal;          /* what its shapes select is first filled in from the sound around it */
    QvNote note;        /* the one that the layer was made for */
    QvNote *more_notes; /* owned */
    int more_note_count;
} QvLayer;

typedef struct {
    atomic_int refs;
    uint64_t edition; /* new in each copy, but the same when only found notes have arrived */
    QvSettings settings;
    QvMethod method;
    double semitones;   /* of the whole recording, on top of each layer's */
    bool keep_formants; /* likewise */
    double formant_semitones;
    double tuning_hz;   /* A4 */
    int beat_doublings; /* −1, 0 or 1: the user's choice of half or double the tempo found */
    QvNotes notes;
    QvLayer rest;
    int count, last_id;
    QvLayer *layers; /* from the top */
} QvMix;

QvMix *qv_mix_new(const QvSettings *settings);
QvMix *qv_mix_copy(const QvMix *mix);
QvMix *qv_mix_ref(QvMix *mix);
void qv_mix_unref(QvMix *mix);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvMix, qv_mix_unref)

/* The place of a layer in the stack, or −1. */
int qv_mix_index(const QvMix *mix, int id);

/* A layer or the rest, or NULL. The pointer lasts until the stack next changes. */
QvLayer *qv_mix_layer(QvMix *mix, int id);

/* Puts a new layer on top. A NULL name is numbered, and a NULL mask is empty. */
QvLayer *qv_mix_add(QvMix *mix, const char *name, QvMask *mask);
uint32_t qv_mix_next_colour(const QvMix *mix);
void qv_mix_remove(QvMix *mix, int index);
void qv_mix_move(QvMix *mix, int from, int to);

/* Whether mute and solo let the layer sound. */
bool qv_mix_is_heard(const QvMix *mix, const QvLayer *layer);

void qv_layer_rename(QvLayer *layer, const char *name);
void qv_layer_set_mask(QvLayer *layer, QvMask *mask);
void qv_layer_add_shape(QvLayer *layer, const QvShapeSpec *spec);

/* The shapes of `first`, followed by those of `second`, which may be NULL. */
QvMask *qv_mask_new_joined(const QvMask *first, const QvMask *second);
