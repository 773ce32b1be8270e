#include "playback/take.h"

#include "io/metadata.h"
#include "io/resampler.h"

#define RING_S 1.5
#define PIECE_S 0.05
#define JOIN_S 0.005 /* the cross-fade where a loop goes back, and the fade where a range ends */
#define CLICK_S 0.03

struct QvTakeWriter {
    QvProgramme programme;
    QvSignal *sound;
    QvResampler *resampler;
    int64_t position, piece, join;
    QvBuffer *samples, *overhang; /* the overhang is what follows the loop's end */
    int64_t since_join;
    float *mixed;
    double pan[QV_MAX_CHANNELS][2];
};

void qv_programme_copy(QvProgramme *to, const QvProgramme *from)
{
    *to = *from;
    if (to->recipe)
        qv_recipe_ref(to->recipe);
    if (to->clicks_s)
        g_array_ref(to->clicks_s);
}

void qv_programme_clear(QvProgramme *programme)
{
    g_clear_pointer(&programme->recipe, qv_recipe_unref);
    g_clear_pointer(&programme->clicks_s, g_array_unref);
}

/* −1 for the left, 1 for the right, 0 for the middle. Unnamed channels are taken as pairs. */
static int side_of(int speaker, int channel, int channels)
{
    switch (speaker) {
    case SF_CHANNEL_MAP_INVALID:
        return channel % 2 ? 1 : channel + 1 < channels ? -1 : 0;
    case SF_CHANNEL_MAP_LEFT:
    case SF_CHANNEL_MAP_FRONT_LEFT:
    case SF_CHANNEL_MAP_REAR_LEFT:
    case SF_CHANNEL_MAP_SIDE_LEFT:
    case SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER:
        return -1;
    case SF_CHANNEL_MAP_RIGHT:
    case SF_CHANNEL_MAP_FRONT_RIGHT:
    case SF_CHANNEL_MAP_REAR_RIGHT:
    case SF_CHANNEL_MAP_SIDE_RIGHT:
    case SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER:
        return 1;
    default:
        return 0;
    }
}

/* Each output is a weighted mean of the channels on its side, so mixing down cannot overload. */
static void set_pan(QvTakeWriter *writer, int channels, int outputs)
{
    for (int out = 0; out < outputs; out++) {
        double sum = 0;
        for (int c = 0; c < channels; c++) {
            const int side =
                side_of(channels > 2 ? writer->programme.channel_map[c] : 0, c, channels);
            sum += writer->pan[c][out] = outputs == 1 || side == 2 * out - 1 ? 1
                                         : side == 0                         ? 1 / G_SQRT2
                                                                             : 0;
        }
        for (int c = 0; c < channels && sum > 0; c++)
            writer->pan[c][out] /= sum;
    }
}

static QvTakeWriter *new_writer(const QvProgramme *programme, int64_t origin, QvStreamFormat format)
{
    QvTakeWriter *writer = g_new0(QvTakeWriter, 1);
    qv_programme_copy(&writer->programme, programme);
    const QvSignal *sound = writer->sound = qv_render_new(programme->recipe);
    writer->resampler = qv_resampler_new(sound->rate, format.rate, format.channels);
    writer->position = origin;
    writer->piece = llround(PIECE_S * sound->rate);
    writer->since_join = writer->join = MAX(llround(JOIN_S * sound->rate), 1);
    writer->samples = qv_buffer_new(sound->channels, writer->piece);
    writer->overhang = qv_buffer_new(sound->channels, writer->join);
    writer->mixed = g_new(float, writer->piece *format.channels);
    set_pan(writer, sound->channels, format.channels);
    return writer;
}

QvTake *qv_take_new(const QvProgramme *programme, int64_t origin, QvStreamFormat format)
{
    QvTake *take = g_new0(QvTake, 1);
    take->format = format;
    take->capacity = programme ? llround(RING_S * format.rate) : 1;
    take->ring = g_new(float, take->capacity *format.channels);
    take->origin = take->loop_start = take->end = origin;
    take->carries_on_from = -1;
    take->written_all = !programme;
    if (programme) {
        const bool looping = programme->looping && programme->loop_start < programme->end;
        take->origin = looping && origin >= programme->end ? programme->loop_start
                                                           : MIN(origin, programme->end);
        take->end = programme->end;
        take->loop_start = looping ? programme->loop_start : programme->end;
        take->writer = new_writer(programme, take->origin, format);
        take->frames_per_count = (double)take->writer->sound->rate / format.rate;
    }
    return take;
}

