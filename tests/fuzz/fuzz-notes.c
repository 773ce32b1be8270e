#include "fuzz/fuzz.h"
#include "score/files.h"
#include "score/scale.h"
#include "score/voices.h"

static void check_notes(const QvNoteList *list)
{
    g_assert(!list->warning || g_utf8_validate(list->warning, -1, NULL));
    for (guint i = 0; i < list->notes->len; i++) {
        const QvListedNote *listed = qv_note_list_at(list, i);
        const QvScoreNote *note = &listed->note;
        g_assert(note->start_s >= 0 && note->end_s > note->start_s && isfinite(note->end_s));
        g_assert(note->pitch_hz > 1 && note->pitch_hz < 1e5 && isfinite(note->level_db));
        g_assert(g_utf8_validate(listed->part, -1, NULL));
    }
}

/* The bytes as a MIDI file or a CSV. What is accepted must be fit to use, and keep all its notes
 * through MIDI. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(QvNoteList) list = qv_note_list_parse(data, size, 440, &error);
    fuzz_check(list != NULL, error);
    if (!list)
        return 0;
    check_notes(list);
    g_autoptr(QvScore) score = qv_note_list_score(list);
    g_free(qv_score_roles(score));
    qv_score_scale(score, 440);
    if (score->latest_end_s[score->count - 1] > 600)
        return 0;
    g_autoptr(GString) midi =
        qv_note_list_format(list, QV_NOTES_MIDI, &(QvMidiOptions){.bends = size % 2});
    g_autoptr(QvNoteList) again =
        qv_note_list_parse((const uint8_t *)midi->str, midi->len, 440, NULL);
    g_assert(again && again->notes->len == list->notes->len);
    return 0;
}
