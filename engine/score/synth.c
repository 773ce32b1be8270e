#include "score/synth.h"

#include "base/hash.h"

#define HARMONICS 8
#define BRIGHT_HZ                                                                                  \
    500.0 /* harmonics fall away above this, so low notes carry and high ones are soft */
#define ATTACK_S 0.008
#define DECAY_S 0.15
#define SUSTAIN 0.6 /* of the level at the start, which lets repeated notes be told apart */
#define KNEE 0.7    /* the sum of amplitudes above which all notes are turned down */
#define CEILING 0.98

typedef struct {
    QvSignal signal;
    QvScore *score;
} Synth;

/* A stretch of a pitch line, along which the frequency runs straight. */
typedef struct {
    int index; /* of the point that it starts at; −1 before the first */
    double start_s, end_s, cycles, hz, hz_per_s;
} Glide;

static double point_hz(const QvScoreNote *note, int index)
{
    return note->pitch_hz * (note->line ? exp2(note->line->cents[index] / 1200.0) : 1);
}

static Glide first_glide(const QvScoreNote *note)
{
    const double start_s = note->line ? note->line->start_s : note->start_s;
    return (Glide){-1, start_s, note->line ? start_s : INFINITY, 0, point_hz(note, 0), 0};
}

static double cycles_at(const Glide *glide, double time_s)
{
    const double t = time_s - glide->start_s;
    return glide->cycles + t * (glide->hz + t * glide->hz_per_s / 2);
}

static Glide next_glide(const QvScoreNote *note, const Glide *glide)
{
    const int index = glide->index + 1;
    const bool last = index + 1 == note->line->count;
    const double hz = point_hz(note, index);
    return (Glide){index,
                   glide->end_s,
                   last ? INFINITY : note->line->start_s + (index + 1) * QV_LINE_STEP_S,
                   cycles_at(glide, glide->end_s),
                   hz,
                   last ? 0 : (point_hz(note, index + 1) - hz) / QV_LINE_STEP_S};
}

/* Sets the amplitudes of the harmonics that stay below half the rate, and returns how many. */
static int set_harmonics(const QvScoreNote *note, int rate, double *amplitudes)
{
    int highest = 0;
    for (int i = 0; note->line && i < note->line->count; i++)
        highest = note->line->cents[i] > note->line->cents[highest] ? i : highest;
    const int count = (int)qv_floor_within(0.48 * rate / point_hz(note, highest), 0, HARMONICS);
    const double level = qv_db_to_gain(fmin(note->level_db, QV_MAX_GAIN_DB));
    for (int h = 0; h < count; h++)
        amplitudes[h] = level / pow(h + 1, 1.3) / (1 + h * note->pitch_hz / BRIGHT_HZ / 2);
    return count;
}

static double envelope_at(const QvScoreNote *note, double time_s)
{
    const double age_s = time_s - note->start_s;
    return qv_smoothstep(age_s / ATTACK_S) *
           (SUSTAIN + (1 - SUSTAIN) / (1 + fabs(age_s) / DECAY_S)) *
           qv_smoothstep(1 - (time_s - note->end_s) / QV_SYNTH_RELEASE_S);
}

/* Adds the note to `sound`, and to `bound` the most that it could be. */
static void add_note(const QvScoreNote *note, int rate, int64_t start, int64_t frames,
                     double *sound, double *bound)
{
    const int64_t from = qv_floor_within(note->start_s * rate, start, start + frames);
    const int64_t to =
        qv_floor_within((note->end_s + QV_SYNTH_RELEASE_S) * rate + 1, from, start + frames);
    double amplitudes[HARMONICS], most = 0;
    const int count = from < to ? set_harmonics(note, rate, amplitudes) : 0;
    for (int h = 0; h < count; h++)
        most += amplitudes[h];
    Glide glide = first_glide(note);
    for (int64_t i = from; count > 0 && i < to; i++) {
        const double time_s = (double)i / rate;
        while (note->line && time_s >= glide.end_s)
            glide = next_glide(note, &glide);
        const double cycles = cycles_at(&glide, time_s),
                     phase = 2 * G_PI * (cycles - floor(cycles));
        /* sin((h + 1)·x) = 2·cos(x)·sin(h·x) − sin((h − 1)·x) */
        const double twice_cosine = 2 * cos(phase), envelope = envelope_at(note, time_s);
        double sine = sin(phase), before = 0, value = 0;
        for (int h = 0; h < count; h++) {
            value += amplitudes[h] * sine;
            const double next = twice_cosine * sine - before;
            before = sine;
            sine = next;
        }
        sound[i - start] += envelope * value;
        bound[i - start] += envelope * most;
    }
}

static void synth_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    const QvScore *score = ((Synth *)signal)->score;
    g_autofree double *bound = g_new0(double, out->frames);
    double *sound = out->channel[0];
    memset(sound, 0, out->frames * sizeof *sound);
    int first = 0, end = 0;
    qv_score_span(score, (double)(start - 1) / signal->rate - QV_SYNTH_RELEASE_S,
                  (double)(start + out->frames) / signal->rate, &first, &end);
    for (int i = first; i < end; i++)
        add_note(&score->notes[i], signal->rate, start, out->frames, sound, bound);
    /* The gain follows the envelopes and not the waveform, so it does not distort. */
    for (int64_t i = 0; i < out->frames; i++)
        if (bound[i] > KNEE)
            sound[i] *=
                (KNEE + (CEILING - KNEE) * tanh((bound[i] - KNEE) / (CEILING - KNEE))) / bound[i];
    for (int c = 1; c < out->channels; c++)
        memcpy(out->channel[c], sound, out->frames * sizeof *sound);
}

static void synth_finalize(QvSignal *signal)
{
    qv_score_unref(((Synth *)signal)->score);
}

QvSignal *qv_synth_new(QvScore *score, const QvSignal *like)
{
    static const QvSignalClass KIND = {.read = synth_read, .finalize = synth_finalize};
    Synth *synth = qv_signal_alloc(&KIND, sizeof *synth, NULL);
    synth->score = qv_score_ref(score);
    synth->signal.rate = like->rate;
    synth->signal.channels = like->channels;
    synth->signal.frames = like->frames;
    return &synth->signal;
}

uint64_t qv_synth_hash(const QvScore *score, double start_s, double end_s)
{
    uint64_t hash = 0;
    int first = 0, end = 0;
    qv_score_span(score, start_s - QV_SYNTH_RELEASE_S, end_s, &first, &end);
    for (const QvScoreNote *note = score->notes + first; note < score->notes + end; note++) {
        if (note->end_s <= start_s - QV_SYNTH_RELEASE_S)
            continue;
        const double values[] = {note->start_s, note->end_s, note->pitch_hz, note->level_db,
                                 note->line ? note->line->start_s : -1};
        for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
            hash = qv_hash_double(hash, values[i]);
        for (int i = 0; note->line && i < note->line->count; i++)
            hash = qv_hash(hash, (uint16_t)note->line->cents[i]);
    }
    return hash;
}
