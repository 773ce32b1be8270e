#include "document/mix-notes.h"

#include "base/limits.h"
#include "shift/shift.h"

#define MAX_DRAWN_CENTS 2400.0

static const QvTreatment NEUTRAL;

static QvMixNote view(const QvMix *mix, const QvScoreNote *note, const QvNoteRecord *record)
{
    const int index = record && record->layer_id ? qv_mix_index(mix, record->layer_id) : -1;
    const QvLayer *layer = index >= 0 ? &mix->layers[index] : &mix->rest;
    const QvTreatment *treatment = record ? &record->treatment : &NEUTRAL;
    return (QvMixNote){record ? record->note.id : note->id,
                       note,
                       treatment,
                       layer,
                       mix->semitones + layer->semitones + treatment->semitones,
                       layer->move_s + treatment->move_s,
                       record || note->touched};
}

bool qv_mix_note(const QvMix *mix, int id, QvMixNote *note)
{
    const QvNoteRecord *record = qv_notes_record(&mix->notes, id);
    const QvScoreNote *played =
        qv_score_note(mix->notes.score, record && record->original_id ? record->original_id : id);
    if (played)
        *note = view(mix, played, record);
    return played != NULL;
}

static void add_if_between(GArray *found, const QvMixNote *note, double start_s, double end_s)
{
    const double from_s = note->note->start_s, to_s = note->note->end_s;
    if ((from_s + note->move_s < end_s && start_s < to_s + note->move_s) ||
        (from_s < end_s && start_s < to_s && !qv_mix_note_is_copy(note)))
        g_array_append_val(found, *note);
}

GArray *qv_mix_notes_between(const QvMix *mix, double start_s, double end_s)
{
    double earliest_s = 0, latest_s = 0;
    for (int i = 0; i < mix->count; i++) {
        earliest_s = fmin(earliest_s, mix->layers[i].move_s);
        latest_s = fmax(latest_s, mix->layers[i].move_s);
    }
    const QvScore *score = mix->notes.score;
    int first = 0, end = 0;
    qv_score_span(score, start_s - latest_s, end_s - earliest_s, &first, &end);
    GArray *found = g_array_sized_new(FALSE, FALSE, sizeof(QvMixNote), end - first);
    for (int i = first; i < end; i++) {
        const QvMixNote note =
            view(mix, &score->notes[i], qv_notes_record(&mix->notes, score->notes[i].id));
        if (note.treatment->move_s == 0)
            add_if_between(found, &note, start_s, end_s);
    }
    g_autoptr(GPtrArray) displaced = qv_table_list(mix->notes.displaced);
    for (guint i = 0; i < displaced->len; i++) {
        QvMixNote note;
        if (qv_mix_note(mix, ((const QvNoteRecord *)displaced->pdata[i])->note.id, &note))
            add_if_between(found, &note, start_s, end_s);
    }
    return found;
}

GArray *qv_mix_notes_of(const QvMix *mix, const GArray *ids)
{
    if (!ids)
        return qv_mix_notes_between(mix, -INFINITY, INFINITY);
    GArray *found = g_array_sized_new(FALSE, FALSE, sizeof(QvMixNote), ids->len);
    for (guint i = 0; i < ids->len; i++) {
        QvMixNote note;
        if (qv_mix_note(mix, g_array_index(ids, int, i), &note))
            g_array_append_val(found, note);
    }
    return found;
}

GArray *qv_mix_ids_in_layer(const QvMix *mix, int layer_id)
{
    GArray *ids = g_array_new(FALSE, FALSE, sizeof(int));
    g_autoptr(GPtrArray) records = qv_table_list(mix->notes.records);
    for (guint i = 0; layer_id != QV_REST_ID && i < records->len; i++) {
        const QvNoteRecord *record = records->pdata[i];
        if (record->layer_id == layer_id)
            g_array_append_val(ids, record->note.id);
    }
    return ids;
}

static double within(double value, double limit)
{
    return qv_clamp(value, -limit, limit);
}

void qv_mix_treat_note(QvMix *mix, int id, const QvTreatment *treatment)
{
    QvNoteRecord record;
    if (!qv_notes_draft(&mix->notes, id, &record) ||
        (!treatment && qv_treatment_is_neutral(&record.treatment)))
        return;
    /* A copy that lay on its original would only make that louder. */
    const QvTreatment reset = {.move_s = record.original_id ? record.treatment.move_s : 0};
    QvTreatment *own = &record.treatment;
    *own = treatment ? *treatment : reset;
    own->semitones = within(own->semitones, QV_MAX_SEMITONES);
    own->gain_db = qv_clamp(own->gain_db, QV_MIN_GAIN_DB, QV_MAX_GAIN_DB);
    own->formant_semitones = within(own->formant_semitones, QV_MAX_FORMANT_SEMITONES);
    own->less_drift = qv_clamp(own->less_drift, 0, 1);
    own->less_vibrato = qv_clamp(own->less_vibrato, 0, 1);
    own->move_s = within(own->move_s, QV_MAX_MOVE_S);
    qv_notes_store(&mix->notes, &record);
}

