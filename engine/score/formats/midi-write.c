#include "score/formats/midi.h"

#include "base/text.h"
#include "score/formats/midi-codes.h"

#define LOUDEST_VELOCITY 120
#define SOFTEST_VELOCITY 12
#define WIDEST_BEND 24
#define LONGEST_DELTA 0x0FFFFFFF
#define MOST_TRACKS 0x7FFE /* some readers take the count as signed */
#define BEATS_PER_BAR 4
#define PITCHED_CHANNELS (QV_MIDI_CHANNELS - 1)

typedef struct {
    int64_t tick;
    uint8_t bytes[3];
} Event;

typedef struct {
    const char *name;
    GArray *events;
    unsigned channels; /* a bit for each that it uses */
} Track;

/* The latest note on one key of one channel. */
typedef struct {
    Track *track; /* NULL if there was none */
    guint off;    /* the index of its note-off there */
} Hold;

typedef struct {
    double tuning_hz, loudest_db;
    int bend_range; /* 0 without bends */
    GArray *map;
    GPtrArray *tracks;
    GHashTable *track_of_name;
    Hold holds[QV_MIDI_CHANNELS][QV_MIDI_KEYS];
    int64_t free_from[QV_MIDI_CHANNELS];
} Writer;

static void free_track(void *track)
{
    g_array_unref(((Track *)track)->events);
    g_free(track);
}

static guint track_index(Writer *writer, const QvListedNote *listed)
{
    const char *name = listed->loose ? "" : listed->part;
    void *index = NULL;
    if (g_hash_table_lookup_extended(writer->track_of_name, name, NULL, &index))
        return GPOINTER_TO_UINT(index);
    if (writer->tracks->len < MOST_TRACKS) {
        Track *track = g_new0(Track, 1);
        track->name = name;
        track->events = g_array_new(FALSE, FALSE, sizeof(Event));
        g_hash_table_insert(writer->track_of_name, (void *)name,
                            GUINT_TO_POINTER(writer->tracks->len)); /* NOLINT(*-int-to-ptr) */
        g_ptr_array_add(writer->tracks, track);
    }
    return writer->tracks->len - 1;
}

static void add_event(GArray *events, int64_t tick, int status, int first, int second)
{
    const Event event = {tick, {(uint8_t)status, (uint8_t)first, (uint8_t)second}};
    g_array_append_val(events, event);
}

static Event *off_of(const Hold *hold)
{
    return &g_array_index(hold->track->events, Event, hold->off);
}

static int pitched_channel(guint index)
{
    const int channel = (int)(index % PITCHED_CHANNELS);
    return channel + (channel >= QV_MIDI_DRUM_CHANNEL);
}

/* Events of two tracks at one tick may be played in either order. */
static bool is_held(const Hold *hold, const Track *track, int64_t tick)
{
    return hold->track && off_of(hold)->tick + (hold->track != track) > tick;
}

/* A channel on which the key is up. With bends it is the one that has been quiet longest, so that
 * no dying note is bent. Without, it is the track's own, or else one of the last, which are the
 * least likely to be another track's. */
static int choose_channel(const Writer *writer, guint track, int key, int64_t tick)
{
    int best = -1;
    for (guint i = 0; i <= PITCHED_CHANNELS; i++) {
        const int channel = pitched_channel(writer->bend_range ? i
                                            : i == 0           ? track
                                                               : PITCHED_CHANNELS - i);
        if (!is_held(&writer->holds[channel][key], writer->tracks->pdata[track], tick) &&
            (best < 0 ||
             (writer->bend_range && writer->free_from[channel] < writer->free_from[best])))
            best = channel;
    }
    return best < 0 ? pitched_channel(track) : best;
}

static int64_t tick_at(const Writer *writer, double time_s)
{
    return qv_tempo_map_tick(writer->map, qv_clamp(time_s, 0, QV_MAX_NOTE_TIME_S));
}

static int nearest_key(const Writer *writer, const QvScoreNote *note, double *cents)
{
    const double exact = qv_pitch_key(note->pitch_hz, writer->tuning_hz);
    const int key = (int)qv_floor_within(exact + 0.5, 0, QV_MIDI_KEYS - 1);
    *cents = 100 * (exact - key);
    return key;
}

static int to_14_bits(double share)
{
    return (int)qv_floor_within(QV_MIDI_CENTER * (1 + share) + 0.5, 0, 2 * QV_MIDI_CENTER - 1);
}

/* A bend holds until the next, so each comes half a step before its point of the line. */
static void add_bends(const Writer *writer, GArray *events, int channel, const QvScoreNote *note,
                      double cents)
{
    const QvLine *line = note->line;
    const int64_t start = tick_at(writer, note->start_s), end = tick_at(writer, note->end_s);
    int last = -1;
    for (int i = -1; i < (line ? line->count : 0); i++) {
        const double time_s = i < 0 ? note->start_s : line->start_s + i * QV_LINE_STEP_S;
        const int64_t tick = i < 0 ? start : tick_at(writer, time_s - QV_LINE_STEP_S / 2);
        const int value =
            to_14_bits((cents + qv_line_cents_at(line, time_s)) / (100 * writer->bend_range));
        if (i < 0 || (value != last && tick > start && tick < end)) {
            add_event(events, tick, QV_MIDI_BEND | channel, value & 0x7F, value >> 7);
            last = value;
        }
    }
}

