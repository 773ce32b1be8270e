#include "document/retune.h"

#include "document/listing.h"

/* Nobody hears less, and a note that stays costs nothing and keeps its every bit. */
#define LEAST_SEMITONES 0.01

typedef struct {
    int id;
    double semitones;
} Move;

static double sounding_key(const QvMix *mix, const QvMixNote *note)
{
    return qv_pitch_key(note->note->pitch_hz, mix->tuning_hz) + note->semitones;
}

static int make_moves(QvMix *mix, const GArray *moves)
{
    int count = 0;
    for (guint i = 0; i < moves->len; i++) {
        const Move *move = &g_array_index(moves, Move, i);
        QvMixNote note;
        if (fabs(move->semitones) < LEAST_SEMITONES || !qv_mix_note(mix, move->id, &note))
            continue;
        QvTreatment treatment = *note.treatment;
        treatment.semitones += move->semitones;
        if (fabs(treatment.semitones) < LEAST_SEMITONES)
            treatment.semitones = 0;
        qv_mix_treat_note(mix, move->id, &treatment);
        count++;
    }
    return count;
}

/* A drawn line moves the middle of the note. */
static double drawn_semitones(const QvMixNote *note)
{
    const QvLine *line = note->treatment->line;
    double sum = 0;
    for (int i = 0; line && i < line->count; i++)
        sum +=
            line->cents[i] - qv_line_cents_at(note->note->line, line->start_s + i * QV_LINE_STEP_S);
    return line ? (1 - note->treatment->less_drift) * sum / line->count / 100 : 0;
}

int qv_mix_correct_pitch(QvMix *mix, const GArray *ids, QvTonality scale, double amount)
{
    g_autoptr(GArray) notes = qv_mix_notes_of(mix, ids);
    g_autoptr(GArray) moves = g_array_new(FALSE, FALSE, sizeof(Move));
    for (guint i = 0; i < notes->len; i++) {
        const QvMixNote *note = &g_array_index(notes, QvMixNote, i);
        const double key = sounding_key(mix, note) + drawn_semitones(note);
        const Move move = {note->id, amount * (qv_scale_nearest(scale, key) - key)};
        g_array_append_val(moves, move);
    }
    return make_moves(mix, moves);
}

int qv_mix_change_key(QvMix *mix, const GArray *ids, QvTonality from, QvTonality to)
{
    g_autoptr(GArray) notes = qv_mix_notes_of(mix, ids);
    g_autoptr(GArray) moves = g_array_new(FALSE, FALSE, sizeof(Move));
    for (guint i = 0; i < notes->len; i++) {
        const QvMixNote *note = &g_array_index(notes, QvMixNote, i);
        const Move move = {note->id, qv_scale_interval(from, to, sounding_key(mix, note))};
        g_array_append_val(moves, move);
    }
    return make_moves(mix, moves);
}

QvTonality qv_mix_scale(const QvMix *mix, const GArray *ids)
{
    g_autoptr(QvNoteList) list = qv_mix_list_notes(mix, ids, 1);
    g_autoptr(QvScore) score = qv_note_list_score(list);
    return qv_score_scale(score, mix->tuning_hz);
}
