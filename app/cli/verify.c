#include "cli/cli.h"

static double seconds_since(int64_t *moment)
{
    const int64_t before = *moment;
    *moment = g_get_monotonic_time();
    return (double)(*moment - before) / 1e6;
}

static bool run(CliCall *call, GError **error)
{
    g_auto(CliWhole) whole = {0};
    int64_t moment = g_get_monotonic_time();
    if (!cli_read_whole(call, &whole, error))
        return false;
    const QvFrame *frame = whole.frame;
    g_autofree QvComplex *coefficients = qv_frame_new_coefficients(frame, whole.samples->channels);
    g_autoptr(QvBuffer) back = qv_buffer_new(whole.samples->channels, whole.samples->frames);
    const double setup_s = seconds_since(&moment);
    qv_frame_analyze(frame, whole.samples, coefficients);
    const double analysis_s = seconds_since(&moment);
    qv_frame_synthesize(frame, coefficients, back);
    const double synthesis_s = seconds_since(&moment);
    const double relative_error = qv_relative_error(back, whole.samples);

    json_object_set_double_member(call->report, "relative_error", relative_error);
    json_object_set_double_member(call->report, "lower_bound", frame->painless->lower_bound);
    json_object_set_double_member(call->report, "upper_bound", frame->painless->upper_bound);
    json_object_set_double_member(call->report, "redundancy", qv_frame_redundancy(frame));
    json_object_set_int_member(call->report, "coefficients", frame->total);
    json_object_set_string_member(call->report, "fft", QV_FFT_NAMES[call->settings.fft]);
    json_object_set_double_member(call->report, "setup_s", setup_s);
    json_object_set_double_member(call->report, "analysis_s", analysis_s);
    json_object_set_double_member(call->report, "synthesis_s", synthesis_s);
    cli_say(call, _("Relative error: %.3g (%s)"), relative_error, QV_FFT_NAMES[call->settings.fft]);
    cli_say(call, _("Frame bounds: %.6g to %.6g"), frame->painless->lower_bound,
            frame->painless->upper_bound);
    cli_say(call, _("Redundancy: %.3f (%.0f coefficients a channel)"), qv_frame_redundancy(frame),
            (double)frame->total);
    cli_say(call, _("Time: %.1f ms to read and set up, %.1f ms analysis, %.1f ms synthesis"),
            1e3 * setup_s, 1e3 * analysis_s, 1e3 * synthesis_s);
    return true;
}

const CliCommand CLI_VERIFY = {
    .name = "verify",
    .operand = "FILE",
    .summary = N_("Analyse, synthesise, and report the error and the frame bounds"),
    .examples = "  qanvas-cli verify song.wav\n"
                "  qanvas-cli verify song.wav --bins 3,6,12 --tight --json",
    .sets = CLI_TRANSFORM,
    .run = run,
};
