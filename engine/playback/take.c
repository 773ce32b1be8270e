#include "playback/take.h"

#include "io/resampler.h"
#include "playback/passage.h"

#define RING_S 1.5
#define PIECE_S 0.05
#define LEAD_S 0.1   /* of the sound before a stretched take, so that its start is no attack */
#define TAIL_S 0.005 /* stretching spreads the sound past its end, so that is faded */
#define HISTORY_S 1.0
#define CLICK_S 0.03
/* While a take is rendered the last plays on, and the new one must catch up with it. After a great
 * slowing down it could not, so then a little is heard twice. */
#define MOST_SKIP_RATIO 2.0

struct QvTakeWriter {
    QvProgramme programme;
    double speed;
    QvSignal *passage;
    QvSignal *sound;  /* the passage at the speed */
    int64_t position; /* in `sound` */
    QvResampler *resampler;
    QvBuffer *samples;
    float *mixed;
};

static int64_t unrolled_frame(const QvTake *take, int64_t count)
{
    return take->origin + (int64_t)((double)count * take->frames_per_count);
}

static QvTake *new_take(const QvProgramme *programme, QvStreamFormat format)
{
    QvTake *take = g_new0(QvTake, 1);
    take->format = format;
    take->capacity = programme ? llround(RING_S * format.rate) : 1;
    take->ring = g_new(float, take->capacity *format.channels);
    take->carries_on_from = -1;
    take->written_all = !programme;
    return take;
}

/* `passage` is that of another take, or NULL. */
static void start_writing(QvTake *take, const QvProgramme *programme, int64_t origin,
                          QvSignal *passage)
{
    QvTakeWriter *writer = take->writer = g_new0(QvTakeWriter, 1);
    const int rate = qv_recipe_source(programme->recipe)->rate, channels = take->format.channels;
    qv_programme_copy(&writer->programme, programme);
    writer->speed = qv_programme_speed(programme);
    take->stretched = writer->speed != 1;
    take->end = programme->end;
    take->loop_start = qv_programme_loop_start(programme);
    take->origin = passage || origin < take->end ? origin : take->loop_start;
    take->frames_per_count = writer->speed * rate / take->format.rate;

    const int64_t first = MAX(take->origin - (take->stretched ? llround(LEAD_S * rate) : 0), 0);
    writer->passage = passage ? qv_signal_ref(passage) : qv_passage_new(programme, first, channels);
    if (take->stretched)
        qv_passage_forget(writer->passage, first);
    writer->sound = qv_stretched_new(writer->passage, writer->speed, NULL,
                                     qv_recipe_settings(programme->recipe)->fft);
    writer->position = llround((double)take->origin / writer->speed);
    writer->resampler = qv_resampler_new(rate, take->format.rate, channels);
    writer->samples = qv_buffer_new(channels, llround(PIECE_S * rate));
    writer->mixed = g_new(float, writer->samples->frames *channels);
}

QvTake *qv_take_new(const QvProgramme *programme, int64_t origin, QvStreamFormat format)
{
    QvTake *take = new_take(programme, format);
    if (programme)
        start_writing(take, programme, origin, NULL);
    else
        take->origin = take->loop_start = take->end = origin;
    return take;
}

bool qv_take_shares_sound(const QvTake *before, const QvProgramme *programme)
{
    return before->writer && qv_programme_same_sound(&before->writer->programme, programme);
}

QvTake *qv_take_new_after(const QvTake *before, const QvProgramme *programme)
{
    QvTake *take = new_take(programme, before->format);
    const int64_t count = take->carries_on_from = before->read;
    if (qv_take_shares_sound(before, programme))
        start_writing(take, programme, unrolled_frame(before, count), before->writer->passage);
    else
        start_writing(take, programme, qv_take_position(before, count), NULL);
    take->skip_ratio = fmin(before->frames_per_count / take->frames_per_count, MOST_SKIP_RATIO);
    return take;
}

int64_t qv_take_skip(const QvTake *take, const QvTake *before)
{
    return (int64_t)((double)(before->read - take->carries_on_from) * take->skip_ratio);
}

double qv_take_ahead_s(const QvTake *take)
{
    return take->written_all ? INFINITY : (double)(take->written - take->read) / take->format.rate;
}

