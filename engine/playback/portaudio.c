#include "playback/driver.h"

#include <alsa/asoundlib.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <portaudio.h>
#include <pthread.h>
#include <unistd.h>

#define LATENCY_S 0.06

/* PortAudio is one global that is not thread-safe, and each window has a player. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool initialised;
static int open_streams;

typedef struct {
    PaStream *stream;
    QvStreamCallback callback;
    void *data;
} Stream;

static void ignore_alsa(const char *file G_GNUC_UNUSED, int line G_GNUC_UNUSED,
                        const char *function G_GNUC_UNUSED, int code G_GNUC_UNUSED,
                        const char *format G_GNUC_UNUSED, ...)
{
}

static void ignore_text(const char *text G_GNUC_UNUSED)
{
}

/* Probing makes ALSA and JACK print a hundred lines about devices that nobody asked
 * for. JACK is looked up by name, since PortAudio may be built without it. */
static void hush(void)
{
    static const char *const SETTERS[] = {"jack_set_error_function", "jack_set_info_function"};
    snd_lib_error_set_handler(ignore_alsa);
    for (size_t i = 0; i < G_N_ELEMENTS(SETTERS); i++) {
        void (*set)(void (*)(const char *)) = dlsym(RTLD_DEFAULT, SETTERS[i]);
        if (set)
            set(ignore_text);
    }
}

/* PortAudio's own complaints about a refused format have no hook, so stderr is shut off while it
 * tries one. Returns what unmute_stderr needs. */
static int mute_stderr(void)
{
    const int saved = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0),
              null = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (saved >= 0 && null >= 0)
        dup2(null, STDERR_FILENO);
    if (null >= 0)
        close(null);
    return saved;
}

static void unmute_stderr(int saved)
{
    if (saved >= 0) {
        dup2(saved, STDERR_FILENO);
        close(saved);
    }
}

/* PortAudio lists devices only when it starts. */
static void scan(bool again)
{
    if (initialised && again && open_streams == 0) {
        Pa_Terminate();
        initialised = false;
    }
    if (initialised)
        return;
    hush();
    const int saved = mute_stderr();
    initialised = Pa_Initialize() == paNoError;
    unmute_stderr(saved);
}

static const PaDeviceInfo *output_at(PaDeviceIndex index)
{
    const PaDeviceInfo *info = Pa_GetDeviceInfo(index);
    return info && info->maxOutputChannels > 0 ? info : NULL;
}

static char **list(bool rescan)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    pthread_mutex_lock(&lock);
    scan(rescan);
    for (PaDeviceIndex i = 0; i < Pa_GetDeviceCount(); i++)
        if (output_at(i) && g_utf8_validate(output_at(i)->name, -1, NULL))
            g_strv_builder_add(names, output_at(i)->name);
    pthread_mutex_unlock(&lock);
    return g_strv_builder_end(names);
}

static PaDeviceIndex find(const char *name)
{
    for (PaDeviceIndex i = 0; name && i < Pa_GetDeviceCount(); i++)
        if (output_at(i) && g_str_equal(output_at(i)->name, name))
            return i;
    return name ? paNoDevice : Pa_GetDefaultOutputDevice();
}

static int on_audio(const void *in G_GNUC_UNUSED, void *out, unsigned long frames,
                    const PaStreamCallbackTimeInfo *time G_GNUC_UNUSED,
                    PaStreamCallbackFlags flags G_GNUC_UNUSED, void *data)
{
    const Stream *stream = data;
    stream->callback(out, (int64_t)frames, stream->data);
    return paContinue;
}

static bool start(Stream *stream, const char *device, QvStreamFormat format, double *latency_s,
                  GError **error)
{
    scan(!initialised || find(device) == paNoDevice);
    const PaStreamParameters output = {find(device), format.channels, paFloat32, LATENCY_S, NULL};
    if (output.device == paNoDevice)
        return qv_fail(error, QV_ERROR_MISSING, _("no audio device was found"));
    const int saved = mute_stderr();
    PaError status = Pa_OpenStream(&stream->stream, NULL, &output, format.rate,
                                   paFramesPerBufferUnspecified, paNoFlag, on_audio, stream);
    if (status == paNoError && (status = Pa_StartStream(stream->stream)) != paNoError)
        Pa_CloseStream(stream->stream);
    unmute_stderr(saved);
    if (status != paNoError) {
        const bool format_refused =
            status == paInvalidSampleRate || status == paInvalidChannelCount;
        qv_fail(error, format_refused ? QV_ERROR_ARGUMENT : QV_ERROR_FAILED,
                _("the audio device cannot be opened: %s"), Pa_GetErrorText(status));
        scan(!format_refused);
        return false;
    }
    *latency_s = Pa_GetStreamInfo(stream->stream)->outputLatency;
    open_streams++;
    return true;
}

static void *open_stream(const char *device, QvStreamFormat format, QvStreamCallback callback,
                         void *data, double *latency_s, GError **error)
{
    g_autofree Stream *stream = g_new(Stream, 1);
    *stream = (Stream){NULL, callback, data};
    pthread_mutex_lock(&lock);
    const bool started = start(stream, device, format, latency_s, error);
    pthread_mutex_unlock(&lock);
    return started ? g_steal_pointer(&stream) : NULL;
}

static bool is_alive(void *stream)
{
    return Pa_IsStreamActive(((Stream *)stream)->stream) == 1;
}

static void close_stream(void *stream)
{
    pthread_mutex_lock(&lock);
    /* Stopping lets the callback thread end by itself; closing an active stream would cancel it,
     * perhaps while it holds a lock in the sound server's library. */
    Pa_StopStream(((Stream *)stream)->stream);
    Pa_CloseStream(((Stream *)stream)->stream);
    open_streams--;
    pthread_mutex_unlock(&lock);
    g_free(stream);
}

const QvDriver QV_DRIVER_PORTAUDIO = {list, open_stream, is_alive, close_stream};
