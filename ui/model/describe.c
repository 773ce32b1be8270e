#include "model/describe.h"

QvShortText qv_describe_pitch(const QvEditor *editor, double hz)
{
    const double key = qv_pitch_key(hz, qv_editor_mix(editor)->tuning_hz);
    const long cents = lround(100 * (key - round(key)));
    QvShortText text = qv_pitch_spell((int)lround(key), editor->flats);
    const size_t used = strlen(text.text);
    if (cents != 0)
        g_snprintf(text.text + used, sizeof text.text - used, " %s%ld¢", cents < 0 ? "−" : "+",
                   labs(cents));
    return text;
}

QvShortText qv_describe_interval(double semitones)
{
    QvShortText text;
    g_snprintf(text.text, sizeof text.text, "%s%g", semitones < 0 ? "−" : "+",
               fabs(round(semitones * 100) / 100));
    return text;
}

char *qv_describe_note(const QvEditor *editor, const QvMixNote *note)
{
    const QvTreatment *treatment = note->treatment;
    const double hz = note->note->pitch_hz * exp2(note->semitones / 12);
    GString *text = g_string_new(NULL);
    if (treatment->semitones != 0)
        g_string_printf(text, "%s → ",
                        qv_describe_pitch(editor, hz * exp2(-treatment->semitones / 12)).text);
    g_string_append(text, qv_describe_pitch(editor, hz).text);
    if (qv_mix_note_is_copy(note))
        g_string_append(text, _(", a copy"));
    if (treatment->move_s != 0)
        g_string_append_printf(text, _(", %s s"), qv_describe_interval(treatment->move_s).text);
    if (treatment->gain_db != 0)
        g_string_append_printf(text, _(", %s dB"), qv_describe_interval(treatment->gain_db).text);
    if (treatment->mute)
        g_string_append(text, _(", muted"));
    return g_string_free(text, FALSE);
}
