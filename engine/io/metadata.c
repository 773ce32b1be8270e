#include "io/metadata.h"

#include "io/atomic-file.h"

/* Roughly what an item costs beside its own bytes, so that a flood of empty ones ends too. */
#define ITEM_BYTES 64
#define MAX_LOSSES 24
#define MAX_LOSS_LETTERS 80

const char *const QV_ENCODING_NAMES[] = {"pcm16", "pcm24", "pcm32", "float", "double",
                                         "pcm8",  "ulaw",  "alaw",  NULL};

const char *const QV_TAG_NAMES[SF_STR_LAST + 1] = {
    [SF_STR_TITLE] = "title",     [SF_STR_COPYRIGHT] = "copyright", [SF_STR_ARTIST] = "artist",
    [SF_STR_COMMENT] = "comment", [SF_STR_DATE] = "date",           [SF_STR_ALBUM] = "album",
    [SF_STR_LICENSE] = "license", [SF_STR_TRACKNUMBER] = "track",   [SF_STR_GENRE] = "genre"};

int qv_encoding_bytes(QvEncoding encoding)
{
    static const int BYTES[QV_ENCODING_LOSSY + 1] = {
        [QV_ENCODING_PCM16] = 2, [QV_ENCODING_PCM24] = 3,  [QV_ENCODING_PCM32] = 4,
        [QV_ENCODING_FLOAT] = 4, [QV_ENCODING_DOUBLE] = 8, [QV_ENCODING_PCM8] = 1,
        [QV_ENCODING_ULAW] = 1,  [QV_ENCODING_ALAW] = 1};
    return BYTES[encoding];
}

static void clear_cue(void *cue)
{
    g_free(((QvCue *)cue)->name);
    g_free(((QvCue *)cue)->note);
}

static void clear_picture(void *picture)
{
    g_bytes_unref(((QvPicture *)picture)->image);
    g_free(((QvPicture *)picture)->description);
}

static void clear_chunk(void *chunk)
{
    g_bytes_unref(((QvChunk *)chunk)->body);
}

static GArray *list_new(guint size, GDestroyNotify clear)
{
    GArray *list = g_array_new(FALSE, FALSE, size);
    g_array_set_clear_func(list, clear);
    return list;
}

QvMetadata *qv_metadata_new(void)
{
    QvMetadata *metadata = g_new0(QvMetadata, 1);
    metadata->more_tags = g_ptr_array_new_with_free_func(g_free);
    metadata->lost = g_ptr_array_new_with_free_func(g_free);
    metadata->pictures = list_new(sizeof(QvPicture), clear_picture);
    metadata->cues = list_new(sizeof(QvCue), clear_cue);
    metadata->chunks = list_new(sizeof(QvChunk), clear_chunk);
    metadata->sampler.loops = list_new(sizeof(QvLoop), NULL);
    return metadata;
}

void qv_metadata_free(QvMetadata *metadata)
{
    if (!metadata)
        return;
    for (int tag = 0; tag <= SF_STR_LAST; tag++)
        g_free(metadata->tags[tag]);
    g_ptr_array_unref(metadata->more_tags);
    g_ptr_array_unref(metadata->lost);
    g_array_unref(metadata->pictures);
    g_array_unref(metadata->cues);
    g_array_unref(metadata->chunks);
    g_array_unref(metadata->sampler.loops);
    g_bytes_unref(metadata->sampler.own);
    g_free(metadata->container);
    g_free(metadata->codec);
    g_free(metadata);
}

static int64_t scaled(int64_t frame, double factor)
{
    return llround((double)frame * factor);
}

static void scale_cue(QvCue *cue, double factor)
{
    cue->frames = scaled(cue->frame + cue->frames, factor) - scaled(cue->frame, factor);
    cue->frame = scaled(cue->frame, factor);
}

