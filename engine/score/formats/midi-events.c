#include "score/formats/midi-events.h"

#include "score/formats/encoding.h"
#include "score/formats/midi-codes.h"
#include "score/formats/tempo-map.h"

#define CHUNK_HEADER 8
#define MAC_BINARY_HEADER 128

typedef struct {
    QvMidiEvents *song;
    const uint8_t *bytes;
    size_t size, at, end;  /* `end` is that of the present chunk, and may lie past `size` */
    double ticks_per_beat; /* 0 for time code, which has no tempo */
    GArray *tempos;        /* of QvTempo, in any order */
    /* Of the present track. */
    int64_t tick;
    uint8_t port, status;
    bool ended, named;
} Parser;

static uint32_t big_endian(const uint8_t *bytes, int count)
{
    uint32_t value = 0;
    for (int i = 0; i < count; i++)
        value = value << 8 | bytes[i];
    return value;
}

static bool has_tag(const uint8_t *bytes, size_t size, size_t at, const char *tag)
{
    return at + 4 <= size && memcmp(bytes + at, tag, 4) == 0;
}

size_t qv_midi_events_find(const uint8_t *bytes, size_t size)
{
    size_t at = 0;
    if (has_tag(bytes, size, 0, "RIFF") && has_tag(bytes, size, 8, "RMID")) {
        for (at = 12; at + CHUNK_HEADER <= size && !has_tag(bytes, size, at, "data");) {
            const size_t length = GUINT32_SWAP_LE_BE(big_endian(bytes + at + 4, 4));
            at += CHUNK_HEADER + length + length % 2;
        }
        at += CHUNK_HEADER;
    } else if (size > 0 && bytes[0] == 0) {
        at = MAC_BINARY_HEADER;
    }
    return has_tag(bytes, size, at, "MThd") ? at : size;
}

static QvMidiTrack *present_track(const Parser *parser)
{
    return &g_array_index(parser->song->tracks, QvMidiTrack, parser->song->tracks->len - 1);
}

static bool fail_at(const Parser *parser, size_t at, const char *cause, GError **error)
{
    return qv_fail(error, QV_ERROR_FAILED, _("track %u is damaged at byte %zu: %s"),
                   parser->song->tracks->len, at, cause);
}

/* Moves past `count` bytes and returns them. */
static const uint8_t *take(Parser *parser, size_t count, GError **error)
{
    if (parser->at + count <= MIN(parser->end, parser->size)) {
        parser->at += count;
        return parser->bytes + parser->at - count;
    }
    if (parser->end > parser->size)
        qv_fail(error, QV_ERROR_FAILED, _("it is cut off at byte %zu, in track %u"), parser->size,
                parser->song->tracks->len);
    else
        fail_at(parser, parser->at, _("an event runs past the end of the track"), error);
    return NULL;
}

static bool take_number(Parser *parser, uint32_t *value, GError **error)
{
    *value = 0;
    for (int i = 0; i < 4; i++) {
        const uint8_t *byte = take(parser, 1, error);
        if (!byte)
            return false;
        *value = *value << 7 | (*byte & 0x7F);
        if (*byte < 0x80)
            return true;
    }
    return fail_at(parser, parser->at - 4, _("a number is longer than four bytes"), error);
}

static void set_name(Parser *parser, const uint8_t *bytes, size_t size)
{
    const char **guessed = &parser->song->guessed;
    char *name = qv_encoding_decode(bytes, size, guessed);
    /* Some programs pad the name with zeros. */
    if (!name)
        name = qv_encoding_decode(bytes, strnlen((const char *)bytes, size), guessed);
    if (name && g_strstrip(name)[0]) {
        g_free(present_track(parser)->name);
        present_track(parser)->name = g_steal_pointer(&name);
    }
    g_free(name);
}

