/* The driver's choice of a device, on a stand-in for PortAudio whose cards can be renumbered. */
#include "playback/driver.h"
#include "support/support.h"

#include <portaudio.h>

#define BUILT_IN "HDA Intel PCH: ALC3246 Analog (hw:0,0)"

static const char *const *plugged, *const *listed;
static const char *opened;

PaError Pa_Initialize(void)
{
    listed = plugged;
    return paNoError;
}

PaError Pa_Terminate(void)
{
    listed = NULL;
    return paNoError;
}

PaDeviceIndex Pa_GetDeviceCount(void)
{
    return listed ? (PaDeviceIndex)g_strv_length((char **)listed) : paNotInitialized;
}

const PaDeviceInfo *Pa_GetDeviceInfo(PaDeviceIndex device)
{
    static PaDeviceInfo info;
    info = (PaDeviceInfo){.name = listed[device],
                          .maxOutputChannels = strstr(listed[device], "Microphone") ? 0 : 2};
    return &info;
}

/* Noting the device is enough, so no stream is made. */
PaError Pa_OpenStream(PaStream **stream G_GNUC_UNUSED,
                      const PaStreamParameters *inputParameters G_GNUC_UNUSED,
                      const PaStreamParameters *outputParameters, double sampleRate G_GNUC_UNUSED,
                      unsigned long framesPerBuffer G_GNUC_UNUSED,
                      PaStreamFlags streamFlags G_GNUC_UNUSED,
                      PaStreamCallback *streamCallback G_GNUC_UNUSED, void *userData G_GNUC_UNUSED)
{
    opened = listed[outputParameters->device];
    return paInvalidSampleRate;
}

static const char *device_opened_for(const char *saved, const char *const *devices)
{
    g_autoptr(GError) error = NULL;
    double latency_s = 0;
    plugged = devices;
    opened = NULL;
    g_strfreev(QV_DRIVER_PORTAUDIO.list(true));
    QV_DRIVER_PORTAUDIO.open(saved, (QvStreamFormat){44100, 2}, NULL, NULL, &latency_s, &error);
    g_assert_error(error, QV_ERROR, (opened ? QV_ERROR_ARGUMENT : QV_ERROR_MISSING));
    return opened;
}

static void test_renumbered_card(void)
{
    static const char *const DEVICES[] = {BUILT_IN,
                                          "Webcam: Microphone (hw:1,0)",
                                          "Mixer: USB Audio (hw:12,1)",
                                          "Mixer: USB Audio (hw:12,0)",
                                          "pulse",
                                          NULL};
    g_assert_cmpstr(device_opened_for("Mixer: USB Audio (hw:1,0)", DEVICES), ==, DEVICES[3]);
    g_assert_cmpstr(device_opened_for("Mixer: USB Audio (hw:1,1)", DEVICES), ==, DEVICES[2]);
    g_assert_cmpstr(device_opened_for("pulse", DEVICES), ==, "pulse");
    g_assert_null(device_opened_for("Mixer: USB Audio (hw:12,2)", DEVICES));
    g_assert_null(device_opened_for("Headset: USB Audio (hw:12,0)", DEVICES));
}

static void test_twin_cards(void)
{
    static const char *const DEVICES[] = {BUILT_IN, "Mixer: USB Audio (hw:1,0)",
                                          "Mixer: USB Audio (hw:2,0)", NULL};
    g_assert_cmpstr(device_opened_for(DEVICES[1], DEVICES), ==, DEVICES[1]);
    g_assert_cmpstr(device_opened_for(DEVICES[2], DEVICES), ==, DEVICES[2]);
    g_assert_cmpstr(device_opened_for("Mixer: USB Audio (hw:3,0)", DEVICES), ==, DEVICES[1]);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/portaudio/renumbered-card", test_renumbered_card);
    g_test_add_func("/portaudio/twin-cards", test_twin_cards);
    return g_test_run();
}
