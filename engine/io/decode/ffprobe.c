#include "io/decode/ffprobe.h"

#include "io/json.h"
#include "io/tags/tags.h"

#include <fcntl.h>

#define INPUT "file:/dev/fd/3"
#define MAX_PICTURES 8

/* Playlists (hls, concat, dash) are left out: they name other files. */
static const char CONTAINERS[] =
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,dtshd,eac3,flac,flv,iff,loas,matroska,mlp,mov,"
    "mp3,mpc,mpc8,mpeg,mpegts,mxf,nut,ogg,oma,rm,shn,tak,truehd,tta,voc,w64,wav,wv,xwma";

/* Tags by which a container keeps its own books. */
static const char *const BOOKKEEPING[] = {
    "major_brand", "minor_version", "compatible_brands", "handler_name",
    "vendor_id",   "creation_time", "duration*",         "bps*",
    "number_of_*", "_statistics_*", "gapless_playback",  "media_type",
    "encoder",     "isvbr",         "wmfsdk*",           "deviceconformancetemplate",
    "timecode",    "id3v2_priv.*",  "com.android.*"};

GSubprocess *qv_ffmpeg_start(const QvDecoding *decoding, int64_t end, const char *const *before,
                             const char *const *after, int log, GError **error)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_autofree char *part =
        g_strdup_printf("subfile,,start,0,end,%" G_GINT64_FORMAT ",,:" INPUT, end);
    g_strv_builder_addv(builder, (const char **)before);
    g_strv_builder_add_many(builder, "-v", "repeat+error", "-protocol_whitelist", "file,subfile",
                            "-format_whitelist", CONTAINERS, "-i", end > 0 ? part : INPUT, NULL);
    g_strv_builder_addv(builder, (const char **)after);
    g_auto(GStrv) arguments = g_strv_builder_end(builder);
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(
        G_SUBPROCESS_FLAGS_STDOUT_PIPE | (log < 0 ? G_SUBPROCESS_FLAGS_STDERR_SILENCE : 0));
    g_subprocess_launcher_take_fd(launcher, fcntl(decoding->fd, F_DUPFD_CLOEXEC, 4), 3);
    if (log >= 0)
        g_subprocess_launcher_take_stderr_fd(launcher, fcntl(log, F_DUPFD_CLOEXEC, 4));
    return g_subprocess_launcher_spawnv(launcher, (const char *const *)arguments, error);
}

static JsonObject *ask(const QvDecoding *decoding, GError **error)
{
    static const char *const BEFORE[] = {"ffprobe", NULL};
    static const char *const AFTER[] = {"-show_streams", "-show_format", "-show_chapters",
                                        "-of",           "json",         NULL};
    g_autoptr(GSubprocess) child = qv_ffmpeg_start(decoding, 0, BEFORE, AFTER, -1, error);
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

/* ffprobe gives most numbers as text. */
static double number_of(QvJsonReader *reader, JsonObject *object, const char *key)
{
    const double number = g_ascii_strtod(qv_json_string(reader, object, key, ""), NULL);
    return fabs(number) < 1e12 ? number : 0;
}

static bool is_bookkeeping(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(BOOKKEEPING); i++)
        if (g_pattern_match_simple(BOOKKEEPING[i], name))
            return true;
    return false;
}

/* Of a video only the usual tags of music are taken, and of no file the place where it was made. */
static void read_tags(QvMetadata *metadata, QvJsonReader *reader, JsonObject *owner, bool video)
{
    JsonObject *tags = qv_json_object(reader, owner, "tags");
    g_autoptr(GList) names = tags ? json_object_get_members(tags) : NULL;
    for (const GList *name = names; name; name = name->next) {
        g_autofree char *lower = g_ascii_strdown(name->data, -1);
        const char *value = qv_json_string(reader, tags, name->data, "");
        if (is_bookkeeping(lower) ||
            (g_str_equal(lower, "language") && json_object_has_member(owner, "index")))
            continue;
        if (strstr(lower, "location") || (video && !qv_tags_is_usual(lower)))
            qv_losses_add(metadata->lost, _("the tag %s"), (const char *)name->data);
        else
            qv_tags_offer(metadata, g_str_has_prefix(lower, "lyrics-") ? "lyrics" : lower, value);
    }
}

static void read_picture(const QvDecoding *decoding, guint stream)
{
    g_autofree char *which = g_strdup_printf("0:%u", stream);
    const char *const before[] = {"ffmpeg", "-nostdin", NULL};
    const char *const after[] = {"-map", which, "-c",         "copy",   "-frames:v",
                                 "1",    "-f",  "image2pipe", "pipe:1", NULL};
    QvMetadata *metadata = decoding->metadata;
    const bool room = metadata->pictures->len < MAX_PICTURES;
    g_autoptr(GSubprocess) child =
        room ? qv_ffmpeg_start(decoding, 0, before, after, -1, NULL) : NULL;
    g_autoptr(GBytes) image = NULL;
    if (child && g_subprocess_communicate(child, NULL, NULL, &image, NULL, NULL) &&
        g_subprocess_get_successful(child))
        qv_tags_add_picture(metadata, qv_cursor_of(image, false),
                            metadata->pictures->len == 0 ? QV_FRONT_COVER : 0, "");
    else
        qv_losses_add(metadata->lost, "%s", _("a picture that cannot be read"));
}

static void read_chapters(QvMetadata *metadata, QvJsonReader *reader, JsonObject *report)
{
    g_autoptr(GPtrArray) chapters = qv_json_objects(reader, report, "chapters");
    for (guint i = 0; i < chapters->len; i++) {
        JsonObject *chapter = chapters->pdata[i], *tags = qv_json_object(reader, chapter, "tags");
        qv_metadata_add_chapter(metadata,
                                llround(1000 * fmax(number_of(reader, chapter, "start_time"), 0)),
                                llround(1000 * number_of(reader, chapter, "end_time")),
                                qv_json_string(reader, tags, "title", ""));
    }
}

