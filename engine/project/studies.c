#include "project/studies.h"

#include "io/memo.h"

static GVariant *recall(QvSource *source, const char *name, const char *type)
{
    g_autofree char *stamp = qv_source_stamp(source);
    return qv_memo_load(stamp, name, type);
}

static void remember(QvSource *source, const char *name, GVariant *value)
{
    g_autofree char *stamp = qv_source_stamp(source);
    qv_memo_store(stamp, name, value);
}

static GVariant *pack_bytes(const void *data, size_t size)
{
    return g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, data, size, 1);
}

QvWaveform *qv_study_waveform(QvSource *source, QvProgress *progress, GError **error)
{
    g_autoptr(GVariant) memo = recall(source, "waveform", "ay");
    if (memo && g_variant_get_size(memo) == sizeof(QvWaveform))
        return g_memdup2(g_variant_get_data(memo), sizeof(QvWaveform));
    QvWaveform *waveform = qv_waveform_measure(qv_source_signal(source), progress, error);
    if (waveform)
        remember(source, "waveform", pack_bytes(waveform, sizeof *waveform));
    return waveform;
}

static GVariant *pack_times(const GArray *times_s)
{
    return g_variant_new_fixed_array(G_VARIANT_TYPE_DOUBLE, times_s->data, times_s->len,
                                     sizeof(double));
}

static GArray *unpack_times(GVariant *memo, size_t index)
{
    g_autoptr(GVariant) list = g_variant_get_child_value(memo, index);
    size_t count = 0;
    const double *times_s = g_variant_get_fixed_array(list, &count, sizeof *times_s);
    return g_array_append_vals(g_array_new(FALSE, FALSE, sizeof *times_s), times_s, (guint)count);
}

QvRhythm *qv_study_rhythm(QvSource *source, QvProgress *progress, GError **error)
{
    g_autoptr(GVariant) memo = recall(source, "rhythm", "(adadd)");
    if (memo) {
        QvRhythm *rhythm = g_new(QvRhythm, 1);
        *rhythm = (QvRhythm){unpack_times(memo, 0), unpack_times(memo, 1), 0};
        g_variant_get_child(memo, 2, "d", &rhythm->tempo_bpm);
        return rhythm;
    }
    QvRhythm *rhythm = qv_rhythm_find(qv_source_signal(source), QV_BEATS_TRACKED, progress, error);
    if (rhythm)
        remember(source, "rhythm",
                 g_variant_new("(@ad@add)", pack_times(rhythm->onsets_s),
                               pack_times(rhythm->beats_s), rhythm->tempo_bpm));
    return rhythm;
}

/* A note without its pointer; the points of all lines follow one another in a list of their own. */
typedef struct {
    double start_s, end_s, pitch_hz, level_db, confidence, line_start_s;
    int32_t id, points;
} Packed;

#define PACKED_TYPE "(ddddddii)"

GArray *qv_study_recall_notes(QvSource *source, double *tuning_hz)
{
    g_autoptr(GVariant) memo = recall(source, "notes", "(da" PACKED_TYPE "an)");
    g_autoptr(GVariant) note_list = NULL;
    g_autoptr(GVariant) point_list = NULL;
    double found_hz = 0;
    if (memo)
        g_variant_get(memo, "(d@*@*)", &found_hz, &note_list, &point_list);
    if (!memo || (*tuning_hz != 0 && *tuning_hz != found_hz))
        return NULL;
    size_t count = 0, left = 0;
    const Packed *packed = g_variant_get_fixed_array(note_list, &count, sizeof *packed);
    const int16_t *cents = g_variant_get_fixed_array(point_list, &left, sizeof *cents);
    GArray *notes = qv_score_notes_new();
    for (; count > 0 && (size_t)packed->points <= left; count--, packed++) {
        const QvScoreNote note = {
            .id = packed->id,
            .start_s = packed->start_s,
            .end_s = packed->end_s,
            .pitch_hz = packed->pitch_hz,
            .level_db = packed->level_db,
            .confidence = packed->confidence,
            .line = packed->points > 0 ? qv_line_new(packed->line_start_s, packed->points) : NULL};
        if (note.line) {
            memcpy(note.line->cents, cents, packed->points * sizeof *cents);
            cents += packed->points;
            left -= packed->points;
        }
        g_array_append_val(notes, note);
    }
    *tuning_hz = found_hz;
    return notes;
}

void qv_study_remember_notes(QvSource *source, const GArray *notes, double tuning_hz)
{
    g_autofree Packed *packed = g_new(Packed, notes->len);
    g_autoptr(GArray) cents = g_array_new(FALSE, FALSE, sizeof(int16_t));
    for (guint i = 0; i < notes->len; i++) {
        const QvScoreNote *note = &g_array_index(notes, QvScoreNote, i);
        const QvLine *line = note->line;
        packed[i] = (Packed){note->start_s,  note->end_s,           note->pitch_hz,
                             note->level_db, note->confidence,      line ? line->start_s : 0,
                             note->id,       line ? line->count : 0};
        if (line)
            g_array_append_vals(cents, line->cents, line->count);
    }
    remember(source, "notes",
             g_variant_new("(d@*@*)", tuning_hz,
                           g_variant_new_fixed_array(G_VARIANT_TYPE(PACKED_TYPE), packed,
                                                     notes->len, sizeof *packed),
                           g_variant_new_fixed_array(G_VARIANT_TYPE_INT16, cents->data, cents->len,
                                                     sizeof(int16_t))));
}
