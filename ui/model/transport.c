#include "model/transport.h"

#include "base/hash.h"
#include "document/layer-notes.h"
#include "document/mix-notes.h"
#include "model/wake.h"
#include "shift/shift.h"

#define POLL_MS 100
#define SHORTEST_LOOP_S 0.02
#define METER_FALL_DB_PER_S 24.0
#define AUDITION_S 2.0
#define AUDITION_MARGIN_S 0.1

static int64_t frame_at(const QvTransport *transport, double time_s)
{
    const QvSignal *signal = qv_editor_signal(transport->editor);
    return qv_floor_within(time_s * signal->rate + 0.5, 0, signal->frames);
}

bool qv_transport_has_range(const QvTransport *transport)
{
    return transport->loop_end_s > transport->loop_start_s;
}

/* An edit that changes nothing audible, such as a new name, does not disturb the player. */
static void update_programme(QvTransport *transport)
{
    const QvEditor *editor = transport->editor;
    QvProgramme programme = {.recipe = editor->heard,
                             .end = qv_editor_signal(editor)->frames,
                             .looping = transport->looping,
                             .speed = transport->speed};
    memcpy(programme.channel_map, qv_source_metadata(editor->source)->channel_map,
           sizeof programme.channel_map);
    if (transport->auditioning) {
        programme.loop_start = frame_at(transport, transport->audition_start_s);
        programme.end = frame_at(transport, transport->audition_end_s);
        programme.looping = transport->audition_held;
    } else if (transport->looping && qv_transport_has_range(transport)) {
        programme.loop_start = frame_at(transport, transport->loop_start_s);
        programme.end = frame_at(transport, transport->loop_end_s);
    }
    if (g_settings_get_boolean(editor->preferences, "click-track"))
        programme.clicks_s = editor->beats_s;
    uint64_t hash = qv_hash(qv_recipe_hash(editor->heard, -INFINITY, INFINITY), programme.looping);
    hash = qv_hash(qv_hash(qv_hash(hash, programme.loop_start), programme.end),
                   programme.clicks_s ? programme.clicks_s->len : 0);
    hash = qv_hash_double(hash, programme.speed);
    if (hash != transport->programme)
        qv_player_set_programme(transport->player, &programme);
    transport->programme = hash;
}

static bool is_in_view(const QvViewport *view, double time_s)
{
    return time_s >= view->shown.start_s && time_s <= view->shown.end_s;
}

/* The view turns a page when the playhead leaves it, but not under a tool, and not if the user has
 * looked elsewhere. */
static void move_playhead(QvTransport *transport, double time_s, bool bring_into_view)
{
    QvEditor *editor = transport->editor;
    QvViewport *view = &editor->view;
    const bool follow = is_in_view(view, transport->position_s) && !editor->pointer.pressed &&
                        g_settings_get_boolean(editor->preferences, "follow");
    const bool turn = (follow || bring_into_view) && !is_in_view(view, time_s);
    transport->position_s = time_s;
    if (turn)
        qv_viewport_pan(view, qv_viewport_x(view, time_s) - 0.03 * view->width, 0);
    qv_editor_changed(editor, QV_CHANGED_PLAYHEAD | (turn ? QV_CHANGED_VIEW : 0));
}

static void mark_stopped(QvTransport *transport)
{
    transport->playing = transport->auditioning = false;
    update_programme(transport);
    qv_editor_changed(transport->editor, QV_CHANGED_TRANSPORT);
}

static void meter(QvTransport *transport, const QvPlayerStatus *status)
{
    const double now_s = qv_now_s(),
                 fall = qv_db_to_gain(-METER_FALL_DB_PER_S * (now_s - transport->metered_s));
    for (int side = 0; side < 2; side++)
        transport->level[side] =
            status->busy ? fmax(status->peak[side], fall * transport->level[side]) : 0;
    transport->metered_s = now_s;
    transport->clipped |= status->clipped;
    qv_editor_changed(transport->editor, QV_CHANGED_LEVEL);
}

void qv_transport_forget_clipping(QvTransport *transport)
{
    transport->clipped = false;
    qv_editor_changed(transport->editor, QV_CHANGED_LEVEL);
}

/* Returns whether the player is still busy. */
static bool poll_player(QvTransport *transport)
{
    const QvPlayerStatus status = qv_player_poll(transport->player);
    g_autofree char *problem = status.problem;
    meter(transport, &status);
    /* An audition was not asked for, so it fails quietly. */
    if (problem && !transport->auditioning && !transport->sounding)
        qv_editor_say(transport->editor,
                      _("Cannot play: %s. Preferences lists the devices. All else still works."),
                      problem);
    if (transport->playing) {
        const double heard_s = (double)status.position / qv_editor_signal(transport->editor)->rate;
        move_playhead(transport, status.playing || problem ? heard_s : transport->started_s, false);
    }
    if ((transport->playing || transport->auditioning) && !status.playing)
        mark_stopped(transport);
    return status.busy;
}