static void add_tempo(Parser *parser, double beat_s)
{
    if (parser->ticks_per_beat > 0) {
        const QvTempo tempo = {parser->tick, 0, beat_s / parser->ticks_per_beat};
        g_array_append_val(parser->tempos, tempo);
    }
}

/* A meta event or a system-exclusive message. */
static bool parse_long_event(Parser *parser, bool meta, GError **error)
{
    const size_t start = parser->at - 1;
    const uint8_t *kind = take(parser, meta, error);
    uint32_t size = 0;
    const uint8_t *data =
        kind && take_number(parser, &size, error) ? take(parser, size, error) : NULL;
    if (!data || !meta)
        return data != NULL;
    if (*kind == QV_MIDI_TEMPO && (size < 3 || big_endian(data, 3) == 0))
        return fail_at(parser, start, _("a tempo has no length"), error);
    if (*kind == QV_MIDI_TEMPO)
        add_tempo(parser, big_endian(data, 3) / 1e6);
    if (*kind == QV_MIDI_PORT && size > 0)
        parser->port = data[0];
    if ((*kind == QV_MIDI_TRACK_NAME && !parser->named) ||
        (*kind == QV_MIDI_INSTRUMENT_NAME && !present_track(parser)->name)) {
        set_name(parser, data, size);
        parser->named = *kind == QV_MIDI_TRACK_NAME && present_track(parser)->name;
    }
    parser->ended = *kind == QV_MIDI_END_OF_TRACK;
    return true;
}

static int data_bytes(int status)
{
    static const int OF_SYSTEM[16] = {[1] = 1, [2] = 2, [3] = 1};
    const int kind = status & 0xF0;
    return kind == QV_MIDI_SYSEX                                 ? OF_SYSTEM[status & 0x0F]
           : kind == QV_MIDI_PROGRAM || kind == QV_MIDI_PRESSURE ? 1
                                                                 : 2;
}

static bool parse_event(Parser *parser, GError **error)
{
    uint32_t delta = 0;
    const uint8_t *first = take_number(parser, &delta, error) ? take(parser, 1, error) : NULL;
    if (!first)
        return false;
    parser->tick += delta;
    if (*first == QV_MIDI_META || *first == QV_MIDI_SYSEX || *first == QV_MIDI_ESCAPE)
        return parse_long_event(parser, *first == QV_MIDI_META, error);
    /* Running status: an event without a status byte has that of the last one. */
    const uint8_t status = *first < 0x80 ? parser->status : *first;
    parser->at -= *first < 0x80;
    if (status == 0)
        return fail_at(parser, parser->at, _("an event does not say what it is"), error);
    if (status < QV_MIDI_SYSEX)
        parser->status = status;
    const uint8_t *data = take(parser, data_bytes(status), error);
    const int kind = status & 0xF0;
    if (!data || !(kind <= QV_MIDI_NOTE_ON || kind == QV_MIDI_CONTROL || kind == QV_MIDI_BEND))
        return data != NULL;
    if ((data[0] | data[1]) & 0x80)
        return fail_at(parser, parser->at - 2 + (data[0] < 0x80), _("a value is above 127"), error);
    const QvMidiEvent event = {parser->tick, (uint16_t)(parser->song->tracks->len - 1),
                               parser->port, status,
                               data[0],      data[1]};
    g_array_append_val(parser->song->events, event);
    return true;
}

static bool parse_track(Parser *parser, GError **error)
{
    g_array_set_size(parser->song->tracks, parser->song->tracks->len + 1);
    parser->port = parser->status = 0;
    parser->ended = parser->named = false;
    /* The tracks of format 2 are pieces that follow one another. */
    if (parser->song->format == 2)
        add_tempo(parser, QV_DEFAULT_BEAT_S);
    else
        parser->tick = 0;
    while (!parser->ended && parser->at < parser->end)
        if (!parse_event(parser, error))
            return false;
    present_track(parser)->end_tick = parser->tick;
    return true;
}

