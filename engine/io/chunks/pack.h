/* All of a form but its samples, which are interleaved and in the form's byte order. */
#pragma once

#include "io/chunks/form.h"
#include "io/packing.h"

/* Fills `head` and `tail`, the bytes before and after the samples, and names what is lost. WAVE's
 * kinds take the channels in the order of qv_speakers_mask, and the others as they are. */
void qv_form_pack(const QvPacking *packing, QvFormKind kind, QvEncoding encoding, GByteArray *head,
                  GByteArray *tail);
