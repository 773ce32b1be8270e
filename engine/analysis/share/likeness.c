#include "analysis/share/likeness.h"

#include "analysis/share/blocks.h"

/* A note is judged in the block that holds the middle of its first second. */
#define JUDGED_S 1.0

#define BLOCKS_AT_ONCE 8
#define MAX_EXAMPLES 64

/* Any one of these differences alone makes two notes unlike. */
#define SHAPE_DIFFERENCE 0.45F
#define DECAY_DIFFERENCE_DB 14
#define SIDE_DIFFERENCE 0.2F
#define OCTAVES_DIFFERENCE 1.25F

typedef struct {
    bool known;
    double octave;
    QvTimbre timbre;
} Sound;

static double square(double x)
{
    return x * x;
}

static bool are_alike(const Sound *a, const Sound *b)
{
    double distance = square((a->timbre.decay_db - b->timbre.decay_db) / DECAY_DIFFERENCE_DB) +
                      square((a->timbre.left - b->timbre.left) / SIDE_DIFFERENCE) +
                      square((a->octave - b->octave) / OCTAVES_DIFFERENCE);
    for (int h = 0; h < QV_TIMBRE_PARTIALS; h++)
        distance += square((a->timbre.shape[h] - b->timbre.shape[h]) / SHAPE_DIFFERENCE);
    return a->known && b->known && distance < 1;
}

static bool describe_all(const QvShares *shares, Sound *sounds, QvProgress *progress,
                         GError **error)
{
    const QvScore *score = qv_shares_score(shares);
    const QvSlabGrid *grid = qv_shares_grid(shares);
    double prepared_s = -INFINITY;
    for (int i = 0; i < score->count && grid->blocks > 0; i++) {
        const QvScoreNote *note = &score->notes[i];
        if (!qv_progress_report(progress, (double)i / score->count, error))
            return false;
        if (note->start_s >= prepared_s) {
            prepared_s = note->start_s + BLOCKS_AT_ONCE * grid->block_s;
            qv_shares_prepare(shares, note->start_s, prepared_s);
        }
        const double middle_s = note->start_s + fmin(note->end_s - note->start_s, JUDGED_S) / 2;
        g_autoptr(QvSlab) slab = qv_shares_slab(
            shares, qv_floor_within(middle_s / grid->block_s, 0, grid->blocks - 1), true);
        const QvSlice *slice = qv_slab_find(slab, note->id);
        if (slice)
            sounds[i] = (Sound){true, qv_octave_of(note->pitch_hz), slice->timbre};
    }
    return true;
}

GArray *qv_shares_find_alike(const QvShares *shares, const int *ids, int count,
                             QvProgress *progress, GError **error)
{
    const QvScore *score = qv_shares_score(shares);
    g_autofree Sound *sounds = g_new0(Sound, score->count + 1);
    if (!describe_all(shares, sounds, progress, error))
        return NULL;
    g_autofree bool *chosen = g_new0(bool, score->count + 1);
    const int stride = (int)qv_ceil_div(count, MAX_EXAMPLES);
    for (int e = 0; e < count; e++) {
        const QvScoreNote *example = qv_shares_note(shares, ids[e]);
        if (!example)
            continue;
        chosen[example - score->notes] = true;
        for (int i = 0; e % stride == 0 && i < score->count; i++)
            chosen[i] = chosen[i] || are_alike(&sounds[example - score->notes], &sounds[i]);
    }
    GArray *alike = g_array_new(FALSE, FALSE, sizeof(int));
    for (int i = 0; i < score->count; i++)
        if (chosen[i])
            g_array_append_val(alike, score->notes[i].id);
    return alike;
}
