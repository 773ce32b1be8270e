#include "io/chunks/dialect.h"

#include "io/atomic-file.h"
#include "io/tags/id3.h"

#define LONGEST_HEAD 24
#define MAX_PLACES (1 << 18)

/* How far from the end of a file the chunks are looked for, when the sound's size is no guide. */
#define SEARCH_BYTES (2 << 20)

/* The most text after the sound that is taken for a note and not for samples. */
#define MAX_NOTE_BYTES 65536

/* Chunks that follow the sound so often that their name alone shows where it ends. */
static const char *const FAMILIAR[] = {
    "LIST", "id3 ", "ID3 ", "cue ", "smpl", "inst", "bext", "iXML", "JUNK", "_PMX", "acid", "MARK",
    "INST", "NAME", "ANNO", "COMT", "APPL", "COMM", "fmt ", "info", "pakt", "free", NULL};

/* What begins a second recording. */
static const char *const BEGINNINGS[] = {"RIFF", "RIFX", "RF64", "riff", "FORM",
                                         "caff", "data", "SSND", NULL};

typedef struct {
    QvForm *form;
    const QvDialect *dialect;
    int fd;
    int64_t end;      /* where any tags at the end of the file begin */
    int64_t size;     /* of the file */
    int64_t form_end; /* as its header states */
    int64_t ds64_sound_bytes;
} Walk;

static int head_bytes(const Walk *walk)
{
    return walk->dialect->id_bytes + walk->dialect->size_bytes;
}

/* Reads the head of a chunk at `at`, which may state any size. Some taggers append an ID3 tag with
 * no chunk around it. */
static bool parse_head(const Walk *walk, QvCursor bytes, int64_t at, QvPlace *place)
{
    const QvDialect *dialect = walk->dialect;
    *place = (QvPlace){.offset = at + head_bytes(walk)};
    if (bytes.left >= QV_ID3_HEAD_BYTES && bytes.at[0] == 'I' && qv_id3_size(bytes.at) > 0) {
        *place = (QvPlace){"id3 ", at, qv_id3_size(bytes.at)};
        return true;
    }
    if (bytes.left < (size_t)head_bytes(walk))
        return false;
    memcpy(place->id, qv_cursor_take(&bytes, dialect->id_bytes), dialect->id_bytes);
    const uint64_t size = qv_cursor_number(&bytes, dialect->size_bytes);
    place->size = (int64_t)MIN(size, INT64_MAX / 2);
    if (walk->form->kind == QV_FORM_W64) {
        place->size -= head_bytes(walk);
        if (memcmp(place->id + 4, QV_W64_SUFFIX, QV_CHUNK_ID_BYTES - 4) != 0)
            return place->id[4] && place->size >= 0 && place->size <= walk->size - place->offset;
        memset(place->id + 4, 0, QV_CHUNK_ID_BYTES - 4);
        place->size = MAX(place->size, 0);
    }
    for (int i = 0; i < 4; i++)
        if (!g_ascii_isprint(place->id[i]))
            return false;
    return true;
}

static bool read_head(const Walk *walk, int64_t at, QvPlace *place)
{
    uint8_t bytes[LONGEST_HEAD];
    const size_t got = at < walk->end ? qv_fd_read_at(walk->fd, bytes, sizeof bytes, at) : 0;
    return parse_head(walk, (QvCursor){bytes, got, walk->dialect->big_endian}, at, place);
}

static bool fits(const Walk *walk, const QvPlace *place)
{
    return place->size <= walk->size - place->offset;
}

static bool is_among(const char *const *ids, const QvPlace *place)
{
    while (*ids && memcmp(*ids, place->id, 4) != 0)
        ids++;
    return *ids;
}

/* Where the next chunk begins. Not every program writes the padding. */
static int64_t step_over(const Walk *walk, const QvPlace *place)
{
    const int64_t end = place->offset + place->size;
    const int pad = qv_form_pad_bytes(walk->form->kind, place->size);
    QvPlace next;
    return pad > 0 && read_head(walk, end, &next) && fits(walk, &next) &&
                   (g_ascii_isalpha(next.id[0]) || next.id[0] == '_')
               ? end
               : end + pad;
}

