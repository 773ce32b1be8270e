#include "project/events.h"

#include "base/text.h"
#include "document/layer-notes.h"
#include "io/atomic-file.h"

/* At MIDI's default of 120 beats a minute. */
#define TICKS_PER_BEAT 960
#define TICKS_PER_SECOND (2 * TICKS_PER_BEAT)

typedef struct {
    const QvLayer *layer;
    double start_s, end_s, hz, key, level_db;
} Note;

int qv_notes_count(const QvMix *mix)
{
    int count = 0;
    for (int i = 0; i < mix->count; i++)
        count += qv_layer_note_count(&mix->layers[i]);
    return count;
}

static int by_start(const void *a, const void *b)
{
    const double difference = ((const Note *)a)->start_s - ((const Note *)b)->start_s;
    return (difference > 0) - (difference < 0);
}

static GArray *list_notes(const QvMix *mix)
{
    GArray *notes = g_array_new(FALSE, FALSE, sizeof(Note));
    for (const QvLayer *layer = mix->layers; layer < mix->layers + mix->count; layer++) {
        for (int i = 0; i < qv_layer_note_count(layer); i++) {
            const QvNote *picked = qv_layer_note(layer, i);
            const double key = qv_layer_sounding_key(mix, layer, picked);
            const Note note = {layer,
                               fmax(picked->start_s, 0),
                               fmax(picked->end_s, 0),
                               qv_pitch_hz(key, mix->tuning_hz),
                               key,
                               picked->level_db + layer->gain_db};
            g_array_append_val(notes, note);
        }
    }
    g_array_sort(notes, by_start);
    return notes;
}

typedef struct {
    int64_t tick;
    char bytes[3];
} MidiEvent;

/* At one tick, ends come before starts. */
static int by_tick(const void *a, const void *b)
{
    const MidiEvent *left = a, *right = b;
    return left->tick != right->tick ? (left->tick > right->tick ? 1 : -1)
                                     : left->bytes[0] - right->bytes[0];
}

static void append_midi_number(GString *out, int64_t value)
{
    for (int shift = 21; shift >= 0; shift -= 7)
        if (value >> shift || shift == 0)
            g_string_append_c(out, (char)((value >> shift & 0x7F) | (shift > 0 ? 0x80 : 0)));
}

static void format_midi(const GArray *notes, GString *out)
{
    g_autoptr(GArray) events = g_array_new(FALSE, FALSE, sizeof(MidiEvent));
    for (guint i = 0; i < notes->len; i++) {
        const Note *note = &g_array_index(notes, Note, i);
        const char key = (char)qv_floor_within(note->key + 0.5, 0, 127);
        /* General MIDI's level is 40·log10(velocity / 127) dB; −10 dB counts as the loudest. */
        const double level_db = note->level_db + 10;
        const char velocity = (char)qv_floor_within(127 * pow(10, level_db / 40), 16, 127);
        const int64_t start = llround(note->start_s * TICKS_PER_SECOND);
        const MidiEvent pair[] = {
            {start, {(char)0x90, key, velocity}},
            {MAX(llround(note->end_s * TICKS_PER_SECOND), start + 1), {(char)0x80, key, 0}}};
        g_array_append_vals(events, pair, 2);
    }
    g_array_sort(events, by_tick);
    g_autoptr(GString) track = g_string_new_len("\x00\xFF\x51\x03\x07\xA1\x20", 7);
    int64_t now = 0;
    for (guint i = 0; i < events->len; i++) {
        const MidiEvent *event = &g_array_index(events, MidiEvent, i);
        append_midi_number(track, event->tick - now);
        g_string_append_len(track, event->bytes, sizeof event->bytes);
        now = event->tick;
    }
    g_string_append_len(track, "\x00\xFF\x2F\x00", 4);
    const uint16_t division = GUINT16_TO_BE(TICKS_PER_BEAT);
    const uint32_t size = GUINT32_TO_BE((uint32_t)track->len);
    g_string_append_len(out, "MThd\x00\x00\x00\x06\x00\x00\x00\x01", 12);
    g_string_append_len(out, (const char *)&division, sizeof division);
    g_string_append(out, "MTrk");
    g_string_append_len(out, (const char *)&size, sizeof size);
    g_string_append_len(out, track->str, (gssize)track->len);
}

/* A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. */
static void append_csv_text(GString *out, const char *text)
{
    const char first = text[strspn(text, " ")];
    g_string_append(out, first && strchr("=+-@\t\r", first) ? "\"'" : "\"");
    for (const char *at = text; *at; at++)
        g_string_append_len(out, *at == '"' ? "\"\"" : at, *at == '"' ? 2 : 1);
    g_string_append_c(out, '"');
}

static void format_csv(const GArray *notes, GString *out)
{
    g_string_append(out, "start_s,end_s,pitch_hz,midi_key,cents,note,layer\r\n");
    for (guint i = 0; i < notes->len; i++) {
        const Note *note = &g_array_index(notes, Note, i);
        const int key = (int)lround(note->key);
        g_autoptr(GString) name = g_string_new(qv_pitch_name(key).text);
        g_string_replace(name, "♯", "#", 0);
        g_string_append_printf(out, "%s,%s,%s,%d,%ld,%s,", qv_text_number(note->start_s, 3).text,
                               qv_text_number(note->end_s, 3).text,
                               qv_text_number(note->hz, 2).text, key,
                               lround(100 * (note->key - key)), name->str);
        append_csv_text(out, note->layer->name);
        g_string_append(out, "\r\n");
    }
}

static void append_label(GString *out, double start_s, double end_s, const char *text)
{
    g_autofree char *line = g_strdelimit(g_strdup(text), "\t\r\n", ' ');
    g_string_append_printf(out, "%s\t%s\t%s\n", qv_text_number(start_s, 6).text,
                           qv_text_number(end_s, 6).text, line);
}

bool qv_notes_save(const QvMix *mix, QvNotesFormat format, const char *path, GError **error)
{
    g_autoptr(GArray) notes = list_notes(mix);
    g_autoptr(GString) out = g_string_new(NULL);
    if (notes->len == 0)
        return qv_fail_file(error, QV_ERROR_FAILED, path, _("there are no picked notes to write"));
    if (format == QV_NOTES_MIDI)
        format_midi(notes, out);
    if (format == QV_NOTES_CSV)
        format_csv(notes, out);
    for (guint i = 0; format == QV_NOTES_LABELS && i < notes->len; i++) {
        const Note *note = &g_array_index(notes, Note, i);
        const QvShortText pitch = qv_pitch_name((int)lround(note->key));
        const bool named_for_pitch = qv_layer_named_key(mix, note->layer, NULL);
        append_label(out, note->start_s, note->end_s,
                     named_for_pitch ? pitch.text : note->layer->name);
    }
    return qv_file_replace(path, out->str, out->len, error);
}
