/* Reading what the chunks of a form carry. */
#pragma once

#include "io/chunks/form.h"

void qv_form_unpack(const QvForm *form, int fd, QvMetadata *metadata);

/* The head of a file that has only the form's sound, at its true size, and the chunks that
 * describe it. A decoder then meets no wrong size, and no chunk that it might stumble on. */
GByteArray *qv_form_bare_head(const QvForm *form, int fd);

/* The body of a WAV's "fmt " chunk. */
typedef struct {
    int channels;
    uint32_t rate;
    bool extensible, b_format;
    uint32_t mask;
} QvWaveFormat;

QvWaveFormat qv_wave_format_read(QvCursor body);
