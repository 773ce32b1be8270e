#include "analysis/note/note.h"
void qv_picked_note_free(QvPickedNote *picked)
{
    g_free(picked);
}
QvPickedNote *qv_note_pick(QvSignal *signal G_GNUC_UNUSED, QvPoint at G_GNUC_UNUSED,
                           const QvSettings *settings G_GNUC_UNUSED,
                           QvProgress *progress G_GNUC_UNUSED, GError **error)
{
    qv_fail(error, QV_ERROR_FAILED, "not written yet");
    return NULL;
}
