#include "cli/cli.h"

#include "analysis/repair/noise.h"

static bool read_sample(const CliCall *call, const QvSignal *signal, QvNoiseSample *sample,
                        GError **error)
{
    const char *text = cli_text(call, "noise");
    if (!text)
        return true;
    /* A stretch is a box of all frequencies. */
    g_autofree char *box = g_strconcat(text, ":0:1", NULL);
    QvRect rect = {0};
    if (!cli_parse_box(box, &rect, NULL))
        return qv_fail(error, QV_ERROR_ARGUMENT,
                       _("--noise: it must have the form T0:T1, in seconds, with T0 less than T1"));
    *sample = (QvNoiseSample){rect.start_s, rect.end_s};
    return qv_noise_check_sample(*sample, signal, error) || cli_blame(error, "noise");
}

static bool run(CliCall *call, GError **error)
{
    double reduce_db = QV_NOISE_DEFAULT_REDUCTION_DB;
    QvNoiseSample sample = {0};
    if ((!cli_has(call, "extract") && !cli_require(call, "output", error)) ||
        !cli_number(call, "reduce", 0, -QV_MIN_GAIN_DB, &reduce_db, error))
        return false;
    QvSignal *signal = cli_open(call, error);
    if (!signal || !read_sample(call, signal, &sample, error))
        return false;
    g_autoptr(QvMix) mix = cli_selection(call, error);
    if (!mix)
        return false;
    qv_plane_prefer(&mix->settings, qv_noise_settings(signal->rate));
    g_autoptr(QvWorked) noise = qv_noise_new(sample);
    g_autoptr(QvMask) mask = qv_plane_mask(noise, mix->count > 0 ? mix->layers[0].mask : NULL);
    QvLayer *layer = mix->count > 0 ? &mix->layers[0] : qv_mix_add(mix, NULL, NULL);
    qv_layer_set_mask(layer, mask);
    g_autoptr(QvMix) untreated = qv_mix_copy(mix);
    layer->gain_db = -reduce_db;

    g_autoptr(QvBatch) batch = qv_batch_new(call->source, mix);
    cli_add_output(call, batch, "output", QV_RESULT);
    if (cli_has(call, "extract")) {
        g_autoptr(GArray) onsets_s = cli_onsets(call, error);
        if (!onsets_s)
            return false;
        g_autoptr(QvSignal) alone = qv_render_mix(signal, untreated, QV_LAYER(layer->id), onsets_s);
        qv_batch_add_signal(batch, alone, cli_text(call, "extract"));
    }
    json_object_set_double_member(call->report, "reduce_db", reduce_db);
    return cli_export_batch(call, batch, error);
}

static const CliOption OPTIONS[] = {
    {"noise", 0, CLI_NO_FILE, "T0:T1",
     N_("A stretch of the noise alone, in seconds (the quietest parts)")},
    {"reduce", 0, CLI_NO_FILE, "DB", N_("How far to lower the noise (12)")},
    {"output", 'o', CLI_SOUND, "OUT", N_("The file to write")},
    {"extract", 0, CLI_SOUND, "OUT", N_("Write the noise alone, at its own level")},
    {0},
};

const CliCommand CLI_DENOISE = {
    .name = "denoise",
    .operand = "FILE",
    .summary = N_("Lower steady noise, such as hiss, hum or a fan"),
    .examples = "  qanvas-cli denoise tape.wav --noise 0:1.5 -o clean.wav\n"
                "  qanvas-cli denoise talk.wav --reduce 20 -o clean.wav --extract noise.wav",
    .options = OPTIONS,
    .sets = CLI_TRANSFORM | CLI_SELECTION | CLI_AUDIO_OUT,
    .run = run,
};
