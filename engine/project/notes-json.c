#include "project/notes-json.h"

#include "analysis/finder/finder.h"
#include "base/limits.h"
#include "base/parallel.h"
#include "project/line-text.h"
#include "shift/shift.h"

#include <float.h>

#define LATEST_S 1e6
#define MAX_POINTS 1e8

static const char *const STATE_NAMES[] = {"unfinished", "found", "imported", NULL};

/* A list for each property takes a fraction of the text and memory of an object for each note. */
enum {
    ID,
    START,
    END,
    PITCH,
    LEVEL,
    CONFIDENCE,
    LINE_START,
    LINE_POINTS,
    COLUMN_COUNT
};

static const struct {
    const char *key;
    double low, high, fallback;
    bool whole;
} COLUMNS[] = {
    [ID] = {"id", 1, INT_MAX, QV_JSON_REQUIRED, true},
    [START] = {"start_s", -LATEST_S, LATEST_S, QV_JSON_REQUIRED, false},
    [END] = {"end_s", -LATEST_S, LATEST_S, QV_JSON_REQUIRED, false},
    [PITCH] = {"pitch_hz", 0.01, QV_MAX_RATE, QV_JSON_REQUIRED, false},
    [LEVEL] = {"level_db", -1000, 1000, -20, false},
    [CONFIDENCE] = {"confidence", 0, 1, 1, false},
    [LINE_START] = {"line_start_s", -LATEST_S, LATEST_S, 0, false},
    [LINE_POINTS] = {"line_points", 0, MAX_POINTS, 0, true},
};

bool qv_notes_need_json(const QvNotes *notes)
{
    return notes->state != QV_NOTES_UNFINISHED || notes->given->count > 0 ||
           qv_table_count(notes->records) > 0 || notes->sensitivity != QV_DEFAULT_SENSITIVITY;
}

/* With the doubtful ones, and each as the user has corrected it. */
static QvScore *new_all_notes(const QvNotes *notes, const GPtrArray *records)
{
    g_autoptr(GArray) all = g_array_new(FALSE, FALSE, sizeof(QvScoreNote));
    for (int i = 0; i < notes->given->count; i++)
        if (!qv_notes_record(notes, notes->given->notes[i].id))
            g_array_append_val(all, notes->given->notes[i]);
    for (guint i = 0; i < records->len; i++) {
        const QvNoteRecord *record = records->pdata[i];
        if (!record->deleted && !record->original_id)
            g_array_append_val(all, record->note);
    }
    return qv_score_new((const QvScoreNote *)all->data, (int)all->len);
}

static void write_columns(const QvScore *score, JsonObject *object)
{
    const size_t count = score->count;
    g_autofree double *columns = g_new(double, COLUMN_COUNT *count + 1);
    g_autoptr(GString) lines = g_string_new(NULL);
    for (size_t i = 0; i < count; i++) {
        const QvScoreNote *note = &score->notes[i];
        const QvLine *line = note->line;
        const double values[COLUMN_COUNT] = {note->id,
                                             note->start_s,
                                             note->end_s,
                                             note->pitch_hz,
                                             note->level_db,
                                             note->confidence,
                                             line ? line->start_s : 0,
                                             line ? line->count : 0};
        for (int c = 0; c < COLUMN_COUNT; c++)
            columns[c * count + i] = fmin(fmax(values[c], COLUMNS[c].low), COLUMNS[c].high);
        if (line)
            qv_line_pack(line, lines);
        qv_parallel_give_way();
    }
    for (int c = 0; c < COLUMN_COUNT; c++)
        qv_json_set_numbers(object, COLUMNS[c].key, columns + c * count, count);
    json_object_set_string_member(object, "lines", lines->str);
}

static void write_edit(const QvMix *mix, const QvNoteRecord *record, JsonObject *object)
{
    const QvTreatment *treatment = &record->treatment;
    json_object_set_int_member(object, "id", record->note.id);
    if (record->original_id)
        json_object_set_int_member(object, "copy_of", record->original_id);
    if (qv_mix_index(mix, record->layer_id) >= 0)
        json_object_set_int_member(object, "layer", qv_mix_index(mix, record->layer_id) + 1);
    qv_json_set_unless_false(object, "corrected", record->corrected);
    qv_json_set_unless_zero(object, "semitones", treatment->semitones);
    qv_json_set_unless_zero(object, "gain_db", treatment->gain_db);
    qv_json_set_unless_false(object, "mute", treatment->mute);
    qv_json_set_unless_false(object, "keep_formants", treatment->keep_formants);
    qv_json_set_unless_zero(object, "formant_semitones", treatment->formant_semitones);
    qv_json_set_unless_zero(object, "less_drift", treatment->less_drift);
    qv_json_set_unless_zero(object, "less_vibrato", treatment->less_vibrato);
    qv_json_set_unless_zero(object, "move_s", treatment->move_s);
    if (treatment->line) {
        g_autoptr(GString) text = g_string_new(NULL);
        qv_line_pack(treatment->line, text);
        json_object_set_double_member(object, "line_start_s", treatment->line->start_s);
        json_object_set_int_member(object, "line_points", treatment->line->count);
        json_object_set_string_member(object, "line", text->str);
    }
}

