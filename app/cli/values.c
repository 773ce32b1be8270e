#include "cli/cli.h"

static bool parse_numbers(const char *text, const char *form, double *const *values, guint count,
                          GError **error)
{
    g_auto(GStrv) parts = g_strsplit(text, ":", -1);
    if (g_strv_length(parts) != count)
        return qv_fail(error, QV_ERROR_ARGUMENT, _("it must have the form %s, in seconds and Hz"),
                       form);
    for (guint i = 0; i < count; i++)
        if (!qv_text_parse_number(parts[i], 0, QV_ENDLESS, values[i], error))
            return false;
    return true;
}

bool cli_parse_box(const char *text, QvRect *rect, GError **error)
{
    double *const values[] = {&rect->start_s, &rect->end_s, &rect->low_hz, &rect->high_hz};
    if (!parse_numbers(text, "T0:T1:F0:F1", values, G_N_ELEMENTS(values), error))
        return false;
    return (rect->start_s < rect->end_s && rect->low_hz < rect->high_hz) ||
           qv_fail(error, QV_ERROR_ARGUMENT, _("T0 must be less than T1, and F0 less than F1"));
}

bool cli_parse_point(const char *text, QvPoint *point, GError **error)
{
    double *const values[] = {&point->time_s, &point->hz};
    return parse_numbers(text, "SECONDS:HZ", values, G_N_ELEMENTS(values), error);
}

bool cli_parse_size(const char *text, int *width, int *height, GError **error)
{
    g_auto(GStrv) parts = g_strsplit_set(text, "xX", -1);
    if (g_strv_length(parts) != 2)
        return qv_fail(error, QV_ERROR_ARGUMENT, _("it must have the form WxH, such as 1600x900"));
    return qv_text_parse_int(parts[0], 1, QV_MAX_PICTURE_SIDE, width, error) &&
           qv_text_parse_int(parts[1], 1, QV_MAX_PICTURE_SIDE, height, error);
}

bool cli_parse_channels(const char *text, int channels, uint64_t *set, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(text, ",", -1);
    *set = 0;
    for (size_t i = 0; parts[i]; i++) {
        int channel = 1;
        if (!qv_text_parse_int(parts[i], 1, channels, &channel, error))
            return false;
        *set |= (uint64_t)1 << (channel - 1);
    }
    return *set != 0 || qv_fail(error, QV_ERROR_ARGUMENT, _("name at least one channel"));
}
