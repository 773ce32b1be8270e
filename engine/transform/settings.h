/* Everything that chooses a transform. A plain value: copy it freely. */
#pragma once

#include "fft/fft.h"
#include "io/json.h"
#include "transform/window.h"

typedef enum {
    QV_TRANSFORM_NSGT,      /* windows along frequency: constant-Q and the other scales */
    QV_TRANSFORM_STFT,      /* equal windows along time */
    QV_TRANSFORM_ADAPTIVE,  /* windows along time, short at onsets */
    QV_TRANSFORM_CLASSICAL, /* Brown and Puckette's constant-Q; pictures only */
} QvTransformKind;

typedef enum {
    QV_SCALE_CQ,
    QV_SCALE_MEL,
    QV_SCALE_BARK,
    QV_SCALE_ERB,
    QV_SCALE_LINEAR,
} QvScale;

extern const char *const QV_TRANSFORM_NAMES[];
extern const char *const QV_SCALE_NAMES[];

#define QV_MAX_OCTAVES 24
#define QV_MAX_SCALES 12

typedef struct {
    QvTransformKind kind;
    QvScale scale;
    QvWindowShape window;
    QvFftBackend fft;
    int bins[QV_MAX_OCTAVES]; /* in each octave from fmin up */
    int bands;                /* on the scales other than cq */
    double fmin_hz;
    double fmax_hz;  /* 0 for Nyquist */
    double gamma_hz; /* added to every bandwidth */
    bool tight;
    bool uniform;      /* one lattice for all bands */
    int window_length; /* stft: the window; adaptive: the shortest; 0 for the default */
    int hop;           /* stft; 0 for a quarter of the window */
    int scales;        /* adaptive: how many window lengths */
} QvSettings;

/* The command line's defaults: 48 bins an octave from C1. */
QvSettings qv_settings_default(void);

/* Sets the option `key`, named as on the command line without its dashes, from text. */
bool qv_settings_set(QvSettings *settings, const char *key, const char *text, GError **error);

/* Equal for equal settings, and in practice for no others. */
uint64_t qv_settings_hash(const QvSettings *settings);

/* With the defaults filled in for this sample rate. */
double qv_settings_fmax(const QvSettings *settings, int rate);
int qv_settings_window_length(const QvSettings *settings);
int qv_settings_longest_window(const QvSettings *settings);
int qv_settings_hop(const QvSettings *settings);

static inline bool qv_settings_along_time(const QvSettings *settings)
{
    return settings->kind == QV_TRANSFORM_STFT || settings->kind == QV_TRANSFORM_ADAPTIVE;
}

/* As --bins takes it. */
char *qv_settings_bins_text(const QvSettings *settings);

/* The FFT back end is not stored: it belongs to the machine, not the work. */
void qv_settings_to_json(const QvSettings *settings, JsonObject *object);
QvSettings qv_settings_from_json(QvJsonReader *reader, JsonObject *object);
