#include "bench/shifting.h"

#include "bench/bench.h"
#include "io/export.h"
#include "support/shifting.h"

#define PLUCKS 7

typedef struct {
    const char *title, *ours, *rubber_band;
    double speed;
    char **peers;
} Job;

/* The first pluck follows digital silence, which would flatter a gate, so it is not counted. */
static void print_pre_echo(const char *name, double speed)
{
    g_autoptr(QvBuffer) samples = test_read_audio(test_path(name));
    g_autoptr(GArray) levels = bench_list();
    for (int pluck = 2; pluck <= PLUCKS; pluck++) {
        const double at_s = pluck / speed;
        bench_note(levels, 10 * log10(test_energy_between(samples, at_s - 0.15, at_s - 0.01) /
                                      test_energy_between(samples, at_s, at_s + 0.14)));
    }
    g_print(" %.0f | %.0f |\n", bench_quantile(levels, 0.5), bench_quantile(levels, 1));
}

static void write_plucks(void)
{
    g_autoptr(QvBuffer) plucks = test_silence(1, PLUCKS + 1);
    for (int pluck = 1; pluck <= PLUCKS; pluck++) {
        for (int64_t i = 0; i < plucks->frames - test_frames(pluck); i++) {
            const double t = (double)i / TEST_RATE, hz = 150 * pow(1.23, pluck - 1);
            for (int h = 1; h <= 8; h++)
                plucks->channel[0][test_frames(pluck) + i] +=
                    0.1 / h * sin(2 * G_PI * h * hz * t + h * pluck) * exp(-(9 + h) * t);
        }
    }
    test_write_audio("plucks.wav", plucks, QV_ENCODING_FLOAT);
}

static void print_row(const Job *job, const char *peer)
{
    g_autofree char *name = NULL;
    g_autofree char *again = NULL;
    g_autofree char *song = bench_peer_command(peer, "song.wav", "out.wav", &name);
    g_autofree char *plucks = bench_peer_command(peer, "plucks.wav", "out.wav", &again);
    g_print("| %s | %.2f |", name, bench_time_command("env", song, 1));
    bench_time_command("env", plucks, 1);
    print_pre_echo("out.wav", job->speed);
}

static void bench_job(const void *data)
{
    const Job *job = data;
    bench_write_song("song.wav", BENCH_SONG_S);
    write_plucks();
    g_print(
        "\n%s: one run on 5 minutes of stereo, and the sound from 150 to 10 ms before a pluck\n\n"
        "| | Seconds | Median, dB | Worst, dB |\n| The source | |",
        job->title);
    print_pre_echo("plucks.wav", 1);
    g_autofree char *ours = g_strdup_printf("Qanvas='%s' %s", g_getenv("QV_CLI"), job->ours);
    print_row(job, ours);
    g_autofree char *program = g_find_program_in_path("rubberband");
    for (int engine = 3; program && engine >= 2; engine--) {
        g_autofree char *peer = g_strdup_printf("Rubber Band R%d=rubberband -q -%d %s {in} {out}",
                                                engine, engine, job->rubber_band);
        print_row(job, peer);
    }
    for (size_t i = 0; job->peers && job->peers[i]; i++)
        print_row(job, job->peers[i]);
}

void bench_add_shifting(char **transposers, char **stretchers)
{
    static Job jobs[] = {
        {"Up 5 semitones", "transpose {in} --semitones 5 -o {out}", "-p 5", 1, NULL},
        {"Half speed", "stretch {in} --speed 0.5 -o {out}", "-t 2", 0.5, NULL},
    };
    jobs[0].peers = transposers;
    jobs[1].peers = stretchers;
    g_test_add_data_func("/transposing", &jobs[0], bench_job);
    g_test_add_data_func("/stretching", &jobs[1], bench_job);
}
