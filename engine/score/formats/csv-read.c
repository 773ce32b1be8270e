#include "base/order.h"
#include "score/formats/csv.h"

#include "base/text.h"
#include "score/formats/encoding.h"
#include "score/formats/table.h"

#define ROWS_ABOVE_HEADER 100
#define USUAL_LEVEL_DB (-20.0)
#define LOWEST_HZ 5.0
#define HIGHEST_HZ 24000.0
#define AGREEMENT 0.75 /* semitones; a key that was rounded is off by half of one at most */

typedef enum {
    START,
    END,
    HZ,
    KEY,
    CENTS,
    LEVEL,
    NAME, /* the columns before this one hold numbers */
    LAYER,
    COLUMNS,
} Column;

/* The name that is written comes first, and wins over the others. */
static const char *const HEADINGS[COLUMNS][6] = {
    [START] = {"start_s", "start", "onset", "onset_s", "start_time", "start_time_s"},
    [END] = {"end_s", "end", "offset", "offset_s", "end_time", "end_time_s"},
    [HZ] = {"pitch_hz", "hz", "frequency", "frequency_hz"},
    [KEY] = {"midi_key", "midi", "midi_note", "pitch_midi"},
    [CENTS] = {"cents"},
    [LEVEL] = {"level_db"},
    [NAME] = {"note", "note_name"},
    [LAYER] = {"layer", "part", "track", "instrument"},
};

static const char *const UNITS[NAME] = {
    [START] = "s", [END] = "s", [HZ] = "Hz", [KEY] = "", [CENTS] = "cents", [LEVEL] = "dB"};

/* By how many semitones a row's pitch_hz lies above its key. */
typedef struct {
    double offset;
    int row;
} Offset;

typedef struct {
    QvNoteList *list;
    QvTable table;
    GPtrArray *cells;
    int place[COLUMNS]; /* −1 for a column that is not there */
    guint width;
    int doubled; /* a column that the header has twice, or −1 */
    QvDecimalSigns signs;
    GArray *offsets;
} Reader;

/* Only letters and digits count, so that "Start (s)" is start_s. */
static bool is_heading(const char *cell, const char *heading)
{
    for (;; cell++, heading++) {
        while (*cell && !g_ascii_isalnum(*cell))
            cell++;
        heading += *heading == '_';
        if (g_ascii_tolower(*cell) != *heading || !*cell)
            return !*cell && !*heading;
    }
}

/* Takes the present row as the header, and returns how many of the columns it has. */
static int place_columns(Reader *reader)
{
    int found = 0;
    reader->doubled = -1;
    reader->width = reader->cells->len;
    for (int column = 0; column < COLUMNS; column++) {
        int *place = &reader->place[column];
        *place = -1;
        for (size_t k = 0; k < G_N_ELEMENTS(*HEADINGS) && HEADINGS[column][k] && *place < 0; k++) {
            for (guint i = 0; i < reader->cells->len; i++) {
                if (is_heading(reader->cells->pdata[i], HEADINGS[column][k])) {
                    reader->doubled = *place >= 0 ? column : reader->doubled;
                    *place = (int)i;
                }
            }
        }
        found += *place >= 0;
    }
    return found;
}

static const char *missing_column(const Reader *reader)
{
    const int *place = reader->place;
    return place[START] < 0                                     ? HEADINGS[START][0]
           : place[END] < 0                                     ? HEADINGS[END][0]
           : place[HZ] < 0 && place[KEY] < 0 && place[NAME] < 0 ? _("midi_key, pitch_hz or note")
                                                                : NULL;
}

/* The separator is the one with which some row turns out to be a header. */
static bool find_header(Reader *reader, const char *text, GError **error)
{
    int most = 1, nearest_row = 0;
    const char *missing = NULL;
    for (const char *separator = ",;\t| "; *separator; separator++) {
        reader->table = (QvTable){text, *separator, 0};
        while (reader->table.row < ROWS_ABOVE_HEADER &&
               qv_table_next(&reader->table, reader->cells, NULL)) {
            const int found = place_columns(reader);
            if (!missing_column(reader))
                return reader->doubled < 0 ||
                       qv_fail(error, QV_ERROR_FAILED, _("row %d has two columns named %s"),
                               reader->table.row, HEADINGS[reader->doubled][0]);
            if (found > most) {
                most = found;
                nearest_row = reader->table.row;
                missing = missing_column(reader);
            }
        }
    }
    if (missing)
        return qv_fail(error, QV_ERROR_FAILED, _("the header in row %d has no column named %s"),
                       nearest_row, missing);
    return qv_fail(error, QV_ERROR_FAILED,
                   _("it is not a MIDI file, nor a CSV with a header that names start_s, end_s and "
                     "one of midi_key, pitch_hz or note"));
}

