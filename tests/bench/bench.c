#include "bench/bench.h"

#include "base/order.h"
#include "io/export.h"
#include "project/demo.h"

double bench_quantile(GArray *values, double rank)
{
    g_array_sort(values, qv_compare_doubles);
    return g_array_index(values, double, (guint)lround(rank * (values->len - 1)));
}

static void read_repeated(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    for (int64_t done = 0, count = 0; done < out->frames; done += count) {
        const int64_t at = (start + done) % signal->input->frames;
        count = MIN(out->frames - done, signal->input->frames - at);
        const QvBuffer piece = qv_buffer_slice(out, done, count);
        qv_signal_read(signal->input, at, &piece);
    }
}

const char *bench_write_song(const char *name, double seconds)
{
    static const QvSignalClass REPEATED = {.read = read_repeated};
    g_autoptr(QvSignal) demo = qv_demo_new();
    QvBuffer *samples = test_read_all(demo);
    g_autoptr(QvBuffer) noise = test_noise(2, samples->frames);
    for (int c = 0; c < 2; c++)
        qv_samples_add(samples->channel[c], noise->channel[c], 0.02, samples->frames);
    g_autoptr(QvSignal) once = qv_signal_new_memory(samples, TEST_RATE);
    g_autoptr(QvSignal) song = qv_signal_alloc(&REPEATED, sizeof *song, once);
    song->frames = test_frames(seconds);
    g_assert_true(qv_export_file(song, test_path(name),
                                 &(QvExportOptions){.encoding = QV_ENCODING_PCM16}, NULL, NULL));
    return test_path(name);
}

char *bench_peer_command(const char *peer, const char *in, const char *out, char **name)
{
    const char *equals = strchr(peer, '=');
    if (!equals)
        g_error("a peer is given as NAME=COMMAND, not as %s", peer);
    GString *command = g_string_new(equals + 1);
    g_string_replace(command, "{in}", in, 0);
    g_string_replace(command, "{out}", out, 0);
    *name = g_strndup(peer, equals - peer);
    return g_string_free(command, FALSE);
}

double bench_time_command(const char *program, const char *arguments, int count)
{
    g_autoptr(GArray) times = bench_list();
    for (int i = 0; i < count; i++) {
        const double start_s = qv_now_s();
        const TestRun run = test_run(program, arguments);
        bench_note(times, qv_now_s() - start_s);
        if (run.status != 0)
            g_error("%s %s: %s", program, arguments, run.err);
    }
    return bench_quantile(times, 0.5);
}