static void add_note(Writer *writer, const QvListedNote *listed)
{
    const QvScoreNote *note = &listed->note;
    const guint index = track_index(writer, listed);
    Track *track = writer->tracks->pdata[index];
    double cents = 0;
    const int key = nearest_key(writer, note, &cents);
    int64_t start = tick_at(writer, note->start_s);
    int64_t end = MAX(tick_at(writer, note->end_s), start + 1);
    const int channel = choose_channel(writer, index, key, start);
    Hold *hold = &writer->holds[channel][key];
    if (is_held(hold, track, start)) {
        /* The key is down on every channel: it is struck again, and held for both notes. */
        Event *off = off_of(hold);
        end = MAX(end, off->tick);
        off->tick = MAX(start, off[-1].tick + 1);
        start = off->tick + (hold->track != track);
        end = MAX(end, start + 1);
    }
    if (writer->bend_range && writer->free_from[channel] <= start)
        add_bends(writer, track->events, channel, note, cents);
    const double velocity =
        LOUDEST_VELOCITY * pow(10, (note->level_db - writer->loudest_db) / QV_MIDI_VELOCITY_DB);
    add_event(track->events, start, QV_MIDI_NOTE_ON | channel, key,
              (int)qv_floor_within(velocity + 0.5, SOFTEST_VELOCITY, LOUDEST_VELOCITY));
    add_event(track->events, end, QV_MIDI_NOTE_OFF | channel, key, 0);
    *hold = (Hold){track, track->events->len - 1};
    writer->free_from[channel] = MAX(writer->free_from[channel], end);
    track->channels |= 1U << channel;
}

static void append_number(GString *out, int64_t value)
{
    for (int shift = 21; shift >= 0; shift -= 7)
        if (value >> shift || shift == 0)
            g_string_append_c(out, (char)((value >> shift & 0x7F) | (shift > 0 ? 0x80 : 0)));
}

static void append_big_endian(GString *out, uint64_t value, int bytes)
{
    while (bytes-- > 0)
        g_string_append_c(out, (char)(value >> 8 * bytes));
}

/* A track as it is being written. */
typedef struct {
    GString *out;
    size_t start;
    int64_t now;
} Chunk;

static Chunk begin_chunk(GString *out)
{
    g_string_append_len(out, "MTrk\0\0\0\0", 8);
    return (Chunk){out, out->len, 0};
}

static void append_delta(Chunk *chunk, int64_t tick)
{
    for (; tick - chunk->now > LONGEST_DELTA; chunk->now += LONGEST_DELTA) {
        append_number(chunk->out, LONGEST_DELTA);
        append_big_endian(chunk->out, QV_MIDI_META << 16 | QV_MIDI_TEXT << 8, 3);
    }
    append_number(chunk->out, tick - chunk->now);
    chunk->now = tick;
}

/* The caller appends the `size` bytes. */
static void begin_meta(Chunk *chunk, int64_t tick, int kind, size_t size)
{
    append_delta(chunk, tick);
    append_big_endian(chunk->out, QV_MIDI_META << 8 | kind, 2);
    append_number(chunk->out, (int64_t)size);
}

static void end_chunk(Chunk *chunk)
{
    begin_meta(chunk, chunk->now, QV_MIDI_END_OF_TRACK, 0);
    const uint32_t size = GUINT32_TO_BE((uint32_t)(chunk->out->len - chunk->start));
    memcpy(chunk->out->str + chunk->start - sizeof size, &size, sizeof size);
}

static void append_bar_length(Chunk *chunk, int64_t tick, int64_t beats)
{
    begin_meta(chunk, tick, QV_MIDI_TIME_SIGNATURE, 4);
    append_big_endian(chunk->out, beats, 1);
    g_string_append(chunk->out, "\x02\x18\x08"); /* of quarter notes, with a click on each */
}

/* A short bar at the start lets the first beat that was found begin a bar. */
static void append_tempo_track(const GArray *map, int64_t lead_in, GString *out)
{
    Chunk chunk = begin_chunk(out);
    int64_t pickup = lead_in % BEATS_PER_BAR;
    append_bar_length(&chunk, 0, pickup ? pickup : BEATS_PER_BAR);
    for (guint i = 0; i <= map->len; i++) {
        const QvTempo *tempo = i < map->len ? &g_array_index(map, QvTempo, i) : NULL;
        if (pickup && (!tempo || tempo->tick >= pickup * QV_TICKS_PER_BEAT)) {
            append_bar_length(&chunk, pickup * QV_TICKS_PER_BEAT, BEATS_PER_BAR);
            pickup = 0;
        }
        if (tempo) {
            begin_meta(&chunk, tempo->tick, QV_MIDI_TEMPO, 3);
            append_big_endian(out, llround(tempo->tick_s * QV_TICKS_PER_BEAT * 1e6), 3);
        }
    }
    end_chunk(&chunk);
}

