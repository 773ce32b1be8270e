#include "ui/recorder.h"

#include <glib/gstdio.h>

static int64_t size_of(const char *path)
{
    GStatBuf status;
    return g_stat(path, &status) == 0 ? status.st_size : 0;
}

GSubprocess *start_recording(void)
{
    const char *path = test_path("heard.raw");
    g_remove(path);
    GSubprocess *recorder = desktop_spawn(
        0, (const char *[]){"parec", "-d", "sink.monitor", "--format=float32le", "--rate=44100",
                            "--channels=1", "--latency-msec=30", path, NULL});
    await(size_of(path) > 0);
    return recorder;
}

double loudest_recorded(double hz)
{
    g_autofree float *raw = NULL;
    size_t size = 0;
    g_assert_true(g_file_get_contents(test_path("heard.raw"), (char **)&raw, &size, NULL));
    g_autoptr(QvBuffer) piece = test_silence(1, 0.05);
    double most = 0;
    for (size_t at = 0; at + piece->frames <= size / sizeof *raw; at += piece->frames) {
        for (int64_t i = 0; i < piece->frames; i++)
            piece->channel[0][i] = raw[at + i];
        most = fmax(most, test_amplitude(piece, 0, hz));
    }
    return most;
}

void stop_recording(GSubprocess *recorder)
{
    g_subprocess_force_exit(recorder);
    g_subprocess_wait(recorder, NULL, NULL);
    g_object_unref(recorder);
}
