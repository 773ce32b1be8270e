/* Each outer voice is the best path through the notes. A note earns its length times how far it can
 * be believed and how much of it lies open, with no believable note beyond it. Leaps cost, and so
 * does lying well inside the register that the voice has there, which lets a voice rest. A
 * singer, known by a pitch that never holds still, is the melody even under the accompaniment. */
#include "score/voices.h"

#include "base/text.h"

#define POINTS 4 /* at which a note is looked at */
#define MOST_NEIGHBOURS 96
#define MOST_BEFORE 16 /* notes that a path may come from */
#define CHORD_S 0.04   /* notes that start within this cannot follow each other */
#define ONSET_S 0.1    /* what a note earns for starting, as a length */
#define PRICE 0.25     /* of a second on the path */
#define REGISTER_S 5.0
#define FREE_DEPTH 5.0   /* semitones inside the register at no cost */
#define DEPTH_PRICE 0.07 /* of each further one, for a second */
#define FREE_LEAP 4.0
#define LEAP_PRICE 0.006 /* of each further semitone */
#define LONE_SPREAD 5.0  /* registers that are closer than this belong to one line */
#define STEADY_CENTS 8.0 /* the mean distance of a line from its note's pitch */
#define SUNG_CENTS 24.0
#define HIGHEST_LONE_BASS 45.0 /* A2 */

typedef enum {
    TOP,
    BOTTOM,
    SIDES,
} Side;

/* How far below a note's level another may lie and still hide it: a tune is heard through a quiet
 * accompaniment above it, while the bass is the bass however soft. */
static const double HIDING_DB[SIDES] = {12, 24};

typedef struct {
    double start_s, end_s, key, level_db;
    double belief, loudest_db;
    double sung; /* from 0 to 1 */
    double open[SIDES][POINTS];
    double worth[SIDES], register_key[SIDES];
    bool chosen[SIDES];
} Note;

static double length_of(const Note *note)
{
    return note->end_s - note->start_s;
}

static double overlap_of(const Note *a, const Note *b)
{
    return MIN(a->end_s, b->end_s) - MAX(a->start_s, b->start_s);
}

/* Calls `meet` both ways round for the notes that sound together. */
static void for_pairs(Note *notes, int count, void (*meet)(Note *note, const Note *other))
{
    for (int i = 0; i < count; i++) {
        for (int j = i + 1;
             j < MIN(count, i + MOST_NEIGHBOURS) && notes[j].start_s < notes[i].end_s; j++) {
            meet(&notes[i], &notes[j]);
            meet(&notes[j], &notes[i]);
        }
    }
}

/* A partial that was taken for a note lies on a harmonic of a louder one, and within its time. */
static void weigh_against(Note *note, const Note *other)
{
    if (overlap_of(note, other) < length_of(note) / 2)
        return;
    note->loudest_db = MAX(note->loudest_db, other->level_db);
    const double above = note->key - other->key;
    if (fabs(above - 12) < 0.5 || fabs(above - 19) < 0.5 || fabs(above - 24) < 0.5)
        note->belief *= 1 - 0.5 * qv_smoothstep((other->level_db - note->level_db - 6) / 12);
}

static double is_as_loud(const Note *note, const Note *other)
{
    return qv_smoothstep(1 + (note->level_db - other->level_db) / 6);
}

static void hide_behind(Note *note, const Note *other)
{
    if (fabs(other->key - note->key) < 0.5)
        return;
    const Side side = other->key > note->key ? TOP : BOTTOM;
    double hidden[SIDES] = {0};
    hidden[side] = other->belief *
                   qv_smoothstep(0.5 + (other->level_db - note->level_db + HIDING_DB[side]) / 12);
    hidden[TOP] *= 1 - MAX(note->sung - other->sung, 0) * is_as_loud(note, other);
    if (side == BOTTOM)
        hidden[TOP] = other->belief * MAX(other->sung - note->sung, 0) * is_as_loud(other, note);
    for (int k = 0; k < POINTS; k++) {
        const double time_s = note->start_s + (k + 0.5) / POINTS * length_of(note);
        if (time_s >= other->start_s && time_s < other->end_s) {
            note->open[TOP][k] *= 1 - hidden[TOP];
            note->open[BOTTOM][k] *= 1 - hidden[BOTTOM];
        }
    }
}

static double how_sung(const QvScoreNote *note, double key)
{
    double sum = 0;
    for (int i = 0; note->line && i < note->line->count; i++)
        sum += fabs((double)note->line->cents[i]) / note->line->count;
    return key < HIGHEST_LONE_BASS
               ? 0
               : qv_smoothstep((sum - STEADY_CENTS) / (SUNG_CENTS - STEADY_CENTS));
}

