#include "model/presets.h"

/* docs/transforms.md says what each is good for. */
const QvPreset QV_PRESETS[QV_PRESET_COUNT] = {
    {"notes", N_("Notes"), "bins=48 gamma=6"},
    {"chords", N_("Held Chords"), "bins=96 gamma=2"},
    {"bass", N_("Bass Line"), "bins=24 gamma=12 fmin=27.5"},
    {"drums", N_("Drums"), "transform=adaptive scales=5"},
    {"speech", N_("Speech"), "bins=48 gamma=50 fmin=60"},
};

const QvPreset *qv_preset_find(const char *id)
{
    for (int i = 0; i < QV_PRESET_COUNT; i++)
        if (g_str_equal(QV_PRESETS[i].id, id))
            return &QV_PRESETS[i];
    return &QV_PRESETS[0];
}

QvSettings qv_preset_settings(const QvPreset *preset, int rate)
{
    QvSettings settings = qv_settings_default();
    g_auto(GStrv) words = g_strsplit_set(preset->options, " =", -1);
    for (size_t i = 0; words[i]; i += 2)
        qv_settings_set(&settings, words[i], words[i + 1], NULL);
    settings.fmin_hz = fmin(settings.fmin_hz, rate / 16.0);
    return settings;
}

const QvPreset *qv_preset_matching(const QvSettings *settings, int rate)
{
    for (int i = 0; i < QV_PRESET_COUNT; i++) {
        const QvSettings candidate = qv_preset_settings(&QV_PRESETS[i], rate);
        if (qv_settings_hash(&candidate) == qv_settings_hash(settings))
            return &QV_PRESETS[i];
    }
    return NULL;
}
