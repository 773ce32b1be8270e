#include "io/metadata.h"

#include "base/chatter.h"

#include <pthread.h>
#include <unistd.h>

const char *const QV_ENCODING_NAMES[] = {"pcm16", "pcm24", "pcm32", "float", "double",
                                         "pcm8",  "ulaw",  "alaw",  NULL};

const char *const QV_TAG_NAMES[SF_STR_LAST + 1] = {
    [SF_STR_TITLE] = "title",     [SF_STR_COPYRIGHT] = "copyright", [SF_STR_ARTIST] = "artist",
    [SF_STR_COMMENT] = "comment", [SF_STR_DATE] = "date",           [SF_STR_ALBUM] = "album",
    [SF_STR_LICENSE] = "license", [SF_STR_TRACKNUMBER] = "track",   [SF_STR_GENRE] = "genre"};

static pthread_mutex_t open_lock = PTHREAD_MUTEX_INITIALIZER;

static SNDFILE *finish_open(SNDFILE *file, GError **error)
{
    if (!file)
        qv_fail(error, QV_ERROR_FAILED, "%s", sf_strerror(NULL));
    pthread_mutex_unlock(&open_lock);
    return file;
}

SNDFILE *qv_sndfile_open_fd(int fd, SF_INFO *info, GError **error)
{
    (void)lseek(fd, 0, SEEK_SET);
    pthread_mutex_lock(&open_lock);
    qv_chatter_mute(true); /* it lets libmpg123 print its doubts */
    /* A failed open closes the descriptor whatever it is told, so it gets a copy. */
    SNDFILE *file = sf_open_fd(dup(fd), SFM_READ, info, SF_TRUE);
    qv_chatter_mute(false);
    return finish_open(file, error);
}

SNDFILE *qv_sndfile_create(SF_VIRTUAL_IO *io, void *data, SF_INFO *info, GError **error)
{
    pthread_mutex_lock(&open_lock);
    return finish_open(sf_open_virtual(io, SFM_WRITE, info, data), error);
}

static void clear_cue(void *cue)
{
    g_free(((QvCue *)cue)->name);
}

QvMetadata *qv_metadata_new(void)
{
    QvMetadata *metadata = g_new0(QvMetadata, 1);
    metadata->more_tags = g_ptr_array_new_with_free_func(g_free);
    metadata->cues = g_array_new(FALSE, FALSE, sizeof(QvCue));
    g_array_set_clear_func(metadata->cues, clear_cue);
    return metadata;
}

void qv_metadata_free(QvMetadata *metadata)
{
    if (!metadata)
        return;
    for (int tag = 0; tag <= SF_STR_LAST; tag++)
        g_free(metadata->tags[tag]);
    g_ptr_array_unref(metadata->more_tags);
    g_clear_pointer(&metadata->cover, g_bytes_unref);
    g_array_unref(metadata->cues);
    g_free(metadata->container);
    g_free(metadata->codec);
    g_free(metadata);
}

QvMetadata *qv_metadata_stretch(const QvMetadata *metadata, double factor)
{
    QvMetadata *copy = qv_metadata_new();
    copy->encoding = metadata->encoding;
    for (int tag = 0; tag <= SF_STR_LAST; tag++)
        copy->tags[tag] = g_strdup(metadata->tags[tag]);
    for (guint i = 0; i < metadata->more_tags->len; i++)
        g_ptr_array_add(copy->more_tags, g_strdup(metadata->more_tags->pdata[i]));
    copy->cover = metadata->cover ? g_bytes_ref(metadata->cover) : NULL;
    for (guint i = 0; i < metadata->cues->len; i++) {
        const QvCue *cue = &g_array_index(metadata->cues, QvCue, i);
        const QvCue moved = {llround((double)cue->frame * factor), g_strdup(cue->name)};
        g_array_append_val(copy->cues, moved);
    }
    memcpy(copy->channel_map, metadata->channel_map, sizeof copy->channel_map);
    return copy;
}

static QvEncoding encoding_of(int format)
{
    switch (format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8:
    case SF_FORMAT_DPCM_8:
        return QV_ENCODING_PCM8;
    case SF_FORMAT_PCM_24:
    case SF_FORMAT_DWVW_24:
    case SF_FORMAT_ALAC_20:
    case SF_FORMAT_ALAC_24:
        return QV_ENCODING_PCM24;
    case SF_FORMAT_PCM_32:
    case SF_FORMAT_ALAC_32:
        return QV_ENCODING_PCM32;
    case SF_FORMAT_FLOAT:
        return QV_ENCODING_FLOAT;
    case SF_FORMAT_DOUBLE:
        return QV_ENCODING_DOUBLE;
    case SF_FORMAT_ULAW:
        return QV_ENCODING_ULAW;
    case SF_FORMAT_ALAW:
        return QV_ENCODING_ALAW;
    case SF_FORMAT_VORBIS:
    case SF_FORMAT_OPUS:
    case SF_FORMAT_MPEG_LAYER_I:
    case SF_FORMAT_MPEG_LAYER_II:
    case SF_FORMAT_MPEG_LAYER_III:
        return QV_ENCODING_LOSSY;
    default: /* the ADPCM family decodes to 16 bits */
        return QV_ENCODING_PCM16;
    }
}

