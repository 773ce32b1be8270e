#include "score/formats/midi.h"

#include "base/text.h"
#include "score/formats/midi-codes.h"
#include "score/formats/midi-controls.h"

#include <stdlib.h>

#define FULL_VELOCITY_DB (-10.0)
#define MOST_LINE_POINTS (1 << 23) /* 37 hours of bent notes */
#define SLOTS (QV_MIDI_CHANNELS * QV_MIDI_KEYS)

/* A key from going down to coming up. */
typedef struct {
    const QvMidiEvent *on;
    int64_t off_tick;  /* −1 while it is down */
    int64_t next_tick; /* when that key is next struck */
    int next;          /* the index of that stroke, or 0 */
} Stroke;

/* One key of one channel. Strokes are counted from 1, so that 0 is none. */
typedef struct {
    int balance; /* note-ons less note-offs, in the whole track */
    int oldest_down, latest;
} Slot;

typedef struct {
    QvNoteList *list;
    const QvMidiEvents *song;
    const QvMidiControls *controls;
    GArray *strokes; /* of the present track */
    Slot slots[SLOTS];
    int down[QV_MIDI_CHANNELS];
    guint drums, sounding_tracks;
    int64_t line_points;
} Reader;

bool qv_midi_recognise(const uint8_t *bytes, size_t size)
{
    return qv_midi_events_find(bytes, size) < size;
}

static bool is_note(const QvMidiEvent *event)
{
    return event->status < QV_MIDI_CONTROL;
}

static bool is_note_on(const QvMidiEvent *event)
{
    return (event->status & 0xF0) == QV_MIDI_NOTE_ON && event->second > 0;
}

/* In Polyphonic Expression the tenth channel is like any other. */
static bool is_drum(const Reader *reader, const QvMidiEvent *event)
{
    return (event->status & 0x0F) == QV_MIDI_DRUM_CHANNEL &&
           !qv_midi_controls_use_mpe(reader->controls);
}

static Slot *slot_of(Reader *reader, int channel, int key)
{
    return &reader->slots[channel * QV_MIDI_KEYS + key];
}

static Stroke *stroke_at(const Reader *reader, int number)
{
    return &g_array_index(reader->strokes, Stroke, number - 1);
}

static void lift(Reader *reader, Slot *slot, int64_t tick)
{
    if (!slot->oldest_down)
        return;
    Stroke *stroke = stroke_at(reader, slot->oldest_down);
    stroke->off_tick = tick;
    slot->oldest_down = stroke->next;
    reader->down[stroke->on->status & 0x0F]--;
}

/* Where every start has its end they pair in order. Where ends are missing that would drag every
 * later note out, so there a new stroke ends the last. */
static void strike(Reader *reader, Slot *slot, const QvMidiEvent *event)
{
    if (slot->balance > 0)
        lift(reader, slot, event->tick);
    const Stroke stroke = {event, -1, INT64_MAX, 0};
    g_array_append_val(reader->strokes, stroke);
    const int number = (int)reader->strokes->len;
    if (slot->latest) {
        stroke_at(reader, slot->latest)->next = number;
        stroke_at(reader, slot->latest)->next_tick = event->tick;
    }
    slot->latest = number;
    slot->oldest_down = slot->oldest_down ? slot->oldest_down : number;
    reader->down[event->status & 0x0F]++;
}

static void lift_all(Reader *reader, int channel, int64_t tick)
{
    for (int key = 0; key < QV_MIDI_KEYS && reader->down[channel] > 0; key++)
        while (slot_of(reader, channel, key)->oldest_down)
            lift(reader, slot_of(reader, channel, key), tick);
}

static void pair_strokes(Reader *reader, const QvMidiEvent *events, guint count, int64_t end_tick)
{
    g_array_set_size(reader->strokes, 0);
    memset(reader->slots, 0, sizeof reader->slots);
    for (const QvMidiEvent *event = events; event < events + count; event++)
        if (is_note(event))
            slot_of(reader, event->status & 0x0F, event->first)->balance +=
                is_note_on(event) ? 1 : -1;
    for (const QvMidiEvent *event = events; event < events + count; event++) {
        Slot *slot = slot_of(reader, event->status & 0x0F, event->first);
        if (is_drum(reader, event))
            reader->drums += is_note_on(event);
        else if (is_note_on(event))
            strike(reader, slot, event);
        else if (is_note(event))
            lift(reader, slot, event->tick);
        else if (event->status < QV_MIDI_BEND &&
                 (event->first == QV_MIDI_ALL_NOTES_OFF || event->first == QV_MIDI_ALL_SOUND_OFF))
            lift_all(reader, event->status & 0x0F, event->tick);
    }
    for (int channel = 0; channel < QV_MIDI_CHANNELS; channel++)
        lift_all(reader, channel, end_tick);
}

static int by_value(const void *a, const void *b)
{
    return *(const int16_t *)a - *(const int16_t *)b;
}

/* The line of a note whose bend changes, about its median, which is returned. */
static double trace_bends(const Reader *reader, const Stroke *stroke, int64_t last_tick,
                          QvScoreNote *note, int count)
{
    QvLine *line = note->line = qv_line_new(note->start_s, count);
    bool flat = true;
    for (int i = 0; i < count; i++) {
        const int64_t tick =
            qv_tempo_map_tick(reader->song->map, note->start_s + i * QV_LINE_STEP_S);
        const QvMidiState *end = NULL;
        const QvMidiState *state = qv_midi_controls_at(
            reader->controls, stroke->on, CLAMP(tick, stroke->on->tick, last_tick), &end);
        line->cents[i] = (int16_t)lround(qv_clamp(state->cents, INT16_MIN / 2.0, INT16_MAX / 2.0));
        flat = flat && line->cents[i] == line->cents[0];
    }
    g_autofree int16_t *sorted = g_memdup2(line->cents, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, by_value);
    const int16_t median = sorted[count / 2];
    for (int i = 0; i < count; i++)
        line->cents[i] = (int16_t)(line->cents[i] - median);
    if (flat)
        g_clear_pointer(&note->line, qv_line_unref);
    return median;
}

