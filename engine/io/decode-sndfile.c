#include "io/atomic-file.h"
#include "io/decoder.h"
#include "io/tags/tags.h"

#include <fcntl.h>
#include <unistd.h>

#define PIECE_FRAMES 4096

/* Programs that write to a pipe cannot know the length, and put 0 or a huge number instead. */
#define PLACEHOLDER_BYTES 0x7F000000

/* The size that the header gives for the sample data, or −1. */
static int64_t declared_data_bytes(SNDFILE *file, int container)
{
    const bool aiff = container == SF_FORMAT_AIFF;
    if (!aiff && container != SF_FORMAT_WAV && container != SF_FORMAT_WAVEX)
        return -1;
    SF_CHUNK_INFO chunk = {.id_size = 4};
    memcpy(chunk.id, aiff ? "SSND" : "data", 4);
    const SF_CHUNK_ITERATOR *found = sf_get_chunk_iterator(file, &chunk);
    if (!found || sf_get_chunk_size(found, &chunk) != SF_ERR_NO_ERROR)
        return -1;
    return (int64_t)chunk.datalen - (aiff ? 8 : 0);
}

/* libsndfile quietly takes the length of a short file for that of its data. Only its log tells,
 * with a line such as "data : 88200 (should be 1000)". */
static bool log_says_cut_off(SNDFILE *file)
{
    char log[16384] = "";
    sf_command(file, SFC_GET_LOG_INFO, log, sizeof log);
    g_autoptr(GRegex) line = g_regex_new(
        "^\\s*(?:data|SSND|riff|Riff size|Data Size)\\s*: (\\d+) \\(should be (\\d+)\\)",
        G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(line, log, 0, &match))
        return false;
    g_autofree char *said = g_match_info_fetch(match, 1);
    g_autofree char *found = g_match_info_fetch(match, 2);
    const uint64_t declared = g_ascii_strtoull(said, NULL, 10);
    const bool placeholder = (declared >= PLACEHOLDER_BYTES && declared <= 0x80001000U) ||
                             (declared >= 0xFFFFF000U && declared <= UINT32_MAX);
    return !placeholder && declared > g_ascii_strtoull(found, NULL, 10);
}

/* Whether the bytes at `offset` can be the head of a chunk that ends inside the file. */
static bool chunk_follows(const QvDecoding *decoding, int64_t offset)
{
    struct {
        char name[4];
        uint32_t size;
    } head;
    if (qv_fd_read_at(decoding->fd, &head, sizeof head, offset) < sizeof head)
        return true;
    for (size_t i = 0; i < sizeof head.name; i++)
        if (!g_ascii_isprint(head.name[i]))
            return false;
    return MIN(head.size, GUINT32_SWAP_LE_BE(head.size)) <= decoding->size - offset;
}

/* Compares a stretch with libsndfile's reading, which catches unusual packings. */
static bool reads_alike(const QvPcm *pcm, SNDFILE *file)
{
    const int64_t start = pcm->frames / 2, count = MIN(pcm->frames - start, 256);
    g_autoptr(QvBuffer) ours = qv_buffer_new(pcm->channels, count);
    g_autofree double *theirs = g_new(double, count * pcm->channels + 1);
    bool spoiled = false;
    if (!qv_pcm_read(pcm, start, ours, &spoiled) || sf_seek(file, start, SEEK_SET) != start ||
        sf_readf_double(file, theirs, count) != count)
        return false;
    for (int64_t i = 0; i < count * pcm->channels; i++)
        if (!spoiled && ours->channel[i % pcm->channels][i / pcm->channels] != theirs[i])
            return false;
    return true;
}

/* Plain PCM is read where it lies, so that a file of any length opens at once. */
static bool use_in_place(QvDecoding *decoding, SNDFILE *file, const SF_INFO *info)
{
    const int container = info->format & SF_FORMAT_TYPEMASK;
    const int subtype = info->format & SF_FORMAT_SUBMASK;
    const bool plain = (subtype >= SF_FORMAT_PCM_16 && subtype <= SF_FORMAT_PCM_32) ||
                       subtype == SF_FORMAT_FLOAT || subtype == SF_FORMAT_DOUBLE;
    const bool simple = container == SF_FORMAT_WAV || container == SF_FORMAT_WAVEX ||
                        container == SF_FORMAT_RF64 || container == SF_FORMAT_W64 ||
                        container == SF_FORMAT_AIFF || container == SF_FORMAT_AU ||
                        container == SF_FORMAT_CAF;
    if (!plain || !simple || sf_seek(file, 0, SEEK_SET) != 0)
        return false;
    QvPcm pcm = decoding->pcm;
    pcm.fd = decoding->fd;
    pcm.offset = lseek(decoding->fd, 0, SEEK_CUR);
    pcm.frames = info->frames;
    pcm.encoding = decoding->metadata->encoding;
    pcm.big_endian = (sf_command(file, SFC_RAW_DATA_NEEDS_ENDSWAP, NULL, 0) == SF_TRUE) !=
                     (G_BYTE_ORDER == G_BIG_ENDIAN);
    if (!reads_alike(&pcm, file))
        return false;

    const int64_t declared = declared_data_bytes(file, container);
    const bool unknown = declared == 0 || declared >= PLACEHOLDER_BYTES ||
                         (declared > 0 && decoding->size > UINT32_MAX);
    const int64_t end = pcm.offset + pcm.frames * qv_pcm_frame_bytes(&pcm);
    if (unknown && !chunk_follows(decoding, end + end % 2))
        pcm.frames = (decoding->size - pcm.offset) / qv_pcm_frame_bytes(&pcm);
    decoding->pcm = pcm;
    decoding->pcm.fd = fcntl(decoding->fd, F_DUPFD_CLOEXEC, 0);
    return decoding->pcm.fd >= 0;
}

