#include "cli/cli.h"
#include "fuzz/fuzz.h"
#include "transform/check.h"
#include "transform/tiers.h"

static void parse_as_values(const char *text)
{
    QvRect rect;
    QvPoint point;
    int width = 0, height = 0;
    uint64_t channels = 0;
    for (int parser = 0; parser < 4; parser++) {
        g_autoptr(GError) error = NULL;
        const bool parsed = parser == 0   ? cli_parse_box(text, &rect, &error)
                            : parser == 1 ? cli_parse_point(text, &point, &error)
                            : parser == 2
                                ? cli_parse_size(text, &width, &height, &error)
                                : cli_parse_channels(text, QV_MAX_CHANNELS, &channels, &error);
        fuzz_check(parsed, error);
    }
}

/* Settings that pass the check must cover every frequency, or they would lose sound. */
static void check_frame(const QvSettings *settings, int rate)
{
    if (!qv_settings_check(settings, rate, NULL) || qv_settings_along_time(settings))
        return;
    g_autoptr(QvLayout) layout = qv_layout_new(settings, rate);
    QvTier tiers[QV_MAX_TIERS];
    g_assert(tiers[qv_tiers_split(layout, rate, 6, tiers) - 1].first_band == 0);
    double covered_hz = 0;
    for (int k = 0; k < layout->count; k++) {
        g_assert(isfinite(layout->bands[k].bandwidth_hz) && layout->bands[k].low_hz <= covered_hz);
        covered_hz = fmax(covered_hz, layout->bands[k].high_hz);
    }
}

/* Lines of "key=value". */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = g_strndup(size > 0 ? (const char *)data : "", size);
    g_auto(GStrv) lines = g_strsplit(text, "\n", 16);
    QvSettings settings = qv_settings_default();
    for (size_t i = 0; lines[i]; i++) {
        g_auto(GStrv) parts = g_strsplit(lines[i], "=", 2);
        if (!parts[0] || !parts[1])
            continue;
        g_autoptr(GError) error = NULL;
        const bool set = qv_settings_set(&settings, parts[0], parts[1], &error);
        fuzz_check(set, error);
        parse_as_values(parts[1]);
    }
    check_frame(&settings, 8000);
    check_frame(&settings, 384000);
    return 0;
}