static QvEncoding encoding_of(QvJsonReader *reader, JsonObject *stream)
{
    const char *format = qv_json_string(reader, stream, "sample_fmt", "");
    const double bits = number_of(reader, stream, "bits_per_raw_sample");
    if (g_str_has_prefix(format, "u8") || (bits > 0 && bits <= 8))
        return QV_ENCODING_PCM8;
    if (g_str_has_prefix(format, "s16"))
        return QV_ENCODING_PCM16;
    if (g_str_has_prefix(format, "s32"))
        return bits > 0 && bits <= 24 ? QV_ENCODING_PCM24 : QV_ENCODING_PCM32;
    return g_str_has_prefix(format, "dbl") ? QV_ENCODING_DOUBLE : QV_ENCODING_LOSSY;
}

/* For a bare stream ffprobe only guesses. */
static double promised_seconds(const QvProbe *probe, QvJsonReader *reader, JsonObject *stream)
{
    static const char *const BARE[] = {"aac",  "ac3", "amr",  "dts",    "eac3",
                                       "loas", "mp3", "mpeg", "mpegts", NULL};
    return g_strv_contains(BARE, probe->format) ? 0 : number_of(reader, stream, "duration");
}

/* Apple's encoders put the exact length in the fourth word of a tag. */
static int64_t declared_frames(const QvProbe *probe, QvJsonReader *reader, JsonObject *format,
                               JsonObject *stream, int rate)
{
    const char *words =
        qv_json_string(reader, qv_json_object(reader, format, "tags"), "iTunSMPB", "");
    guint64 word = 0;
    for (int i = 0; i < 4; i++)
        word = g_ascii_strtoull(words, (char **)&words, 16);
    if (word > 0 && word < INT64_MAX && !probe->video)
        return (int64_t)word;
    const double lead_s = number_of(reader, stream, "start_time") -
                          number_of(reader, format, "start_time") - probe->origin_s;
    return llround(((probe->video ? lead_s : 0) + probe->promised_s) * rate);
}

/* Returns the first stream of sound. */
static JsonObject *read_streams(QvProbe *probe, QvDecoding *decoding, QvJsonReader *reader,
                                JsonObject *report)
{
    g_autoptr(GPtrArray) streams = qv_json_objects(reader, report, "streams");
    const bool pictured = decoding->metadata->pictures->len > 0;
    JsonObject *sound = NULL;
    for (guint i = 0; i < streams->len; i++) {
        JsonObject *stream = streams->pdata[i],
                   *roles = qv_json_object(reader, stream, "disposition");
        const char *type = qv_json_string(reader, stream, "codec_type", "");
        const bool attached = qv_json_int(reader, roles, "attached_pic", 0, 1, 0);
        if (g_str_equal(type, "audio")) {
            decoding->several = decoding->several || sound;
            sound = sound ? sound : stream;
            continue;
        }
        g_ptr_array_add(probe->bystanders,
                        g_strdup(qv_json_string(reader, stream, "codec_name", "")));
        if (attached && !pictured)
            read_picture(decoding, i);
        if (!attached && !probe->video && g_str_equal(type, "video")) {
            probe->video = true;
            probe->origin_s = fmin(number_of(reader, stream, "start_time"), 0);
        }
    }
    return sound;
}

bool qv_probe_make(QvProbe *probe, QvDecoding *decoding, GError **error)
{
    *probe = (QvProbe){.bystanders = g_ptr_array_new_with_free_func(g_free)};
    g_autoptr(JsonObject) report = ask(decoding, error);
    if (!report)
        return false;
    QvJsonReader reader = {0};
    QvMetadata *metadata = decoding->metadata;
    JsonObject *format = qv_json_object(&reader, report, "format");
    JsonObject *stream = read_streams(probe, decoding, &reader, report);
    const int64_t rate = llround(number_of(&reader, stream, "sample_rate"));
    const int64_t channels = qv_json_int(&reader, stream, "channels", 0, G_MAXINT, 0);
    probe->format = g_strdup(qv_json_string(&reader, format, "format_name", ""));
    metadata->container = g_strdup(qv_json_string(&reader, format, "format_long_name", ""));
    metadata->codec = g_strdup(qv_json_string(&reader, stream, "codec_long_name", ""));
    metadata->encoding = encoding_of(&reader, stream);
    if (!decoding->survey.form.sound.start) {
        read_tags(metadata, &reader, format, probe->video);
        read_tags(metadata, &reader, stream, probe->video);
    }
    if (metadata->cues->len == 0)
        read_chapters(metadata, &reader, report);
    /* ffmpeg's clock begins with the earliest stream, even if that is a codec's run-in. */
    probe->origin_s = fmax(probe->origin_s - number_of(&reader, format, "start_time"), 0);
    probe->likely_s = number_of(&reader, format, "duration");
    probe->promised_s = promised_seconds(probe, &reader, stream);
    if (g_str_has_prefix(probe->format, "mov") && metadata->encoding == QV_ENCODING_LOSSY)
        probe->declared_frames =
            declared_frames(probe, &reader, format, stream, (int)MIN(rate, QV_MAX_RATE));
    if (!qv_json_finish(&reader, error))
        return false;
    if (rate == 0 || channels == 0)
        return qv_fail(error, QV_ERROR_FAILED, _("it holds no sound"));
    return qv_decoding_set_shape(decoding, rate, channels, error);
}

void qv_probe_clear(QvProbe *probe)
{
    g_free(probe->format);
    g_clear_pointer(&probe->bystanders, g_ptr_array_unref);
}
