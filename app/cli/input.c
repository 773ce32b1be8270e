#include "cli/cli.h"

#include "analysis/rhythm/rhythm.h"
#include "mask/mask-file.h"

QvSignal *cli_open(CliCall *call, GError **error)
{
    call->source = qv_source_open(call->file, call->progress, error);
    QvSignal *signal = call->source ? qv_source_signal(call->source) : NULL;
    if (signal && call->command->sets & CLI_TRANSFORM &&
        !qv_settings_check(&call->settings, signal->rate, error))
        return NULL;
    return signal;
}

GArray *cli_onsets(const CliCall *call, GError **error)
{
    if (call->settings.kind == QV_TRANSFORM_ADAPTIVE)
        return qv_onsets_find(qv_source_signal(call->source), call->progress, error);
    return g_array_new(FALSE, FALSE, sizeof(double));
}

QvSignal *cli_mono(const CliCall *call, GError **error)
{
    QvSignal *signal = qv_source_signal(call->source);
    const char *text = cli_text(call, "channel");
    int number = 0;
    if (text && !qv_text_parse_int(text, 1, signal->channels, &number, error)) {
        cli_blame(error, "channel");
        return NULL;
    }
    const int channel = text ? number - 1 : qv_signal_telling_channel(signal);
    if (!text && channel != QV_CHANNEL_MIX)
        cli_complain(_("warning: the channels cancel when mixed, so channel %d is used"),
                     channel + 1);
    return qv_signal_new_mono(signal, channel);
}

static bool add_box(const CliCall *call, const char *text, QvLayer *layer, GError **error)
{
    const QvSignal *signal = qv_source_signal(call->source);
    QvRect rect = {0};
    if (!cli_parse_box(text, &rect, error))
        return cli_blame(error, "box");
    if (rect.start_s >= qv_signal_seconds(signal) || rect.low_hz >= signal->rate / 2.0)
        cli_complain(_("warning: the box %s lies outside the recording (%.3f s, up to %g Hz)"),
                     text, qv_signal_seconds(signal), signal->rate / 2.0);
    if (rect.high_hz >= signal->rate / 2.0)
        rect.high_hz = QV_ENDLESS;
    const QvShapeSpec spec = qv_shape_spec_box(rect, qv_signal_seconds(signal));
    qv_layer_add_shape(layer, &spec);
    return true;
}

QvMix *cli_selection(const CliCall *call, GError **error)
{
    const QvSignal *signal = qv_source_signal(call->source);
    const GPtrArray *boxes = g_hash_table_lookup(call->given, "box");
    const char *picture = cli_text(call, "mask"), *channels = cli_text(call, "channels");
    if (!qv_settings_check_invertible(&call->settings, error))
        return NULL;
    g_autoptr(QvMix) mix = qv_mix_new(&call->settings);
    if (!boxes && !picture && !channels)
        return g_steal_pointer(&mix);

    g_autoptr(QvMask) mask =
        picture ? qv_mask_load(picture, qv_picture_rect(signal, &call->settings), error) : NULL;
    if (picture && !mask)
        return NULL;
    if (mask && mask->background == 0 && !qv_mask_varies(mask, -INFINITY, INFINITY))
        cli_complain(_("warning: the mask is all black or transparent, so it selects nothing"));
    QvLayer *layer = qv_mix_add(mix, NULL, mask);
    if (!boxes && !picture)
        qv_layer_add_shape(layer, &(QvShapeSpec){.kind = QV_SHAPE_ALL, .strength = 1});
    for (guint i = 0; boxes && i < boxes->len; i++)
        if (!add_box(call, boxes->pdata[i], layer, error))
            return NULL;
    if (channels && !cli_parse_channels(channels, signal->channels, &layer->channels, error)) {
        cli_blame(error, "channels");
        return NULL;
    }
    return g_steal_pointer(&mix);
}

bool cli_read_whole(CliCall *call, CliWhole *whole, GError **error)
{
    QvSignal *signal =
        qv_settings_check_invertible(&call->settings, error) ? cli_open(call, error) : NULL;
    if (!signal)
        return false;
    whole->samples = qv_signal_read_whole(signal, error);
    g_autoptr(GArray) onsets_s = whole->samples ? cli_onsets(call, error) : NULL;
    if (onsets_s)
        whole->frame = qv_frame_new(&call->settings, signal->rate, signal->channels, signal->frames,
                                    onsets_s, error);
    return whole->frame || qv_blame_file(error, call->file);
}

void cli_whole_clear(CliWhole *whole)
{
    qv_buffer_free(whole->samples);
    qv_frame_free(whole->frame);
}
