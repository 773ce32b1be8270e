/* ffmpeg is asked for a WAV with the channels as they are, whose header then tells their speakers.
 */
#include "io/atomic-file.h"
#include "io/chunks/unpack.h"
#include "io/decode/ffprobe.h"
#include "io/speakers.h"

#include <unistd.h>

#define LOG_BYTES 65536

/* The most that an encoder adds after the sound. A length that is short by more is just wrong. */
#define MAX_PADDING_FRAMES 8192

/* A gap or an overlap in a video's sound that is put right; coarse time stamps jitter by less. */
#define MIN_SLIP_S "0.015"

bool qv_decode_ffmpeg_available(void)
{
    g_autofree char *decoder = g_find_program_in_path("ffmpeg");
    g_autofree char *prober = g_find_program_in_path("ffprobe");
    return decoder && prober;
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

/* ffmpeg also complains of pictures and tags, as "[mjpeg @ 0x…] …" or with no source at all. */
static bool concerns_sound(const QvProbe *probe, const char *line)
{
    if (line[0] != '[')
        return strstr(line, "Error while") || strstr(line, "/dev/fd/3");
    g_autofree char *source = g_strndup(line + 1, strcspn(line + 1, " ]"));
    for (guint i = 0; i < probe->bystanders->len; i++)
        if (*(char *)probe->bystanders->pdata[i] && strstr(source, probe->bystanders->pdata[i]))
            return false;
    return !g_str_equal(source, "NULL") && !g_str_equal(source, "wav") && !strstr(line, "cover") &&
           !strstr(line, "picture") && !strstr(line, " tag");
}

/* The first complaint about the sound, or NULL. */
static char *find_complaint(const QvProbe *probe, int log)
{
    g_autofree char *text = g_malloc(LOG_BYTES + 1);
    for (int64_t at = 0; at < qv_fd_size(log);) {
        const size_t got = qv_fd_read_at(log, text, LOG_BYTES, at);
        text[got] = '\0';
        const char *last = strrchr(text, '\n');
        at += last ? last + 1 - text : LOG_BYTES;
        g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
        for (size_t i = 0; lines[i] && lines[i + 1]; i++)
            if (concerns_sound(probe, lines[i]))
                return g_utf8_make_valid(lines[i], -1);
    }
    return NULL;
}

/* A video's sound is laid on its time stamps, with silence before it and in its gaps. The picture
 * is read too, or ffmpeg would start the clock with the sound. */
static GSubprocess *start(const QvDecoding *decoding, const QvProbe *probe, int log, GError **error)
{
    static const char *const BEFORE[] = {"ffmpeg", "-nostdin", "-guess_layout_max", "0", NULL};
    static const char *const BARE[] = {"flac", "aac", "ac3", "eac3", "dts", "loas", "ogg", NULL};
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_autofree char *clock =
        g_strdup_printf("aresample=async=1:min_hard_comp=" MIN_SLIP_S ":first_pts=%.0f",
                        probe->origin_s * decoding->pcm.rate);
    g_strv_builder_add_many(
        builder, "-map", "0:a:0", "-map_metadata", "-1", "-map_chapters", "-1", "-c:a",
        decoding->pcm.encoding == QV_ENCODING_DOUBLE ? "pcm_f64le" : "pcm_f32le", "-af",
        probe->video ? clock : "anull", "-strict", "unofficial", "-f", "wav", "pipe:1", NULL);
    if (probe->video && g_str_has_prefix(probe->format, "mpeg"))
        g_strv_builder_add_many(builder, "-map", "0:V:0", "-c", "copy", "-f", "null", "-", NULL);
    g_auto(GStrv) after = g_strv_builder_end(builder);
    /* A bare stream has no way to say where it ends, so tags after it would go to the decoder. */
    const int64_t end = g_strv_contains(BARE, probe->format) ? decoding->survey.inner.end : 0;
    return qv_ffmpeg_start(decoding, end < decoding->size ? end : 0, BEFORE,
                           (const char *const *)after, log, error);
}

/* Takes the shape of what was stored from its header. */
static bool read_header(QvDecoding *decoding, GError **error)
{
    QvPcm *pcm = &decoding->pcm;
    g_auto(QvForm) form = {0};
    const int64_t size = qv_fd_size(pcm->fd);
    pcm->frames = 0;
    if (!qv_form_open(&form, pcm->fd, (QvExtent){0, MIN(size, LOG_BYTES)}) || !form.sound.start ||
        form.places->len == 0)
        return true;
    uint8_t body[40] = {0};
    qv_fd_read_at(pcm->fd, body, sizeof body, g_array_index(form.places, QvPlace, 0).offset);
    const QvWaveFormat format = qv_wave_format_read((QvCursor){body, sizeof body, false});
    if (!qv_decoding_set_shape(decoding, format.rate, format.channels, error))
        return false;
    if (!qv_speakers_are_plain(format.mask, format.channels))
        qv_speakers_imply(decoding->metadata, format.mask);
    pcm->big_endian = false;
    pcm->offset = form.sound.start;
    pcm->frames = (size - pcm->offset) / qv_pcm_frame_bytes(pcm);
    return true;
}

static bool run_decoder(QvDecoding *decoding, const QvProbe *probe, int log, GError **error)
{
    g_autoptr(GSubprocess) child = start(decoding, probe, log, error);
    if (!child)
        return false;
    const bool stored = store_output(decoding, child, probe->likely_s, error);
    if (!stored)
        g_subprocess_force_exit(child);
    g_subprocess_wait(child, NULL, NULL);
    if (!stored || !read_header(decoding, error))
        return false;
    g_autofree char *complaint = find_complaint(probe, log);
    const bool faulty = complaint || !g_subprocess_get_successful(child);
    decoding->damaged = decoding->damaged || faulty;
    return !faulty || decoding->pcm.frames > 0 ||
           qv_fail(error, QV_ERROR_FAILED, _("ffmpeg cannot decode it: %s"),
                   complaint ? complaint : _("it has no decoder for this sound"));
}

bool qv_decode_ffmpeg(QvDecoding *decoding, GError **error)
{
    g_auto(QvProbe) probe = {0};
    if (!qv_probe_make(&probe, decoding, error))
        return false;
    /* An MP3 that begins with other bytes. */
    if (g_str_equal(probe.format, "mp3"))
        return qv_decode_mpeg(decoding, decoding->survey.inner, error);
    const QvEncoding source = decoding->metadata->encoding;
    const bool wide = source == QV_ENCODING_PCM32 || source == QV_ENCODING_DOUBLE;
    if (!qv_decoding_start_cache(decoding, wide ? QV_ENCODING_DOUBLE : QV_ENCODING_FLOAT, error))
        return false;
    const int log = qv_scratch_file_open(error);
    if (log < 0)
        return false;
    const bool decoded = run_decoder(decoding, &probe, log, error);
    close(log);
    QvPcm *pcm = &decoding->pcm;
    if (probe.declared_frames > 0 && pcm->frames - probe.declared_frames <= MAX_PADDING_FRAMES)
        pcm->frames = MIN(pcm->frames, probe.declared_frames);
    /* Codecs differ in their padding by a little. */
    decoding->cut_off =
        decoding->cut_off || (double)pcm->frames / pcm->rate < probe.promised_s - 0.25;
    return decoded;
}
