#include "document/listing.h"

#include "base/limits.h"
#include "base/text.h"
#include "document/layer-notes.h"

bool qv_mix_note_is_heard(const QvMix *mix, const QvMixNote *note)
{
    return !note->treatment->mute && note->treatment->gain_db > QV_MIN_GAIN_DB &&
           note->layer->gain_db > QV_MIN_GAIN_DB && qv_mix_is_heard(mix, note->layer);
}

/* `line`, which it takes over, `later_s` later and then played at `speed`. */
static QvLine *retime_line(QvLine *line, double later_s, double speed)
{
    if (!line || (later_s == 0 && speed == 1))
        return line;
    QvLine *timed =
        qv_line_new((line->start_s + later_s) / speed, (int)ceil((line->count - 1) / speed) + 1);
    for (int i = 0; i < timed->count; i++)
        timed->cents[i] =
            (int16_t)lround(qv_line_cents_at(line, line->start_s + i * speed * QV_LINE_STEP_S));
    qv_line_unref(line);
    return timed;
}

QvScoreNote qv_mix_note_sounding(const QvMixNote *note)
{
    QvScoreNote sounding = *note->note;
    sounding.id = note->id;
    sounding.touched = note->touched;
    sounding.start_s += note->move_s;
    sounding.end_s += note->move_s;
    sounding.pitch_hz *= exp2(note->semitones / 12);
    sounding.level_db += note->treatment->gain_db + note->layer->gain_db;
    sounding.line =
        retime_line(qv_treatment_new_line(note->treatment, note->note), note->move_s, 1);
    return sounding;
}

/* Takes over the note's line. */
static QvListedNote *add_at_speed(QvNoteList *list, QvScoreNote note, const char *part,
                                  double speed)
{
    note.start_s = fmax(note.start_s, 0) / speed;
    note.end_s = fmax(note.end_s, 0) / speed;
    note.line = retime_line(note.line, 0, speed);
    QvListedNote *listed = qv_note_list_add(list, &note, part);
    qv_line_unref(note.line);
    return listed;
}

/* A picked note stands for the found one that it was picked from, whose id goes into `replaced`. */
static void add_picked(QvNoteList *list, const QvMix *mix, const QvLayer *layer, double speed,
                       GHashTable *replaced)
{
    for (int i = 0; i < qv_layer_note_count(layer); i++) {
        const QvNote *picked = qv_layer_note(layer, i);
        const QvScoreNote played = {
            .start_s = picked->start_s, .end_s = picked->end_s, .pitch_hz = picked->pitch_hz};
        const QvScoreNote sounding = {
            .start_s = picked->start_s + layer->move_s,
            .end_s = picked->end_s + layer->move_s,
            .pitch_hz = qv_pitch_hz(qv_layer_sounding_key(mix, layer, picked), mix->tuning_hz),
            .level_db = picked->level_db + layer->gain_db,
            .confidence = 1};
        add_at_speed(list, sounding, layer->name, speed)->loose =
            qv_layer_named_key(mix, layer, NULL);
        const QvScore *score = mix->notes.score;
        int first = 0, end = 0;
        qv_score_span(score, played.start_s, played.end_s, &first, &end);
        for (int n = first; n < end && !layer->copy; n++)
            if (qv_note_is_under(&score->notes[n], &played))
                g_hash_table_add(replaced, GINT_TO_POINTER(score->notes[n].id));
    }
}

QvNoteList *qv_mix_list_notes(const QvMix *mix, const GArray *ids, double speed)
{
    QvNoteList *list = qv_note_list_new(mix->tuning_hz);
    g_autoptr(GHashTable) replaced = g_hash_table_new(NULL, NULL);
    for (int i = 0; !ids && i < mix->count; i++)
        add_picked(list, mix, &mix->layers[i], speed, replaced);
    g_autoptr(GArray) notes = qv_mix_notes_of(mix, ids);
    for (guint i = 0; i < notes->len; i++) {
        const QvMixNote *note = &g_array_index(notes, QvMixNote, i);
        if (qv_mix_note_is_heard(mix, note) && note->note->end_s + note->move_s > 0 &&
            !g_hash_table_contains(replaced, GINT_TO_POINTER(note->id)))
            add_at_speed(list, qv_mix_note_sounding(note),
                         note->layer == &mix->rest ? NULL : note->layer->name, speed);
    }
    return list;
}

bool qv_mix_has_notes(const QvMix *mix)
{
    bool any = mix->notes.score->count > 0;
    for (int i = 0; i < mix->count && !any; i++)
        any = qv_layer_note_count(&mix->layers[i]) > 0;
    return any;
}
