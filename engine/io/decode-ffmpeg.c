/* ffprobe and ffmpeg get the file as descriptor 3, so its name never meets their option or
 * protocol parsers, and they may read only containers that hold their own data. */
#include "io/decoder.h"
#include "io/json.h"
#include "io/tags/tags.h"

#include <fcntl.h>
#include <gio/gio.h>
#include <unistd.h>

/* Playlists (hls, concat, dash) are left out: they name other files. */
static const char CONTAINERS[] =
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,dtshd,eac3,flac,flv,iff,loas,matroska,mlp,mov,"
    "mp3,mpc,mpc8,mpeg,mpegts,mxf,nut,ogg,oma,rm,shn,tak,truehd,tta,voc,w64,wav,wv,xwma";

#define CONFINED_INPUT                                                                             \
    "-v", "error", "-protocol_whitelist", "file", "-format_whitelist", CONTAINERS, "-i",           \
        "file:/dev/fd/3"

bool qv_decode_ffmpeg_available(void)
{
    g_autofree char *decoder = g_find_program_in_path("ffmpeg");
    g_autofree char *prober = g_find_program_in_path("ffprobe");
    return decoder && prober;
}

/* Complaints go to the file `log`, which cannot fill up and block the child as a pipe would. */
static GSubprocess *start(const QvDecoding *decoding, const char *const *arguments, int log,
                          GError **error)
{
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(
        G_SUBPROCESS_FLAGS_STDOUT_PIPE | (log < 0 ? G_SUBPROCESS_FLAGS_STDERR_SILENCE : 0));
    g_subprocess_launcher_take_fd(launcher, fcntl(decoding->fd, F_DUPFD_CLOEXEC, 4), 3);
    if (log >= 0)
        g_subprocess_launcher_take_stderr_fd(launcher, fcntl(log, F_DUPFD_CLOEXEC, 4));
    return g_subprocess_launcher_spawnv(launcher, arguments, error);
}

static JsonObject *probe(const QvDecoding *decoding, GError **error)
{
    static const char *const ARGUMENTS[] = {
        "ffprobe", CONFINED_INPUT, "-show_streams", "-show_format", "-of", "json", NULL};
    g_autoptr(GSubprocess) child = start(decoding, ARGUMENTS, -1, error);
    g_autoptr(GBytes) output = NULL;
    if (!child || !g_subprocess_communicate(child, NULL, NULL, &output, NULL, error))
        return NULL;
    if (!g_subprocess_get_successful(child) || g_bytes_get_size(output) == 0) {
        qv_fail(error, QV_ERROR_FAILED, _("it is not audio in any known format, or it is damaged"));
        return NULL;
    }
    g_autofree char *text =
        g_utf8_make_valid(g_bytes_get_data(output, NULL), (gssize)g_bytes_get_size(output));
    return qv_json_parse(text, strlen(text), error);
}

static void read_tags(QvMetadata *metadata, QvJsonReader *reader, JsonObject *owner)
{
    JsonObject *tags = qv_json_object(reader, owner, "tags");
    g_autoptr(GList) names = tags ? json_object_get_members(tags) : NULL;
    for (const GList *name = names; name; name = name->next)
        qv_tags_offer(metadata, name->data, qv_json_string(reader, tags, name->data, ""));
}

static void read_cover(const QvDecoding *decoding, guint stream)
{
    g_autofree char *which = g_strdup_printf("0:%u", stream);
    const char *const arguments[] = {
        "ffmpeg",    "-nostdin", CONFINED_INPUT, "-map",       which,    "-c", "copy",
        "-frames:v", "1",        "-f",           "image2pipe", "pipe:1", NULL};
    g_autoptr(GSubprocess) child = start(decoding, arguments, -1, NULL);
    g_autoptr(GBytes) image = NULL;
    if (child && g_subprocess_communicate(child, NULL, NULL, &image, NULL, NULL) &&
        g_subprocess_get_successful(child))
        qv_tags_offer_cover(decoding->metadata, g_bytes_get_data(image, NULL),
                            g_bytes_get_size(image), true);
}