static bool add_note(Reader *reader, const Stroke *stroke, const char *part, GError **error)
{
    const QvMidiEvent *on = stroke->on;
    const QvMidiState *end = NULL;
    const QvMidiState *state = qv_midi_controls_at(reader->controls, on, stroke->off_tick, &end);
    const int64_t end_tick = MAX(stroke->off_tick, MIN(state->release_tick, stroke->next_tick));
    QvScoreNote note = {
        .id = (int)reader->list->notes->len + 1,
        .start_s = qv_tempo_map_seconds(reader->song->map, on->tick),
        .end_s = qv_tempo_map_seconds(reader->song->map, end_tick),
        .level_db = FULL_VELOCITY_DB + QV_MIDI_VELOCITY_DB * log10(on->second / 127.0),
        .confidence = 1,
    };
    if (note.end_s > QV_MAX_NOTE_TIME_S)
        return qv_fail(error, QV_ERROR_FAILED, _("track %d has a note that ends after %.0f s"),
                       on->track + 1, QV_MAX_NOTE_TIME_S);
    if (note.end_s <= note.start_s)
        note.end_s = note.start_s + QV_INSTANT_NOTE_S;
    state = qv_midi_controls_at(reader->controls, on, on->tick, &end);
    const bool changes = state + 1 < end && state[1].tick < end_tick;
    const int points = changes ? (int)((note.end_s - note.start_s) / QV_LINE_STEP_S) + 1 : 0;
    reader->line_points += points;
    if (note.id > QV_MAX_LISTED_NOTES || reader->line_points > MOST_LINE_POINTS)
        return qv_fail(error, QV_ERROR_FAILED,
                       _("it has more than %d notes, or more than %.0f hours of bent ones"),
                       QV_MAX_LISTED_NOTES, MOST_LINE_POINTS * QV_LINE_STEP_S / 3600);
    const double cents =
        changes ? trace_bends(reader, stroke, end_tick - 1, &note, points) : state->cents;
    note.pitch_hz = qv_pitch_hz(qv_clamp(on->first + cents / 100, -0.5, QV_MIDI_KEYS - 0.5),
                                state->tuned ? 440 : reader->list->tuning_hz);
    qv_note_list_add(reader->list, &note, part);
    qv_line_unref(note.line);
    return true;
}

/* A name that no other track has. */
static char *name_track(const Reader *reader, int track)
{
    const char *given = g_array_index(reader->song->tracks, QvMidiTrack, track).name;
    char *name = given                          ? g_strdup(given)
                 : reader->sounding_tracks == 1 ? g_strdup("")
                                                : g_strdup_printf(_("Track %d"), track + 1);
    while (g_hash_table_contains(reader->list->part_set, name)) {
        g_autofree char *taken = name;
        name = g_strdup_printf(_("%s (track %d)"), taken, track + 1);
    }
    return name;
}

/* Format 0 has all its instruments in one track, and tells them apart by channel. */
static bool parts_are_channels(const Reader *reader)
{
    bool several = false;
    for (int i = 2; i <= (int)reader->strokes->len; i++)
        several = several || stroke_at(reader, i)->on->status != stroke_at(reader, 1)->on->status;
    return several && reader->song->format == 0 && !qv_midi_controls_use_mpe(reader->controls);
}

static bool add_track(Reader *reader, const QvMidiEvent *events, guint count, GError **error)
{
    pair_strokes(reader, events, count,
                 g_array_index(reader->song->tracks, QvMidiTrack, events->track).end_tick);
    const bool by_channel = parts_are_channels(reader);
    g_autofree char *name = name_track(reader, events->track);
    for (int i = 1; i <= (int)reader->strokes->len; i++) {
        const Stroke *stroke = stroke_at(reader, i);
        g_autofree char *channel =
            by_channel ? g_strdup_printf(_("Channel %d"), (stroke->on->status & 0x0F) + 1) : NULL;
        if (!add_note(reader, stroke, by_channel ? channel : name, error))
            return false;
    }
    return true;
}

bool qv_midi_read(QvNoteList *list, const uint8_t *bytes, size_t size, GError **error)
{
    g_auto(QvMidiEvents) song = {0};
    if (!qv_midi_events_parse(&song, bytes, size, error))
        return false;
    g_autoptr(QvMidiControls) controls = qv_midi_controls_new(&song);
    g_autoptr(GArray) strokes = g_array_new(FALSE, FALSE, sizeof(Stroke));
    Reader reader = {.list = list, .song = &song, .controls = controls, .strokes = strokes};
    const QvMidiEvent *events = (const QvMidiEvent *)song.events->data;
    for (int i = 0, counted = -1; i < (int)song.events->len; i++) {
        if (is_note_on(&events[i]) && !is_drum(&reader, &events[i]) && events[i].track != counted) {
            counted = events[i].track;
            reader.sounding_tracks++;
        }
    }
    for (guint first = 0, end = 0; first < song.events->len; first = end) {
        while (end < song.events->len && events[end].track == events[first].track)
            end++;
        if (!add_track(&reader, events + first, end - first, error))
            return false;
    }
    if (reader.drums > 0)
        qv_note_list_warn(list, _("notes on the drum channel are left out (%u)"), reader.drums);
    if (song.guessed)
        qv_note_list_warn(list, _("its names are not valid Unicode, and were read as %s"),
                          song.guessed);
    return true;
}
