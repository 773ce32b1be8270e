#include "io/tags/comments.h"

#include "io/speakers.h"
#include "io/tags/tags.h"

#define PICTURE_KEY "METADATA_BLOCK_PICTURE"
#define OLD_PICTURE_KEY "COVERART"
#define MASK_KEY "WAVEFORMATEXTENSIBLE_CHANNEL_MASK"
#define CHAPTER_KEY "CHAPTER"
#define MAX_CHAPTERS 1000 /* they have three digits */

static char *take_run(QvCursor *cursor)
{
    const uint32_t length = qv_cursor_word(cursor);
    return qv_cursor_field(cursor, length);
}

void qv_comments_read_picture(QvMetadata *metadata, QvCursor block)
{
    block.big_endian = true;
    const uint32_t role = qv_cursor_word(&block);
    g_free(take_run(&block)); /* MIME type */
    g_autofree char *description = take_run(&block);
    qv_cursor_take(&block, 4 * sizeof(uint32_t)); /* width, height, depth and colours */
    const uint32_t length = qv_cursor_word(&block);
    if (length <= block.left)
        qv_tags_add_picture(metadata, qv_cursor_part(&block, length), role, description);
}

/* A chapter's two entries may come in either order. */
typedef struct {
    char *times[MAX_CHAPTERS], *names[MAX_CHAPTERS];
} Chapters;

/* "CHAPTER001=00:01:02.500" or "CHAPTER001NAME=Verse". */
static bool note_chapter(Chapters *chapters, const char *key, const char *value)
{
    if (!g_str_has_prefix(key, CHAPTER_KEY) || strspn(key + strlen(CHAPTER_KEY), "0123456789") != 3)
        return false;
    char *rest = NULL;
    const guint64 number = g_ascii_strtoull(key + strlen(CHAPTER_KEY), &rest, 10);
    if (*rest && !g_str_equal(rest, "NAME"))
        return false;
    char **field = *rest ? &chapters->names[number] : &chapters->times[number];
    g_free(*field);
    *field = g_strdup(value);
    return true;
}

static void add_chapters(QvMetadata *metadata, Chapters *chapters)
{
    for (int i = 0; i < MAX_CHAPTERS; i++) {
        g_autofree char *time = chapters->times[i], *name = chapters->names[i];
        if (!time)
            continue;
        g_auto(GStrv) parts = g_strsplit(time, ":", 3);
        double seconds = 0;
        for (int k = 0; parts[k]; k++)
            seconds = 60 * seconds + g_ascii_strtod(parts[k], NULL);
        if (seconds >= 0 && seconds < G_MAXINT)
            qv_metadata_add_chapter(metadata, llround(1000 * seconds), 0, name);
    }
}

static void read_entry(QvMetadata *metadata, Chapters *chapters, char *entry)
{
    char *value = strchr(entry, '=');
    if (!value)
        return;
    g_autofree char *key = g_ascii_strup(entry, value++ - entry);
    if (g_str_equal(key, PICTURE_KEY) || g_str_equal(key, OLD_PICTURE_KEY)) {
        QvCursor bytes = {(const uint8_t *)value, 0, true};
        if (strlen(value) > 1)
            g_base64_decode_inplace(value, &bytes.left);
        if (g_str_equal(key, PICTURE_KEY))
            qv_comments_read_picture(metadata, bytes);
        else
            qv_tags_add_picture(metadata, bytes, QV_FRONT_COVER, "");
    } else if (g_str_equal(key, MASK_KEY)) {
        qv_speakers_set(metadata, (uint32_t)g_ascii_strtoull(value, NULL, 16));
    } else if (!note_chapter(chapters, key, value) && !g_str_equal(key, OLD_PICTURE_KEY "MIME")) {
        qv_tags_add(metadata, key, value);
    }
}

