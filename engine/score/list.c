#include "score/list.h"

static void clear_listed(void *listed)
{
    qv_line_unref(((QvListedNote *)listed)->note.line);
}

QvNoteList *qv_note_list_new(double tuning_hz)
{
    QvNoteList *list = g_new0(QvNoteList, 1);
    list->tuning_hz = tuning_hz;
    list->notes = g_array_new(FALSE, FALSE, sizeof(QvListedNote));
    g_array_set_clear_func(list->notes, clear_listed);
    list->parts = g_ptr_array_new_with_free_func(g_free);
    list->part_set = g_hash_table_new(g_str_hash, g_str_equal);
    return list;
}

void qv_note_list_free(QvNoteList *list)
{
    if (!list)
        return;
    g_array_unref(list->notes);
    g_hash_table_unref(list->part_set);
    g_ptr_array_unref(list->parts);
    g_free(list->warning);
    g_free(list);
}

QvListedNote *qv_note_list_add(QvNoteList *list, const QvScoreNote *note, const char *part)
{
    char *name = g_hash_table_lookup(list->part_set, part ? part : "");
    if (!name) {
        name = g_strdup(part ? part : "");
        g_ptr_array_add(list->parts, name);
        g_hash_table_add(list->part_set, name);
    }
    const QvListedNote listed = {*note, name, false};
    qv_line_ref(note->line);
    g_array_append_val(list->notes, listed);
    return &g_array_index(list->notes, QvListedNote, list->notes->len - 1);
}

void qv_note_list_warn(QvNoteList *list, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *earlier = list->warning;
    list->warning = earlier ? g_strconcat(earlier, "; ", text, NULL) : g_steal_pointer(&text);
}

QvNoteList *qv_note_list_new_from_score(const QvScore *score, double tuning_hz)
{
    QvNoteList *list = qv_note_list_new(tuning_hz);
    for (int i = 0; i < score->count; i++)
        qv_note_list_add(list, &score->notes[i], NULL);
    return list;
}

QvScore *qv_note_list_score(const QvNoteList *list)
{
    g_autofree QvScoreNote *notes = g_new(QvScoreNote, list->notes->len);
    for (guint i = 0; i < list->notes->len; i++) {
        notes[i] = qv_note_list_at(list, i)->note;
        notes[i].id = (int)i + 1;
    }
    return qv_score_new(notes, (int)list->notes->len);
}