/* libsndfile reads only the first of several chained Ogg streams, and misses a lost end. */
static void inspect_ogg_pages(QvDecoding *decoding)
{
    enum {
        HEAD = 27,
        FIRST_PAGE = 2,
        LAST_PAGE = 4
    };
    uint8_t page[HEAD + 255];
    bool ended = false;
    for (int64_t at = 0; qv_fd_read_at(decoding->fd, page, sizeof page, at) >= HEAD;) {
        if (memcmp(page, "OggS", 4) != 0) {
            decoding->damaged = decoding->partial = !ended;
            return;
        }
        at += HEAD + page[HEAD - 1];
        for (int i = 0; i < page[HEAD - 1]; i++)
            at += page[HEAD + i];
        decoding->partial = decoding->partial || (ended && page[5] & FIRST_PAGE);
        ended = page[5] & LAST_PAGE && at <= decoding->size;
    }
    decoding->cut_off = !ended;
}

static bool decode_to_cache(QvDecoding *decoding, SNDFILE *file, const SF_INFO *info,
                            GError **error)
{
    const QvEncoding source = decoding->metadata->encoding;
    const bool wide = source == QV_ENCODING_PCM32 || source == QV_ENCODING_DOUBLE;
    const bool ogg = (info->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG;
    const int channels = info->channels;
    if (!qv_decoding_start_cache(decoding, wide ? QV_ENCODING_DOUBLE : QV_ENCODING_FLOAT, error))
        return false;
    g_autofree double *samples = g_new(double, (size_t)PIECE_FRAMES *channels);
    g_autofree float *narrow = g_new(float, (size_t)PIECE_FRAMES *channels);
    for (sf_count_t got = 0; (got = sf_readf_double(file, samples, PIECE_FRAMES)) > 0;) {
        decoding->damaged = decoding->damaged || sf_error(file) != SF_ERR_NO_ERROR;
        for (int c = 0; !wide && c < channels; c++) {
            const int to = ogg ? qv_speakers_from_ogg(c, channels) : c;
            for (int64_t i = 0; i < got; i++)
                narrow[i * channels + to] = (float)samples[i * channels + c];
        }
        if (!qv_decoding_append(decoding, wide ? (void *)samples : (void *)narrow,
                                got * qv_pcm_frame_bytes(&decoding->pcm), error) ||
            !qv_decoding_report(decoding, error))
            return false;
    }
    if (info->frames == SF_COUNT_MAX)
        decoding->partial = sf_error(file) != SF_ERR_NO_ERROR;
    else if (decoding->pcm.frames < info->frames)
        decoding->cut_off = decoding->partial = true;
    if (ogg)
        inspect_ogg_pages(decoding);
    return true;
}

static bool decode_opened(QvDecoding *decoding, SNDFILE *file, const SF_INFO *info, GError **error)
{
    if (!qv_decoding_set_shape(decoding, info->samplerate, info->channels, error))
        return false;
    qv_metadata_read(decoding->metadata, file, info);
    const int container = info->format & SF_FORMAT_TYPEMASK;
    if (container == SF_FORMAT_FLAC)
        qv_tags_read_flac(decoding->metadata, decoding->fd);
    if (container == SF_FORMAT_OGG)
        qv_tags_read_ogg(decoding->metadata, decoding->fd);
    if (container == SF_FORMAT_MPEG)
        return qv_decode_mpeg(decoding, error);
    decoding->cut_off = log_says_cut_off(file);
    if (use_in_place(decoding, file, info))
        return true;
    if (sf_seek(file, 0, SEEK_CUR) > 0)
        sf_seek(file, 0, SEEK_SET);
    return decode_to_cache(decoding, file, info, error);
}

bool qv_decode_sndfile(QvDecoding *decoding, GError **error)
{
    SF_INFO info = {0};
    SNDFILE *file = qv_sndfile_open_fd(decoding->fd, &info, error);
    if (!file)
        return false;
    const bool decoded = decode_opened(decoding, file, &info, error);
    sf_close(file);
    return decoded;
}
