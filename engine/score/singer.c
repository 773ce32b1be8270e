/* A sung pitch wanders: it scoops, swings and misses the key, which an accompaniment's hardly does.
 * A note's evidence is the binary logarithm of that wander, amended by its level and its company.
 * Strings and winds wander too, so a singer is present only where enough notes stand out from the
 * steadier ones around them. */
#include "score/singer.h"

#include "base/text.h"
#include "score/nearby.h"

/* The wander is in cents: the distance from the note's pitch, and these for a step of the line. */
#define GLIDE_WEIGHT 3.5
#define JITTER_WEIGHT 0.6 /* taken off: beating with other notes makes a steady line rough */
#define OFF_KEY_SHARE 0.5 /* players are out of tune too */
#define LEAST_WANDER 2.0

#define SUNG_WANDER 9.5       /* at which a note is as likely the singer's as not */
#define STANDING_OUT 18.0     /* over the backdrop's wander, to tell of a singer */
#define DOUBT 0.8             /* the evidence to each side of a bar that settles it */
#define LOUDNESS_GAIN 0.04    /* for a dB over the notes around */
#define CHORD_S 0.03          /* notes that start within this were struck together */
#define CHORD_PRICE 0.25      /* for each of two such companions */
#define LOWEST_SUNG_KEY 47.0  /* B2 */
#define LOW_PRICE 0.3         /* for a semitone under it */
#define RIVAL_PRICE 1.0       /* of lying under another sung note throughout */
#define LEGATO_S 0.1          /* an overlap that makes no rival */
#define FREE_RANGE 5.0        /* semitones from the singer's register */
#define RANGE_PRICE 0.1       /* of each further one */
#define COUNTED_S 0.5         /* of a note, so that a single long one proves nothing */
#define LEAST_SUNG_SHARE 0.07 /* of the time, for any presence */
#define CERTAIN_SUNG_SHARE 0.15

#define TUNING_REACH_S 20.0
#define PASSAGE_REACH_S 12.0
#define PHRASE_REACH_S 4.0

static double key_of(const QvScoreNote *note)
{
    return qv_pitch_key(note->pitch_hz, 440);
}

static double length_within(const QvScoreNote *note, double most_s)
{
    return qv_clamp(note->end_s - note->start_s, 0, most_s);
}

static double cents_at(const QvLine *line, int point)
{
    return line->cents[CLAMP(point, 0, line->count - 1)];
}

static double wander_of(const QvLine *line, double off_key_cents)
{
    if (!line)
        return LEAST_WANDER;
    double sum = 0;
    for (int i = 0; i < line->count; i++) {
        const double near = cents_at(line, i - 1) + cents_at(line, i + 1), here = cents_at(line, i);
        const double smooth = (cents_at(line, i - 2) + near + here + cents_at(line, i + 2)) / 5;
        const double glide = (cents_at(line, i + 3) - cents_at(line, i - 2)) / 5;
        sum += fabs(smooth + OFF_KEY_SHARE * off_key_cents) + GLIDE_WEIGHT * fabs(glide) -
               JITTER_WEIGHT * fabs(near - 2 * here);
    }
    return LEAST_WANDER + MAX(sum, 0) / line->count;
}

/* Logarithms. The keys lie where the steady notes around put them, by a mean on the circle. */
static double *new_wanders(const QvScore *score)
{
    const QvScoreNote *notes = score->notes;
    g_autofree double *xs = g_new0(double, score->count), *ys = g_new0(double, score->count);
    for (int i = 0; i < score->count; i++) {
        const double weight = length_within(&notes[i], 1) / wander_of(notes[i].line, 0);
        xs[i] = weight * cos(2 * G_PI * key_of(&notes[i]));
        ys[i] = weight * sin(2 * G_PI * key_of(&notes[i]));
    }
    g_autofree double *x = qv_nearby_sums(score, xs, TUNING_REACH_S);
    g_autofree double *y = qv_nearby_sums(score, ys, TUNING_REACH_S);
    double *wanders = g_new0(double, score->count);
    for (int i = 0; i < score->count; i++) {
        const double off = remainder(key_of(&notes[i]) - atan2(y[i], x[i]) / (2 * G_PI), 1);
        wanders[i] = log2(wander_of(notes[i].line, 100 * off));
    }
    return wanders;
}

