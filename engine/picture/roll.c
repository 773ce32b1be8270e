#include "picture/roll.h"

#include "base/order.h"
#include "document/listing.h"

/* A note that is less likely than this, and that the user has not touched, looks doubtful. */
#define SURE_CONFIDENCE 0.6

bool qv_ids_have(const GArray *ids, int id)
{
    return ids->len > 0 && bsearch(&id, ids->data, ids->len, sizeof id, qv_compare_ints);
}

QvBar qv_roll_place(const QvRoll *roll, const QvMixNote *note)
{
    const QvScoreNote *played = note->note;
    const bool heard = !roll->as_played;
    const double move_s = heard ? note->move_s : 0, octave = log2(played->pitch_hz);
    /* An edit is shown against where the note would be without it. */
    const double own_octaves = heard ? note->treatment->semitones / 12 : 0,
                 octaves = heard ? note->semitones / 12 : 0;
    return (QvBar){.id = note->id,
                   .start_s = played->start_s + move_s,
                   .end_s = played->end_s + move_s,
                   .octave = octave + octaves,
                   .home_s = played->start_s,
                   .home_octave = octave + octaves - own_octaves,
                   .colour = note->layer->id == QV_REST_ID ? 0 : note->layer->colour,
                   .chosen = qv_ids_have(roll->chosen, note->id),
                   .doubtful = !note->touched && played->confidence < SURE_CONFIDENCE,
                   .edited = heard && !qv_treatment_is_neutral(note->treatment),
                   .muted = heard && !qv_mix_note_is_heard(roll->mix, note)};
}

GArray *qv_roll_list(const QvRoll *roll, double start_s, double end_s)
{
    g_autoptr(GArray) notes = qv_mix_notes_between(roll->mix, start_s, end_s);
    GArray *bars = qv_bars_new();
    for (guint i = 0; i < notes->len; i++) {
        const QvMixNote *note = &g_array_index(notes, QvMixNote, i);
        QvBar bar = qv_roll_place(roll, note);
        if ((!roll->all && !bar.chosen) || (roll->as_played && qv_mix_note_is_copy(note)))
            continue;
        bar.line = roll->as_played ? qv_line_ref(note->note->line)
                                   : qv_treatment_new_line(note->treatment, note->note);
        g_array_append_val(bars, bar);
    }
    return bars;
}