/* Samples may look like the head of one chunk, but hardly like two in a row. */
static bool chunk_begins(const Walk *walk, int64_t at)
{
    QvPlace place, next;
    if (!read_head(walk, at, &place))
        return false;
    if (is_among(FAMILIAR, &place) || is_among(BEGINNINGS, &place))
        return true;
    if (!fits(walk, &place))
        return false;
    const int64_t after = step_over(walk, &place);
    return after >= walk->end || after == walk->form_end ||
           (read_head(walk, after, &next) && fits(walk, &next));
}

/* The start of the longest row of chunks that ends just where the file does, or else that end. */
static int64_t find_closing_chunks(const Walk *walk, int64_t from)
{
    from = MAX(from, walk->end - SEARCH_BYTES);
    if (from >= walk->end || !walk->dialect->sound_id)
        return walk->end;
    g_autofree uint8_t *bytes = g_malloc(walk->end - from);
    const int64_t size = (int64_t)qv_fd_read_at(walk->fd, bytes, walk->end - from, from);
    g_autofree bool *closing = g_new0(bool, size + LONGEST_HEAD);
    memset(closing + size, true, LONGEST_HEAD);
    int64_t first = size;
    for (int64_t at = size - 1; at >= 0; at--) {
        if (walk->form->kind != QV_FORM_W64 && !g_ascii_isalpha(bytes[at]) && bytes[at] != '_')
            continue;
        QvPlace place;
        const QvCursor rest = {bytes + at, size - at, walk->dialect->big_endian};
        if (!parse_head(walk, rest, at, &place) || place.size == 0 ||
            place.size > size - place.offset)
            continue;
        const int64_t end = place.offset + place.size;
        closing[at] =
            closing[end] || closing[end + qv_form_pad_bytes(walk->form->kind, place.size)];
        first = closing[at] ? at : first;
    }
    return from + first;
}

/* Whether the bytes are only zeros that fill a sector, or a note. */
static bool is_filling(int fd, QvExtent extent)
{
    uint8_t bytes[4096];
    const bool brief = extent.end - extent.start <= MAX_NOTE_BYTES;
    for (size_t got = 0; extent.start < extent.end; extent.start += (int64_t)got) {
        got = qv_fd_read_at(fd, bytes, MIN((int64_t)sizeof bytes, extent.end - extent.start),
                            extent.start);
        for (size_t i = 0; i < got; i++)
            if (bytes[i] && !(brief && (g_ascii_isprint(bytes[i]) || g_ascii_isspace(bytes[i]))))
                return false;
        if (got == 0)
            break;
    }
    return true;
}

/* Programs that write to a pipe cannot know the length, and put a huge number instead. */
static bool is_placeholder(int64_t size)
{
    return (size >= 0x7F000000 && size <= 0x80001000LL) ||
           (size >= 0xFFFFF000LL && size <= UINT32_MAX) || size >= INT64_MAX / 4;
}

/* Settles where the sound really ends, and returns where the next chunk begins. */
static int64_t settle_sound(const Walk *walk, QvPlace place)
{
    QvForm *form = walk->form;
    if (walk->ds64_sound_bytes > 0 && (place.size == UINT32_MAX || place.size == 0))
        place.size = walk->ds64_sound_bytes;
    const bool missing = place.size <= walk->dialect->lead_bytes;
    const int64_t lead_end = MIN(place.offset + walk->dialect->lead_bytes, walk->size);
    form->sound = (QvExtent){place.offset, MAX(walk->end, lead_end)};
    form->cut_off = !fits(walk, &place) && !is_placeholder(place.size);
    if (fits(walk, &place)) {
        place.size = MAX(place.size, lead_end - place.offset);
        const int64_t stated_end = place.offset + place.size, next = step_over(walk, &place);
        if (next >= walk->end || (walk->dialect->sound_id && chunk_begins(walk, next))) {
            form->stated_end = form->sound.end = stated_end;
            return next;
        }
        form->sound.end = find_closing_chunks(walk, stated_end);
        const int64_t closing = form->sound.end;
        if (!missing && is_filling(walk->fd, (QvExtent){next, closing}))
            form->sound.end = stated_end;
        form->stated_end = missing ? form->sound.end : stated_end;
        return closing;
    }
    if (!form->cut_off)
        form->sound.end = MAX(find_closing_chunks(walk, lead_end), lead_end);
    return form->stated_end = form->sound.end;
}