static double *new_evidence(const QvScore *score, const double *wanders)
{
    const QvScoreNote *notes = score->notes;
    g_autofree double *levels_db = g_new0(double, score->count);
    g_autofree double *weights = g_new0(double, score->count);
    g_autofree int *companions = g_new0(int, score->count);
    for (int i = 0; i < score->count; i++) {
        levels_db[i] = notes[i].level_db;
        weights[i] = key_of(&notes[i]) > LOWEST_SUNG_KEY ? length_within(&notes[i], 1) : 0;
        const int end = qv_nearby_end(score, i);
        for (int j = i + 1; j < end && notes[j].start_s < notes[i].start_s + CHORD_S; j++) {
            /* A wide vibrato may be found on two neighbouring keys. */
            const bool apart = fabs(key_of(&notes[j]) - key_of(&notes[i])) > 1.5;
            companions[i] += apart;
            companions[j] += apart;
        }
    }
    g_autofree double *usual_db = qv_nearby_means(score, levels_db, weights, PHRASE_REACH_S);
    double *evidence = g_new0(double, score->count);
    for (int i = 0; i < score->count; i++)
        evidence[i] = wanders[i] + LOUDNESS_GAIN * qv_clamp(levels_db[i] - usual_db[i], -20, 6) -
                      CHORD_PRICE * MIN(companions[i], 2) -
                      LOW_PRICE * MAX(LOWEST_SUNG_KEY - key_of(&notes[i]), 0);
    return evidence;
}

static double passes(double evidence, double bar_cents)
{
    return qv_smoothstep(0.5 + (evidence - log2(bar_cents)) / (2 * DOUBT));
}

static void find_presence(const QvScore *score, const double *beliefs, const double *wanders,
                          const double *evidence, QvSinging *singing)
{
    const QvScoreNote *notes = score->notes;
    g_autofree double *terms = g_new0(double, score->count);
    for (int i = 0; i < score->count; i++)
        terms[i] = length_within(&notes[i], 2) * exp2(-wanders[i]);
    g_autofree double *backdrops = qv_nearby_means(score, wanders, terms, PASSAGE_REACH_S);
    for (int i = 0; i < score->count; i++)
        terms[i] = beliefs[i] * length_within(&notes[i], COUNTED_S) *
                   passes(evidence[i], STANDING_OUT + exp2(backdrops[i]));
    g_autofree double *sung_s = qv_nearby_sums(score, terms, PASSAGE_REACH_S);
    for (int i = 0; i < score->count; i++) {
        /* The area of the window, as far as the score goes. */
        const double before_s = notes[i].start_s - notes[0].start_s;
        const double after_s = score->latest_end_s[score->count - 1] - notes[i].start_s;
        const double window_s = PASSAGE_REACH_S * (2 - exp(-before_s / PASSAGE_REACH_S) -
                                                   exp(-after_s / PASSAGE_REACH_S));
        singing[i].presence = qv_smoothstep((sung_s[i] / MAX(window_s, 1) - LEAST_SUNG_SHARE) /
                                            (CERTAIN_SUNG_SHARE - LEAST_SUNG_SHARE));
    }
}

/* For each note, the share of it that lies under other notes, by how sung those are. */
static double *new_rivalries(const QvScore *score, const QvSinging *singing)
{
    const QvScoreNote *notes = score->notes;
    double *rivalries = g_new0(double, score->count);
    for (int i = 0; i < score->count; i++) {
        const int end = qv_nearby_end(score, i);
        for (int j = i + 1; j < end; j++) {
            const double shared_s = MIN(notes[i].end_s, notes[j].end_s) - notes[j].start_s;
            if (shared_s <= LEGATO_S || fabs(key_of(&notes[j]) - key_of(&notes[i])) <= 1)
                continue;
            rivalries[i] += singing[j].sung * shared_s / (notes[i].end_s - notes[i].start_s);
            rivalries[j] += singing[i].sung * shared_s / (notes[j].end_s - notes[j].start_s);
        }
    }
    return rivalries;
}

/* A singer has one note at a time and keeps to a register, which a first guess shows. */
static void find_sung(const QvScore *score, const double *beliefs, const double *evidence,
                      QvSinging *singing)
{
    g_autofree double *keys = g_new0(double, score->count), *weights = g_new0(double, score->count);
    for (int i = 0; i < score->count; i++) {
        const double sung = singing[i].sung = passes(evidence[i], SUNG_WANDER);
        keys[i] = key_of(&score->notes[i]);
        weights[i] = sung * sung * beliefs[i] * length_within(&score->notes[i], COUNTED_S);
    }
    g_autofree double *registers = qv_nearby_means(score, keys, weights, PHRASE_REACH_S);
    g_autofree double *rivalries = new_rivalries(score, singing);
    for (int i = 0; i < score->count; i++) {
        const double outside = MAX(fabs(keys[i] - registers[i]) - FREE_RANGE, 0);
        singing[i].sung = passes(
            evidence[i] - RIVAL_PRICE * MIN(rivalries[i], 1) - RANGE_PRICE * outside, SUNG_WANDER);
    }
}

QvSinging *qv_score_singing(const QvScore *score, const double *beliefs)
{
    g_autofree double *wanders = new_wanders(score);
    g_autofree double *evidence = new_evidence(score, wanders);
    QvSinging *singing = g_new0(QvSinging, score->count);
    find_presence(score, beliefs, wanders, evidence, singing);
    find_sung(score, beliefs, evidence, singing);
    return singing;
}
