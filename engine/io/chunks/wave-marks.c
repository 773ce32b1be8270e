#include "io/chunks/marks.h"

#include "io/chunks/riff-list.h"

#define CUE_BYTES 24
#define LOOP_BYTES 24

void qv_wave_read_cues(QvMetadata *metadata, QvCursor body)
{
    for (uint32_t count = qv_cursor_word(&body); count > 0 && body.left >= CUE_BYTES; count--) {
        const uint32_t id = qv_cursor_word(&body), position = qv_cursor_word(&body);
        qv_cursor_take(&body, 3 * sizeof(uint32_t)); /* in which chunk and block */
        const uint32_t offset = qv_cursor_word(&body);
        QvCue *cue = qv_metadata_add_cue(metadata, offset ? offset : position, NULL);
        if (cue)
            cue->id = id;
    }
}

static GHashTable *cues_by_id(GArray *cues)
{
    GHashTable *table = g_hash_table_new(g_int_hash, g_int_equal);
    for (guint i = 0; i < cues->len; i++)
        g_hash_table_insert(table, &g_array_index(cues, QvCue, i).id,
                            &g_array_index(cues, QvCue, i));
    return table;
}

void qv_wave_read_labels(QvMetadata *metadata, QvCursor list)
{
    g_autoptr(GHashTable) cues = cues_by_id(metadata->cues);
    for (QvRiffItem item; qv_riff_list_next(&list, &item);) {
        const uint32_t id = qv_cursor_word(&item.body);
        QvCue *cue = g_hash_table_lookup(cues, &id);
        const bool region = g_str_equal(item.id, "ltxt"), label = g_str_equal(item.id, "labl");
        if (!cue)
            continue;
        if (region) {
            cue->frames = qv_cursor_word(&item.body);
            qv_cursor_take(&item.body, 12); /* purpose, country, language and code page */
        } else if (!label && !g_str_equal(item.id, "note")) {
            qv_losses_add(metadata->lost, _("the chunk “%.4s”"), item.id);
            continue;
        }
        g_autofree char *text = qv_cursor_text(&item.body);
        /* A region's own text is its name until a label comes, and then a note. */
        if (label && *text && cue->name && !cue->note && !g_str_equal(cue->name, text))
            cue->note = g_steal_pointer(&cue->name);
        if (label || (region && !cue->name))
            qv_metadata_set_text(metadata, &cue->name, text);
        else if (!region || (!cue->note && !g_str_equal(cue->name, text)))
            qv_metadata_set_text(metadata, &cue->note, text);
    }
}

void qv_wave_read_sampler(QvMetadata *metadata, QvCursor body)
{
    QvSampler *sampler = &metadata->sampler;
    if (sampler->has_root || !qv_metadata_afford(metadata, body.left))
        return;
    sampler->has_root = true;
    sampler->maker[0] = qv_cursor_word(&body);
    sampler->maker[1] = qv_cursor_word(&body);
    qv_cursor_word(&body); /* the period of a frame */
    const uint32_t key = qv_cursor_word(&body);
    sampler->root_key = MIN(key, INT8_MAX) + qv_cursor_word(&body) * 0x1p-32;
    sampler->smpte[0] = qv_cursor_word(&body);
    sampler->smpte[1] = qv_cursor_word(&body);
    const uint32_t count = qv_cursor_word(&body), own_bytes = qv_cursor_word(&body);
    for (uint32_t i = 0; i < count && body.left >= LOOP_BYTES; i++) {
        QvLoop loop;
        loop.id = qv_cursor_word(&body);
        loop.kind = qv_cursor_word(&body);
        loop.start = qv_cursor_word(&body);
        loop.end = (int64_t)qv_cursor_word(&body) + 1;
        loop.fraction = qv_cursor_word(&body);
        loop.repeats = qv_cursor_word(&body);
        g_array_append_val(sampler->loops, loop);
    }
    const QvCursor own = qv_cursor_part(&body, own_bytes);
    sampler->own = g_bytes_new(own.at, own.left);
}

void qv_wave_read_zone(QvMetadata *metadata, QvCursor body)
{
    QvSampler *sampler = &metadata->sampler;
    const uint8_t *bytes = qv_cursor_take(&body, 3 + sizeof sampler->zone);
    if (!bytes)
        return;
    sampler->has_zone = true;
    sampler->zone_key = bytes[0];
    sampler->zone_cents = qv_signed_byte(bytes[1]);
    sampler->gain_db = qv_signed_byte(bytes[2]);
    memcpy(sampler->zone, bytes + 3, sizeof sampler->zone);
}