static Note *weigh_notes(const QvScore *score)
{
    Note *notes = g_new0(Note, score->count);
    for (int i = 0; i < score->count; i++) {
        const QvScoreNote *note = &score->notes[i];
        const double sure = note->touched ? 1 : qv_smoothstep((note->confidence - 0.1) / 0.8);
        notes[i] = (Note){note->start_s,
                          note->end_s,
                          qv_pitch_key(note->pitch_hz, 440),
                          note->level_db,
                          sure * (0.6 + 0.4 * qv_smoothstep((note->end_s - note->start_s) / 0.15)),
                          note->level_db,
                          .open = {{1, 1, 1, 1}, {1, 1, 1, 1}}};
        notes[i].sung = how_sung(note, notes[i].key);
    }
    for_pairs(notes, score->count, weigh_against);
    for (Note *note = notes; note < notes + score->count; note++)
        note->belief *= 1 - 0.8 * qv_smoothstep((note->loudest_db - note->level_db - 15) / 20);
    for_pairs(notes, score->count, hide_behind);
    for (Note *note = notes; note < notes + score->count; note++)
        for (int k = 0; k < SIDES * POINTS; k++)
            note->worth[k / POINTS] += note->belief * note->open[k / POINTS][k % POINTS] / POINTS;
    return notes;
}

/* The mean key of the notes that lie open, under a window that dies away both ways. */
static void find_register(Note *notes, int count, Side side)
{
    g_autofree double *weights = g_new0(double, count);
    for (int step = 1; step >= -1; step -= 2) {
        double sum = 0, weight = 0;
        for (int n = 0, i = step > 0 ? 0 : count - 1; n < count; n++, i += step) {
            const double kept =
                n > 0 ? exp(-fabs(notes[i].start_s - notes[i - step].start_s) / REGISTER_S) : 0;
            const double worth = notes[i].worth[side];
            const double own = 1e-9 + worth * worth * qv_clamp(length_of(&notes[i]), 0, REGISTER_S);
            sum = sum * kept + own * notes[i].key;
            weight = weight * kept + own;
            notes[i].register_key[side] += sum;
            weights[i] += weight;
        }
    }
    for (int i = 0; i < count; i++)
        notes[i].register_key[side] /= weights[i];
}

/* A note that a path may use. */
typedef struct {
    Note *note;
    double rate;  /* what it earns in a second */
    double total; /* of the best path that ends with it */
    int before;   /* on that path; −1 for none */
} Step;

static double total_by_way_of(const Step *before, const Note *note)
{
    const double gap_s = note->start_s - before->note->end_s;
    const double leap = MAX(fabs(note->key - before->note->key) - FREE_LEAP, 0);
    return before->total + MIN(gap_s, 0) * MAX(before->rate, 0) -
           LEAP_PRICE * leap / (1 + MAX(gap_s, 0));
}

static void choose_path(Note *notes, int count, Side side)
{
    g_autofree Step *steps = g_new(Step, count);
    int used = 0, best = -1, best_of_old = -1;
    for (Note *note = notes; note < notes + count; note++) {
        const double depth = (note->register_key[side] - note->key) * (side == TOP ? 1 : -1);
        Step step = {note, note->worth[side] - PRICE - DEPTH_PRICE * MAX(depth - FREE_DEPTH, 0), 0,
                     -1};
        if (step.rate < -PRICE / 2)
            continue;
        const int first = MAX(used - MOST_BEFORE, 0);
        if (first > 0 && (best_of_old < 0 || steps[first - 1].total > steps[best_of_old].total))
            best_of_old = first - 1;
        for (int k = first - 1; k < used; k++) {
            const int before = k < first ? best_of_old : k;
            if (before < 0 || steps[before].note->start_s > note->start_s - CHORD_S)
                continue;
            const double total = total_by_way_of(&steps[before], note);
            if (total > step.total) {
                step.total = total;
                step.before = before;
            }
        }
        step.total += step.rate * (length_of(note) + ONSET_S);
        if (step.total > (best < 0 ? 0 : steps[best].total))
            best = used;
        steps[used++] = step;
    }
    for (int i = best; i >= 0; i = steps[i].before)
        steps[i].note->chosen[side] = true;
}

static QvRole role_of(const Note *note)
{
    if (!note->chosen[TOP] || !note->chosen[BOTTOM])
        return note->chosen[TOP]      ? QV_ROLE_MELODY
               : note->chosen[BOTTOM] ? QV_ROLE_BASS
                                      : QV_ROLE_INNER;
    const double top = note->register_key[TOP], bottom = note->register_key[BOTTOM];
    const bool low =
        top - bottom < LONE_SPREAD ? top < HIGHEST_LONE_BASS : note->key < (top + bottom) / 2;
    return low ? QV_ROLE_BASS : QV_ROLE_MELODY;
}

QvRole *qv_score_roles(const QvScore *score)
{
    g_autofree Note *notes = weigh_notes(score);
    for (Side side = TOP; side < SIDES; side++) {
        find_register(notes, score->count, side);
        choose_path(notes, score->count, side);
    }
    QvRole *roles = g_new(QvRole, score->count);
    for (int i = 0; i < score->count; i++)
        roles[i] = role_of(&notes[i]);
    return roles;
}
