/* The options that say how pitch and formants move. */
#pragma once

#include "cli/cli.h"
#include "shift/shift.h"

/* Rows for a command's options. */
/* clang-format off */
#define CLI_INTERVAL_OPTIONS                                                                       \
    {"semitones", 0, CLI_NO_FILE, "S", N_("The interval, from -24 to 24, in any fraction")},       \
    {"keep-formants", 0, CLI_NO_FILE, NULL, N_("Leave the formants where they are, so that a voice keeps its character")}, \
    {"formants", 0, CLI_NO_FILE, "S", N_("Move the formants by this many semitones more, from -12 to 12")}
/* clang-format on */

static inline bool cli_interval(const CliCall *call, QvShift *shift, GError **error)
{
    shift->keep_formants = cli_has(call, "keep-formants");
    return cli_number(call, "semitones", -QV_MAX_SEMITONES, QV_MAX_SEMITONES, &shift->semitones,
                      error) &&
           cli_number(call, "formants", -QV_MAX_FORMANT_SEMITONES, QV_MAX_FORMANT_SEMITONES,
                      &shift->formant_semitones, error);
}
