/* The containers that are a row of chunks, one of which is the sound: finding the chunks, even
 * where the stated sizes are wrong, and writing their heads. AU is treated as one of them. */
#pragma once

#include "io/tags/outer.h"

typedef enum {
    QV_FORM_WAVE,
    QV_FORM_RIFX,
    QV_FORM_RF64,
    QV_FORM_W64,
    QV_FORM_AIFF,
    QV_FORM_AIFC,
    QV_FORM_CAF,
    QV_FORM_AU, /* its chunks are "fmt ", the three words that describe the sound, and "ANNO" */
} QvFormKind;

typedef struct {
    char id[QV_CHUNK_ID_BYTES]; /* four letters and zeros, or a GUID that stands for no letters */
    int64_t offset, size;       /* of its body */
} QvPlace;

typedef struct {
    QvFormKind kind;
    GArray *places; /* of QvPlace: every chunk but the sound's */
    QvExtent sound; /* the body of that chunk, as it really is; empty and at 0 if there is none */
    int64_t stated_end; /* before `sound.end` if the header gives too small a size */
    bool cut_off;       /* the header gives a size past the end of the file */
    bool more_sound;    /* a second recording follows */
} QvForm;

/* False if `inner` of the file holds no such container. Clear the form either way. */
bool qv_form_open(QvForm *form, int fd, QvExtent inner);
void qv_form_clear(QvForm *form);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QvForm, qv_form_clear)

bool qv_form_is_big_endian(QvFormKind kind);
QvFamily qv_form_family(QvFormKind kind);

/* The zeros at the start of the sound's chunk, before the first sample. */
int qv_form_lead_bytes(QvFormKind kind);

/* The zeros that must follow a body of `size` bytes. */
int qv_form_pad_bytes(QvFormKind kind, int64_t size);

/* `id` is four letters and a zero, or else a whole QvPlace's. */
void qv_form_put_chunk(GByteArray *out, QvFormKind kind, const char *id, const void *body,
                       size_t size);

/* All that comes before the body of the sound's chunk, with `chunks` in it. `tail_bytes` is what
 * will follow that body, padding included. */
GByteArray *qv_form_head(QvFormKind kind, const GByteArray *chunks, int64_t sound_bytes,
                         int64_t frames, int64_t tail_bytes);