static gboolean on_timer(void *data)
{
    QvTransport *transport = data;
    if (!poll_player(transport))
        transport->timer = 0;
    return transport->timer != 0;
}

static gboolean on_frame(GtkWidget *window G_GNUC_UNUSED, GdkFrameClock *clock G_GNUC_UNUSED,
                         void *data)
{
    QvTransport *transport = data;
    poll_player(transport);
    if (!transport->playing)
        transport->ticker = 0;
    return transport->ticker != 0;
}

/* The playhead moves once a frame. The timer serves when there are no frames, as when minimised. */
static void start_polling(QvTransport *transport)
{
    if (!transport->timer)
        transport->timer = g_timeout_add(POLL_MS, on_timer, transport);
    if (!transport->ticker && transport->playing)
        transport->ticker = gtk_widget_add_tick_callback(GTK_WIDGET(transport->editor->window),
                                                         on_frame, transport, NULL);
}

static void play_from(QvTransport *transport, double time_s)
{
    update_programme(transport);
    qv_player_play(transport->player, frame_at(transport, time_s));
    start_polling(transport);
}

static void on_change(void *data, unsigned changes)
{
    QvTransport *transport = data;
    g_autofree char *device = g_settings_get_string(transport->editor->preferences, "device");
    if (g_strcmp0(device, transport->device) != 0) {
        qv_player_set_device(transport->player, *device ? device : NULL);
        g_free(transport->device);
        transport->device = g_steal_pointer(&device);
    }
    if (changes & QV_CHANGED_SOURCE) {
        qv_player_stop(transport->player);
        qv_player_find_devices(transport->player);
        transport->playing = transport->auditioning = transport->looping = false;
        transport->position_s = transport->loop_start_s = transport->loop_end_s = 0;
        transport->programme = 0;
        transport->speed = 1;
        transport->clipped = false;
    }
    if (transport->editor->source)
        update_programme(transport);
}

static void on_devices(void *editor)
{
    qv_editor_changed(editor, QV_CHANGED_DEVICES);
}

static void free_transport(void *data)
{
    QvTransport *transport = data;
    qv_transport_close(transport);
    g_free(transport->device);
    g_free(transport);
}

void qv_transport_attach(QvEditor *editor)
{
    QvTransport *transport = editor->transport = g_new0(QvTransport, 1);
    g_object_set_data_full(G_OBJECT(editor), "transport", transport, free_transport);
    transport->editor = editor;
    transport->speed = 1;
    transport->wake = qv_wake_new(on_devices, editor);
    transport->player = qv_player_new(&QV_DRIVER_PORTAUDIO, qv_wake, transport->wake);
    qv_editor_follow(editor, QV_CHANGED_SOUND | QV_CHANGED_PREFERENCES | QV_CHANGED_RHYTHM,
                     on_change, transport);
}

void qv_transport_close(QvTransport *transport)
{
    g_clear_handle_id(&transport->timer, g_source_remove);
    if (transport->ticker)
        gtk_widget_remove_tick_callback(GTK_WIDGET(transport->editor->window), transport->ticker);
    transport->ticker = 0;
    g_clear_pointer(&transport->player, qv_player_close);
    g_clear_pointer(&transport->wake, qv_wake_free);
}

/* The times in which the current layer sounds. */
static QvBounds bounds_of_layer(const QvEditor *editor)
{
    const QvMix *mix = qv_editor_mix(editor);
    const QvLayer *layer = qv_editor_layer(editor);
    const QvMask *mask = layer->mask;
    g_autoptr(GArray) held = qv_mix_ids_in_layer(mix, layer->id);
    if (!mask || mask->background != 0 || (mask->count == 0 && held->len == 0))
        return editor->view.limits;
    QvBounds bounds = mask->count > 0 ? mask->bounds : QV_BOUNDS_NOWHERE;
    if (qv_layer_is_one_note(layer))
        bounds = (QvBounds){layer->note.start_s - AUDITION_MARGIN_S,
                            layer->note.end_s + AUDITION_MARGIN_S, 0, 0};
    bounds.start_s += layer->move_s;
    bounds.end_s += layer->move_s;
    bounds = qv_bounds_unite(bounds, qv_editor_bounds_of_notes(editor, held));
    bounds.start_s = qv_clamp(bounds.start_s, 0, editor->view.limits.end_s);
    bounds.end_s = qv_clamp(bounds.end_s, 0, editor->view.limits.end_s);
    return bounds;
}