static void free_writer(QvTakeWriter *writer)
{
    qv_programme_clear(&writer->programme);
    qv_signal_unref(writer->sound);
    qv_signal_unref(writer->passage);
    qv_resampler_free(writer->resampler);
    qv_buffer_free(writer->samples);
    g_free(writer->mixed);
    g_free(writer);
}

void qv_take_free(QvTake *take)
{
    g_clear_pointer(&take->writer, free_writer);
    g_free(take->ring);
    g_free(take);
}

int64_t qv_take_position(const QvTake *take, int64_t count)
{
    const int64_t frame = unrolled_frame(take, count);
    if (frame < take->end || take->loop_start == take->end)
        return CLAMP(frame, 0, take->end);
    return take->loop_start + (frame - take->end) % (take->end - take->loop_start);
}

/* One click, at an unrolled frame. It is added after the stretching, so it stays short. */
static void add_click(const QvTakeWriter *writer, double frame, int64_t frames)
{
    const int channels = writer->sound->channels;
    const double rate = writer->sound->rate,
                 from = frame / writer->speed - (double)writer->position;
    const int64_t end = qv_floor_within(from + CLICK_S * rate, 0, frames);
    for (int64_t i = qv_floor_within(from + 1, 0, end); i < end; i++) {
        const double t = ((double)i - from) / rate;
        for (int c = 0; c < channels; c++)
            writer->mixed[i * channels + c] +=
                (float)(0.4 * exp(-t / 0.005) * sin(2 * G_PI * 1800 * t));
    }
}

static void add_clicks(const QvTake *take, int64_t frames)
{
    const QvTakeWriter *writer = take->writer;
    const GArray *clicks_s = writer->programme.clicks_s;
    const double rate = writer->sound->rate, lap = (double)(take->end - take->loop_start);
    const double from = ((double)writer->position - CLICK_S * rate) * writer->speed;
    const double to = (double)(writer->position + frames) * writer->speed;
    for (guint k = 0; clicks_s && k < clicks_s->len; k++) {
        /* Rounded as the loop's ends are, so that a loop from beat to beat clicks once at its join.
         */
        const double frame = round(g_array_index(clicks_s, double, k) * rate);
        if (frame >= fmin(to, (double)take->end))
            break;
        if (frame < (double)take->loop_start)
            add_click(writer, frame, frames);
        else
            for (int64_t n = llround(fmax(ceil((from - frame) / lap), 0));
                 frame + (double)n * lap < to; n++)
                add_click(writer, frame + (double)n * lap, frames);
    }
}

/* Renders the next piece into `mixed` and returns its length. */
static int64_t render_piece(const QvTake *take)
{
    QvTakeWriter *writer = take->writer;
    const QvBuffer piece = qv_buffer_slice(
        writer->samples, 0, MIN(writer->samples->frames, writer->sound->frames - writer->position));
    qv_signal_read(writer->sound, writer->position, &piece);
    for (int64_t i = 0; i < piece.frames; i++) {
        const double left_s =
            (double)(writer->sound->frames - writer->position - i) / writer->sound->rate;
        const double gain = take->stretched ? qv_smoothstep(left_s / TAIL_S) : 1;
        for (int c = 0; c < piece.channels; c++)
            writer->mixed[i * piece.channels + c] = (float)(gain * piece.channel[c][i]);
    }
    add_clicks(take, piece.frames);
    writer->position += piece.frames;
    /* What is being heard is kept for the next take, and what a stretcher looks back to for this.
     */
    qv_passage_forget(writer->passage,
                      unrolled_frame(take, take->read) - llround(HISTORY_S * writer->sound->rate));
    return piece.frames;
}

bool qv_take_write(QvTake *take)
{
    /* A third of the ring stays free, for the resampler gives its output in bursts. */
    if (take->written_all || take->written - take->read > take->capacity * 2 / 3)
        return false;
    const int channels = take->format.channels;
    const bool ended = take->writer->position >= take->writer->sound->frames;
    int64_t frames = ended ? 0 : render_piece(take);
    const float *ready =
        qv_resampler_run(take->writer->resampler, ended ? NULL : take->writer->mixed, &frames);
    const int64_t written = take->written;
    frames = MIN(frames, take->capacity - (written - take->read));
    for (int64_t i = 0; i < frames; i++)
        memcpy(take->ring + (written + i) % take->capacity * channels, ready + i * channels,
               channels * sizeof *ready);
    take->written = written + frames;
    take->written_all = ended;
    return !ended;
}