/* Empty where the row or the table has no such cell. */
static const char *cell_of(const Reader *reader, Column column)
{
    const int place = reader->place[column];
    return place >= 0 && place < (int)reader->cells->len ? reader->cells->pdata[place] : "";
}

static char *number_in(const Reader *reader, Column column)
{
    return qv_table_plain_number(cell_of(reader, column), UNITS[column]);
}

/* Empty rows, comments, a row of units, and the header once more, as when tables are joined. */
static bool is_passed_over(const Reader *reader)
{
    bool empty = true;
    for (guint i = 0; i < reader->cells->len; i++)
        empty = empty && !*(const char *)reader->cells->pdata[i];
    const char *start = cell_of(reader, START);
    bool header = is_heading(start, UNITS[START]) || is_heading(start, "seconds");
    for (size_t k = 0; k < G_N_ELEMENTS(*HEADINGS); k++)
        header = header || is_heading(start, HEADINGS[START][k]);
    return empty || header ||
           (*(const char *)reader->cells->pdata[0] == '#' && !*cell_of(reader, END));
}

static bool blame(const Reader *reader, Column column, GError **error)
{
    g_prefix_error(error, _("row %d, column %s: "), reader->table.row, HEADINGS[column][0]);
    return false;
}

static bool read_time(const Reader *reader, Column column, double *time_s, GError **error)
{
    g_autofree char *cell = number_in(reader, column);
    return (*cell ? qv_table_seconds(cell, reader->signs, QV_MAX_NOTE_TIME_S, time_s, error)
                  : qv_fail(error, QV_ERROR_FAILED, _("the time is missing"))) ||
           blame(reader, column, error);
}

/* Leaves `value` alone if the cell is empty. */
static bool read_number(const Reader *reader, Column column, double low, double high, double *value,
                        GError **error)
{
    g_autofree char *cell = number_in(reader, column);
    return !*cell || qv_table_number(cell, reader->signs, low, high, value, error) ||
           blame(reader, column, error);
}

static bool fail_to_agree(int row, const char *columns, GError **error)
{
    return qv_fail(error, QV_ERROR_FAILED,
                   _("row %d: %s tell of different notes; mend or empty the cell that is wrong"),
                   row, columns);
}

static bool read_pitch(const Reader *reader, double *hz, GError **error)
{
    double key = NAN, cents = 0;
    int named = 0;
    *hz = NAN;
    if (!read_number(reader, HZ, LOWEST_HZ, HIGHEST_HZ, hz, error) ||
        !read_number(reader, KEY, 0, 127, &key, error) ||
        !read_number(reader, CENTS, -100, 100, &cents, error))
        return false;
    /* Beside another pitch, a column named "note" may hold remarks. */
    if (qv_pitch_parse(cell_of(reader, NAME), &named)) {
        if (fabs(key - named) > AGREEMENT)
            return fail_to_agree(reader->table.row, _("midi_key and note"), error);
        key = isnan(key) ? named : key;
    }
    if (isnan(key) && isnan(*hz) && *cell_of(reader, NAME)) {
        qv_fail(error, QV_ERROR_FAILED, _("“%s” is not a note such as C4, F#3 or Bb5"),
                qv_table_shown(cell_of(reader, NAME)).text);
        return blame(reader, NAME, error);
    }
    if (isnan(key) && isnan(*hz)) {
        qv_fail(error, QV_ERROR_FAILED, _("the pitch is missing"));
        return blame(reader,
                     reader->place[KEY] >= 0  ? KEY
                     : reader->place[HZ] >= 0 ? HZ
                                              : NAME,
                     error);
    }
    const Offset offset = {qv_pitch_key(*hz, 440) - key - cents / 100, reader->table.row};
    if (!isnan(offset.offset))
        g_array_append_val(reader->offsets, offset);
    if (isnan(*hz))
        *hz = qv_pitch_hz(key + cents / 100, reader->list->tuning_hz);
    return true;
}

