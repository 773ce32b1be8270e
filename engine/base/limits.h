/* Sizes past which input is refused. docs/formats.md lists them for users. */
#pragma once

#define QV_MAX_CHANNELS 64
#define QV_MIN_RATE 100
#define QV_MAX_RATE 768000
#define QV_MAX_BANDS 8192
#define QV_MAX_BINS_PER_OCTAVE 384
#define QV_MIN_WINDOW_LENGTH 12
#define QV_MAX_WINDOW_LENGTH 262144
#define QV_MAX_WHOLE_SAMPLES (1 << 27) /* frames × channels of a whole-signal transform */
#define QV_MAX_COEFFICIENTS (1 << 29)
#define QV_MAX_PICTURE_SIDE 65536
#define QV_MAX_PICTURE_PIXELS (1 << 27)
#define QV_MAX_TEXT_BYTES (256 << 20) /* a project or a coefficient description */
#define QV_MAX_JSON_DEPTH 128
#define QV_MAX_MASK_DEPTH 32
#define QV_MAX_LAYERS 4096
#define QV_MAX_HARMONICS 64
#define QV_MAX_SEMITONES 24.0
#define QV_MIN_GAIN_DB (-120.0) /* silence */
#define QV_MAX_GAIN_DB 60.0
#define QV_MAX_THREADS 256