/* What is heard alone starts where it does, unless the playhead is already in it. */
static double within_selection(const QvEditor *editor, double time_s)
{
    const QvBounds bounds = qv_editor_has_chosen(editor)
                                ? qv_editor_bounds_of_notes(editor, editor->chosen)
                                : bounds_of_layer(editor);
    return bounds.start_s >= bounds.end_s || (time_s >= bounds.start_s && time_s < bounds.end_s)
               ? time_s
               : fmax(bounds.start_s - AUDITION_MARGIN_S, 0);
}

void qv_transport_toggle(QvTransport *transport)
{
    if (transport->playing) {
        qv_player_stop(transport->player);
        mark_stopped(transport);
        return;
    }
    const bool outside = transport->position_s < transport->loop_start_s ||
                         transport->position_s >= transport->loop_end_s;
    if (transport->looping && qv_transport_has_range(transport) && outside)
        transport->position_s = transport->loop_start_s;
    if (transport->editor->listen == QV_LISTEN_LAYER && !transport->looping)
        transport->position_s = within_selection(transport->editor, transport->position_s);
    if (transport->position_s >= transport->editor->view.limits.end_s)
        transport->position_s = 0;
    transport->playing = true;
    transport->auditioning = transport->sounding = transport->clipped = false;
    transport->started_s = transport->position_s;
    play_from(transport, transport->position_s);
    move_playhead(transport, transport->position_s,
                  g_settings_get_boolean(transport->editor->preferences, "follow"));
    qv_editor_changed(transport->editor, QV_CHANGED_TRANSPORT);
}

void qv_transport_seek(QvTransport *transport, double time_s)
{
    transport->started_s = qv_clamp(time_s, 0, transport->editor->view.limits.end_s);
    if (transport->playing)
        play_from(transport, transport->started_s);
    move_playhead(transport, transport->started_s, true);
}

void qv_transport_set_speed(QvTransport *transport, double speed)
{
    transport->speed = qv_clamp(speed, QV_MIN_SPEED, QV_MAX_SPEED);
    update_programme(transport);
    qv_editor_changed(transport->editor, QV_CHANGED_TRANSPORT);
}

void qv_transport_set_looping(QvTransport *transport, bool looping)
{
    transport->looping = looping;
    update_programme(transport);
    qv_editor_changed(transport->editor, QV_CHANGED_TRANSPORT);
}

void qv_transport_set_range(QvTransport *transport, double from_s, double to_s)
{
    const double start_s = qv_clamp(fmin(from_s, to_s), 0, transport->editor->view.limits.end_s);
    const double end_s = qv_clamp(fmax(from_s, to_s), 0, transport->editor->view.limits.end_s);
    const bool usable = end_s - start_s >= SHORTEST_LOOP_S;
    transport->loop_start_s = usable ? start_s : 0;
    transport->loop_end_s = usable ? end_s : 0;
    qv_transport_set_looping(transport, usable);
}

void qv_transport_sound_key(QvTransport *transport, double hz)
{
    transport->sounding = false;
    qv_player_sound_key(transport->player, hz);
    start_polling(transport);
}

void qv_transport_sound(QvTransport *transport, QvRecipe *recipe, double start_s, double end_s)
{
    transport->sounding = !transport->playing;
    qv_player_audition(transport->player, recipe, frame_at(transport, start_s),
                       frame_at(transport, end_s));
    start_polling(transport);
}

void qv_transport_audition(QvTransport *transport, double start_s, double end_s, double time_s,
                           bool held)
{
    if (transport->playing || (transport->auditioning && transport->audition_held))
        return;
    qv_player_audition(transport->player, NULL, 0, 0);
    transport->audition_start_s =
        qv_clamp(time_s - AUDITION_S / 4, start_s, fmax(end_s - AUDITION_S, start_s));
    transport->audition_end_s = qv_clamp(end_s, transport->audition_start_s + 0.3,
                                         transport->audition_start_s + AUDITION_S);
    transport->auditioning = true;
    transport->audition_held = held;
    play_from(transport, transport->audition_start_s);
}

void qv_transport_audition_layer(QvTransport *transport, double time_s, bool held)
{
    const QvBounds bounds = bounds_of_layer(transport->editor);
    qv_transport_audition(transport, bounds.start_s, bounds.end_s, time_s, held);
}

void qv_transport_release_audition(QvTransport *transport)
{
    transport->audition_held = false;
    if (transport->player && transport->auditioning)
        update_programme(transport);
}
