#include "render/contour.h"

#include "base/limits.h"

/* What rings on after a note has the pitch of about its last quarter second. */
#define RINGING_POINTS 16
#define EASING_POINTS 4

/* Two notes are slurred if one follows the other at once and their lines lean towards each other.
 */
#define SLUR_GAP_S 0.04
#define SLUR_WIDEST_CENTS 750.0
#define SLUR_LEAN_CENTS 50.0
#define UNISON_CENTS 60.0

/* A glide lasts as long as one share takes to fade into the next, which is longer in the bass. */
#define GLIDE_PERIODS 35
#define MIN_GLIDE_S 0.04
#define MAX_GLIDE_S 0.15

QvLine *qv_contour_new_bend(const QvMixNote *note)
{
    g_autoptr(QvLine) line = qv_treatment_bends(note->treatment)
                                 ? qv_treatment_new_line(note->treatment, note->note)
                                 : NULL;
    if (!line)
        return NULL;
    /* A line may be longer than its note, after a correction. */
    const int count = (int)qv_floor_within((note->note->end_s - line->start_s) / QV_LINE_STEP_S + 2,
                                           1, line->count);
    QvLine *bend = qv_line_new(line->start_s, count + EASING_POINTS);
    double ringing = 0;
    for (int i = 0; i < count; i++) {
        const double cents =
            line->cents[i] - qv_line_cents_at(note->note->line, line->start_s + i * QV_LINE_STEP_S);
        bend->cents[i] =
            (int16_t)lround(qv_clamp(cents, -100 * QV_MAX_SEMITONES, 100 * QV_MAX_SEMITONES));
        ringing += i >= count - RINGING_POINTS ? bend->cents[i] : 0;
    }
    ringing /= MIN(count, RINGING_POINTS);
    const double last = bend->cents[count - 1];
    for (int i = 0; i < EASING_POINTS; i++)
        bend->cents[count + i] = (int16_t)lround(last + (ringing - last) * (i + 1) / EASING_POINTS);
    return bend;
}

static bool is_corrected(const QvMix *mix, const QvScoreNote *note)
{
    const QvNoteRecord *record = qv_notes_record(&mix->notes, note->id);
    return record && record->corrected;
}

static bool slurs(const QvMix *mix, const QvScoreNote *from, const QvScoreNote *to)
{
    if (from == to || fabs(to->start_s - from->end_s) > SLUR_GAP_S || to->start_s <= from->start_s)
        return false;
    /* The halves of a note that the user has split. */
    if (to->start_s == from->end_s && is_corrected(mix, from) && is_corrected(mix, to))
        return true;
    const double step = 1200 * log2(to->pitch_hz / from->pitch_hz);
    const double lean =
        qv_line_cents_at(from->line, from->end_s) - qv_line_cents_at(to->line, to->start_s);
    return fabs(step) > UNISON_CENTS && fabs(step) < SLUR_WIDEST_CENTS &&
           copysign(1, step) * lean >= SLUR_LEAN_CENTS;
}

/* Of the notes that it slurs into, or out of, the nearest in pitch; or NULL. */
static const QvScoreNote *find_partner(const QvMix *mix, const QvScoreNote *note, bool later)
{
    const QvScore *score = mix->notes.score;
    const double time_s = later ? note->end_s : note->start_s;
    const QvScoreNote *best = NULL;
    int first = 0, end = 0;
    qv_score_span(score, time_s - SLUR_GAP_S, time_s + SLUR_GAP_S, &first, &end);
    for (const QvScoreNote *other = score->notes + first; other < score->notes + end; other++)
        if ((later ? slurs(mix, note, other) : slurs(mix, other, note)) &&
            (!best || fabs(log(other->pitch_hz / note->pitch_hz)) <
                          fabs(log(best->pitch_hz / note->pitch_hz))))
            best = other;
    return best;
}

static double semitones_at(const QvMixNote *note, double time_s)
{
    g_autoptr(QvLine) bend = qv_contour_new_bend(note);
    return note->semitones + qv_line_cents_at(bend, time_s) / 100;
}

static bool has_own_interval(const QvMixNote *note)
{
    return note->treatment->semitones != 0 || qv_treatment_bends(note->treatment);
}

static bool find_join(const QvMix *mix, const QvMixNote *note, bool later, QvJoin *join)
{
    const QvScoreNote *own = note->note, *partner = find_partner(mix, own, later);
    QvMixNote other;
    if (!partner || find_partner(mix, partner, !later) != own ||
        !qv_mix_note(mix, partner->id, &other) || other.move_s != note->move_s ||
        other.treatment->mute)
        return false;
    /* Notes that move alike are transposed together, and need none. */
    if (other.semitones == note->semitones && !qv_treatment_bends(note->treatment) &&
        !qv_treatment_bends(other.treatment))
        return false;
    const double time_s =
        later ? (own->end_s + partner->start_s) / 2 : (partner->end_s + own->start_s) / 2;
    /* Where the pitch hardly steps, the shares part slowly and a slow beat would make a hole. */
    const bool held = fabs(1200 * log2(partner->pitch_hz / own->pitch_hz)) < UNISON_CENTS &&
                      fabs(other.semitones - note->semitones) < 1;
    const double fade_s =
        held ? MAX_GLIDE_S : qv_clamp(GLIDE_PERIODS / own->pitch_hz, MIN_GLIDE_S, MAX_GLIDE_S);
    const double glide_s = fmin(fade_s, (own->end_s - own->start_s) / 4);
    *join = (QvJoin){time_s, later ? -glide_s : glide_s,
                     has_own_interval(&other)
                         ? (semitones_at(note, time_s) + semitones_at(&other, time_s)) / 2
                         : other.semitones};
    return true;
}

int qv_contour_find_joins(const QvMix *mix, const QvMixNote *note, QvJoin joins[2])
{
    int count = 0;
    for (int later = 0; later <= 1 && has_own_interval(note) && !qv_mix_note_is_copy(note); later++)
        count += find_join(mix, note, later, &joins[count]);
    return count;
}
