/* Transform settings named for their use. */
#pragma once

#include "transform/settings.h"

typedef struct {
    const char *id, *title;
    const char *options; /* "key=value" pairs, as the command line names them */
} QvPreset;

#define QV_PRESET_COUNT 5
extern const QvPreset QV_PRESETS[QV_PRESET_COUNT];

/* The first preset when there is none of that id. */
const QvPreset *qv_preset_find(const char *id);
QvSettings qv_preset_settings(const QvPreset *preset, int rate);

/* The preset that gives these settings, or NULL. */
const QvPreset *qv_preset_matching(const QvSettings *settings, int rate);