static bool read_row(const Reader *reader, GError **error)
{
    QvScoreNote note = {
        .id = (int)reader->list->notes->len + 1, .level_db = USUAL_LEVEL_DB, .confidence = 1};
    if (note.id > QV_MAX_LISTED_NOTES)
        return qv_fail(error, QV_ERROR_FAILED, _("it has more than %d notes"), QV_MAX_LISTED_NOTES);
    for (guint i = reader->width; i < reader->cells->len; i++)
        if (*(const char *)reader->cells->pdata[i])
            return qv_fail(error, QV_ERROR_FAILED,
                           _("row %d has more cells than the header's %u; a cell with “%c” in it "
                             "needs quotation marks"),
                           reader->table.row, reader->width, reader->table.separator);
    if (!read_time(reader, START, &note.start_s, error) ||
        !read_time(reader, END, &note.end_s, error) || !read_pitch(reader, &note.pitch_hz, error) ||
        !read_number(reader, LEVEL, -400, 200, &note.level_db, error))
        return false;
    if (note.end_s < note.start_s) {
        qv_fail(error, QV_ERROR_FAILED, _("the note ends at %s, before its start at %s"),
                qv_table_shown(cell_of(reader, END)).text,
                qv_table_shown(cell_of(reader, START)).text);
        return blame(reader, END, error);
    }
    if (note.end_s == note.start_s)
        note.end_s += QV_INSTANT_NOTE_S;
    qv_note_list_add(reader->list, &note, qv_table_text(cell_of(reader, LAYER)));
    return true;
}

static int by_offset(const void *a, const void *b)
{
    const double left = ((const Offset *)a)->offset, right = ((const Offset *)b)->offset;
    return qv_order(left, right);
}

/* The table's own tuning is unknown, but is the same in every row. One that differs has had its key
 * changed and not its pitch, or the other way round. */
static bool check_offsets(GArray *offsets, GError **error)
{
    int row = G_MAXINT;
    g_array_sort(offsets, by_offset);
    const Offset *sorted = (const Offset *)offsets->data;
    for (guint i = 0; i < offsets->len; i++) {
        const double low = sorted[(offsets->len - 1) / 2].offset;
        const double high = sorted[offsets->len / 2].offset;
        if (fabs(sorted[i].offset - (fabs(low) < fabs(high) ? low : high)) > AGREEMENT)
            row = MIN(row, sorted[i].row);
    }
    return row == G_MAXINT || fail_to_agree(row, _("pitch_hz and the key"), error);
}

static bool read_rows(Reader *reader, GError **error)
{
    const QvTable below_header = reader->table;
    while (qv_table_next(&reader->table, reader->cells, NULL)) {
        for (int column = is_passed_over(reader) ? NAME : 0; column < NAME; column++) {
            g_autofree char *cell = number_in(reader, (Column)column);
            qv_table_see_number(cell, &reader->signs);
        }
    }
    reader->table = below_header;
    GError *cause = NULL;
    while (qv_table_next(&reader->table, reader->cells, &cause))
        if (!is_passed_over(reader) && !read_row(reader, error))
            return false;
    if (!cause)
        return check_offsets(reader->offsets, error);
    g_propagate_error(error, cause);
    return false;
}

bool qv_csv_read(QvNoteList *list, const uint8_t *bytes, size_t size, GError **error)
{
    const char *guessed = NULL;
    g_autofree char *text = qv_encoding_decode(bytes, size, &guessed);
    if (!text)
        return qv_fail(error, QV_ERROR_FAILED,
                       _("it is not a MIDI file, and its zero bytes show that it is not text"));
    g_autoptr(GPtrArray) cells = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GArray) offsets = g_array_new(FALSE, FALSE, sizeof(Offset));
    Reader reader = {.list = list, .cells = cells, .offsets = offsets};
    if (!find_header(&reader, text, error) || !read_rows(&reader, error))
        return false;
    bool ascii = true;
    for (guint i = 0; i < list->parts->len; i++)
        ascii = ascii && g_str_is_ascii(list->parts->pdata[i]);
    if (guessed && !ascii)
        qv_note_list_warn(list, _("its names are not valid Unicode, and were read as %s"), guessed);
    return true;
}