void qv_comments_read(QvMetadata *metadata, QvCursor comments)
{
    g_autofree Chapters *chapters = g_new0(Chapters, 1);
    comments.big_endian = false;
    g_free(take_run(&comments)); /* vendor */
    for (uint32_t count = qv_cursor_word(&comments); count > 0 && comments.left > 0; count--) {
        g_autofree char *entry = take_run(&comments);
        read_entry(metadata, chapters, entry);
    }
    add_chapters(metadata, chapters);
}

void qv_comments_put_picture(GByteArray *out, const QvPicture *picture)
{
    const char *const texts[] = {qv_picture_type(picture), picture->description};
    qv_put_be(out, picture->role, 4);
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
        qv_put_be(out, strlen(texts[i]), 4);
        qv_put_text(out, texts[i]);
    }
    qv_put_zeros(out, 4 * sizeof(uint32_t)); /* unknown width, height, depth and colours */
    qv_put_be(out, g_bytes_get_size(picture->image), 4);
    qv_put_bytes(out, picture->image);
}

static void list_chapters(GPtrArray *entries, const QvPacking *packing)
{
    const GArray *cues = packing->metadata->cues;
    for (guint i = 0; i < MIN(cues->len, MAX_CHAPTERS); i++) {
        const QvCue *cue = &g_array_index(cues, QvCue, i);
        const int64_t ms = qv_packing_milliseconds(packing, cue->frame);
        g_ptr_array_add(entries, g_strdup_printf(CHAPTER_KEY "%03u=%02d:%02d:%02d.%03d", i,
                                                 (int)(ms / 3600000), (int)(ms / 60000 % 60),
                                                 (int)(ms / 1000 % 60), (int)(ms % 1000)));
        if (cue->name)
            g_ptr_array_add(entries, g_strdup_printf(CHAPTER_KEY "%03uNAME=%s", i, cue->name));
    }
    if (cues->len > MAX_CHAPTERS)
        qv_losses_add(packing->lost, _("chapters past the first %d"), MAX_CHAPTERS);
}

static GPtrArray *list_entries(const QvPacking *packing, bool with_pictures)
{
    const QvMetadata *metadata = packing->metadata;
    GPtrArray *entries = g_ptr_array_new_with_free_func(g_free);
    /* A mask of 0 says that the channels are not those which their number implies. */
    const uint32_t mask = qv_speakers_mask(metadata, packing->channels, NULL);
    if (!qv_speakers_are_plain(mask, packing->channels))
        g_ptr_array_add(entries, g_strdup_printf(MASK_KEY "=0x%04X", mask));
    g_autofree char **tags = qv_tags_list(metadata);
    for (size_t i = 0; tags[i]; i++)
        g_ptr_array_add(entries, tags[i]);
    if (metadata->chapters)
        list_chapters(entries, packing);
    for (guint i = 0; with_pictures && i < metadata->pictures->len; i++) {
        g_autoptr(GByteArray) block = g_byte_array_new();
        qv_comments_put_picture(block, &g_array_index(metadata->pictures, QvPicture, i));
        g_autofree char *encoded = g_base64_encode(block->data, block->len);
        g_ptr_array_add(entries, g_strconcat(PICTURE_KEY "=", encoded, NULL));
    }
    return entries;
}

void qv_comments_put(GByteArray *out, const QvPacking *packing, bool with_pictures, size_t most)
{
    static const char VENDOR[] = "Qanvas";
    g_autoptr(GPtrArray) entries = list_entries(packing, with_pictures);
    const guint start = out->len;
    qv_put_le(out, strlen(VENDOR), 4);
    qv_put_text(out, VENDOR);
    const guint count_offset = out->len;
    uint32_t count = 0;
    qv_put_zeros(out, sizeof count);
    for (guint i = 0; i < entries->len; i++) {
        const char *entry = entries->pdata[i];
        if (out->len - start + 4 + strlen(entry) > most) {
            qv_losses_add(packing->lost, _("the tag %.*s"), (int)strcspn(entry, "="), entry);
            continue;
        }
        qv_put_le(out, strlen(entry), 4);
        qv_put_text(out, entry);
        count++;
    }
    count = GUINT32_TO_LE(count);
    memcpy(out->data + count_offset, &count, sizeof count);
}
