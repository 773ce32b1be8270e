/* Within a stretch of frames, the spectrum under a partial is taken to be Σ g·b(t) + noise, with a
 * term for it and for each rival. b(t) has the model's amplitude and the phase of the pitch line,
 * and each g is an unknown complex number of variance 1. The mean of |g|², given the sound, says
 * how far the model's power is wrong. Where the terms explain little, as in a hall, the noise is
 * large and the powers stay as they were. */
#include "analysis/share/coherence.h"

#define STRETCH 24 /* frames */
#define HOP (STRETCH / 2)
#define MAX_TERMS 4
#define NEAR_BINS 1.8F

/* A rival counts if it has this share of a partial's power. A partial is corrected if it has this
 * share of its strongest rival's. */
#define LEAST_RIVAL 0.01F
#define LEAST_OWN 0.002F

/* The noise, against the model's power: this much, and such parts of what the terms leave and of
 * its square. So a close fit is believed, and a loose one, as in a hall, hardly at all. */
#define LEAST_NOISE 0.003F
#define LEFT_AS_NOISE 0.15F
#define LEFT_SQUARED_AS_NOISE 2

/* The terms also swallow some of the sound that is out of step, so there is more than they leave.
 */
#define UNSTEADY_OVER_LEFT 2

/* A frame is weighted by 1 / (its power + this part of the mean). */
#define EVENNESS 0.5F

typedef float complex Complex;

/* A low partial within a stretch. */
typedef struct {
    QvTone *tone;
    int partial;
    float bin, energy; /* its mean place, and its power summed under the stretch's window */
    float places[STRETCH];
    Complex wave[STRETCH]; /* b(t) */
    Complex mean;          /* of g, given the sound */
    float gain, certainty; /* on its power; 1 less the variance of g */
} Strand;

typedef struct {
    const QvSpectra *spectra;
    int first;
    float window[STRETCH];
    GArray *strands;
} Stretch;

static inline Complex pair(float real, float imaginary)
{
    return __builtin_complex(real, imaginary);
}

static inline Complex times(Complex a, Complex b)
{
    return pair(crealf(a) * crealf(b) - cimagf(a) * cimagf(b),
                crealf(a) * cimagf(b) + cimagf(a) * crealf(b));
}

static inline float power_of(Complex z)
{
    return crealf(z) * crealf(z) + cimagf(z) * cimagf(z);
}

/* Close to the main lobe of a Hann window's transform, with squares that sum to 1. */
static inline float lobe(float bins)
{
    const float x = MAX(1 - bins * bins * 0.21F, 0);
    return 0.8165F * x * x * x;
}

/* e^(2πi · turns), to within 0.002. */
static inline Complex turn(float turns)
{
    const float x = 2 * (turns - rintf(turns)), xx = x * x;
    const Complex half =
        pair(1 + xx * (-1.2227F + xx * 0.2239F), x * (1.5704F + xx * (-0.6421F + xx * 0.0719F)));
    return times(half, half);
}

QV_VECTORISED static void add_strands(Stretch *stretch, QvTone *tone)
{
    const int offset = stretch->first - tone->first;
    const int first = MAX(-offset, 0), end = MIN(tone->frames - offset, STRETCH);
    float turns[STRETCH], pitch[STRETCH];
    for (int i = 0; first < end && i < STRETCH; i++) {
        pitch[i] = tone->pitch[CLAMP(offset + i, 0, tone->frames - 1)];
        turns[i] = i ? turns[i - 1] + (pitch[i - 1] + pitch[i]) / (2 * QV_WINDOW_FRAMES) : 0;
    }
    for (int h = 0; first < end && h < tone->low_partials; h++) {
        const float ratio = tone->ratio[h], *power = tone->power + qv_tone_index(tone, h, 0);
        if (ratio * pitch[STRETCH / 2] > (float)MIN(QV_LOW_BINS, stretch->spectra->bins))
            break;
        Strand strand = {.tone = tone, .partial = h, .energy = QV_LEAST_POWER, .gain = 1};
        for (int i = 0; i < STRETCH; i++)
            strand.places[i] = ratio * pitch[i];
        for (int i = first; i < end; i++)
            strand.wave[i] = sqrtf(power[offset + i]) * turn(ratio * turns[i]);
        for (int i = first; i < end; i++) {
            strand.energy += stretch->window[i] * power[offset + i];
            strand.bin += stretch->window[i] * power[offset + i] * strand.places[i];
        }
        strand.bin /= strand.energy;
        g_array_append_val(stretch->strands, strand);
    }
}

