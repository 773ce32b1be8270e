#include "io/container.h"

/* Room for the header beneath the 4 GiB that a 32-bit size can count. */
#define MAX_SMALL_BYTES (UINT32_MAX - (1 << 20))

#define MAX_MP3_KBPS 320

/* Above this libvorbis can aim only at a quality. */
#define MAX_MANAGED_VORBIS_RATE 48000

typedef struct {
    const char *extension;
    int format;
} Kind;

static const Kind KINDS[] = {
    {"wav", SF_FORMAT_WAV},
    {"flac", SF_FORMAT_FLAC},
    {"aiff", SF_FORMAT_AIFF},
    {"aif", SF_FORMAT_AIFF},
    {"ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
    {"oga", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
    {"opus", SF_FORMAT_OGG | SF_FORMAT_OPUS},
    {"mp3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III},
    {"rf64", SF_FORMAT_RF64},
    {"w64", SF_FORMAT_W64},
    {"caf", SF_FORMAT_CAF},
    {"au", SF_FORMAT_AU},
};

const char *const QV_SOUND_SUFFIXES[] = {QV_SOUND_SUFFIX_LIST, NULL};

static const int SUBTYPES[] = {
    [QV_ENCODING_PCM16] = SF_FORMAT_PCM_16,  [QV_ENCODING_PCM24] = SF_FORMAT_PCM_24,
    [QV_ENCODING_PCM32] = SF_FORMAT_PCM_32,  [QV_ENCODING_FLOAT] = SF_FORMAT_FLOAT,
    [QV_ENCODING_DOUBLE] = SF_FORMAT_DOUBLE, [QV_ENCODING_PCM8] = SF_FORMAT_PCM_S8,
    [QV_ENCODING_ULAW] = SF_FORMAT_ULAW,     [QV_ENCODING_ALAW] = SF_FORMAT_ALAW,
};

static const Kind *kind_of(const char *path)
{
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot && i < G_N_ELEMENTS(KINDS); i++)
        if (g_ascii_strcasecmp(dot + 1, KINDS[i].extension) == 0)
            return &KINDS[i];
    return NULL;
}

bool qv_container_is_lossy(const char *path)
{
    const Kind *kind = kind_of(path);
    return kind && kind->format & SF_FORMAT_SUBMASK;
}

/* The least of the zero-terminated `rates` that is no lower than `rate`, or else the highest. */
static int nearest_rate(const int *rates, int rate)
{
    while (rates[1] && *rates < rate)
        rates++;
    return *rates;
}

static int lossy_rate(int format, int rate)
{
    static const int OPUS[] = {8000, 12000, 16000, 24000, 48000, 0};
    static const int MP3[] = {8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 0};
    if ((format & SF_FORMAT_SUBMASK) == SF_FORMAT_VORBIS)
        return CLAMP(rate, 8000, 192000);
    return nearest_rate((format & SF_FORMAT_SUBMASK) == SF_FORMAT_OPUS ? OPUS : MP3, rate);
}

static bool try_encoding(QvContainer *container, int format, QvEncoding encoding)
{
    container->encoding = encoding;
    container->info.format = format | SUBTYPES[encoding];
    if (encoding == QV_ENCODING_PCM8 && !sf_format_check(&container->info))
        container->info.format = format | SF_FORMAT_PCM_U8;
    return sf_format_check(&container->info);
}

/* A lossy source decodes to floats, which may pass full scale. */
static bool choose_encoding(QvContainer *container, int format, QvEncoding source)
{
    const bool companded = source == QV_ENCODING_ULAW || source == QV_ENCODING_ALAW;
    return try_encoding(container, format,
                        source == QV_ENCODING_LOSSY ? QV_ENCODING_FLOAT : source) ||
           try_encoding(container, format, companded ? QV_ENCODING_PCM16 : QV_ENCODING_PCM24);
}

static bool fit_size(QvContainer *container, const char *path, const QvSignal *signal,
                     const QvMetadata *metadata, GError **error)
{
    const int format = container->info.format & SF_FORMAT_TYPEMASK;
    const int subtype = container->info.format & SF_FORMAT_SUBMASK;
    /* Text may be stored twice. */
    const int64_t extra = metadata ? 2 * (int64_t)metadata->bytes : 0;
    const bool large =
        signal->frames * signal->channels * qv_encoding_bytes(container->encoding) + extra >
        MAX_SMALL_BYTES;
    if (large && (format == SF_FORMAT_AIFF || format == SF_FORMAT_AU))
        return qv_fail_file(error, QV_ERROR_FAILED, path,
                            _("this format cannot pass 4 GiB; use .wav or .flac"));
    if (format == SF_FORMAT_WAV && large)
        container->info.format = subtype | SF_FORMAT_RF64;
    return true;
}

bool qv_container_choose(QvContainer *container, const char *path, const QvSignal *signal,
                         const QvMetadata *metadata, int wanted, GError **error)
{
    const Kind *kind = kind_of(path);
    if (!kind)
        return qv_fail_file(error, QV_ERROR_ARGUMENT, path,
                            _("the name must end in .wav, .flac, .aiff, .ogg, .opus, .mp3, .caf, "
                              ".w64, .rf64 or .au"));
    *container = (QvContainer){{.samplerate = signal->rate, .channels = 1}, QV_ENCODING_LOSSY};
    const bool lossy = kind->format & SF_FORMAT_SUBMASK;
    if (wanted != QV_ENCODING_AUTO &&
        (lossy || !try_encoding(container, kind->format, (QvEncoding)wanted)))
        return qv_fail_file(error, QV_ERROR_ARGUMENT, path,
                            _("a .%s file cannot have the format %s"), kind->extension,
                            QV_ENCODING_NAMES[wanted]);
    if (lossy) {
        container->info.format = kind->format;
        container->info.samplerate = lossy_rate(kind->format, signal->rate);
    } else if (wanted == QV_ENCODING_AUTO) {
        choose_encoding(container, kind->format,
                        metadata ? metadata->encoding : QV_ENCODING_DOUBLE);
    }
    container->info.channels = signal->channels;
    if (!sf_format_check(&container->info))
        return qv_fail_file(error, QV_ERROR_ARGUMENT, path, _("a .%s file cannot hold %d channels"),
                            kind->extension, signal->channels);
    return lossy || fit_size(container, path, signal, metadata, error);
}

bool qv_container_fit_bitrate(QvContainer *container, const char *path, int kbps, GError **error)
{
    SF_INFO *info = &container->info;
    const int codec = info->format & SF_FORMAT_SUBMASK;
    const int most = codec == SF_FORMAT_MPEG_LAYER_III
                         ? MAX_MP3_KBPS
                         : QV_MAX_BITRATE_KBPS / QV_MAX_CHANNELS * MAX(info->channels, 2);
    if (kbps == 0 || container->encoding != QV_ENCODING_LOSSY)
        return true;
    if (kbps < QV_MIN_BITRATE_KBPS || kbps > most)
        return qv_fail_file(error, QV_ERROR_ARGUMENT, path,
                            _("its bit rate must be from %d to %d kbit/s"), QV_MIN_BITRATE_KBPS,
                            most);
    if (codec == SF_FORMAT_VORBIS)
        info->samplerate = MIN(info->samplerate, MAX_MANAGED_VORBIS_RATE);
    return true;
}