QvMetadata *qv_metadata_stretch(const QvMetadata *metadata, double factor)
{
    QvMetadata *copy = g_memdup2(metadata, sizeof *metadata);
    copy->container = g_strdup(metadata->container);
    copy->codec = g_strdup(metadata->codec);
    for (int tag = 0; tag <= SF_STR_LAST; tag++)
        copy->tags[tag] = g_strdup(metadata->tags[tag]);
    copy->more_tags = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < metadata->more_tags->len; i++) {
        const char *entry = metadata->more_tags->pdata[i];
        const double bpm = g_str_has_prefix(entry, "BPM=") ? g_ascii_strtod(entry + 4, NULL) : 0;
        g_ptr_array_add(copy->more_tags, bpm > 0 && factor > 0 && factor != 1
                                             ? g_strdup_printf("BPM=%.0f", bpm / factor)
                                             : g_strdup(entry));
    }
    g_ptr_array_ref(copy->lost);
    g_array_ref(copy->pictures);
    g_array_ref(copy->chunks);
    copy->cues = list_new(sizeof(QvCue), clear_cue);
    for (guint i = 0; i < metadata->cues->len; i++) {
        QvCue cue = g_array_index(metadata->cues, QvCue, i);
        cue.name = g_strdup(cue.name);
        cue.note = g_strdup(cue.note);
        scale_cue(&cue, factor);
        g_array_append_val(copy->cues, cue);
    }
    copy->sampler.own = metadata->sampler.own ? g_bytes_ref(metadata->sampler.own) : NULL;
    copy->sampler.loops = g_array_copy(metadata->sampler.loops);
    for (guint i = 0; i < copy->sampler.loops->len; i++) {
        QvLoop *loop = &g_array_index(copy->sampler.loops, QvLoop, i);
        loop->start = scaled(loop->start, factor);
        loop->end = scaled(loop->end, factor);
    }
    return copy;
}

static bool has_room(QvMetadata *metadata, size_t size)
{
    if (metadata->bytes + size <= QV_MAX_METADATA_BYTES)
        return true;
    qv_losses_add(metadata->lost, _("metadata past the limit of %d MB"),
                  QV_MAX_METADATA_BYTES >> 20);
    return false;
}

bool qv_metadata_afford(QvMetadata *metadata, size_t size)
{
    if (!has_room(metadata, size + ITEM_BYTES))
        return false;
    metadata->bytes += size + ITEM_BYTES;
    return true;
}

GBytes *qv_metadata_load(QvMetadata *metadata, int fd, int64_t offset, int64_t size)
{
    const size_t there = (size_t)CLAMP(qv_fd_size(fd) - offset, 0, MAX(size, 0));
    if (offset < 0 || !has_room(metadata, there))
        return NULL;
    void *bytes = g_malloc(there);
    return g_bytes_new_take(bytes, qv_fd_read_at(fd, bytes, there, offset));
}

void qv_metadata_set_text(QvMetadata *metadata, char **field, const char *text)
{
    if (!text || !*text || !qv_metadata_afford(metadata, strlen(text)))
        return;
    g_free(*field);
    *field = g_strdup(text);
}

QvCue *qv_metadata_add_cue(QvMetadata *metadata, int64_t frame, const char *name)
{
    if (!qv_metadata_afford(metadata, 0))
        return NULL;
    QvCue cue = {.frame = frame, .id = metadata->cues->len + 1};
    qv_metadata_set_text(metadata, &cue.name, name);
    g_array_append_val(metadata->cues, cue);
    return &g_array_index(metadata->cues, QvCue, metadata->cues->len - 1);
}

QvCue *qv_metadata_add_chapter(QvMetadata *metadata, int64_t start_ms, int64_t end_ms,
                               const char *name)
{
    if (metadata->cues->len > 0 && !metadata->chapters) {
        qv_losses_add(metadata->lost, "%s", _("chapters"));
        return NULL;
    }
    metadata->chapters = true;
    QvCue *cue = qv_metadata_add_cue(metadata, start_ms, name);
    if (cue)
        cue->frames = MAX(end_ms - start_ms, 0);
    return cue;
}

void qv_metadata_set_shape(QvMetadata *metadata, int rate, int64_t frames)
{
    metadata->rate = rate;
    metadata->frames = frames;
    for (guint i = 0; metadata->chapters && i < metadata->cues->len; i++)
        scale_cue(&g_array_index(metadata->cues, QvCue, i), rate / 1000.0);
}

void qv_metadata_add_chunk(QvMetadata *metadata, QvChunk chunk, QvCursor body)
{
    if (!qv_metadata_afford(metadata, body.left))
        return;
    chunk.body = g_bytes_new(body.at, body.left);
    g_array_append_val(metadata->chunks, chunk);
}

void qv_losses_add(GPtrArray *losses, const char *format, ...)
{
    if (losses->len > MAX_LOSSES)
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *bytes = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *name = g_utf8_make_valid(bytes, -1);
    if (g_utf8_strlen(name, -1) > MAX_LOSS_LETTERS)
        *g_utf8_offset_to_pointer(name, MAX_LOSS_LETTERS) = '\0';
    g_strdelimit(name, "\r\n", ' ');
    if (!g_ptr_array_find_with_equal_func(losses, name, g_str_equal, NULL))
        g_ptr_array_add(losses, g_strdup(losses->len < MAX_LOSSES ? name : _("and more")));
}
