#include "analysis/finder/activity.h"

#include "analysis/finder/features.h"
#include "analysis/finder/listen.h"

/* Room for the network's reach, and for the frames that the transform's ends spoil. */
#define MARGIN_FRAMES 64
#define HEARD_FRAMES (QV_BLOCK_FRAMES + 2 * MARGIN_FRAMES)

/* Each block is heard at its own level, so that a soft movement is read like a loud one. This
 * share of the recording's loudness is the least, or the hum in a pause would be made music. */
#define QUIETEST 0.1

struct QvActivity {
    QvSignal *mono;
    double tuning_hz, loudness;
    int64_t frames, blocks;
    _Atomic(QvCell *) *cells; /* for each block, by key and frame */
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
    activity->cells = g_malloc0_n(activity->blocks, sizeof *activity->cells);
    return activity;
}

void qv_activity_free(QvActivity *activity)
{
    if (!activity)
        return;
    for (int64_t block = 0; block < activity->blocks; block++)
        qv_activity_drop(activity, block);
    qv_signal_unref(activity->mono);
    g_free((void *)activity->cells);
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

static QvCell *analyse(const QvActivity *activity, int64_t block)
{
    const int64_t first = block * QV_BLOCK_FRAMES, length = (int64_t)HEARD_FRAMES * QV_FEATURE_HOP;
    const int count = (int)MIN(activity->frames - first, QV_BLOCK_FRAMES);
    g_autofree float *samples =
        qv_listen(activity->mono, (first - MARGIN_FRAMES) * QV_FEATURE_HOP, length);
    const double loudness = qv_features_loudness(samples, length);
    QvCell *cells = g_new0(QvCell, QV_KEYS * QV_BLOCK_FRAMES);
    if (loudness == 0)
        return cells;
    g_autofree float *levels_db = g_new(float, HEARD_FRAMES *QV_FEATURE_ROWS *QV_FEATURE_CHANNELS);
    g_autofree QvAnswer *answers = g_new(QvAnswer, count * QV_KEYS);
    qv_features_analyse(samples, HEARD_FRAMES, activity->tuning_hz,
                        fmax(loudness, QUIETEST * activity->loudness), levels_db);
    qv_network_run(levels_db, HEARD_FRAMES, MARGIN_FRAMES, count, qv_vectors_widest(), answers);
    for (int i = 0; i < count * QV_KEYS; i++)
        cells[i % QV_KEYS * QV_BLOCK_FRAMES + i / QV_KEYS] = (QvCell){
            chance_of(answers[i].sounding), chance_of(answers[i].starting), answers[i].bend};
    return cells;
}

/* Two threads may both work out a block, to the same result. */
void qv_activity_prepare(QvActivity *activity, int64_t block)
{
    if (block < 0 || block >= activity->blocks || activity->cells[block])
        return;
    QvCell *none = NULL, *cells = analyse(activity, block);
    if (!atomic_compare_exchange_strong(&activity->cells[block], &none, cells))
        g_free(cells);
}

void qv_activity_drop(QvActivity *activity, int64_t block)
{
    if (block >= 0 && block < activity->blocks)
        g_free(atomic_exchange(&activity->cells[block], NULL));
}

QvCell qv_activity_at(QvActivity *activity, int64_t frame, int key)
{
    if (frame < 0 || frame >= activity->frames || key < 0 || key >= QV_KEYS)
        return (QvCell){0};
    qv_activity_prepare(activity, frame / QV_BLOCK_FRAMES);
    const QvCell *cells = activity->cells[frame / QV_BLOCK_FRAMES];
    return cells[(int64_t)key * QV_BLOCK_FRAMES + frame % QV_BLOCK_FRAMES];
}
