#include "analysis/rhythm/rhythm.h"
const char *const QV_BEAT_METHOD_NAMES[] = {"tracked", "plp", NULL};
void qv_rhythm_free(QvRhythm *rhythm)
{
    g_free(rhythm);
}
GArray *qv_onsets_find(QvSignal *signal G_GNUC_UNUSED, QvProgress *progress G_GNUC_UNUSED,
                       GError **error)
{
    qv_fail(error, QV_ERROR_FAILED, "not written yet");
    return NULL;
}
QvRhythm *qv_rhythm_find(QvSignal *signal G_GNUC_UNUSED, QvBeatMethod method G_GNUC_UNUSED,
                         QvProgress *progress G_GNUC_UNUSED, GError **error)
{
    qv_fail(error, QV_ERROR_FAILED, "not written yet");
    return NULL;
}
GArray *qv_beats_at_level(const GArray *beats_s, int doublings G_GNUC_UNUSED)
{
    return g_array_copy((GArray *)beats_s);
}
