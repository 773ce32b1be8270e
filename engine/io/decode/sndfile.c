#include "io/chunks/unpack.h"
#include "io/decode/decoder.h"
#include "io/sound-file.h"
#include "io/speakers.h"
#include "io/tags/flac.h"
#include "io/tags/tags.h"

#include <fcntl.h>

#define PIECE_FRAMES 4096
#define OPUS_RATE 48000

typedef struct {
    QvView view;
    SNDFILE *file;
    SF_INFO info;
    int64_t stated_frames; /* by the header, or 0 if it does not say */
} Opened;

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

/* The mean size of a step between samples: 2/3 for random bytes, and far less for any recording. */
static double roughness(const QvPcm *pcm, int64_t start, int64_t end)
{
    g_autoptr(QvBuffer) samples = qv_buffer_new(pcm->channels, end - start);
    bool spoiled = false;
    qv_pcm_read(pcm, start, samples, &spoiled);
    double sum = 0;
    for (int c = 0; c < pcm->channels; c++)
        for (int64_t i = 0; i < samples->frames; i++)
            sum += fabs(samples->channel[c][i] - (i > 0 ? samples->channel[c][i - 1] : 0));
    return spoiled ? INFINITY : sum / (double)MAX(samples->frames * pcm->channels, 1);
}

/* What follows the stated end is the rest of the sound, unless it is noise as of random bytes. */
static void judge_overrun(QvDecoding *decoding)
{
    QvPcm *pcm = &decoding->pcm;
    const int64_t stated =
        MAX(decoding->survey.form.stated_end - pcm->offset, 0) / qv_pcm_frame_bytes(pcm);
    if (stated >= pcm->frames) {
        decoding->overrun = false;
        return;
    }
    const double before = roughness(pcm, MAX(stated - PIECE_FRAMES, 0), stated);
    const double after = roughness(pcm, stated, MIN(stated + PIECE_FRAMES, pcm->frames));
    decoding->overrun = stated < PIECE_FRAMES || after < 0.5 || after < 2 * before;
    pcm->frames = decoding->overrun ? pcm->frames : stated;
}

/* Plain PCM is read where it lies, so that a file of any length opens at once. */
static bool use_in_place(QvDecoding *decoding, Opened *opened)
{
    const int subtype = opened->info.format & SF_FORMAT_SUBMASK;
    const bool plain = (subtype >= SF_FORMAT_PCM_16 && subtype <= SF_FORMAT_PCM_32) ||
                       subtype == SF_FORMAT_FLOAT || subtype == SF_FORMAT_DOUBLE;
    if (!plain || !decoding->survey.form.sound.start || sf_seek(opened->file, 0, SEEK_SET) != 0)
        return false;
    QvPcm pcm = decoding->pcm;
    pcm.fd = decoding->fd;
    pcm.offset = qv_view_offset(&opened->view);
    pcm.frames = opened->info.frames;
    pcm.encoding = decoding->metadata->encoding;
    pcm.big_endian = (sf_command(opened->file, SFC_RAW_DATA_NEEDS_ENDSWAP, NULL, 0) == SF_TRUE) !=
                     (G_BYTE_ORDER == G_BIG_ENDIAN);
    if (!reads_alike(&pcm, opened->file))
        return false;
    pcm.frames = MAX(opened->view.body.end - pcm.offset, 0) / qv_pcm_frame_bytes(&pcm);
    decoding->pcm = pcm;
    judge_overrun(decoding);
    decoding->pcm.fd = fcntl(decoding->fd, F_DUPFD_CLOEXEC, 0);
    return decoding->pcm.fd >= 0;
}

static bool store_piece(QvDecoding *decoding, const double *samples, int64_t frames, GError **error)
{
    const int channels = decoding->pcm.channels;
    const size_t size = frames * qv_pcm_frame_bytes(&decoding->pcm);
    if (decoding->pcm.encoding == QV_ENCODING_DOUBLE)
        return qv_decoding_append(decoding, samples, size, error);
    g_autofree float *narrow = g_malloc(size);
    for (int c = 0; c < channels; c++) {
        const int to = decoding->survey.ogg.surround_order ? qv_speakers_from_ogg(c, channels) : c;
        for (int64_t i = 0; i < frames; i++)
            narrow[i * channels + to] = (float)samples[i * channels + c];
    }
    return qv_decoding_append(decoding, narrow, size, error);
}

