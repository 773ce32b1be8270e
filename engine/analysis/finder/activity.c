#include "analysis/finder/activity.h"

#include "analysis/finder/dip.h"
#include "analysis/finder/features.h"
#include "analysis/finder/listen.h"

/* Room for the network's reach, and for the frames that the transform's ends spoil. */
#define MARGIN_FRAMES 64
#define HEARD_FRAMES (QV_BLOCK_FRAMES + 2 * MARGIN_FRAMES)
#define HEARD_SAMPLES ((int64_t)HEARD_FRAMES * QV_FEATURE_HOP)

/* Each block is heard at its own level, so that a soft movement is read like a loud one. This
 * share of the recording's loudness is the least, or the hum in a pause would be made music. */
#define QUIETEST 0.1

#define WIDEST_BEND 3 /* semitones */

typedef struct {
    float *samples; /* HEARD_SAMPLES of them */
    QvCell cells[QV_KEYS][QV_BLOCK_FRAMES];
} Block;

struct QvActivity {
    QvSignal *mono;
    double tuning_hz, loudness;
    int64_t frames, blocks;
    _Atomic(Block *) *kept;
};

QvActivity *qv_activity_new(QvSignal *mono, double tuning_hz, double loudness)
{
    QvActivity *activity = g_new(QvActivity, 1);
    const int64_t frames =
        qv_ceil_div(mono->frames * QV_FEATURE_RATE, (int64_t)mono->rate * QV_FEATURE_HOP);
    *activity = (QvActivity){qv_signal_ref(mono),
                             tuning_hz,
                             loudness,
                             frames,
                             qv_ceil_div(frames, QV_BLOCK_FRAMES),
                             NULL};
    activity->kept = g_malloc0_n(activity->blocks, sizeof *activity->kept);
    return activity;
}

void qv_activity_free(QvActivity *activity)
{
    if (!activity)
        return;
    for (int64_t block = 0; block < activity->blocks; block++)
        qv_activity_drop(activity, block);
    qv_signal_unref(activity->mono);
    g_free((void *)activity->kept);
    g_free(activity);
}

int64_t qv_activity_blocks(const QvActivity *activity)
{
    return activity->blocks;
}

static float chance_of(float logit)
{
    return 1 / (1 + expf(-logit));
}

static int64_t first_sample(int64_t block)
{
    return (block * QV_BLOCK_FRAMES - MARGIN_FRAMES) * QV_FEATURE_HOP;
}

static Block *analyse(const QvActivity *activity, int64_t number)
{
    const int count = (int)MIN(activity->frames - number * QV_BLOCK_FRAMES, QV_BLOCK_FRAMES);
    Block *block = g_new0(Block, 1);
    block->samples = qv_listen(activity->mono, first_sample(number), HEARD_SAMPLES);
    const double loudness = qv_features_loudness(block->samples, HEARD_SAMPLES);
    if (loudness == 0)
        return block;
    g_autofree float *levels_db = g_new(float, HEARD_FRAMES *QV_FEATURE_ROWS *QV_FEATURE_CHANNELS);
    g_autofree QvAnswer *answers = g_new(QvAnswer, count * QV_KEYS);
    qv_features_analyse(block->samples, HEARD_FRAMES, activity->tuning_hz,
                        fmax(loudness, QUIETEST * activity->loudness), levels_db);
    qv_network_run(levels_db, HEARD_FRAMES, MARGIN_FRAMES, count, qv_vectors_widest(), answers);
    for (int i = 0; i < count * QV_KEYS; i++) {
        const int frame = i / QV_KEYS, key = i % QV_KEYS;
        QvCell *cell = &block->cells[key][frame];
        *cell = (QvCell){chance_of(answers[i].sounding), chance_of(answers[i].starting),
                         (float)qv_clamp(answers[i].bend, -WIDEST_BEND, WIDEST_BEND), 0};
        if (cell->starting >= QV_LEAST_STARTING)
            cell->dip_db = qv_dip_db(levels_db, MARGIN_FRAMES + frame, (float)key + cell->bend);
    }
    return block;
}

static void free_block(Block *block)
{
    if (block)
        g_free(block->samples);
    g_free(block);
}

/* Two threads may both work out a block, to the same result. */
void qv_activity_prepare(QvActivity *activity, int64_t block)
{
    if (block < 0 || block >= activity->blocks || activity->kept[block])
        return;
    Block *none = NULL, *made = analyse(activity, block);
    if (!atomic_compare_exchange_strong(&activity->kept[block], &none, made))
        free_block(made);
}

void qv_activity_drop(QvActivity *activity, int64_t block)
{
    if (block >= 0 && block < activity->blocks)
        free_block(atomic_exchange(&activity->kept[block], NULL));
}

QvCell qv_activity_at(QvActivity *activity, int64_t frame, int key)
{
    if (frame < 0 || frame >= activity->frames || key < 0 || key >= QV_KEYS)
        return (QvCell){0};
    qv_activity_prepare(activity, frame / QV_BLOCK_FRAMES);
    const Block *block = activity->kept[frame / QV_BLOCK_FRAMES];
    return block->cells[key][frame % QV_BLOCK_FRAMES];
}

QvHeard qv_activity_heard(QvActivity *activity, int64_t block)
{
    qv_activity_prepare(activity, block);
    const Block *kept = activity->kept[block];
    return (QvHeard){kept->samples, first_sample(block), HEARD_SAMPLES};
}
