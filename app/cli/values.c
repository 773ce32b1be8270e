#include "cli/cli.h"

/* Seconds, from one part or from minutes and seconds. */
static bool parse_time(char *const *parts, guint count, double *time_s, GError **error)
{
    int minutes = 0;
    if ((count == 2 && !qv_text_parse_int(parts[0], 0, 1000000, &minutes, error)) ||
        !qv_text_parse_number(parts[count - 1], 0, count == 2 ? 60 : QV_ENDLESS, time_s, error))
        return false;
    *time_s += 60.0 * minutes;
    return true;
}

static bool parse_frequency(const char *text, double *hz, GError **error)
{
    int key = 0;
    if (!qv_pitch_parse(text, &key))
        return qv_text_parse_number(text, 0, QV_ENDLESS, hz, error);
    *hz = qv_pitch_hz(key, 440);
    return true;
}

/* `count` times and then as many frequencies. */
static bool parse_places(const char *text, const char *form, double *const *values, guint count,
                         GError **error)
{
    g_auto(GStrv) parts = g_strsplit(text, ":", -1);
    const guint length = g_strv_length(parts), time_parts = length == 3 * count ? 2 : 1;
    if (length != (time_parts + 1) * count)
        return qv_fail(error, QV_ERROR_ARGUMENT, _("it must have the form %s"), form);
    for (size_t i = 0; i < count; i++)
        if (!parse_time(parts + i * time_parts, time_parts, values[i], error) ||
            !parse_frequency(parts[length - count + i], values[count + i], error))
            return false;
    return true;
}

bool cli_parse_box(const char *text, QvRect *rect, GError **error)
{
    double *const values[] = {&rect->start_s, &rect->end_s, &rect->low_hz, &rect->high_hz};
    if (!parse_places(text, _("T0:T1:F0:F1, in seconds and Hz"), values, 2, error))
        return false;
    return (rect->start_s < rect->end_s && rect->low_hz < rect->high_hz) ||
           qv_fail(error, QV_ERROR_ARGUMENT, _("T0 must be less than T1, and F0 less than F1"));
}

bool cli_parse_point(const char *text, QvPoint *point, GError **error)
{
    double *const values[] = {&point->time_s, &point->hz};
    return parse_places(text, _("SECONDS:HZ, such as 12.5:440"), values, 1, error);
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