static char *format_name(int format)
{
    SF_FORMAT_INFO info = {.format = format};
    return g_strdup(sf_command(NULL, SFC_GET_FORMAT_INFO, &info, sizeof info) == 0 ? info.name
                                                                                   : "");
}

char *qv_tag_text(const char *bytes)
{
    if (!bytes || !*bytes)
        return NULL;
    if (g_utf8_validate(bytes, -1, NULL))
        return g_strdup(bytes);
    return g_convert(bytes, -1, "UTF-8", "ISO-8859-1", NULL, NULL, NULL);
}

/* SF_CUES with room for any number of points. */
typedef struct {
    uint32_t count;
    SF_CUE_POINT points[];
} CueList;

static size_t cue_list_size(uint32_t count)
{
    return sizeof(CueList) + count * sizeof(SF_CUE_POINT);
}

static void read_cues(QvMetadata *metadata, SNDFILE *file)
{
    uint32_t count = 0;
    if (!sf_command(file, SFC_GET_CUE_COUNT, &count, sizeof count) || count == 0)
        return;
    g_autofree CueList *list = g_malloc0(cue_list_size(count));
    if (!sf_command(file, SFC_GET_CUE, list, (int)cue_list_size(count)))
        return;
    for (uint32_t i = 0; i < MIN(count, list->count); i++) {
        SF_CUE_POINT *point = &list->points[i];
        point->name[sizeof point->name - 1] = '\0';
        const QvCue cue = {point->sample_offset, qv_tag_text(point->name)};
        g_array_append_val(metadata->cues, cue);
    }
}

/* libsndfile reads past its own buffer when this chunk comes before the channel count, as ffmpeg
 * writes it. So the layouts that WAVE can express are read here: a tag, then a WAVE mask. */
static uint32_t apple_speakers(SNDFILE *file, const char *name)
{
    static const uint32_t MASK_OF_TAG[][2] = {{108, 0x33}, {113, 0x7},  {115, 0x107},
                                              {117, 0x37}, {121, 0x3F}, {126, 0xFF}};
    uint32_t words[2] = {0};
    SF_CHUNK_INFO chunk = {.id_size = 4, .datalen = sizeof words, .data = words};
    memcpy(chunk.id, name, 4);
    const SF_CHUNK_ITERATOR *found = sf_get_chunk_iterator(file, &chunk);
    if (!found || sf_get_chunk_data(found, &chunk) != SF_ERR_NO_ERROR)
        return 0;
    const uint32_t tag = GUINT32_FROM_BE(words[0]) >> 16;
    for (size_t i = 0; i < G_N_ELEMENTS(MASK_OF_TAG); i++)
        if (MASK_OF_TAG[i][0] == tag)
            return MASK_OF_TAG[i][1];
    return tag == 1 ? GUINT32_FROM_BE(words[1]) : 0;
}

void qv_metadata_read(QvMetadata *metadata, SNDFILE *file, const SF_INFO *info)
{
    const int container = info->format & SF_FORMAT_TYPEMASK;
    metadata->container = format_name(container);
    metadata->codec = format_name(info->format & SF_FORMAT_SUBMASK);
    metadata->encoding = encoding_of(info->format);
    for (int tag = SF_STR_FIRST; tag <= SF_STR_LAST; tag++)
        metadata->tags[tag] = qv_tag_text(sf_get_string(file, tag));
    read_cues(metadata, file);
    if (container == SF_FORMAT_FLAC || container == SF_FORMAT_OGG)
        qv_metadata_set_speakers(metadata, qv_speakers_implied(info->channels), info->channels);
    else if (container == SF_FORMAT_AIFF || container == SF_FORMAT_CAF)
        qv_metadata_set_speakers(metadata,
                                 apple_speakers(file, container == SF_FORMAT_CAF ? "chan" : "CHAN"),
                                 info->channels);
    else
        sf_command(file, SFC_GET_CHANNEL_MAP_INFO, metadata->channel_map,
                   info->channels * (int)sizeof(int));
}

static void append_le32(GByteArray *bytes, uint32_t value)
{
    const uint32_t little = GUINT32_TO_LE(value);
    g_byte_array_append(bytes, (const guint8 *)&little, sizeof little);
}