static uint32_t speaker_mask(const char *layout)
{
    static const struct {
        const char *name;
        uint32_t mask;
    } LAYOUTS[] = {{"2.1", 0xB},         {"3.0", 0x7},   {"3.1", 0xF},         {"4.0", 0x107},
                   {"quad", 0x33},       {"5.0", 0x37},  {"5.0(side)", 0x607}, {"5.1", 0x3F},
                   {"5.1(side)", 0x60F}, {"6.1", 0x70F}, {"7.1", 0x63F},       {"7.1(wide)", 0xFF}};
    for (size_t i = 0; i < G_N_ELEMENTS(LAYOUTS); i++)
        if (g_str_equal(layout, LAYOUTS[i].name))
            return LAYOUTS[i].mask;
    return 0;
}

static QvEncoding encoding_of(QvJsonReader *reader, JsonObject *stream)
{
    const char *format = qv_json_string(reader, stream, "sample_fmt", "");
    const double bits =
        g_ascii_strtod(qv_json_string(reader, stream, "bits_per_raw_sample", ""), NULL);
    if (g_str_has_prefix(format, "u8") || (bits > 0 && bits <= 8))
        return QV_ENCODING_PCM8;
    if (g_str_has_prefix(format, "s16"))
        return QV_ENCODING_PCM16;
    if (g_str_has_prefix(format, "s32"))
        return bits > 0 && bits <= 24 ? QV_ENCODING_PCM24 : QV_ENCODING_PCM32;
    return g_str_has_prefix(format, "dbl") ? QV_ENCODING_DOUBLE : QV_ENCODING_LOSSY;
}

/* The length that the file itself promises, or 0. For a bare stream ffprobe only guesses. */
static double promised_seconds(QvJsonReader *reader, JsonObject *format, JsonObject *stream)
{
    static const char *const BARE[] = {"aac",  "ac3", "amr",  "dts",    "eac3",
                                       "loas", "mp3", "mpeg", "mpegts", NULL};
    if (g_strv_contains(BARE, qv_json_string(reader, format, "format_name", "")))
        return 0;
    const char *frames = qv_json_string(reader, stream, "nb_frames", "");
    const bool counted = g_str_equal(qv_json_string(reader, format, "format_name", ""), "caf") &&
                         g_str_has_prefix(qv_json_string(reader, stream, "codec_name", ""), "pcm");
    if (counted)
        return g_ascii_strtod(frames, NULL) /
               g_ascii_strtod(qv_json_string(reader, stream, "sample_rate", "1"), NULL);
    return g_ascii_strtod(qv_json_string(reader, stream, "duration", ""), NULL);
}

typedef struct {
    double likely_s, promised_s;
} Length;

static bool describe(QvDecoding *decoding, JsonObject *report, Length *length, GError **error)
{
    QvJsonReader reader = {0};
    QvMetadata *metadata = decoding->metadata;
    g_autoptr(GPtrArray) streams = qv_json_objects(&reader, report, "streams");
    JsonObject *format = qv_json_object(&reader, report, "format");
    JsonObject *stream = NULL;
    for (guint i = 0; i < streams->len; i++) {
        JsonObject *roles = qv_json_object(&reader, streams->pdata[i], "disposition");
        if (!stream &&
            g_str_equal(qv_json_string(&reader, streams->pdata[i], "codec_type", ""), "audio"))
            stream = streams->pdata[i];
        else if (!metadata->cover && qv_json_int(&reader, roles, "attached_pic", 0, 1, 0))
            read_cover(decoding, i);
    }
    const int64_t rate =
        g_ascii_strtoll(qv_json_string(&reader, stream, "sample_rate", ""), NULL, 10);
    const int channels = (int)qv_json_int(&reader, stream, "channels", 0, G_MAXINT, 0);
    metadata->container = g_strdup(qv_json_string(&reader, format, "format_long_name", ""));
    metadata->codec = g_strdup(qv_json_string(&reader, stream, "codec_long_name", ""));
    metadata->encoding = encoding_of(&reader, stream);
    qv_metadata_set_speakers(
        metadata, speaker_mask(qv_json_string(&reader, stream, "channel_layout", "")), channels);
    read_tags(metadata, &reader, format);
    read_tags(metadata, &reader, stream);
    length->promised_s = promised_seconds(&reader, format, stream);
    length->likely_s = g_ascii_strtod(qv_json_string(&reader, format, "duration", ""), NULL);
    if (!qv_json_finish(&reader, error))
        return false;
    if (rate == 0 || channels == 0)
        return qv_fail(error, QV_ERROR_FAILED, _("it holds no sound"));
    return qv_decoding_set_shape(decoding, rate, channels, error);
}

