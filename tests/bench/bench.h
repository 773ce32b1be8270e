/* What the two benchmarks share. */
#pragma once

#include "base/worker.h"
#include "support/support.h"

#define BENCH_SONG_S 300 /* of the recording that whole commands are timed on */

/* The value below which the share `rank` of a list of doubles lies. Sorts the list. */
double bench_quantile(GArray *values, double rank);

static inline GArray *bench_list(void)
{
    return g_array_new(FALSE, FALSE, sizeof(double));
}

static inline void bench_note(GArray *values, double value)
{
    g_array_append_val(values, value);
}

/* Writes stereo 16-bit music of that length: the demo over and over, with noise under it so that
 * no band is silent. */
const char *bench_write_song(const char *name, double seconds);

/* "NAME=COMMAND" gives the command with its placeholders filled, and the name. */
char *bench_peer_command(const char *peer, const char *in, const char *out, char **name);

/* The median wall time of `count` runs of a command. */
double bench_time_command(const char *program, const char *arguments, int count);