static int compare_strands(const void *a, const void *b)
{
    const float x = (*(Strand *const *)a)->bin, y = (*(Strand *const *)b)->bin;
    return (x > y) - (x < y);
}

/* The strand at `index` and its strongest rivals. Returns how many. */
static int find_terms(Strand *const *sorted, int count, int index, const Strand **terms)
{
    const Strand *own = terms[0] = sorted[index];
    float strengths[MAX_TERMS] = {INFINITY};
    int found = 1, first = index;
    while (first > 0 && own->bin - sorted[first - 1]->bin < NEAR_BINS)
        first--;
    for (int i = first; i < count && sorted[i]->bin - own->bin < NEAR_BINS; i++) {
        const float strength = sorted[i]->energy * lobe(sorted[i]->bin - own->bin);
        if (i == index || strength < LEAST_RIVAL * own->energy)
            continue;
        int at = found;
        found = MIN(found + 1, MAX_TERMS);
        for (; strengths[at - 1] < strength; at--) {
            if (at < MAX_TERMS) {
                strengths[at] = strengths[at - 1];
                terms[at] = terms[at - 1];
            }
        }
        if (at < MAX_TERMS) {
            strengths[at] = strength;
            terms[at] = sorted[i];
        }
    }
    return found > 1 && own->energy < LEAST_OWN * strengths[1] ? 1 : found;
}

/* The products of each two of the terms and, last, the sound, all seen through the bins nearest to
 * the first term. Quiet frames count for more than their power, and the trace is about 1. */
typedef Complex Products[MAX_TERMS + 1][MAX_TERMS + 1];

QV_VECTORISED static void multiply_out(const Stretch *stretch, const Strand *const *terms,
                                       int count, Products products)
{
    float re[MAX_TERMS + 1][STRETCH], im[MAX_TERMS + 1][STRETCH], weights[STRETCH] = {0};
    int bins[STRETCH];
    for (int i = 0; i < STRETCH; i++) {
        const int frame = stretch->first + i;
        bins[i] = MIN((int)(terms[0]->places[i] + 0.5F), QV_LOW_BINS - 1);
        const Complex x =
            frame < QV_FRAMES ? stretch->spectra->low[frame * QV_LOW_BINS + bins[i]] : 0;
        re[count][i] = crealf(x);
        im[count][i] = cimagf(x);
    }
    for (int q = 0; q < count; q++) {
        for (int i = 0; i < STRETCH; i++) {
            const float seen = lobe(terms[q]->places[i] - (float)bins[i]);
            re[q][i] = seen * crealf(terms[q]->wave[i]);
            im[q][i] = seen * cimagf(terms[q]->wave[i]);
            weights[i] += re[q][i] * re[q][i] + im[q][i] * im[q][i];
        }
    }
    float mean = QV_LEAST_POWER, trace = 1e-20F;
    for (int i = 0; i < STRETCH; i++)
        mean += stretch->window[i] * weights[i] * 2 / STRETCH;
    for (int i = 0; i < STRETCH; i++) {
        const float weight = stretch->window[i] / (weights[i] + EVENNESS * mean);
        trace += weight * weights[i];
        weights[i] = weight;
    }
    for (int p = 0; p <= count; p++) {
        for (int q = p; q <= count; q++) {
            QvLanes real = {0}, imaginary = {0};
            for (int i = 0; i < STRETCH; i += QV_LANES) {
                const QvLanes a = *(QvLanes *)&re[p][i], b = *(QvLanes *)&im[p][i];
                const QvLanes c = *(QvLanes *)&re[q][i], d = *(QvLanes *)&im[q][i];
                real += *(QvLanes *)&weights[i] * (a * c + b * d);
                imaginary += *(QvLanes *)&weights[i] * (a * d - b * c);
            }
            products[p][q] = pair(qv_lanes_sum(&real) / trace, qv_lanes_sum(&imaginary) / trace);
            products[q][p] = conjf(products[p][q]);
        }
    }
}

/* Eliminates the terms from the last to the first, with `noise` on their diagonal. What is left in
 * the corner is the sound that they do not explain. */
