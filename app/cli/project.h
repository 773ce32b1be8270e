/* What the commands that take a project share. */
#pragma once

#include "cli/score.h"
#include "project/project.h"

/* Rows for a command's options. */
/* clang-format off */
#define CLI_PROJECT_OPTIONS                                                                        \
    {"midi", 0, CLI_DATA, "OUT.mid", N_("Write the project's notes as MIDI")},                     \
    {"csv", 0, CLI_DATA, "OUT.csv", N_("Write the project's notes as CSV")},                       \
    {"labels", 0, CLI_DATA, "OUT.txt", N_("Write the project's notes as Audacity labels")},        \
    CLI_MIDI_OPTIONS,                                                                              \
    {"source", 0, CLI_NO_FILE, "FILE", N_("Where the project's recording is now, if it has moved")}, \
    {"accept-changed", 0, CLI_NO_FILE, NULL, N_("Use the project's recording even if it has changed")}
/* clang-format on */

/* Whether --midi, --csv or --labels was given. */
bool cli_project_lists_notes(const CliCall *call);

/* The call's file, with the outputs checked against its recording. */
QvProject *cli_project_load(const CliCall *call, GError **error);

/* Opens the project's recording as the call's `source`. */
bool cli_project_open(CliCall *call, const QvProject *project, GError **error);

/* As cli_export_batch, with a warning if that replaces the project's recording. */
bool cli_project_export(const CliCall *call, QvBatch *batch, GError **error);

/* Obeys --midi, --csv and --labels, with the times of playing at `speed`. */
bool cli_project_save_notes(CliCall *call, const QvProject *project, double speed, GError **error);