void qv_notes_to_json(const QvMix *mix, JsonObject *score)
{
    const QvNotes *notes = &mix->notes;
    g_autoptr(GPtrArray) records = qv_table_list(notes->records);
    g_autoptr(QvScore) all = new_all_notes(notes, records);
    json_object_set_string_member(score, "state", STATE_NAMES[notes->state]);
    json_object_set_double_member(score, "sensitivity", notes->sensitivity);
    qv_json_set_unless_zero(score, "found_tuning_hz", notes->found_tuning_hz);
    write_columns(all, qv_json_add_object(score, "notes"));
    JsonArray *edits = qv_json_add_array(score, "edits");
    JsonArray *deleted =
        notes->state == QV_NOTES_UNFINISHED ? qv_json_add_array(score, "deleted") : NULL;
    for (guint i = 0; i < records->len; i++) {
        const QvNoteRecord *record = records->pdata[i];
        if (!record->deleted)
            write_edit(mix, record, qv_json_append_object(edits));
        else if (deleted && record->note.id >= QV_FIRST_FOUND_ID)
            json_array_add_int_element(deleted, record->note.id);
    }
}

/* One value of a column. A column that is empty gives its fallback. */
static double read_cell(QvJsonReader *reader, GArray *const *columns, int column, guint index)
{
    const double value = columns[column]->len > 0 ? g_array_index(columns[column], double, index)
                                                  : COLUMNS[column].fallback;
    if (value >= COLUMNS[column].low && value <= COLUMNS[column].high &&
        (!COLUMNS[column].whole || value == floor(value)))
        return value;
    qv_json_fault(reader, COLUMNS[column].key,
                  COLUMNS[column].whole ? _("%.10g is not a whole number from %.10g to %.10g")
                                        : _("%.10g is not a number from %.10g to %.10g"),
                  value, COLUMNS[column].low, COLUMNS[column].high);
    return COLUMNS[column].low;
}

static QvLine *read_line(QvJsonReader *reader, const char *key, const char **text, double start_s,
                         int count)
{
    QvLine *line = count > 0 && !reader->error ? qv_line_unpack(text, start_s, count) : NULL;
    if (count > 0 && !line)
        qv_json_fault(reader, key, _("it does not hold the %d points of the pitch line"), count);
    return line;
}

static QvScoreNote read_note(QvJsonReader *reader, GArray *const *columns, guint index,
                             const char **lines)
{
    double values[COLUMN_COUNT];
    for (int c = 0; c < COLUMN_COUNT; c++)
        values[c] = read_cell(reader, columns, c, index);
    if (values[END] < values[START])
        qv_json_fault(reader, COLUMNS[END].key, _("the note ends before it starts"));
    return (QvScoreNote){
        .id = (int)values[ID],
        .start_s = values[START],
        .end_s = values[END],
        .pitch_hz = values[PITCH],
        .level_db = values[LEVEL],
        .confidence = values[CONFIDENCE],
        .line = read_line(reader, "lines", lines, values[LINE_START], (int)values[LINE_POINTS])};
}

/* Of QvScoreNote. `places` gets one more than the index of each, by id. */
static GArray *read_columns(QvJsonReader *reader, JsonObject *object, GHashTable *places)
{
    GArray *columns[COLUMN_COUNT], *notes = qv_score_notes_new();
    const char *lines = qv_json_string(reader, object, "lines", "");
    for (int c = 0; c < COLUMN_COUNT; c++) {
        columns[c] = qv_json_numbers(reader, object, COLUMNS[c].key, -DBL_MAX, DBL_MAX);
        if (columns[c]->len != columns[ID]->len &&
            (columns[c]->len > 0 || isnan(COLUMNS[c].fallback)))
            qv_json_fault(reader, COLUMNS[c].key, _("it has %u numbers, and “id” has %u"),
                          columns[c]->len, columns[ID]->len);
    }
    for (guint i = 0; i < columns[ID]->len && !reader->error; i++) {
        const QvScoreNote note = read_note(reader, columns, i, &lines);
        g_array_append_val(notes, note);
        if (!g_hash_table_insert(places, GINT_TO_POINTER(note.id), GUINT_TO_POINTER(i + 1)))
            qv_json_fault(reader, "id", _("another note has %d too"), note.id);
        g_prefix_error(&reader->error, _("note %u: "), i + 1);
    }
    if (*lines)
        qv_json_fault(reader, "lines", _("it is longer than “line_points” says"));
    for (int c = 0; c < COLUMN_COUNT; c++)
        g_array_unref(columns[c]);
    return notes;
}

