#include "cli/score.h"

#include "analysis/share/pick.h"
#include "mask/mask-file.h"

static bool read_point(const CliCall *call, const QvSignal *signal, QvPoint *at, GError **error)
{
    if (!cli_parse_point(cli_text(call, "at"), at, error))
        return false;
    return (at->time_s <= qv_signal_seconds(signal) && at->hz > 0 && at->hz < signal->rate / 2.0) ||
           qv_fail(error, QV_ERROR_ARGUMENT,
                   _("that lies outside the recording (%.3f s, up to %g Hz)"),
                   qv_signal_seconds(signal), signal->rate / 2.0);
}

static void report_note(const CliCall *call, const QvNote *note, double tuning_hz)
{
    const double key = qv_pitch_key(note->pitch_hz, tuning_hz), cents = 100 * (key - round(key));
    const QvShortText name = qv_pitch_name((int)lround(key));
    cli_report_note(call->report, note, tuning_hz);
    cli_say(call, _("%s %+ld cents (%.2f Hz), from %.3f s to %.3f s"), name.text, lround(cents),
            note->pitch_hz, note->start_s, note->end_s);
}

static bool run(CliCall *call, GError **error)
{
    QvPoint at = {0};
    double tuning_hz = 440;
    if (!cli_require(call, "at", error) || !qv_settings_check_invertible(&call->settings, error) ||
        !cli_number(call, "tuning", QV_MIN_TUNING_HZ, QV_MAX_TUNING_HZ, &tuning_hz, error))
        return false;
    QvSignal *signal = cli_open(call, error);
    if (!signal)
        return false;
    if (!read_point(call, signal, &at, error))
        return cli_blame(error, "at");
    g_autoptr(QvSignal) heard =
        cli_has(call, "channel") ? cli_mono(call, error) : qv_signal_ref(signal);
    if (!heard)
        return false;
    g_autoptr(QvPick) picked = qv_pick_note(heard, at, call->progress, error);
    if (!picked)
        return qv_blame_file(error, call->file);

    g_autoptr(QvMix) mix = qv_mix_new(&call->settings);
    const int id = qv_mix_add(mix, NULL, picked->mask)->id;
    g_autoptr(QvBatch) batch = qv_batch_new(call->source, mix);
    cli_add_output(call, batch, "extract", QV_LAYER(id));
    cli_add_output(call, batch, "remainder", QV_LAYER(QV_REST_ID));
    const char *picture = cli_text(call, "save-mask");
    if (!cli_export_batch(call, batch, error) ||
        (picture &&
         !qv_mask_save(picked->mask, qv_picture_rect(signal, &call->settings), picture, error)))
        return false;
    report_note(call, &picked->note, tuning_hz);
    return true;
}

static const CliOption OPTIONS[] = {
    {"at", 0, CLI_NO_FILE, "SECONDS:HZ",
     N_("A point on any partial of the note, as in 72.5:440 or 1:12.5:A4")},
    {"extract", 0, CLI_SOUND, "OUT", N_("Write the note alone")},
    {"remainder", 0, CLI_SOUND, "OUT", N_("Write everything else")},
    {"save-mask", 0, CLI_DATA, "OUT.png", N_("Write the note's mask as a picture")},
    {"channel", 0, CLI_NO_FILE, "N", N_("Find the note in one channel, counting from 1 (all)")},
    {"tuning", 0, CLI_NO_FILE, "HZ", N_("The pitch of A4, for naming the note (440)")},
    {0},
};

const CliCommand CLI_NOTE = {
    .name = "note",
    .operand = "FILE",
    .summary = N_("Name, extract or remove the note that sounds at a point"),
    .examples = "  qanvas-cli note song.wav --at 12.5:440\n"
                "  qanvas-cli note song.wav --at 12.5:440 --extract note.wav --remainder rest.wav",
    .options = OPTIONS,
    .sets = CLI_TRANSFORM | CLI_AUDIO_OUT,
    .run = run,
};