void qv_take_stop_writing(QvTake *take)
{
    QvTakeWriter *writer = g_steal_pointer(&take->writer);
    if (!writer)
        return;
    qv_programme_clear(&writer->programme);
    qv_signal_unref(writer->sound);
    qv_resampler_free(writer->resampler);
    qv_buffer_free(writer->samples);
    qv_buffer_free(writer->overhang);
    g_free(writer->mixed);
    g_free(writer);
}

void qv_take_free(QvTake *take)
{
    qv_take_stop_writing(take);
    g_free(take->ring);
    g_free(take);
}

int64_t qv_take_position(const QvTake *take, int64_t count)
{
    const int64_t frame = take->origin + (int64_t)((double)count * take->frames_per_count);
    if (frame < take->end || take->loop_start == take->end)
        return CLAMP(frame, 0, take->end);
    return take->loop_start + (frame - take->end) % (take->end - take->loop_start);
}

static void soften_edges(const QvTake *take, const QvBuffer *piece)
{
    QvTakeWriter *writer = take->writer;
    const bool cut_short = take->loop_start == take->end && take->end < writer->sound->frames;
    const int64_t joined = CLAMP(writer->join - writer->since_join, 0, piece->frames);
    for (int c = 0; c < piece->channels; c++) {
        for (int64_t i = 0; i < joined; i++) {
            const double rise =
                qv_smoothstep((double)(writer->since_join + i) / (double)writer->join);
            piece->channel[c][i] +=
                (1 - rise) *
                (writer->overhang->channel[c][writer->since_join + i] - piece->channel[c][i]);
        }
        for (int64_t i = MAX(take->end - writer->join - writer->position, 0);
             cut_short && i < piece->frames; i++)
            piece->channel[c][i] *=
                qv_smoothstep((double)(take->end - writer->position - i) / (double)writer->join);
    }
    writer->since_join += joined;
}

static void add_clicks(const QvTakeWriter *writer, int64_t frames, int channels)
{
    const GArray *clicks_s = writer->programme.clicks_s;
    const double rate = writer->sound->rate, start_s = (double)writer->position / rate;
    for (guint k = 0; clicks_s && k < clicks_s->len; k++) {
        const double from = (g_array_index(clicks_s, double, k) - start_s) * rate;
        const int64_t end = qv_floor_within(from + CLICK_S * rate, 0, frames);
        for (int64_t i = qv_floor_within(from + 1, 0, end); i < end; i++) {
            const double t = ((double)i - from) / rate;
            for (int c = 0; c < channels; c++)
                writer->mixed[i * channels + c] +=
                    (float)(0.4 * exp(-t / 0.005) * sin(2 * G_PI * 1800 * t));
        }
    }
}

/* Renders the next piece into `mixed` and returns its length. */
static int64_t render_piece(const QvTake *take)
{
    QvTakeWriter *writer = take->writer;
    const int outputs = take->format.channels;
    const QvBuffer piece =
        qv_buffer_slice(writer->samples, 0, MIN(writer->piece, take->end - writer->position));
    qv_signal_read(writer->sound, writer->position, &piece);
    soften_edges(take, &piece);
    for (int64_t i = 0; i < piece.frames; i++) {
        for (int out = 0; out < outputs; out++) {
            double sum = 0;
            for (int c = 0; c < piece.channels; c++)
                sum += writer->pan[c][out] * piece.channel[c][i];
            writer->mixed[i * outputs + out] = (float)sum;
        }
    }
    add_clicks(writer, piece.frames, outputs);
    writer->position += piece.frames;
    if (writer->position == take->end && take->loop_start < take->end) {
        qv_signal_read(writer->sound, take->end, writer->overhang);
        writer->position = take->loop_start;
        writer->since_join = 0;
    }
    return piece.frames;
}

bool qv_take_write(QvTake *take)
{
    /* A third of the ring stays free, for the resampler gives its output in bursts. */
    if (!take->writer || take->written - take->read > take->capacity * 2 / 3)
        return false;
    const int channels = take->format.channels;
    const bool ended = take->writer->position >= take->end;
    int64_t frames = ended ? 0 : render_piece(take);
    const float *ready =
        qv_resampler_run(take->writer->resampler, ended ? NULL : take->writer->mixed, &frames);
    const int64_t written = take->written;
    frames = MIN(frames, take->capacity - (written - take->read));
    for (int64_t i = 0; i < frames; i++)
        memcpy(take->ring + (written + i) % take->capacity * channels, ready + i * channels,
               channels * sizeof *ready);
    take->written = written + frames;
    if (ended) {
        take->written_all = true;
        qv_take_stop_writing(take);
    }
    return !ended;
}