/* The caller owns its line. */
static QvTreatment read_treatment(QvJsonReader *reader, JsonObject *object)
{
    QvTreatment own = {0};
    own.semitones =
        qv_json_number(reader, object, "semitones", -QV_MAX_SEMITONES, QV_MAX_SEMITONES, 0);
    own.gain_db = qv_json_number(reader, object, "gain_db", QV_MIN_GAIN_DB, QV_MAX_GAIN_DB, 0);
    own.mute = qv_json_bool(reader, object, "mute", false);
    own.keep_formants = qv_json_bool(reader, object, "keep_formants", false);
    own.formant_semitones = qv_json_number(reader, object, "formant_semitones",
                                           -QV_MAX_FORMANT_SEMITONES, QV_MAX_FORMANT_SEMITONES, 0);
    own.less_drift = qv_json_number(reader, object, "less_drift", 0, 1, 0);
    own.less_vibrato = qv_json_number(reader, object, "less_vibrato", 0, 1, 0);
    own.move_s = qv_json_number(reader, object, "move_s", -QV_MAX_MOVE_S, QV_MAX_MOVE_S, 0);
    const char *text = qv_json_string(reader, object, "line", "");
    const double start_s = qv_json_number(reader, object, "line_start_s", -LATEST_S, LATEST_S,
                                          *text ? QV_JSON_REQUIRED : 0);
    own.line = read_line(reader, "line", &text, start_s,
                         (int)qv_json_int(reader, object, "line_points", 0, MAX_POINTS, 0));
    if (*text)
        qv_json_fault(reader, "line", _("it is longer than “line_points” says"));
    return own;
}

static void read_edit(QvJsonReader *reader, JsonObject *object, const GArray *notes,
                      GHashTable *places, QvMix *mix)
{
    QvNoteRecord record = {0};
    const int id = (int)qv_json_int(reader, object, "id", 1, INT_MAX, QV_JSON_REQUIRED);
    const guint place = GPOINTER_TO_UINT(g_hash_table_lookup(places, GINT_TO_POINTER(id)));
    const int layer = (int)qv_json_int(reader, object, "layer", 0, mix->count, 0);
    record.original_id = (int)qv_json_int(reader, object, "copy_of", 0, INT_MAX, 0);
    record.corrected = qv_json_bool(reader, object, "corrected", false);
    record.treatment = read_treatment(reader, object);
    if (qv_notes_record(&mix->notes, id) || (record.original_id && place))
        qv_json_fault(reader, "id", _("another note has %d too"), id);
    else if (!record.original_id && !place)
        qv_json_fault(reader, "id", _("there is no note %d"), id);
    else if (!place && !g_hash_table_contains(places, GINT_TO_POINTER(record.original_id)))
        qv_json_fault(reader, "copy_of", _("there is no note %d"), record.original_id);
    if (!reader->error) {
        record.note =
            place ? g_array_index(notes, QvScoreNote, place - 1) : (QvScoreNote){.id = id};
        record.layer_id = layer > 0 ? mix->layers[layer - 1].id : QV_REST_ID;
        qv_notes_reserve_id(&mix->notes, id);
        qv_notes_store(&mix->notes, &record);
    }
    qv_line_unref(record.treatment.line);
}

void qv_notes_from_json(QvJsonReader *reader, JsonObject *score, QvMix *mix)
{
    QvNotes *notes = &mix->notes;
    g_autoptr(GHashTable) places = g_hash_table_new(NULL, NULL);
    notes->state =
        (QvNotesState)qv_json_choice(reader, score, "state", STATE_NAMES, QV_NOTES_FOUND);
    notes->sensitivity = qv_json_number(reader, score, "sensitivity", 0, 1, QV_DEFAULT_SENSITIVITY);
    notes->found_tuning_hz =
        qv_json_number(reader, score, "found_tuning_hz", QV_MIN_TUNING_HZ, QV_MAX_TUNING_HZ, 0);
    g_autoptr(GArray) deleted =
        qv_json_numbers(reader, score, "deleted", QV_FIRST_FOUND_ID, INT_MAX);
    g_autoptr(GPtrArray) edits = qv_json_objects(reader, score, "edits");
    g_autoptr(GArray) given = read_columns(reader, qv_json_object(reader, score, "notes"), places);
    for (guint i = 0; i < edits->len && !reader->error; i++) {
        read_edit(reader, edits->pdata[i], given, places, mix);
        g_prefix_error(&reader->error, _("edit %u: "), i + 1);
    }
    for (guint i = 0; i < deleted->len && !reader->error; i++) {
        const int id = (int)g_array_index(deleted, double, i);
        qv_notes_store(notes, &(QvNoteRecord){.note.id = id, .deleted = true});
    }
    for (guint i = 0; i < given->len; i++)
        qv_notes_reserve_id(notes, g_array_index(given, QvScoreNote, i).id);
    qv_notes_add_given(notes, (const QvScoreNote *)given->data, (int)given->len);
    qv_notes_renew(notes);
}
