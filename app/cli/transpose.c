#include "cli/interval.h"

static bool run(CliCall *call, GError **error)
{
    QvShift shift = {0};
    int method = QV_METHOD_COHERENT;
    if ((!cli_has(call, "formants") && !cli_require(call, "semitones", error)) ||
        !cli_require(call, "output", error) || !cli_interval(call, &shift, error) ||
        !cli_choice(call, "method", QV_METHOD_NAMES, &method, error))
        return false;
    if (method == QV_METHOD_PLAIN && (shift.keep_formants || cli_has(call, "formants")))
        return qv_fail(error, QV_ERROR_ARGUMENT, _("--%s does not work with --method plain"),
                       shift.keep_formants ? "keep-formants" : "formants");
    g_autoptr(QvMix) mix = cli_open(call, error) ? cli_selection(call, error) : NULL;
    if (!mix)
        return false;
    mix->method = (QvMethod)method;
    QvLayer *layer = mix->count > 0 ? &mix->layers[0] : &mix->rest;
    layer->semitones = shift.semitones;
    layer->keep_formants = shift.keep_formants;
    layer->formant_semitones = shift.formant_semitones;
    g_autoptr(QvBatch) batch = qv_batch_new(call->source, mix);
    cli_add_output(call, batch, "output", QV_RESULT);
    return cli_export_batch(call, batch, error);
}

static const CliOption OPTIONS[] = {
    CLI_INTERVAL_OPTIONS,
    {"method", 0, CLI_NO_FILE, "METHOD",
     N_("coherent (default), or plain for the bare shift of bins")},
    {"output", 'o', CLI_SOUND, "OUT", N_("The file to write")},
    {0},
};

const CliCommand CLI_TRANSPOSE = {
    .name = "transpose",
    .operand = "FILE",
    .summary = N_("Change the pitch of a recording, or of a part of it"),
    .examples = "  qanvas-cli transpose song.wav --semitones -2 -o lower.wav\n"
                "  qanvas-cli transpose voice.wav --semitones 4 --keep-formants -o higher.wav\n"
                "  qanvas-cli transpose song.wav --semitones 0.3 --box 4:5:420:460 -o tuned.wav",
    .options = OPTIONS,
    .sets = CLI_TRANSFORM | CLI_SELECTION | CLI_AUDIO_OUT,
    .run = run,
};
