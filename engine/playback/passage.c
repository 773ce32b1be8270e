#include "playback/passage.h"

#include "io/metadata.h"

#define PIECE_S 0.05
#define JOIN_S 0.005 /* the cross-fade where a loop goes back, and the fade where a range ends */
#define ENDLESS_FRAMES ((int64_t)1 << 42)

typedef struct {
    QvSignal signal;
    QvSignal *sound;
    int64_t loop_start, end;
    int64_t position; /* the frame of `sound` that is rendered next */
    int64_t join, since_join;
    QvBuffer *samples, *overhang; /* the overhang is what follows the loop's end */
    double pan[QV_MAX_CHANNELS][2];
    GPtrArray *pieces; /* each as long as `samples` */
    int64_t pieces_start, first;
} Passage;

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
static void set_pan(Passage *passage, const int *channel_map, int channels, int outputs)
{
    for (int out = 0; out < outputs; out++) {
        double sum = 0;
        for (int c = 0; c < channels; c++) {
            const int side = side_of(channels > 2 ? channel_map[c] : 0, c, channels);
            sum += passage->pan[c][out] = outputs == 1 || side == 2 * out - 1 ? 1
                                          : side == 0                         ? 1 / G_SQRT2
                                                                              : 0;
        }
        for (int c = 0; c < channels && sum > 0; c++)
            passage->pan[c][out] /= sum;
    }
}

static void soften_edges(Passage *passage, const QvBuffer *piece)
{
    const bool cut_short =
        passage->loop_start == passage->end && passage->end < passage->sound->frames;
    const int64_t joined = CLAMP(passage->join - passage->since_join, 0, piece->frames);
    for (int c = 0; c < piece->channels; c++) {
        for (int64_t i = 0; i < joined; i++) {
            const double rise =
                qv_smoothstep((double)(passage->since_join + i) / (double)passage->join);
            piece->channel[c][i] +=
                (1 - rise) *
                (passage->overhang->channel[c][passage->since_join + i] - piece->channel[c][i]);
        }
        for (int64_t i = MAX(passage->end - passage->join - passage->position, 0);
             cut_short && i < piece->frames; i++)
            piece->channel[c][i] *= qv_smoothstep((double)(passage->end - passage->position - i) /
                                                  (double)passage->join);
    }
    passage->since_join += joined;
}

/* Adds to `out` as much as comes before the end of the programme, and returns how much that was. */
static int64_t render_to_end(Passage *passage, const QvBuffer *out)
{
    const QvBuffer piece =
        qv_buffer_slice(passage->samples, 0, MIN(out->frames, passage->end - passage->position));
    qv_signal_read(passage->sound, passage->position, &piece);
    soften_edges(passage, &piece);
    for (int side = 0; side < out->channels; side++)
        for (int c = 0; c < piece.channels; c++)
            qv_samples_add(out->channel[side], piece.channel[c], passage->pan[c][side],
                           piece.frames);
    passage->position += piece.frames;
    if (passage->position == passage->end && passage->loop_start < passage->end) {
        qv_signal_read(passage->sound, passage->end, passage->overhang);
        passage->position = passage->loop_start;
        passage->since_join = 0;
    }
    return piece.frames;
}

static QvBuffer *render_piece(Passage *passage)
{
    QvBuffer *piece = qv_buffer_new_silent(passage->signal.channels, passage->samples->frames);
    for (int64_t done = 0; done < piece->frames && passage->position < passage->end;) {
        const QvBuffer rest = qv_buffer_slice(piece, done, piece->frames - done);
        done += render_to_end(passage, &rest);
    }
    return piece;
}

static void passage_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    Passage *passage = (Passage *)signal;
    const int64_t length = passage->samples->frames, end = start + out->frames;
    const int64_t from = CLAMP(passage->first, start, end);
    const QvBuffer before = qv_buffer_slice(out, 0, from - start);
    const QvBuffer kept = qv_buffer_slice(out, from - start, end - from);
    qv_buffer_silence(&before);
    for (int64_t i = (from - passage->pieces_start) / length;
         from < end && passage->pieces_start + i * length < end; i++) {
        while (passage->pieces->len <= i)
            g_ptr_array_add(passage->pieces, render_piece(passage));
        qv_buffer_copy_at(&kept, from, passage->pieces->pdata[i],
                          passage->pieces_start + i * length);
    }
}

void qv_passage_forget(QvSignal *signal, int64_t frame)
{
    Passage *passage = (Passage *)signal;
    const int64_t length = passage->samples->frames;
    passage->first = MAX(passage->first, frame);
    const int64_t count =
        MIN((passage->first - passage->pieces_start) / length, passage->pieces->len);
    g_ptr_array_remove_range(passage->pieces, 0, (guint)count);
    passage->pieces_start += count * length;
}

static void passage_finalize(QvSignal *signal)
{
    Passage *passage = (Passage *)signal;
    qv_signal_unref(passage->sound);
    qv_buffer_free(passage->samples);
    qv_buffer_free(passage->overhang);
    g_ptr_array_unref(passage->pieces);
}

QvSignal *qv_passage_new(const QvProgramme *programme, int64_t first, int channels)
{
    static const QvSignalClass KIND = {.read = passage_read, .finalize = passage_finalize};
    Passage *passage = qv_signal_alloc(&KIND, sizeof *passage, NULL);
    const QvSignal *sound = passage->sound = qv_render_new_live(programme->recipe);
    passage->loop_start = qv_programme_loop_start(programme);
    passage->end = programme->end;
    passage->signal.rate = sound->rate;
    passage->signal.channels = channels;
    passage->signal.frames = passage->loop_start < passage->end ? ENDLESS_FRAMES : passage->end;
    passage->position = passage->pieces_start = passage->first = first;
    passage->since_join = passage->join = MAX(llround(JOIN_S * sound->rate), 1);
    passage->samples = qv_buffer_new(sound->channels, llround(PIECE_S * sound->rate));
    passage->overhang = qv_buffer_new(sound->channels, passage->join);
    passage->pieces = g_ptr_array_new_with_free_func((GDestroyNotify)qv_buffer_free);
    set_pan(passage, programme->channel_map, sound->channels, channels);
    return &passage->signal;
}
