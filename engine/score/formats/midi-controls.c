#include "score/formats/midi-controls.h"

#include "score/formats/midi-codes.h"

#define PORTS 256
#define MPE_BEND_RANGE 48

typedef struct {
    GArray *states; /* NULL until something is set */
    int parameter, bend;
    int values[QV_MIDI_SET_COARSE_TUNING + 1]; /* of the registered parameters, in 14 bits */
    bool pedal, tuned;
} Channel;

struct QvMidiControls {
    Channel channels[PORTS][QV_MIDI_CHANNELS];
    bool mpe;
};

static const QvMidiState AT_REST = {0};

/* The members of a zone lie above the first channel, or below the last. */
static void set_zone(QvMidiControls *controls, const QvMidiEvent *event)
{
    const int master = event->status & 0x0F, step = master == 0 ? 1 : -1;
    if (master != 0 && master != QV_MIDI_CHANNELS - 1)
        return;
    for (int i = 1; i <= MIN(event->second, QV_MIDI_CHANNELS - 1); i++) {
        controls->channels[event->port][master + i * step].values[QV_MIDI_SET_BEND_RANGE] =
            MPE_BEND_RANGE << 7;
        controls->mpe = true;
    }
}

static void set_parameter(QvMidiControls *controls, Channel *channel, const QvMidiEvent *event)
{
    const bool high = event->first == QV_MIDI_DATA_HIGH;
    if (channel->parameter == QV_MIDI_SET_MPE_ZONE && high)
        set_zone(controls, event);
    if (channel->parameter > QV_MIDI_SET_COARSE_TUNING)
        return;
    int *value = &channel->values[channel->parameter];
    *value = high ? event->second << 7 : (*value & ~0x7F) | event->second;
    channel->tuned = channel->tuned || channel->parameter == QV_MIDI_SET_FINE_TUNING;
}

static void apply_control(QvMidiControls *controls, Channel *channel, const QvMidiEvent *event)
{
    switch (event->first) {
    case QV_MIDI_PEDAL:
        channel->pedal = event->second >= 64;
        break;
    case QV_MIDI_PARAMETER_HIGH:
        channel->parameter = event->second << 7 | (channel->parameter & 0x7F);
        break;
    case QV_MIDI_PARAMETER_LOW:
        channel->parameter = (channel->parameter & ~0x7F) | event->second;
        break;
    case QV_MIDI_DATA_HIGH:
    case QV_MIDI_DATA_LOW:
        set_parameter(controls, channel, event);
        break;
    case QV_MIDI_RESET_CONTROLS:
        channel->pedal = false;
        channel->bend = 0;
        G_GNUC_FALLTHROUGH;
    case QV_MIDI_OTHER_PARAMETER_HIGH:
    case QV_MIDI_OTHER_PARAMETER_LOW:
        channel->parameter = QV_MIDI_NO_PARAMETER;
        break;
    default:
        break;
    }
}

/* Until the states are finished, a pedal that is down has no release. */
static void record_state(Channel *channel, int64_t tick)
{
    const int *values = channel->values, range = values[QV_MIDI_SET_BEND_RANGE];
    const int range_cents = 100 * (range >> 7) + (range & 0x7F);
    const int coarse_cents = 100 * ((values[QV_MIDI_SET_COARSE_TUNING] >> 7) - 64);
    const double cents =
        (double)channel->bend / QV_MIDI_CENTER * range_cents + coarse_cents +
        100.0 * (values[QV_MIDI_SET_FINE_TUNING] - QV_MIDI_CENTER) / QV_MIDI_CENTER;
    const QvMidiState state = {tick, channel->pedal ? INT64_MAX : 0, (float)cents, channel->tuned};
    if (!channel->states) {
        channel->states = g_array_new(FALSE, FALSE, sizeof state);
        g_array_append_val(channel->states, AT_REST);
    }
    const QvMidiState *last =
        &g_array_index(channel->states, QvMidiState, channel->states->len - 1);
    if (state.release_tick != last->release_tick || state.cents != last->cents ||
        state.tuned != last->tuned)
        g_array_append_val(channel->states, state);
}

static void find_releases(GArray *states, int64_t end_tick)
{
    for (guint i = states ? states->len : 0; i-- > 0;) {
        QvMidiState *state = &g_array_index(states, QvMidiState, i);
        if (state->release_tick > 0)
            state->release_tick = end_tick;
        else
            end_tick = state->tick;
    }
}

static int by_tick(const void *a, const void *b)
{
    const int64_t left = (*(const QvMidiEvent *const *)a)->tick;
    const int64_t right = (*(const QvMidiEvent *const *)b)->tick;
    return (left > right) - (left < right);
}

QvMidiControls *qv_midi_controls_new(const QvMidiEvents *song)
{
    QvMidiControls *controls = g_new0(QvMidiControls, 1);
    for (int i = 0; i < PORTS * QV_MIDI_CHANNELS; i++)
        controls->channels[i / QV_MIDI_CHANNELS][i % QV_MIDI_CHANNELS] =
            (Channel){.parameter = QV_MIDI_NO_PARAMETER,
                      .values = {QV_MIDI_BEND_RANGE << 7, QV_MIDI_CENTER, QV_MIDI_CENTER}};
    /* A channel obeys every track. */
    g_autoptr(GPtrArray) events = g_ptr_array_new();
    for (guint i = 0; i < song->events->len; i++)
        if (g_array_index(song->events, QvMidiEvent, i).status >= QV_MIDI_CONTROL)
            g_ptr_array_add(events, &g_array_index(song->events, QvMidiEvent, i));
    g_ptr_array_sort(events, by_tick);
    for (guint i = 0; i < events->len; i++) {
        const QvMidiEvent *event = events->pdata[i];
        Channel *channel = &controls->channels[event->port][event->status & 0x0F];
        if (event->status >= QV_MIDI_BEND)
            channel->bend = (event->second << 7 | event->first) - QV_MIDI_CENTER;
        else
            apply_control(controls, channel, event);
        record_state(channel, event->tick);
    }
    int64_t end_tick = 0;
    for (guint i = 0; i < song->tracks->len; i++)
        end_tick = MAX(end_tick, g_array_index(song->tracks, QvMidiTrack, i).end_tick);
    for (int i = 0; i < PORTS * QV_MIDI_CHANNELS; i++)
        find_releases(controls->channels[i / QV_MIDI_CHANNELS][i % QV_MIDI_CHANNELS].states,
                      end_tick);
    return controls;
}

void qv_midi_controls_free(QvMidiControls *controls)
{
    for (int i = 0; controls && i < PORTS * QV_MIDI_CHANNELS; i++)
        g_clear_pointer(&controls->channels[i / QV_MIDI_CHANNELS][i % QV_MIDI_CHANNELS].states,
                        g_array_unref);
    g_free(controls);
}

const QvMidiState *qv_midi_controls_at(const QvMidiControls *controls, const QvMidiEvent *event,
                                       int64_t tick, const QvMidiState **end)
{
    const GArray *states = controls->channels[event->port][event->status & 0x0F].states;
    const QvMidiState *low = states ? (const QvMidiState *)states->data : &AT_REST;
    *end = low + (states ? states->len : 1);
    for (const QvMidiState *high = *end; high - low > 1;) {
        const QvMidiState *middle = low + (high - low) / 2;
        if (middle->tick <= tick)
            low = middle;
        else
            high = middle;
    }
    return low;
}

bool qv_midi_controls_use_mpe(const QvMidiControls *controls)
{
    return controls->mpe;
}
