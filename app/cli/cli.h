/* What the commands of qanvas-cli share. */
#pragma once

#include "base/text.h"
#include "io/json.h"
#include "project/batch.h"
#include "transform/check.h"
#include "transform/frame.h"

/* What an option's value names. */
typedef enum {
    CLI_NO_FILE,
    CLI_SOUND,   /* a sound file to write */
    CLI_PROJECT, /* a project to write, which may replace another */
    CLI_DATA,    /* any other file to write */
} CliWrites;

typedef struct {
    const char *name;
    char letter;
    CliWrites writes;
    const char *value; /* its placeholder in the help, or NULL for a switch */
    const char *help;
} CliOption;

/* Sets of options that several commands take. */
typedef enum {
    CLI_TRANSFORM = 1,
    CLI_SELECTION = 2,
    CLI_AUDIO_OUT = 4,
} CliOptionSet;

typedef struct CliCall CliCall;

typedef struct {
    const char *name, *operand, *summary, *examples;
    const CliOption *options; /* ends with an empty one; may be NULL */
    int sets;                 /* of CliOptionSet */
    bool (*run)(CliCall *call, GError **error);
} CliCommand;

struct CliCall {
    const CliCommand *command;
    char *file;
    GHashTable *given; /* option name → all its values */
    QvSettings settings;
    QvProgress *progress;
    QvSource *source; /* once opened */
    JsonObject *report;
};

extern const CliCommand CLI_INFO, CLI_CONVERT, CLI_IMAGE, CLI_NOTES, CLI_NOTE, CLI_SPLIT,
    CLI_RETUNE, CLI_TRANSPOSE, CLI_STRETCH, CLI_MASK, CLI_DENOISE, CLI_HEAL, CLI_RENDER, CLI_ONSETS,
    CLI_BEATS, CLI_VERIFY, CLI_ANALYZE, CLI_SYNTHESIZE, CLI_SPARSE;

/* options.c. `arguments` starts with the command's name. Prints help and exits on --help. */
bool cli_parse(CliCall *call, char **arguments, GError **error);

/* call.c. The last value of an option, or NULL. */
const char *cli_text(const CliCall *call, const char *name);
bool cli_has(const CliCall *call, const char *name);
bool cli_require(const CliCall *call, const char *name, GError **error);

/* These leave `value` alone when the option is absent. Messages name the option. */
bool cli_number(const CliCall *call, const char *name, double low, double high, double *value,
                GError **error);
bool cli_choice(const CliCall *call, const char *name, const char *const *choices, int *value,
                GError **error);

/* Puts "--<name>: " before the message of `error` and returns false. */
bool cli_blame(GError **error, const char *name);

/* paths.c. Refuses outputs of one name, and data in place of `input`, a recording or a project. */
bool cli_check_outputs(const CliCall *call, const char *input, GError **error);

/* values.c: options with several parts. Messages do not name the option. */
bool cli_parse_box(const char *text, QvRect *rect, GError **error);
bool cli_parse_point(const char *text, QvPoint *point, GError **error);
bool cli_parse_size(const char *text, int *width, int *height, GError **error);
bool cli_parse_channels(const char *text, int channels, uint64_t *set, GError **error);

/* input.c. Opens the call's file as `source` and checks the transform settings against it. */
QvSignal *cli_open(CliCall *call, GError **error);

/* The onsets if the transform needs them, or else an empty list. */
GArray *cli_onsets(const CliCall *call, GError **error);

/* The channel that --channel names, or else one that shows the sound. */
QvSignal *cli_mono(const CliCall *call, GError **error);

/* A mix whose one layer is the selection; with none, it has no layer. */
QvMix *cli_selection(const CliCall *call, GError **error);

/* The whole recording and its frame. */
typedef struct {
    QvBuffer *samples;
    QvFrame *frame;
} CliWhole;

bool cli_read_whole(CliCall *call, CliWhole *whole, GError **error);
void cli_whole_clear(CliWhole *whole);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CliWhole, cli_whole_clear)

/* output.c. A line for people; nothing with --json. */
void cli_say(const CliCall *call, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* A line on stderr, after the program's name. */
void cli_complain(const char *format, ...) G_GNUC_PRINTF(1, 2);
void cli_show_progress(QvProgress *progress);
void cli_hide_progress(void);

/* Adds `part` to the batch if the option `name` was given. */
void cli_add_output(const CliCall *call, QvBatch *batch, const char *name, QvPart part);

/* These apply the options of CLI_AUDIO_OUT, write, warn of what was lost and add to the report. */
bool cli_export_batch(const CliCall *call, QvBatch *batch, GError **error);
bool cli_export_signal(const CliCall *call, QvSignal *signal, const QvMetadata *metadata,
                       GError **error);

/* Prints times, one a line, adds them to the report as `key`, and obeys --labels. With `tempo`
 * each is followed by the beats a minute at that point. */
bool cli_list_times(const CliCall *call, const char *key, const GArray *times_s, bool tempo,
                    GError **error);