static void eliminate(Products m, int count, float noise)
{
    for (int p = count - 1; p >= 0; p--) {
        m[p][p] += noise;
        const float inverse = 1 / crealf(m[p][p]);
        for (int a = -1; a < p; a++) {
            const int row = a < 0 ? count : a;
            const Complex factor = m[row][p] * inverse;
            for (int b = -1; b < p; b++)
                m[row][b < 0 ? count : b] -= times(factor, m[p][b < 0 ? count : b]);
        }
    }
}

static void weigh(const Stretch *stretch, const Strand *const *terms, int count, Strand *own)
{
    Products products, trial;
    multiply_out(stretch, terms, count, products);
    memcpy(trial, products, sizeof trial);
    eliminate(trial, count, LEAST_NOISE);
    const float left = MAX(crealf(trial[count][count]), 0),
                noise = LEAST_NOISE + (LEFT_AS_NOISE + LEFT_SQUARED_AS_NOISE * left) * left;
    eliminate(products, count, noise);
    const float pivot = crealf(products[0][0]), variance = MIN(noise / pivot, 1);
    own->mean = products[0][count] / pivot;
    own->certainty = 1 - variance;
    /* What the terms leave unexplained is shared by power. */
    own->gain = power_of(own->mean) + variance + UNSTEADY_OVER_LEFT * left * own->certainty;
}

/* Each frame lies in two stretches, whose windows sum to 1. */
static void correct(const Stretch *stretch, const Strand *strand)
{
    QvTone *tone = strand->tone;
    const int offset = stretch->first - tone->first;
    const int first = MAX(-offset, 0), end = MIN(tone->frames - offset, STRETCH);
    const ptrdiff_t at = qv_tone_index(tone, strand->partial, offset);
    float heard = QV_LEAST_POWER;
    for (int i = first; i < end; i++)
        heard += stretch->window[i] * tone->heard[at + i];
    const float factor = strand->gain * strand->energy / heard;
    for (int i = first; i < end; i++) {
        tone->wave[at + i] += stretch->window[i] * times(strand->mean, strand->wave[i]);
        tone->factor[at + i] += stretch->window[i] * (factor - 1);
        tone->purity[at + i] +=
            stretch->window[i] * MAX(strand->certainty - tone->purity[at + i], 0);
    }
}

void qv_tones_hear_phases(QvTone *tones, int count, const QvSpectra *spectra)
{
    g_autoptr(GArray) strands = g_array_new(FALSE, FALSE, sizeof(Strand));
    Stretch stretch = {.spectra = spectra, .strands = strands};
    for (int i = 0; i < STRETCH; i++)
        stretch.window[i] = (float)pow(sin(G_PI * (i + 0.5) / STRETCH), 2);
    for (QvTone *tone = tones; tone < tones + count; tone++) {
        memset(tone->factor, 0, (size_t)tone->low_partials * tone->frames * sizeof *tone->factor);
        for (ptrdiff_t at = 0; at < (ptrdiff_t)tone->low_partials * tone->frames; at++)
            tone->wave[at] = 0;
    }
    for (stretch.first = 0; stretch.first + HOP < QV_FRAMES; stretch.first += HOP) {
        g_array_set_size(strands, 0);
        for (int i = 0; i < count; i++)
            add_strands(&stretch, &tones[i]);
        g_autofree Strand **sorted = g_new(Strand *, strands->len + 1);
        for (guint i = 0; i < strands->len; i++)
            sorted[i] = &g_array_index(strands, Strand, i);
        qsort(sorted, strands->len, sizeof *sorted, compare_strands);
        for (int i = 0; i < (int)strands->len; i++) {
            const Strand *terms[MAX_TERMS];
            const int found = find_terms(sorted, (int)strands->len, i, terms);
            if (found < 2)
                continue;
            weigh(&stretch, terms, found, sorted[i]);
            correct(&stretch, sorted[i]);
        }
    }
    for (QvTone *tone = tones; tone < tones + count; tone++)
        for (ptrdiff_t at = 0; at < (ptrdiff_t)tone->low_partials * tone->frames; at++)
            tone->heard[at] *= MAX(1 + tone->factor[at], 1e-3F);
}

void qv_tone_add_waves(const QvTone *tone, int frame, float complex *bins)
{
    const int t = frame - tone->first;
    for (int h = 0; h < tone->low_partials; h++) {
        const float place = tone->pitch[t] * tone->ratio[h];
        const Complex wave = tone->wave[qv_tone_index(tone, h, t)];
        for (int k = MAX((int)place - 1, 0); k < MIN((int)place + 3, QV_LOW_BINS); k++)
            bins[k] += wave * lobe((float)k - place);
    }
}