static int64_t read_number(const Walk *walk, int64_t at, int width)
{
    uint8_t bytes[8] = {0};
    qv_fd_read_at(walk->fd, bytes, width, at);
    const uint64_t number =
        qv_cursor_number(&(QvCursor){bytes, sizeof bytes, walk->dialect->big_endian}, width);
    return (int64_t)MIN(number, INT64_MAX / 2);
}

static void walk_chunks(Walk *walk, int64_t at)
{
    QvForm *form = walk->form;
    for (QvPlace place; form->places->len < MAX_PLACES && read_head(walk, at, &place);) {
        if (form->sound.start > 0 && is_among(BEGINNINGS, &place)) {
            form->more_sound = true;
            return;
        }
        if (memcmp(place.id, walk->dialect->sound_id, 4) == 0) {
            at = settle_sound(walk, place);
            continue;
        }
        if (memcmp(place.id, "ds64", 4) == 0)
            walk->ds64_sound_bytes = read_number(walk, place.offset + 8, 8);
        if (!fits(walk, &place) && !is_among(FAMILIAR, &place))
            return;
        place.size = MIN(place.size, walk->size - place.offset);
        g_array_append_val(form->places, place);
        at = step_over(walk, &place);
    }
}

static void walk_au(const Walk *walk, int64_t start)
{
    enum {
        FORMAT_OFFSET = 12,
        NOTE_OFFSET = 24
    };
    const int64_t offset = read_number(walk, start + 4, 4);
    if (offset < NOTE_OFFSET || offset > walk->size - start)
        return;
    const QvPlace places[] = {{"fmt ", start + FORMAT_OFFSET, NOTE_OFFSET - FORMAT_OFFSET},
                              {"ANNO", start + NOTE_OFFSET, offset - NOTE_OFFSET}};
    g_array_append_vals(walk->form->places, places, G_N_ELEMENTS(places));
    settle_sound(walk, (QvPlace){"", start + offset, read_number(walk, start + 8, 4)});
}

bool qv_form_open(QvForm *form, int fd, QvExtent inner)
{
    *form = (QvForm){.places = g_array_new(FALSE, FALSE, sizeof(QvPlace))};
    char header[2 * LONGEST_HEAD] = "";
    qv_fd_read_at(fd, header, sizeof header, inner.start);
    const char *magic = memcmp(header, "BW64", 4) == 0 ? "RF64" : header;
    for (QvFormKind kind = 0; kind <= QV_FORM_AU; kind++) {
        const QvDialect *dialect = &QV_DIALECTS[kind];
        const char *type = header + dialect->id_bytes + dialect->size_bytes;
        if (memcmp(magic, dialect->magic, 4) != 0 ||
            (dialect->type && memcmp(type, dialect->type, 4) != 0))
            continue;
        form->kind = kind;
        Walk walk = {form, dialect, fd, inner.end, qv_fd_size(fd), 0, 0};
        walk.form_end = inner.start + 8 + read_number(&walk, inner.start + 4, 4);
        if (kind == QV_FORM_AU)
            walk_au(&walk, inner.start);
        else
            walk_chunks(&walk, inner.start + dialect->header_bytes);
        return true;
    }
    return false;
}

void qv_form_clear(QvForm *form)
{
    g_clear_pointer(&form->places, g_array_unref);
}
