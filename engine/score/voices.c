/* Each outer voice is the best path through the notes. A note earns its length times how far it can
 * be believed and how much of it lies open, with no believable note beyond it. Leaps cost, and so
 * does lying well inside the register that the voice has there, which lets a voice rest. Where
 * there is a singer, only the sung notes can be the melody, and they cannot be the bass. */
#include "score/voices.h"

#include "base/text.h"
#include "score/nearby.h"
#include "score/singer.h"

#define POINTS 4       /* at which a note is looked at */
#define MOST_BEFORE 16 /* notes that a path may come from */
#define CHORD_S 0.04   /* notes that start within this cannot follow each other */
#define ONSET_S 0.1    /* what a note earns for starting, as a length */
#define PRICE 0.25     /* of a second on the path */
#define REGISTER_S 5.0
#define FREE_DEPTH 5.0   /* semitones inside the register at no cost */
#define DEPTH_PRICE 0.07 /* of each further one, for a second */
#define FREE_LEAP 4.0
#define LEAP_PRICE 0.006       /* of each further semitone */
#define LONE_SPREAD 5.0        /* registers that are closer than this belong to one line */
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
    double fit[SIDES]; /* how far the singing lets it be in each voice */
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
static void for_pairs(const QvScore *score, Note *notes,
                      void (*meet)(Note *note, const Note *other))
{
    for (int i = 0; i < score->count; i++) {
        const int end = qv_nearby_end(score, i);
        for (int j = i + 1; j < end; j++) {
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

static void hide_behind(Note *note, const Note *other)
{
    if (fabs(other->key - note->key) < 0.5)
        return;
    const Side side = other->key > note->key ? TOP : BOTTOM;
    const double hidden =
        other->belief * other->fit[side] *
        qv_smoothstep(0.5 + (other->level_db - note->level_db + HIDING_DB[side]) / 12);
    for (int k = 0; k < POINTS; k++) {
        const double time_s = note->start_s + (k + 0.5) / POINTS * length_of(note);
        if (time_s >= other->start_s && time_s < other->end_s)
            note->open[side][k] *= 1 - hidden;
    }
}

static void heed_singer(const QvScore *score, Note *notes)
{
    g_autofree double *beliefs = g_new0(double, score->count);
    for (int i = 0; i < score->count; i++)
        beliefs[i] = notes[i].belief;
    g_autofree QvSinging *singing = qv_score_singing(score, beliefs);
    for (int i = 0; i < score->count; i++) {
        notes[i].fit[TOP] = 1 - singing[i].presence * (1 - singing[i].sung);
        notes[i].fit[BOTTOM] = 1 - singing[i].presence * singing[i].sung;
    }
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
    }
    for_pairs(score, notes, weigh_against);
    for (Note *note = notes; note < notes + score->count; note++)
        note->belief *= 1 - 0.8 * qv_smoothstep((note->loudest_db - note->level_db - 15) / 20);
    heed_singer(score, notes);
    for_pairs(score, notes, hide_behind);
    for (Note *note = notes; note < notes + score->count; note++)
        for (int k = 0; k < SIDES * POINTS; k++)
            note->worth[k / POINTS] +=
                note->belief * note->fit[k / POINTS] * note->open[k / POINTS][k % POINTS] / POINTS;
    return notes;
}

/* Semitones inside the register. */
static double depth_of(const Note *note, Side side)
{
    return (note->register_key[side] - note->key) * (side == TOP ? 1 : -1);
}

/* The mean key of the notes that lie open. Chords lie open between short bass notes and pull that
 * mean up, so for the bass it is taken again without the notes that are well inside. */
static void find_register(const QvScore *score, Note *notes, Side side)
{
    g_autofree double *keys = g_new0(double, score->count), *weights = g_new0(double, score->count);
    for (int pass = 0; pass < (side == TOP ? 1 : 2); pass++) {
        for (int i = 0; i < score->count; i++) {
            const double worth = notes[i].worth[side];
            const double depth = pass > 0 ? depth_of(&notes[i], side) : 0;
            keys[i] = notes[i].key;
            weights[i] = worth * worth * qv_clamp(length_of(&notes[i]), 0, REGISTER_S) *
                         (1 - qv_smoothstep(depth / (2 * FREE_DEPTH)));
        }
        g_autofree double *means = qv_nearby_means(score, keys, weights, REGISTER_S);
        for (int i = 0; i < score->count; i++)
            notes[i].register_key[side] = means[i];
    }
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
        const double depth = depth_of(note, side);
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
        find_register(score, notes, side);
        choose_path(notes, score->count, side);
    }
    QvRole *roles = g_new(QvRole, score->count);
    for (int i = 0; i < score->count; i++)
        roles[i] = role_of(&notes[i]);
    return roles;
}