static bool decode_to_cache(QvDecoding *decoding, Opened *opened, GError **error)
{
    const QvEncoding source = decoding->metadata->encoding;
    const bool wide = source == QV_ENCODING_PCM32 || source == QV_ENCODING_DOUBLE;
    const int64_t stated = opened->stated_frames;
    if (!qv_decoding_start_cache(decoding, wide ? QV_ENCODING_DOUBLE : QV_ENCODING_FLOAT, error))
        return false;
    g_autofree double *samples = g_new(double, (size_t)PIECE_FRAMES * opened->info.channels);
    for (;;) {
        /* A read ends at the stated length, so that a stumble on what follows is told from damage.
         */
        const int64_t left = stated - decoding->pcm.frames;
        const sf_count_t got = sf_readf_double(opened->file, samples,
                                               left > 0 ? MIN(left, PIECE_FRAMES) : PIECE_FRAMES);
        const bool stumbled = sf_error(opened->file) != SF_ERR_NO_ERROR;
        decoding->damaged = decoding->damaged || (stumbled && (got > 0 || left != 0 || !stated));
        if (got <= 0 && stumbled && (opened->info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC)
            decoding->several =
                qv_flac_begins_in(decoding->fd, opened->view.body.start, opened->view.body.end);
        if (got <= 0)
            break;
        if (!store_piece(decoding, samples, got, error) ||
            !qv_decoding_report(decoding, qv_view_offset(&opened->view), error))
            return false;
    }
    decoding->cut_off = decoding->cut_off || decoding->pcm.frames < stated;
    decoding->overrun = decoding->overrun || (stated > 0 && decoding->pcm.frames > stated);
    /* libsndfile reads only the first of several chained Ogg streams, and may stop at a fault. */
    decoding->partial =
        decoding->pcm.frames < stated || decoding->damaged || decoding->survey.ogg.chained;
    return true;
}

static void describe(QvDecoding *decoding, const Opened *opened)
{
    QvMetadata *metadata = decoding->metadata;
    const SF_INFO *info = &opened->info;
    const int container = info->format & SF_FORMAT_TYPEMASK;
    metadata->container = format_name(container);
    metadata->codec = format_name(info->format & SF_FORMAT_SUBMASK);
    metadata->encoding = encoding_of(info->format);
    if (container == SF_FORMAT_FLAC)
        qv_speakers_imply(metadata, qv_speakers_of_flac(info->channels));
    if (decoding->survey.ogg.surround_order)
        qv_speakers_imply(metadata, qv_speakers_of_ogg(info->channels));
    /* The survey knows the usual containers better. */
    const bool surveyed =
        opened->view.head || container == SF_FORMAT_OGG || container == SF_FORMAT_MPEG;
    for (int tag = SF_STR_FIRST; !surveyed && tag <= SF_STR_LAST; tag++) {
        const char *bytes = QV_TAG_NAMES[tag] ? sf_get_string(opened->file, tag) : NULL;
        if (!bytes)
            continue;
        g_autofree char *text =
            qv_cursor_text(&(QvCursor){(const uint8_t *)bytes, strlen(bytes), false});
        qv_tags_offer(metadata, QV_TAG_NAMES[tag], text);
    }
}

static bool decode_opened(QvDecoding *decoding, Opened *opened, GError **error)
{
    /* libsndfile would take a rate of 0 for the lowest. */
    if (decoding->survey.ogg.rate_unstated) {
        sf_command(opened->file, SFC_SET_ORIGINAL_SAMPLERATE, &(int){OPUS_RATE}, sizeof(int));
        sf_command(opened->file, SFC_GET_CURRENT_SF_INFO, &opened->info, sizeof opened->info);
    }
    const SF_INFO *info = &opened->info;
    /* It would also play the heads of a VOC's later blocks. */
    if ((info->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_VOC && qv_decode_ffmpeg_available())
        return qv_fail(error, QV_ERROR_FAILED, _("it is left to ffmpeg"));
    if (!qv_decoding_set_shape(decoding, info->samplerate, info->channels, error))
        return false;
    describe(decoding, opened);
    if ((info->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_MPEG ||
        (info->format & SF_FORMAT_SUBMASK) == SF_FORMAT_MPEG_LAYER_III)
        return qv_decode_mpeg(decoding, opened->view.body, error);
    if (use_in_place(decoding, opened))
        return true;
    if (info->frames != SF_COUNT_MAX)
        opened->stated_frames = info->frames;
    if (sf_seek(opened->file, 0, SEEK_CUR) > 0)
        sf_seek(opened->file, 0, SEEK_SET);
    return decode_to_cache(decoding, opened, error);
}

bool qv_decode_sndfile(QvDecoding *decoding, GError **error)
{
    const QvSurvey *survey = &decoding->survey;
    Opened opened = {.view = {.fd = decoding->fd, .body = survey->inner}};
    g_autoptr(GByteArray) head =
        survey->form.sound.start
            ? qv_form_bare_head(&survey->form, decoding->fd)
            : qv_flac_open_head(decoding->fd, survey->inner.start, &opened.stated_frames);
    opened.view.head = head;
    if (survey->form.sound.start)
        opened.view.body = survey->form.sound;
    else if (head)
        opened.view.body.start += head->len;
    opened.file = qv_sound_file_open(&opened.view, &opened.info, error);
    if (!opened.file)
        return false;
    const bool decoded = decode_opened(decoding, &opened, error);
    sf_close(opened.file);
    return decoded;
}
