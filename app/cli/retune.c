#include "cli/score.h"

#include "document/corrections.h"
#include "document/mix-notes.h"
#include "document/retune.h"
#include "project/project.h"
#include "shift/shift.h"

#define ANY_KEY INT_MIN

typedef struct {
    const char *text;
    int pitch_class, key;
    double semitones;
    bool used;
} Move;

typedef struct {
    GArray *moves;
    QvTonality key, new_key;
    double amount, steady, formant_semitones;
} Request;

static void clear_request(Request *request)
{
    g_clear_pointer(&request->moves, g_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Request, clear_request)

static bool parse_move(const char *text, Move *move, GError **error)
{
    const char *colon = strchr(text, ':');
    g_autofree char *name = g_strstrip(g_strndup(text, colon ? colon - text : 0));
    *move = (Move){.text = text, .key = ANY_KEY};
    const char *rest = qv_pitch_class_parse(name, &move->pitch_class);
    if (!rest || (*rest && !qv_pitch_parse(name, &move->key)))
        return qv_fail(error, QV_ERROR_ARGUMENT,
                       _("“%s” is not a note and its semitones, such as E:-1 or F#4:2"), text);
    return qv_text_parse_number(colon + 1, -QV_MAX_SEMITONES, QV_MAX_SEMITONES, &move->semitones,
                                error);
}

static bool parse_key(const CliCall *call, const char *name, QvTonality *key, GError **error)
{
    const char *text = cli_text(call, name);
    return !text || qv_scale_parse(text, key, error) || cli_blame(error, name);
}

static bool check_options(const CliCall *call, GError **error)
{
    const bool snaps = cli_has(call, "snap"), changes_key = cli_has(call, "to-key");
    if (cli_has(call, "key") && !snaps && !changes_key)
        return qv_fail(error, QV_ERROR_ARGUMENT, _("--key: it goes with --snap or --to-key"));
    if (cli_has(call, "amount") && !snaps)
        return qv_fail(error, QV_ERROR_ARGUMENT, _("--amount: it goes with --snap"));
    if (!snaps && !changes_key && !cli_has(call, "move") && !cli_has(call, "steady"))
        return qv_fail(error, QV_ERROR_ARGUMENT, _("give --move, --snap, --to-key or --steady"));
    return cli_has(call, "project") || cli_require(call, "output", error);
}

static bool read_request(const CliCall *call, Request *request, GError **error)
{
    *request = (Request){
        .moves = g_array_new(FALSE, FALSE, sizeof(Move)), .key = QV_CHROMATIC, .amount = 1};
    const GPtrArray *texts = g_hash_table_lookup(call->given, "move");
    for (guint i = 0; texts && i < texts->len; i++) {
        Move move;
        if (!parse_move(texts->pdata[i], &move, error))
            return cli_blame(error, "move");
        g_array_append_val(request->moves, move);
    }
    return parse_key(call, "key", &request->key, error) &&
           parse_key(call, "to-key", &request->new_key, error) &&
           cli_number(call, "amount", 0, 1, &request->amount, error) &&
           cli_number(call, "steady", 0, 1, &request->steady, error) &&
           cli_number(call, "formants", -QV_MAX_FORMANT_SEMITONES, QV_MAX_FORMANT_SEMITONES,
                      &request->formant_semitones, error) &&
           check_options(call, error);
}

/* A move of one key goes before that of its pitch class, and a later before an earlier. */
static double move_of(const Request *request, int key)
{
    const Move *best = NULL;
    for (guint i = 0; i < request->moves->len; i++) {
        Move *move = &g_array_index(request->moves, Move, i);
        const bool fits =
            move->key == ANY_KEY ? (key - move->pitch_class) % 12 == 0 : move->key == key;
        move->used = move->used || fits;
        if (fits && (!best || best->key == ANY_KEY || move->key != ANY_KEY))
            best = move;
    }
    return best ? best->semitones : 0;
}

/* Returns how many notes are changed. */
static int treat_each(const CliCall *call, const Request *request, QvMix *mix)
{
    int changed = 0;
    for (int i = 0; i < mix->notes.score->count; i++) {
        const QvScoreNote *played = &mix->notes.score->notes[i];
        QvMixNote note;
        if (!qv_mix_note(mix, played->id, &note))
            continue;
        QvTreatment treatment = *note.treatment;
        const double key = qv_pitch_key(played->pitch_hz, mix->tuning_hz);
        /* A note is called by the key that --snap has put it on. */
        const bool snapped = cli_has(call, "snap") && !cli_has(call, "to-key");
        treatment.semitones +=
            move_of(request, snapped ? qv_scale_nearest(request->key, key) : (int)lround(key));
        treatment.less_drift = treatment.less_vibrato = request->steady;
        if (qv_treatment_is_neutral(&treatment))
            continue;
        treatment.keep_formants = cli_has(call, "keep-formants");
        treatment.formant_semitones = request->formant_semitones;
        qv_mix_treat_note(mix, played->id, &treatment);
        changed++;
    }
    return changed;
}

static void retune(const CliCall *call, const Request *request, QvMix *mix)
{
    if (cli_has(call, "snap"))
        qv_mix_correct_pitch(mix, NULL, request->key, request->amount);
    if (cli_has(call, "to-key")) {
        const QvTonality from = cli_has(call, "key") ? request->key : qv_mix_scale(mix, NULL);
        qv_mix_change_key(mix, NULL, from, request->new_key);
        json_object_set_string_member(call->report, "key", qv_scale_name(from).text);
        cli_say(call, _("From %s to %s"), qv_scale_name(from).text,
                qv_scale_name(request->new_key).text);
    }
    const int changed = treat_each(call, request, mix), count = mix->notes.score->count;
    for (guint i = 0; count > 0 && i < request->moves->len; i++)
        if (!g_array_index(request->moves, Move, i).used)
            cli_complain(_("warning: --move %s: the recording has no such note"),
                         g_array_index(request->moves, Move, i).text);
    if (count == 0)
        cli_complain(_("warning: no notes were found, so the sound stays as it is"));
    json_object_set_double_member(call->report, "tuning_hz", mix->tuning_hz);
    json_object_set_int_member(call->report, "notes", count);
    json_object_set_int_member(call->report, "retuned", changed);
    cli_say(call, _("Notes retuned: %d of %d, with A4 at %s Hz"), changed, count,
            qv_text_number(mix->tuning_hz, 1).text);
}

static bool run(CliCall *call, GError **error)
{
    g_auto(Request) request = {0};
    g_auto(CliScore) score = {0};
    QvSignal *signal = read_request(call, &request, error) ? cli_open(call, error) : NULL;
    if (!signal || !cli_score(call, signal, &score, error))
        return false;
    g_autoptr(QvMix) mix = qv_mix_new(&call->settings);
    qv_mix_set_sensitivity(mix, score.sensitivity);
    mix->tuning_hz = score.tuning_hz;
    if (score.given)
        qv_mix_import_notes(mix, score.all, NULL);
    else
        qv_mix_set_found(mix, score.all, score.tuning_hz);
    retune(call, &request, mix);
    g_autoptr(QvBatch) batch = qv_batch_new(call->source, mix);
    cli_add_output(call, batch, "output", QV_RESULT);
    if (cli_has(call, "output") && !cli_export_batch(call, batch, error))
        return false;
    const char *project = cli_text(call, "project");
    return !project || qv_project_save(project, call->source, mix, NULL, error);
}

static const CliOption OPTIONS[] = {
    {"move", 0, CLI_NO_FILE, "NOTE:S",
     N_("Move every E (E:-1) or one key (E4:-1) by semitones; may be repeated")},
    {"snap", 0, CLI_NO_FILE, NULL,
     N_("Put each note on its nearest key, or on the scale of --key")},
    {"amount", 0, CLI_NO_FILE, "0…1", N_("How far --snap takes each note (1)")},
    {"key", 0, CLI_NO_FILE, "KEY", N_("The key that the music is in, such as “A minor”")},
    {"to-key", 0, CLI_NO_FILE, "KEY",
     N_("Change to this key or mode, from --key or the one found")},
    {"steady", 0, CLI_NO_FILE, "0…1", N_("Take out this much of each note's drift and vibrato")},
    {"keep-formants", 0, CLI_NO_FILE, NULL, N_("Leave the spectral envelope where it was")},
    {"formants", 0, CLI_NO_FILE, "S",
     N_("Move the retuned notes' formants, by -12 to 12 semitones")},
    CLI_SCORE_OPTIONS,
    {"output", 'o', CLI_SOUND, "OUT", N_("The file to write")},
    {"project", 0, CLI_PROJECT, "OUT.qanvas",
     N_("Write the notes and their changes for the editor")},
    {0},
};

const CliCommand CLI_RETUNE = {
    .name = "retune",
    .operand = "FILE",
    .summary = N_("Change or correct the pitch of single notes, also inside chords"),
    .examples = "  qanvas-cli retune song.wav --move E:-1 --move A:-1 -o minor.wav\n"
                "  qanvas-cli retune voice.wav --snap --key \"A minor\" --steady 0.5 -o tuned.wav\n"
                "  qanvas-cli retune song.wav --to-key \"C minor\" --project minor.qanvas",
    .options = OPTIONS,
    .sets = CLI_TRANSFORM | CLI_AUDIO_OUT,
    .run = run,
};