static bool store_output(QvDecoding *decoding, GSubprocess *child, double seconds, GError **error)
{
    char bytes[65536];
    GInputStream *output = g_subprocess_get_stdout_pipe(child);
    for (;;) {
        const gssize got = g_input_stream_read(output, bytes, sizeof bytes, NULL, error);
        const double done = (double)decoding->pcm.frames / decoding->pcm.rate / fmax(seconds, 1);
        if (got < 0 || !qv_decoding_append(decoding, bytes, got, error) ||
            !qv_progress_report(decoding->progress, done, error))
            return false;
        if (got == 0)
            return true;
    }
}

static bool run_decoder(QvDecoding *decoding, double seconds, int log, GError **error)
{
    const bool wide = decoding->pcm.encoding == QV_ENCODING_DOUBLE;
    g_autofree char *rate = g_strdup_printf("%d", decoding->pcm.rate);
    g_autofree char *channels = g_strdup_printf("%d", decoding->pcm.channels);
    const char *const arguments[] = {
        "ffmpeg", "-nostdin", CONFINED_INPUT,           "-map",   "0:a:0", "-ar", rate, "-ac",
        channels, "-f",       wide ? "f64le" : "f32le", "pipe:1", NULL};
    decoding->pcm.big_endian = false;
    g_autoptr(GSubprocess) child = start(decoding, arguments, log, error);
    if (!child)
        return false;
    const bool stored = store_output(decoding, child, seconds, error);
    if (!stored)
        g_subprocess_force_exit(child);
    g_subprocess_wait(child, NULL, NULL);
    if (!stored)
        return false;

    char complaint[200] = "";
    qv_fd_read_at(log, complaint, sizeof complaint - 1, 0);
    complaint[strcspn(complaint, "\n")] = '\0';
    decoding->damaged = complaint[0] || !g_subprocess_get_successful(child);
    if (decoding->damaged && decoding->pcm.frames == 0) {
        g_autofree char *cause = g_utf8_make_valid(complaint, -1);
        return qv_fail(error, QV_ERROR_FAILED, _("ffmpeg cannot decode it: %s"), cause);
    }
    return true;
}

bool qv_decode_ffmpeg(QvDecoding *decoding, GError **error)
{
    g_autoptr(JsonObject) report = probe(decoding, error);
    Length length = {0};
    if (!report || !describe(decoding, report, &length, error))
        return false;
    const QvEncoding source = decoding->metadata->encoding;
    const bool wide = source == QV_ENCODING_PCM32 || source == QV_ENCODING_DOUBLE;
    if (!qv_decoding_start_cache(decoding, wide ? QV_ENCODING_DOUBLE : QV_ENCODING_FLOAT, error))
        return false;
    const int log = qv_scratch_file_open(error);
    if (log < 0)
        return false;
    const bool decoded = run_decoder(decoding, length.likely_s, log, error);
    /* Codecs differ in their padding by a little. */
    decoding->cut_off =
        (double)decoding->pcm.frames / decoding->pcm.rate < length.promised_s - 0.25;
    close(log);
    return decoded;
}