/* libsndfile writes a WAV's cue points but not their names, which go in a LIST chunk. It pads a
 * chunk to four bytes, so the names are padded to match. */
static void write_cue_labels(const CueList *list, SNDFILE *file)
{
    g_autoptr(GByteArray) chunk = g_byte_array_new();
    g_byte_array_append(chunk, (const guint8 *)"adtl", 4);
    for (uint32_t i = 0; i < list->count; i++) {
        const SF_CUE_POINT *point = &list->points[i];
        const uint32_t size = ((uint32_t)strlen(point->name) + 4) / 4 * 4;
        if (!point->name[0])
            continue;
        g_byte_array_append(chunk, (const guint8 *)"labl", 4);
        append_le32(chunk, 4 + size);
        append_le32(chunk, point->indx);
        g_byte_array_append(chunk, (const guint8 *)point->name, size);
    }
    const SF_CHUNK_INFO info = {
        .id = "LIST", .id_size = 4, .datalen = chunk->len, .data = chunk->data};
    if (chunk->len > 4)
        sf_set_chunk(file, &info);
}

static void write_cues(const GArray *cues, SNDFILE *file, int container, double rate_ratio)
{
    g_autofree CueList *list = g_malloc0(cue_list_size(cues->len));
    list->count = cues->len;
    for (guint i = 0; i < cues->len; i++) {
        const QvCue *cue = &g_array_index(cues, QvCue, i);
        SF_CUE_POINT *point = &list->points[i];
        point->indx = (int32_t)i + 1;
        point->position = point->sample_offset = (uint32_t)llround((double)cue->frame * rate_ratio);
        memcpy(&point->fcc_chunk, "data", 4);
        g_strlcpy(point->name, cue->name ? cue->name : "", sizeof point->name);
    }
    sf_command(file, SFC_SET_CUE, list, (int)cue_list_size(cues->len));
    if (container == SF_FORMAT_WAV || container == SF_FORMAT_WAVEX)
        write_cue_labels(list, file);
}

void qv_metadata_write(const QvMetadata *metadata, SNDFILE *file, const SF_INFO *info,
                       double rate_ratio)
{
    for (int tag = SF_STR_FIRST; tag <= SF_STR_LAST; tag++)
        if (metadata->tags[tag] && QV_TAG_NAMES[tag])
            sf_set_string(file, tag, metadata->tags[tag]);
    if (metadata->cues->len > 0)
        write_cues(metadata->cues, file, info->format & SF_FORMAT_TYPEMASK, rate_ratio);
    if (metadata->channel_map[0]) {
        int map[QV_MAX_CHANNELS];
        memcpy(map, metadata->channel_map, sizeof map);
        sf_command(file, SFC_SET_CHANNEL_MAP_INFO, map, info->channels * (int)sizeof(int));
    }
}

void qv_metadata_set_speakers(QvMetadata *metadata, uint32_t mask, int channels)
{
    static const int BY_BIT[] = {SF_CHANNEL_MAP_LEFT,
                                 SF_CHANNEL_MAP_RIGHT,
                                 SF_CHANNEL_MAP_CENTER,
                                 SF_CHANNEL_MAP_LFE,
                                 SF_CHANNEL_MAP_REAR_LEFT,
                                 SF_CHANNEL_MAP_REAR_RIGHT,
                                 SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER,
                                 SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER,
                                 SF_CHANNEL_MAP_REAR_CENTER,
                                 SF_CHANNEL_MAP_SIDE_LEFT,
                                 SF_CHANNEL_MAP_SIDE_RIGHT};
    if (mask >> G_N_ELEMENTS(BY_BIT) != 0 || __builtin_popcount(mask) != channels)
        return;
    int channel = 0;
    for (size_t bit = 0; bit < G_N_ELEMENTS(BY_BIT); bit++)
        if (mask >> bit & 1)
            metadata->channel_map[channel++] = BY_BIT[bit];
}

uint32_t qv_speakers_implied(int channels)
{
    static const uint32_t MASKS[] = {0, 0, 0, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F};
    return channels < (int)G_N_ELEMENTS(MASKS) ? MASKS[channels] : 0;
}

int qv_speakers_from_ogg(int slot, int channels)
{
    static const int ORDERS[][8] = {
        {0, 2, 1},          {0, 1, 2, 3},          {0, 2, 1, 3, 4},
        {0, 2, 1, 4, 5, 3}, {0, 2, 1, 5, 6, 4, 3}, {0, 2, 1, 6, 7, 4, 5, 3}};
    return channels >= 3 && channels <= 8 ? ORDERS[channels - 3][slot] : slot;
}