/* Sets the points of `line` from the one nearest to `a` to that nearest to `b`, whose `hz` hold
 * cents. */
static void draw_segment(QvLine *line, QvPoint a, QvPoint b)
{
    const double from = round((a.time_s - line->start_s) / QV_LINE_STEP_S);
    const double to = round((b.time_s - line->start_s) / QV_LINE_STEP_S);
    const int64_t last = qv_floor_within(fmax(from, to), -1, line->count - 1);
    for (int64_t i = qv_floor_within(fmin(from, to), 0, line->count); i <= last; i++) {
        const double along = from == to ? 1 : ((double)i - from) / (to - from);
        line->cents[i] = (int16_t)lround(within(a.hz + along * (b.hz - a.hz), MAX_DRAWN_CENTS));
    }
}

void qv_mix_draw_line(QvMix *mix, int id, const QvPoint *points, int count)
{
    QvMixNote found;
    if (!qv_mix_note(mix, id, &found))
        return;
    const QvScoreNote *note = found.note;
    g_autoptr(QvLine) before = qv_treatment_new_line(found.treatment, note);
    /* On the steps of its own line, so that the two are the same where nothing is drawn. */
    const double origin_s = note->line ? note->line->start_s : note->start_s;
    const double start_s =
        origin_s + QV_LINE_STEP_S * floor((note->start_s - origin_s) / QV_LINE_STEP_S);
    g_autoptr(QvLine) line =
        qv_line_new(start_s, (int)ceil((note->end_s - start_s) / QV_LINE_STEP_S) + 1);
    for (int i = 0; i < line->count; i++)
        line->cents[i] = (int16_t)lround(qv_line_cents_at(before, start_s + i * QV_LINE_STEP_S));
    QvPoint last = {0};
    for (int i = 0; i < count; i++) {
        const QvPoint point = {points[i].time_s - found.move_s,
                               1200 * (qv_octave_of(points[i].hz) - log2(note->pitch_hz)) -
                                   100 * found.semitones};
        draw_segment(line, i > 0 ? last : point, point);
        last = point;
    }
    QvTreatment treatment = *found.treatment;
    treatment.line = line;
    treatment.less_drift = treatment.less_vibrato = 0;
    qv_mix_treat_note(mix, id, &treatment);
}

int qv_mix_copy_note(QvMix *mix, int id, double later_s)
{
    QvNoteRecord record;
    if (!qv_notes_draft(&mix->notes, id, &record))
        return 0;
    /* Once touched, the original stays at any sensitivity. */
    if (!qv_notes_record(&mix->notes, id))
        qv_notes_store(&mix->notes, &record);
    record.original_id = record.original_id ? record.original_id : id;
    record.note = (QvScoreNote){.id = qv_notes_new_id(&mix->notes)};
    record.corrected = false;
    record.treatment.move_s = within(record.treatment.move_s + later_s, QV_MAX_MOVE_S);
    qv_notes_store(&mix->notes, &record);
    return record.note.id;
}

static void assign(QvMix *mix, int id, int layer_id)
{
    QvNoteRecord record;
    if (qv_notes_draft(&mix->notes, id, &record) && record.layer_id != layer_id) {
        record.layer_id = layer_id;
        qv_notes_store(&mix->notes, &record);
    }
}

void qv_mix_assign_notes(QvMix *mix, const GArray *ids, int layer_id)
{
    for (guint i = 0; i < ids->len; i++)
        assign(mix, g_array_index(ids, int, i), layer_id);
}

QvLayer *qv_mix_add_notes_layer(QvMix *mix, const char *name, const GArray *ids)
{
    QvLayer *layer = qv_mix_add(mix, name, NULL);
    qv_mix_assign_notes(mix, ids, layer->id);
    return layer;
}

QvLayer *qv_mix_copy_layer(QvMix *mix, int index, double later_s)
{
    const QvLayer original = mix->layers[index];
    g_autofree char *name = g_strdup_printf(_("%s (copy)"), original.name);
    QvLayer *layer = qv_mix_add(mix, name, original.mask);
    const QvLayer fresh = *layer;
    *layer = original;
    layer->id = fresh.id;
    layer->name = fresh.name;
    layer->colour = fresh.colour;
    layer->more_notes = g_memdup2(original.more_notes, original.more_note_count * sizeof(QvNote));
    layer->move_s = within(original.move_s + later_s, QV_MAX_MOVE_S);
    layer->copy = true;
    layer->heal = false;
    g_autoptr(GArray) ids = qv_mix_ids_in_layer(mix, original.id);
    for (guint i = 0; i < ids->len; i++)
        assign(mix, qv_mix_copy_note(mix, g_array_index(ids, int, i), 0), fresh.id);
    qv_mix_move(mix, 0, index);
    return &mix->layers[index];
}