static void put_words(GByteArray *out, const uint32_t *words, size_t size)
{
    for (size_t i = 0; i < size / sizeof *words; i++)
        qv_put_le(out, words[i], 4);
}

static void put_label(GByteArray *list, const char *kind, uint32_t id, const char *text)
{
    if (!text)
        return;
    g_autoptr(GByteArray) body = g_byte_array_new();
    qv_put_le(body, id, 4);
    qv_put_string(body, text);
    qv_form_put_chunk(list, QV_FORM_WAVE, kind, body->data, body->len);
}

static void put_region(GByteArray *list, uint32_t id, int64_t frames)
{
    g_autoptr(GByteArray) body = g_byte_array_new();
    qv_put_le(body, id, 4);
    qv_put_le(body, MIN(frames, UINT32_MAX), 4);
    qv_put_text(body, "rgn ");
    qv_put_zeros(body, 8);
    qv_form_put_chunk(list, QV_FORM_WAVE, "ltxt", body->data, body->len);
}

/* The labels go first, because some readers stop at anything else. */
static void put_cues(GByteArray *out, const QvPacking *packing)
{
    GArray *cues = packing->metadata->cues;
    g_autoptr(GHashTable) ids = cues_by_id(cues);
    g_autoptr(GByteArray) points = g_byte_array_new();
    g_autoptr(GByteArray) list = g_byte_array_new();
    g_autoptr(GByteArray) more = g_byte_array_new();
    g_autoptr(GByteArray) body = g_byte_array_new();
    qv_put_text(list, "adtl");
    for (guint i = 0; i < cues->len; i++) {
        const QvCue *cue = &g_array_index(cues, QvCue, i);
        const uint32_t id = g_hash_table_size(ids) == cues->len ? cue->id : i + 1;
        if (cue->frame > UINT32_MAX) {
            qv_losses_add(packing->lost, "%s", _("cues past the frames that it can count"));
            continue;
        }
        const uint32_t frame = (uint32_t)cue->frame;
        const uint32_t words[] = {id, frame, 0x61746164 /* "data" */, 0, 0, frame};
        put_words(points, words, sizeof words);
        put_label(list, "labl", id, cue->name);
        if (cue->frames > 0)
            put_region(more, id, cue->frames);
        put_label(more, "note", id, cue->note);
    }
    qv_put_le(body, points->len / CUE_BYTES, 4);
    qv_put(body, points->data, points->len);
    qv_form_put_chunk(out, QV_FORM_WAVE, "cue ", body->data, body->len);
    qv_put(list, more->data, more->len);
    if (list->len > 4)
        qv_form_put_chunk(out, QV_FORM_WAVE, "LIST", list->data, list->len);
}

static void put_sampler(GByteArray *out, const QvSampler *sampler, int rate)
{
    g_autoptr(GByteArray) body = g_byte_array_new();
    const QvCursor own = qv_cursor_of(sampler->own, false);
    const double key = floor(sampler->root_key);
    const uint32_t head[] = {sampler->maker[0],
                             sampler->maker[1],
                             (uint32_t)(1e9 / rate),
                             (uint32_t)key,
                             (uint32_t)((sampler->root_key - key) * 0x1p32),
                             sampler->smpte[0],
                             sampler->smpte[1],
                             sampler->loops->len,
                             (uint32_t)own.left};
    put_words(body, head, sizeof head);
    for (guint i = 0; i < sampler->loops->len; i++) {
        const QvLoop *loop = &g_array_index(sampler->loops, QvLoop, i);
        const uint32_t words[] = {loop->id,
                                  loop->kind,
                                  (uint32_t)MIN(loop->start, UINT32_MAX),
                                  (uint32_t)CLAMP(loop->end - 1, 0, UINT32_MAX),
                                  loop->fraction,
                                  loop->repeats};
        put_words(body, words, sizeof words);
    }
    qv_put(body, own.at, own.left);
    qv_form_put_chunk(out, QV_FORM_WAVE, "smpl", body->data, body->len);
}

void qv_wave_put_marks(GByteArray *out, const QvPacking *packing)
{
    const QvSampler *sampler = &packing->metadata->sampler;
    if (sampler->has_root)
        put_sampler(out, sampler, packing->rate);
    if (sampler->has_zone) {
        uint8_t zone[3 + sizeof sampler->zone] = {
            (uint8_t)sampler->zone_key, (uint8_t)sampler->zone_cents, (uint8_t)sampler->gain_db};
        memcpy(zone + 3, sampler->zone, sizeof sampler->zone);
        qv_form_put_chunk(out, QV_FORM_WAVE, "inst", zone, sizeof zone);
    }
    if (packing->metadata->cues->len > 0)
        put_cues(out, packing);
}
