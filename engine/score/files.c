#include "score/files.h"

#include "base/order.h"
#include "base/text.h"
#include "io/atomic-file.h"
#include "score/formats/csv.h"

#include <errno.h>
#include <glib/gstdio.h>

/* What a reader may allocate for each byte of a file. */
#define MEMORY_PER_BYTE 24

static int by_start(const void *a, const void *b)
{
    const double left = (*(const QvListedNote *const *)a)->note.start_s;
    const double right = (*(const QvListedNote *const *)b)->note.start_s;
    return qv_order(left, right);
}

static void append_label(GString *out, double start_s, double end_s, const char *text)
{
    g_autofree char *line = g_strdelimit(g_strdup(text), "\t\r\n", ' ');
    g_string_append_printf(out, "%s\t%s\t%s\n", qv_text_number(start_s, 6).text,
                           qv_text_number(end_s, 6).text, line);
}

static void format_labels(const GPtrArray *notes, double tuning_hz, GString *out)
{
    for (guint i = 0; i < notes->len; i++) {
        const QvListedNote *listed = notes->pdata[i];
        const QvScoreNote *note = &listed->note;
        const QvShortText pitch =
            qv_pitch_name((int)lround(qv_pitch_key(note->pitch_hz, tuning_hz)));
        append_label(out, fmax(note->start_s, 0), fmax(note->end_s, 0),
                     listed->loose || !listed->part[0] ? pitch.text : listed->part);
    }
}

GString *qv_note_list_format(const QvNoteList *list, QvNotesFormat format,
                             const QvMidiOptions *midi)
{
    g_autoptr(GPtrArray) notes = g_ptr_array_sized_new(list->notes->len);
    for (guint i = 0; i < list->notes->len; i++)
        g_ptr_array_add(notes, &g_array_index(list->notes, QvListedNote, i));
    g_ptr_array_sort(notes, by_start);
    GString *out = g_string_new(NULL);
    if (format == QV_NOTES_MIDI)
        qv_midi_format(notes, list->tuning_hz, midi ? midi : &(QvMidiOptions){0}, out);
    else if (format == QV_NOTES_CSV)
        qv_csv_format(notes, list->tuning_hz, out);
    else
        format_labels(notes, list->tuning_hz, out);
    return out;
}

bool qv_note_list_save(const QvNoteList *list, QvNotesFormat format, const QvMidiOptions *midi,
                       const char *path, GError **error)
{
    g_autoptr(GString) out = qv_note_list_format(list, format, midi);
    return qv_file_replace(path, out->str, out->len, error);
}

bool qv_times_save_labels(const GArray *times_s, const char *path, GError **error)
{
    g_autoptr(GString) out = g_string_new(NULL);
    for (guint i = 0; i < times_s->len; i++) {
        const double time_s = g_array_index(times_s, double, i);
        append_label(out, time_s, time_s, qv_text_number(i + 1, 0).text);
    }
    return qv_file_replace(path, out->str, out->len, error);
}

static bool is_workbook(const uint8_t *bytes, size_t size)
{
    return size >= 4 &&
           (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "\xD0\xCF\x11\xE0", 4) == 0);
}

static bool parse(QvNoteList *list, const uint8_t *bytes, size_t size, GError **error)
{
    if (size == 0)
        return qv_fail(error, QV_ERROR_FAILED, _("it is empty"));
    if (size > QV_MAX_NOTE_FILE_BYTES)
        return qv_fail(error, QV_ERROR_FAILED, _("a file of notes can have at most %d MB"),
                       QV_MAX_NOTE_FILE_BYTES >> 20);
    if (is_workbook(bytes, size))
        return qv_fail(error, QV_ERROR_FAILED,
                       _("it is a workbook or an archive; save the notes as CSV or MIDI"));
    if (!qv_memory_check((double)size * MEMORY_PER_BYTE, error) ||
        !(qv_midi_recognise(bytes, size) ? qv_midi_read : qv_csv_read)(list, bytes, size, error))
        return false;
    if (list->notes->len == 0 && list->warning)
        return qv_fail(error, QV_ERROR_FAILED, _("it has no notes to use: %s"), list->warning);
    return list->notes->len > 0 || qv_fail(error, QV_ERROR_FAILED, _("it has no notes"));
}

QvNoteList *qv_note_list_parse(const uint8_t *bytes, size_t size, double tuning_hz, GError **error)
{
    g_autoptr(QvNoteList) list = qv_note_list_new(tuning_hz);
    return parse(list, bytes, size, error) ? g_steal_pointer(&list) : NULL;
}

/* Reads to the end, so that a pipe will do, or to just past the limit. Returns an errno value. */
static int read_file(const char *path, GByteArray *bytes)
{
    FILE *file = g_fopen(path, "rbe");
    if (!file)
        return errno;
    uint8_t piece[1 << 14];
    for (size_t count = 1; count > 0 && bytes->len <= QV_MAX_NOTE_FILE_BYTES;) {
        count = fread(piece, 1, sizeof piece, file);
        g_byte_array_append(bytes, piece, (guint)count);
    }
    const int failure = ferror(file) ? errno : 0;
    (void)fclose(file);
    return failure;
}

QvNoteList *qv_note_list_load(const char *path, double tuning_hz, GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    const int failure = read_file(path, bytes);
    if (failure) {
        qv_fail_errno(error, path, failure);
        return NULL;
    }
    QvNoteList *list = qv_note_list_parse(bytes->data, bytes->len, tuning_hz, error);
    if (!list)
        qv_blame_file(error, path);
    return list;
}
