#include "project/events.h"

#include "document/listing.h"

int qv_notes_count(const QvMix *mix)
{
    return qv_mix_has_notes(mix);
}

bool qv_notes_save(const QvMix *mix, QvNotesFormat format, const char *path, GError **error)
{
    g_autoptr(QvNoteList) list = qv_mix_list_notes(mix, NULL, 1);
    return qv_note_list_save(list, format, NULL, path, error);
}
