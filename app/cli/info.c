#include "cli/cli.h"

#include "io/speakers.h"

static void report_tags(const CliCall *call, const QvMetadata *metadata)
{
    JsonObject *tags = qv_json_add_object(call->report, "tags");
    for (int tag = 0; tag <= SF_STR_LAST; tag++) {
        if (metadata->tags[tag] && QV_TAG_NAMES[tag]) {
            json_object_set_string_member(tags, QV_TAG_NAMES[tag], metadata->tags[tag]);
            cli_say(call, "%s: %s", QV_TAG_NAMES[tag], metadata->tags[tag]);
        }
    }
    JsonArray *more = qv_json_add_array(call->report, "more_tags");
    for (guint i = 0; i < metadata->more_tags->len; i++) {
        const char *entry = metadata->more_tags->pdata[i], *sign = strchr(entry, '=');
        g_autofree char *name = g_ascii_strdown(entry, sign - entry);
        json_array_add_string_element(more, entry);
        cli_say(call, "%s: %s", name, sign + 1);
    }
    json_object_set_int_member(call->report, "pictures", metadata->pictures->len);
}

static void report_speakers(const CliCall *call, const QvMetadata *metadata, int channels)
{
    JsonArray *speakers = qv_json_add_array(call->report, "speakers");
    g_autoptr(GString) line = g_string_new(NULL);
    for (int c = 0; c < channels; c++) {
        const char *name = qv_speaker_name(metadata->channel_map[c]);
        json_array_add_string_element(speakers, name);
        g_string_append_printf(line, " %s", *name ? name : "-");
    }
    if (!qv_speakers_are_plain(qv_speakers_mask(metadata, channels, NULL), channels))
        cli_say(call, _("Speakers:%s"), line->str);
}

static void report_marks(const CliCall *call, const QvMetadata *metadata)
{
    const QvSampler *sampler = &metadata->sampler;
    JsonArray *cues = qv_json_add_array(call->report, "cues");
    for (guint i = 0; i < metadata->cues->len; i++) {
        const QvCue *cue = &g_array_index(metadata->cues, QvCue, i);
        JsonObject *entry = qv_json_append_object(cues);
        json_object_set_int_member(entry, "frame", cue->frame);
        json_object_set_string_member(entry, "name", cue->name ? cue->name : "");
        json_object_set_int_member(entry, "frames", cue->frames);
    }
    JsonArray *loops = qv_json_add_array(call->report, "loops");
    for (guint i = 0; i < sampler->loops->len; i++) {
        const QvLoop *loop = &g_array_index(sampler->loops, QvLoop, i);
        JsonObject *entry = qv_json_append_object(loops);
        json_object_set_int_member(entry, "frame", loop->start);
        json_object_set_int_member(entry, "frames", loop->end - loop->start);
    }
    if (sampler->has_root)
        json_object_set_double_member(call->report, "root_key", sampler->root_key);
}

static void report_layout(const CliCall *call, int rate)
{
    const QvSettings *settings = &call->settings;
    qv_settings_to_json(settings, qv_json_add_object(call->report, "settings"));
    if (settings->kind == QV_TRANSFORM_STFT) {
        cli_say(call, _("Transform: stft, windows of %d samples every %d"),
                qv_settings_window_length(settings), qv_settings_hop(settings));
        return;
    }
    if (qv_settings_along_time(settings)) {
        cli_say(call, _("Transform: %s, windows of %d to %d samples"),
                QV_TRANSFORM_NAMES[settings->kind], qv_settings_window_length(settings),
                qv_settings_longest_window(settings));
        return;
    }
    g_autoptr(QvLayout) layout = qv_layout_new(settings, rate);
    const QvBand *first = &layout->bands[1], *last = &layout->bands[layout->count - 2];
    JsonArray *bands = qv_json_add_array(call->report, "bands");
    for (int k = 0; k < layout->count; k++) {
        JsonObject *band = qv_json_append_object(bands);
        json_object_set_double_member(band, "center_hz", layout->bands[k].center_hz);
        json_object_set_double_member(band, "bandwidth_hz", layout->bands[k].bandwidth_hz);
    }
    cli_say(call, _("Transform: %s on the %s scale, %d bands and the two at 0 Hz and Nyquist"),
            QV_TRANSFORM_NAMES[settings->kind], QV_SCALE_NAMES[settings->scale], layout->count - 2);
    cli_say(call, _("Lowest band: %.2f Hz, %.2f Hz wide"), first->center_hz, first->bandwidth_hz);
    cli_say(call, _("Highest band: %.2f Hz, %.2f Hz wide"), last->center_hz, last->bandwidth_hz);
}

static bool run(CliCall *call, GError **error)
{
    const QvSignal *signal = cli_open(call, error);
    if (!signal)
        return false;
    const QvMetadata *metadata = qv_source_metadata(call->source);
    const bool lossy = metadata->encoding == QV_ENCODING_LOSSY;
    json_object_set_int_member(call->report, "rate", signal->rate);
    json_object_set_int_member(call->report, "channels", signal->channels);
    json_object_set_int_member(call->report, "frames", signal->frames);
    json_object_set_double_member(call->report, "seconds", qv_signal_seconds(signal));
    json_object_set_string_member(call->report, "encoding",
                                  lossy ? "lossy" : QV_ENCODING_NAMES[metadata->encoding]);
    json_object_set_string_member(call->report, "container", metadata->container);
    json_object_set_string_member(call->report, "codec", metadata->codec);
    cli_say(call, _("Rate: %d Hz"), signal->rate);
    cli_say(call, _("Channels: %d"), signal->channels);
    cli_say(call, _("Frames: %.0f (%s)"), (double)signal->frames,
            qv_text_clock(qv_signal_seconds(signal), 3).text);
    cli_say(call, _("Encoding: %s in %s"), metadata->codec, metadata->container);
    report_speakers(call, metadata, signal->channels);
    report_tags(call, metadata);
    report_marks(call, metadata);
    report_layout(call, signal->rate);
    return true;
}

const CliCommand CLI_INFO = {
    .name = "info",
    .operand = "FILE",
    .summary = N_("Describe a recording and the bands that the options give"),
    .examples = "  qanvas-cli info song.flac\n"
                "  qanvas-cli info song.flac --scale mel --bands 100 --json",
    .sets = CLI_TRANSFORM,
    .run = run,
};
