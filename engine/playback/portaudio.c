#include "playback/driver.h"
#include "playback/quiet.h"

#include <portaudio.h>
#include <pthread.h>

#define LATENCY_S 0.06

/* PortAudio is one global that is not thread-safe, and each window has a player. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool initialised;
static int open_streams;
static char *scanned_cards; /* ALSA's list of them, when PortAudio started */

typedef struct {
    PaStream *stream;
    QvStreamCallback callback;
    void *data;
} Stream;

static char *read_cards(void)
{
    char *cards = NULL;
    g_file_get_contents("/proc/asound/cards", &cards, NULL, NULL);
    return cards;
}

/* PortAudio lists devices only when it starts. Once cards have come or gone, its numbers may lead
 * to the wrong one. */
static void scan(bool again)
{
    g_autofree char *cards = read_cards();
    if (initialised && (again || g_strcmp0(cards, scanned_cards) != 0) && open_streams == 0) {
        Pa_Terminate();
        initialised = false;
    }
    if (initialised)
        return;
    qv_quiet_libraries();
    initialised = qv_quiet_run(Pa_Initialize) == paNoError;
    g_free(scanned_cards);
    scanned_cards = g_steal_pointer(&cards);
}

static const char *output_name(PaDeviceIndex index)
{
    const PaDeviceInfo *info = Pa_GetDeviceInfo(index);
    return info && info->maxOutputChannels > 0 && g_utf8_validate(info->name, -1, NULL) ? info->name
                                                                                        : NULL;
}

static char **output_names(void)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    for (PaDeviceIndex i = 0; i < Pa_GetDeviceCount(); i++)
        if (output_name(i))
            g_strv_builder_add(names, output_name(i));
    return g_strv_builder_end(names);
}

static char **list(bool rescan)
{
    pthread_mutex_lock(&lock);
    scan(rescan);
    char **names = output_names();
    pthread_mutex_unlock(&lock);
    return names;
}

/* "Card: Device (hw:2,0)" gives "Card: Device (hw:,0)". */
static char *without_card_number(const char *name)
{
    const char *mark = g_strrstr(name, "hw:");
    if (!mark)
        return g_strdup(name);
    const char *number = mark + strlen("hw:");
    return g_strdup_printf("%.*s%s", (int)(number - name), name,
                           number + strspn(number, "0123456789"));
}

int qv_driver_find_device(char *const *names, const char *wanted)
{
    g_autofree char *lasting = without_card_number(wanted);
    int found = -1;
    for (int i = 0; names[i]; i++) {
        g_autofree char *candidate = without_card_number(names[i]);
        if (g_str_equal(names[i], wanted) || (found < 0 && g_str_equal(candidate, lasting)))
            found = i;
    }
    return found;
}

static PaDeviceIndex find(const char *name)
{
    if (!name)
        return Pa_GetDefaultOutputDevice();
    g_auto(GStrv) names = output_names();
    const int place = qv_driver_find_device(names, name);
    for (PaDeviceIndex i = 0; place >= 0 && i < Pa_GetDeviceCount(); i++)
        if (g_strcmp0(output_name(i), names[place]) == 0)
            return i;
    return paNoDevice;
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
    PaError status = Pa_OpenStream(&stream->stream, NULL, &output, format.rate,
                                   paFramesPerBufferUnspecified, paNoFlag, on_audio, stream);
    if (status == paNoError && (status = Pa_StartStream(stream->stream)) != paNoError)
        Pa_CloseStream(stream->stream);
    if (status != paNoError) {
        const bool format_refused =
            status == paInvalidSampleRate || status == paInvalidChannelCount;
        if (status == paBadIODeviceCombination || status == paDeviceUnavailable)
            qv_fail(error, QV_ERROR_FAILED, _("the audio device is missing or in use"));
        else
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
