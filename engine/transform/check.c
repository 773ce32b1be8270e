#include "transform/check.h"

#include "base/limits.h"
#include "transform/layout.h"

#define MAX_OVERLAP 64

static bool check_windows(const QvSettings *settings, GError **error)
{
    const int64_t length = qv_settings_window_length(settings), hop = qv_settings_hop(settings);
    if (length < QV_MIN_WINDOW_LENGTH)
        return qv_fail(error, QV_ERROR_ARGUMENT, _("window-length must be at least %d"),
                       QV_MIN_WINDOW_LENGTH);
    if (settings->kind == QV_TRANSFORM_ADAPTIVE) {
        if (length % 6 != 0)
            return qv_fail(error, QV_ERROR_ARGUMENT,
                           _("the adaptive window-length must be a multiple of 6, such as 192"));
        if (qv_settings_longest_window(settings) > QV_MAX_WINDOW_LENGTH)
            return qv_fail(error, QV_ERROR_ARGUMENT,
                           _("window-length and scales give windows over the limit of %d samples"),
                           QV_MAX_WINDOW_LENGTH);
    } else if (4 * hop > 3 * length || hop * MAX_OVERLAP < length) {
        return qv_fail(error, QV_ERROR_ARGUMENT,
                       _("hop must be between 1/%d and 3/4 of window-length (%d)"), MAX_OVERLAP,
                       (int)length);
    }
    return true;
}

bool qv_settings_check(const QvSettings *settings, int rate, GError **error)
{
    const double fmax_hz = qv_settings_fmax(settings, rate);
    if (settings->fmin_hz >= fmax_hz)
        return qv_fail(error, QV_ERROR_ARGUMENT,
                       fmax_hz < rate / 2.0
                           ? _("fmin (%g Hz) must be below fmax (%g Hz)")
                           : _("fmin (%g Hz) must be below half the sample rate (%g Hz)"),
                       settings->fmin_hz, fmax_hz);
    if (qv_settings_along_time(settings))
        return check_windows(settings, error);
    g_autoptr(QvLayout) layout = qv_layout_new(settings, rate);
    if (layout->count - 2 > QV_MAX_BANDS)
        return qv_fail(error, QV_ERROR_ARGUMENT,
                       _("bins and fmin give %d bands, and the limit is %d"), layout->count - 2,
                       QV_MAX_BANDS);
    return true;
}

bool qv_settings_check_invertible(const QvSettings *settings, GError **error)
{
    return settings->kind != QV_TRANSFORM_CLASSICAL ||
           qv_fail(error, QV_ERROR_ARGUMENT,
                   _("the classical constant-Q transform has no inverse, so it makes pictures "
                     "only; the nsgt transform looks the same and inverts exactly"));
}