static bool parse_header(Parser *parser, guint *tracks, GError **error)
{
    const uint8_t *header = parser->bytes + parser->at;
    if (parser->at + CHUNK_HEADER + 6 > parser->size)
        return qv_fail(error, QV_ERROR_FAILED, _("it is cut off at byte %zu, in its header"),
                       parser->size);
    const uint32_t length = big_endian(header + 4, 4), division = big_endian(header + 12, 2);
    const bool time_code = division >= 0x8000;
    const int frames_a_second = 256 - header[12];
    parser->song->format = (int)big_endian(header + 8, 2);
    *tracks = big_endian(header + 10, 2);
    if (length < 6 || parser->song->format > 2 || (time_code ? header[13] : division) == 0)
        return qv_fail(error, QV_ERROR_FAILED, _("its header is damaged at byte %zu"),
                       parser->at + (length < 6                 ? 4
                                     : parser->song->format > 2 ? 8
                                                                : 12));
    parser->ticks_per_beat = time_code ? 0 : division;
    parser->song->map = qv_tempo_map_new(
        time_code ? 1 / ((frames_a_second == 29 ? 30 / 1.001 : frames_a_second) * header[13])
                  : QV_DEFAULT_BEAT_S / division);
    parser->at += CHUNK_HEADER + (size_t)length;
    return true;
}

static int by_tick(const void *a, const void *b)
{
    const QvTempo *left = a, *right = b;
    return (left->tick > right->tick) - (left->tick < right->tick);
}

static void clear_track(void *track)
{
    g_free(((QvMidiTrack *)track)->name);
}

bool qv_midi_events_parse(QvMidiEvents *song, const uint8_t *bytes, size_t size, GError **error)
{
    g_autoptr(GArray) tempos = g_array_new(FALSE, FALSE, sizeof(QvTempo));
    Parser parser = {song, bytes, size, qv_midi_events_find(bytes, size), .tempos = tempos};
    song->events = g_array_new(FALSE, FALSE, sizeof(QvMidiEvent));
    song->tracks = g_array_new(FALSE, TRUE, sizeof(QvMidiTrack));
    g_array_set_clear_func(song->tracks, clear_track);
    guint tracks = 0;
    if (!parse_header(&parser, &tracks, error))
        return false;
    /* Tracks that the header forgot to count are read too. */
    while (song->tracks->len < tracks ||
           (song->tracks->len < UINT16_MAX && has_tag(bytes, size, parser.at, "MTrk"))) {
        if (parser.at + CHUNK_HEADER > size)
            return qv_fail(error, QV_ERROR_FAILED,
                           _("it is cut off at byte %zu, before track %u of %u"), size,
                           song->tracks->len + 1, MAX(tracks, song->tracks->len + 1));
        const bool is_track = has_tag(bytes, size, parser.at, "MTrk");
        parser.end = parser.at + CHUNK_HEADER + big_endian(bytes + parser.at + 4, 4);
        if (!is_track && parser.end > size)
            return qv_fail(error, QV_ERROR_FAILED,
                           _("track %u should begin at byte %zu, and does not"),
                           song->tracks->len + 1, parser.at);
        parser.at += CHUNK_HEADER;
        if (is_track && !parse_track(&parser, error))
            return false;
        /* A track whose stated length is too great still ends where it says that it does. */
        if (!is_track || !has_tag(bytes, size, parser.at, "MTrk"))
            parser.at = parser.end;
    }
    g_array_sort(tempos, by_tick);
    for (guint i = 0; i < tempos->len; i++) {
        const QvTempo *tempo = &g_array_index(tempos, QvTempo, i);
        qv_tempo_map_change(song->map, tempo->tick, tempo->tick_s);
    }
    return true;
}

void qv_midi_events_clear(QvMidiEvents *song)
{
    g_clear_pointer(&song->events, g_array_unref);
    g_clear_pointer(&song->tracks, g_array_unref);
    g_clear_pointer(&song->map, g_array_unref);
}