static void append_parameter(Chunk *chunk, int channel, int parameter, int value)
{
    const int controls[][2] = {{QV_MIDI_PARAMETER_HIGH, parameter >> 7},
                               {QV_MIDI_PARAMETER_LOW, parameter & 0x7F},
                               {QV_MIDI_DATA_HIGH, value >> 7},
                               {QV_MIDI_DATA_LOW, value & 0x7F}};
    for (int i = 0; i < (parameter == QV_MIDI_NO_PARAMETER ? 2 : 4); i++) {
        append_delta(chunk, 0);
        append_big_endian(chunk->out,
                          (QV_MIDI_CONTROL | channel) << 16 | controls[i][0] << 8 | controls[i][1],
                          3);
    }
}

static void append_bend_settings(const Writer *writer, Chunk *chunk, int channel)
{
    const double semitones = 12 * log2(writer->tuning_hz / 440), coarse = trunc(semitones);
    append_parameter(chunk, channel, QV_MIDI_SET_BEND_RANGE, writer->bend_range << 7);
    append_parameter(chunk, channel, QV_MIDI_SET_FINE_TUNING, to_14_bits(semitones - coarse));
    if (coarse != 0)
        append_parameter(chunk, channel, QV_MIDI_SET_COARSE_TUNING, to_14_bits(coarse / 64));
    append_parameter(chunk, channel, QV_MIDI_NO_PARAMETER, 0);
}

/* At one tick, ends come first, then bends, then starts. */
static int by_tick(const void *a, const void *b)
{
    const Event *left = a, *right = b;
    int ranks[2];
    for (int i = 0; i < 2; i++) {
        const int kind = (i ? right : left)->bytes[0] & 0xF0;
        ranks[i] = kind == QV_MIDI_NOTE_OFF ? 0 : kind == QV_MIDI_BEND ? 1 : 2;
    }
    return left->tick != right->tick ? (left->tick > right->tick ? 1 : -1) : ranks[0] - ranks[1];
}

static void append_track(const Writer *writer, const Track *track, GString *out)
{
    Chunk chunk = begin_chunk(out);
    if (track->name[0]) {
        begin_meta(&chunk, 0, QV_MIDI_TRACK_NAME, strlen(track->name));
        g_string_append(out, track->name);
    }
    for (int channel = 0; writer->bend_range && channel < QV_MIDI_CHANNELS; channel++)
        if (track->channels >> channel & 1)
            append_bend_settings(writer, &chunk, channel);
    g_array_sort(track->events, by_tick);
    for (guint i = 0; i < track->events->len; i++) {
        const Event *event = &g_array_index(track->events, Event, i);
        append_delta(&chunk, event->tick);
        g_string_append_len(out, (const char *)event->bytes, sizeof event->bytes);
    }
    end_chunk(&chunk);
}

/* The usual range if it holds every line, since some synthesisers know no other. */
static int bend_range_for(const Writer *writer, const GPtrArray *notes)
{
    double widest = 100 * QV_MIDI_BEND_RANGE;
    for (guint i = 0; i < notes->len; i++) {
        const QvScoreNote *note = &((const QvListedNote *)notes->pdata[i])->note;
        double cents = 0;
        nearest_key(writer, note, &cents);
        for (int k = 0; note->line && k < note->line->count; k++)
            widest = fmax(widest, fabs(cents + note->line->cents[k]));
    }
    return (int)fmin(ceil(widest / 100), WIDEST_BEND);
}

void qv_midi_format(const GPtrArray *notes, double tuning_hz, const QvMidiOptions *options,
                    GString *out)
{
    int64_t lead_in = 0;
    g_autoptr(GArray) map = options->tempo_bpm > 0 ? qv_tempo_map_new_fixed(60 / options->tempo_bpm)
                            : options->beats_s && options->beats_s->len >= 2
                                ? qv_tempo_map_new_following(options->beats_s, &lead_in)
                                : qv_tempo_map_new_fixed(QV_DEFAULT_BEAT_S);
    g_autoptr(GPtrArray) tracks = g_ptr_array_new_with_free_func(free_track);
    g_autoptr(GHashTable) track_of_name = g_hash_table_new(g_str_hash, g_str_equal);
    Writer writer = {.tuning_hz = tuning_hz,
                     .loudest_db = -INFINITY,
                     .map = map,
                     .tracks = tracks,
                     .track_of_name = track_of_name};
    writer.bend_range = options->bends ? bend_range_for(&writer, notes) : 0;
    for (guint i = 0; i < notes->len; i++)
        writer.loudest_db =
            fmax(writer.loudest_db, ((const QvListedNote *)notes->pdata[i])->note.level_db);
    for (guint i = 0; i < notes->len; i++)
        add_note(&writer, notes->pdata[i]);

    g_string_append_len(out, "MThd\0\0\0\6\0\1", 10);
    append_big_endian(out, tracks->len + 1, 2);
    append_big_endian(out, QV_TICKS_PER_BEAT, 2);
    append_tempo_track(map, lead_in, out);
    for (guint i = 0; i < tracks->len; i++)
        append_track(&writer, tracks->pdata[i], out);
}
