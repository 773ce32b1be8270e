/* AIFF has markers, with no length, and two loops that each run between two of them. */
#include "io/chunks/marks.h"

#define MAX_MARKERS INT16_MAX
#define MAX_NAME_BYTES UINT8_MAX
#define LOOPS 2

void qv_aiff_read_markers(QvMetadata *metadata, QvCursor body)
{
    for (uint64_t count = qv_cursor_number(&body, 2); count > 0 && body.left > 6; count--) {
        const uint32_t id = (uint32_t)qv_cursor_number(&body, 2), frame = qv_cursor_word(&body);
        const size_t length = qv_cursor_number(&body, 1);
        g_autofree char *name = qv_cursor_field(&body, length);
        qv_cursor_take(&body, 1 - length % 2);
        QvCue *cue = qv_metadata_add_cue(metadata, frame, name);
        if (cue)
            cue->id = id;
    }
}

static int64_t take_marker(const GArray *cues, QvCursor *body)
{
    const uint64_t id = qv_cursor_number(body, 2);
    for (guint i = 0; i < cues->len; i++)
        if (g_array_index(cues, QvCue, i).id == id)
            return g_array_index(cues, QvCue, i).frame;
    return -1;
}

void qv_aiff_read_instrument(QvMetadata *metadata, QvCursor body)
{
    QvSampler *sampler = &metadata->sampler;
    const uint8_t *bytes = qv_cursor_take(&body, 2 + sizeof sampler->zone);
    if (!bytes || sampler->has_root)
        return;
    sampler->has_root = sampler->has_zone = true;
    sampler->zone_key = bytes[0];
    sampler->zone_cents = qv_signed_byte(bytes[1]);
    memcpy(sampler->zone, bytes + 2, sizeof sampler->zone);
    sampler->gain_db = (int16_t)qv_cursor_number(&body, 2);
    sampler->root_key = qv_clamp(sampler->zone_key - sampler->zone_cents / 100.0, 0, INT8_MAX);
    for (int i = 0; i < LOOPS; i++) {
        const uint64_t mode = qv_cursor_number(&body, 2);
        QvLoop loop = {.kind = mode == 2 ? QV_LOOP_ALTERNATING : QV_LOOP_FORWARD};
        loop.start = take_marker(metadata->cues, &body);
        loop.end = take_marker(metadata->cues, &body);
        if (mode > 0 && loop.start >= 0 && loop.end > loop.start)
            g_array_append_val(sampler->loops, loop);
    }
}

/* The cues that fit, with borrowed names. They keep their ids if those are all fit for AIFF. Room
 * is left for the ends of the loops. */
static GArray *list_markers(const QvPacking *packing)
{
    const GArray *cues = packing->metadata->cues;
    GArray *markers = g_array_new(FALSE, FALSE, sizeof(QvCue));
    g_autofree bool *taken = g_new0(bool, MAX_MARKERS);
    bool fit = true;
    for (guint i = 0; i < cues->len; i++) {
        const QvCue *cue = &g_array_index(cues, QvCue, i);
        if (cue->frames > 0 || cue->note)
            qv_losses_add(packing->lost, "%s", _("the lengths and notes of regions"));
        if (markers->len >= MAX_MARKERS - 2 * LOOPS || cue->frame > UINT32_MAX) {
            qv_losses_add(packing->lost, "%s", _("cues past those that it can count"));
            continue;
        }
        fit = fit && cue->id > 0 && cue->id <= MAX_MARKERS - 2 * LOOPS && !taken[cue->id];
        taken[fit ? cue->id : 0] = true;
        g_array_append_val(markers, *cue);
    }
    for (guint i = 0; !fit && i < markers->len; i++)
        g_array_index(markers, QvCue, i).id = i + 1;
    return markers;
}

/* The id of a marker at `frame`, which is added if there is none. */
static uint32_t marker_at(GArray *markers, int64_t frame)
{
    QvCue added = {.frame = MIN(frame, UINT32_MAX), .id = 1};
    for (guint i = 0; i < markers->len; i++) {
        const QvCue *marker = &g_array_index(markers, QvCue, i);
        if (marker->frame == frame)
            return marker->id;
        added.id = MAX(added.id, marker->id + 1);
    }
    g_array_append_val(markers, added);
    return added.id;
}

static void put_instrument(GByteArray *body, const QvPacking *packing, GArray *markers)
{
    static const uint8_t EVERYWHERE[] = {0, INT8_MAX, 1, INT8_MAX};
    const QvSampler *sampler = &packing->metadata->sampler;
    const double key = fmin(round(sampler->root_key), INT8_MAX);
    qv_put_be(body, sampler->has_zone ? sampler->zone_key : (int)key, 1);
    qv_put_be(body,
              sampler->has_zone ? sampler->zone_cents : lround(100 * (key - sampler->root_key)), 1);
    qv_put(body, sampler->has_zone ? sampler->zone : EVERYWHERE, sizeof EVERYWHERE);
    qv_put_be(body, sampler->gain_db, 2);
    int written = 0;
    for (guint i = 0; i < sampler->loops->len; i++) {
        const QvLoop *loop = &g_array_index(sampler->loops, QvLoop, i);
        const bool fits = written < LOOPS && loop->kind <= QV_LOOP_ALTERNATING;
        if (!fits || loop->repeats > 0)
            qv_losses_add(packing->lost, "%s", _("sampler loops other than two plain ones"));
        if (!fits)
            continue;
        qv_put_be(body, loop->kind + 1, 2);
        qv_put_be(body, marker_at(markers, loop->start), 2);
        qv_put_be(body, marker_at(markers, loop->end), 2);
        written++;
    }
    qv_put_zeros(body, (size_t)(LOOPS - written) * 6);
    if (qv_cursor_of(sampler->own, true).left > 0)
        qv_losses_add(packing->lost, "%s", _("the sampler's own data"));
}

static void put_marker(GByteArray *body, const QvPacking *packing, const QvCue *marker)
{
    const char *name = marker->name ? marker->name : "", *end = NULL;
    g_utf8_validate_len(name, strnlen(name, MAX_NAME_BYTES), &end);
    if (*end)
        qv_losses_add(packing->lost, _("the names of cues past %d bytes"), MAX_NAME_BYTES);
    qv_put_be(body, marker->id, 2);
    qv_put_be(body, marker->frame, 4);
    qv_put_be(body, end - name, 1);
    qv_put(body, name, end - name);
    qv_put_zeros(body, 1 - (end - name) % 2);
}

void qv_aiff_put_marks(GByteArray *out, const QvPacking *packing)
{
    const QvSampler *sampler = &packing->metadata->sampler;
    g_autoptr(GArray) markers = list_markers(packing);
    g_autoptr(GByteArray) instrument = g_byte_array_new();
    g_autoptr(GByteArray) body = g_byte_array_new();
    if (sampler->has_root || sampler->has_zone)
        put_instrument(instrument, packing, markers);
    qv_put_be(body, markers->len, 2);
    for (guint i = 0; i < markers->len; i++)
        put_marker(body, packing, &g_array_index(markers, QvCue, i));
    if (markers->len > 0)
        qv_form_put_chunk(out, QV_FORM_AIFF, "MARK", body->data, body->len);
    if (instrument->len > 0)
        qv_form_put_chunk(out, QV_FORM_AIFF, "INST", instrument->data, instrument->len);
}
