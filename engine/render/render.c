#include "render/render.h"

#include "base/hash.h"
#include "base/parallel.h"
#include "render/layer-voices.h"
#include "render/plan.h"
#include "render/signature.h"
#include "score/synth.h"

/* Samples read from a transposed voice at a time, shared out among such voices to bound memory. */
#define PIECE_SAMPLES (1 << 20)
#define MIN_PIECE_FRAMES 16384

/* All the phrases that sound in a piece are held at once. */
#define PHRASES_PIECE_SAMPLES (1 << 18)

/* A live render runs ahead of what is heard, and holds its phrases until they have been. */
#define LIVE_LEAD_S 1.2

struct QvRecipe {
    atomic_int refs;
    QvDesk desk;
    GArray *layer_voices; /* as if no note were edited, for hashing */
    QvPlan *plan;         /* made by the first to render */
};

QvRecipe *qv_recipe_new(QvSignal *source, const QvMix *mix, QvPart part, GArray *onsets_s)
{
    QvRecipe *recipe = g_new0(QvRecipe, 1);
    recipe->refs = 1;
    qv_desk_init(&recipe->desk, source, mix, part, onsets_s);
    recipe->layer_voices = qv_layer_voices_new(&recipe->desk, NULL, 0);
    return recipe;
}

QvRecipe *qv_recipe_ref(QvRecipe *recipe)
{
    qv_ref_acquire(&recipe->refs);
    return recipe;
}

void qv_recipe_unref(QvRecipe *recipe)
{
    if (!recipe || !qv_ref_release(&recipe->refs))
        return;
    qv_plan_free(recipe->plan);
    g_array_unref(recipe->layer_voices);
    qv_desk_clear(&recipe->desk);
    g_free(recipe);
}

QvSignal *qv_recipe_source(const QvRecipe *recipe)
{
    return recipe->desk.source;
}

const QvSettings *qv_recipe_settings(const QvRecipe *recipe)
{
    return &recipe->desk.mix->settings;
}

const GArray *qv_recipe_onsets(const QvRecipe *recipe)
{
    return recipe->desk.onsets_s;
}

uint64_t qv_recipe_hash(const QvRecipe *recipe, double start_s, double end_s)
{
    const QvDesk *desk = &recipe->desk;
    uint64_t hash =
        qv_signature_of_notes(desk, start_s, end_s) + qv_desk_hash_healing(desk, start_s, end_s);
    for (guint v = 0; v < recipe->layer_voices->len; v++) {
        const QvVoice *voice = &g_array_index(recipe->layer_voices, QvVoice, v);
        if (qv_voice_sounds(desk, voice, start_s, end_s))
            hash = qv_hash(hash, qv_voice_hash(desk, voice, start_s, end_s));
    }
    return hash;
}

typedef struct {
    QvSignal signal;
    QvRecipe *recipe;
    const QvPlan *plan; /* this and the next are set by the first read */
    QvSignal **sounds;  /* of the plan's voices, then its phrases; each only while it sounds */
    QvSignal *synth;
    bool live;
} Render;

static guint count_sounds(const QvPlan *plan)
{
    return plan->voices->len + plan->phrases->len;
}

static const QvPhrase *phrase_at(const QvPlan *plan, guint index)
{
    return index < plan->voices->len
               ? NULL
               : &g_array_index(plan->phrases, QvPhrase, index - plan->voices->len);
}

static bool sounds(const Render *render, guint index, int64_t start, int64_t frames)
{
    const QvPlan *plan = render->plan;
    const QvPhrase *phrase = phrase_at(plan, index);
    const double start_s = (double)start / render->signal.rate;
    const double end_s = (double)(start + frames) / render->signal.rate;
    return phrase ? phrase->start_s < end_s && start_s < phrase->end_s
                  : qv_voice_sounds(plan->desk, &g_array_index(plan->voices, QvVoice, index),
                                    start_s, end_s);
}

/* Whether it does its work as it is read, and not when it opens. */
static bool streams(const Render *render, guint index)
{
    const QvPhrase *phrase = phrase_at(render->plan, index);
    return render->live || !phrase || !qv_cut_is_short(render->plan->desk, phrase->cut);
}

/* NULL for a phrase of which a stem has nothing. */
static QvSignal *open_sound(const Render *render, guint index, int64_t start)
{
    const QvPlan *plan = render->plan;
    const double from_s = (double)start / render->signal.rate;
    const QvPhrase *phrase = phrase_at(plan, index);
    if (!phrase)
        return qv_voice_open(plan->desk, &g_array_index(plan->voices, QvVoice, index), from_s,
                             render->live);
    g_auto(QvVoice) voice = qv_plan_voice(plan, phrase);
    return qv_field_varies(voice.field, phrase->cut.start_s, phrase->cut.end_s)
               ? qv_voice_open(plan->desk, &voice, from_s, render->live)
               : NULL;
}

typedef struct {
    Render *render;
    guint index;
    int64_t start;
    const QvBuffer *out; /* NULL if it only has to open */
} Reading;

static void read_sound(int64_t index, void *data)
{
    const Reading *reading = &((const Reading *)data)[index];
    const Render *render = reading->render;
    QvSignal **sound = &render->sounds[reading->index];
    if (!*sound)
        *sound = open_sound(render, reading->index, reading->start);
    if (reading->out && *sound)
        qv_signal_read(*sound, reading->start, reading->out);
    else if (reading->out)
        qv_buffer_silence(reading->out);
}

static void add_sound(QvSignal *sound, int64_t start, double gain, const QvBuffer *scratch,
                      const QvBuffer *out)
{
    qv_signal_read(sound, start, scratch);
    for (int c = 0; c < out->channels; c++)
        qv_samples_add(out->channel[c], scratch->channel[c], gain, out->frames);
}

/* A voice closes only within a silence longer than its memory, so closing it changes nothing. The
 * order of adding is fixed: the voices that stream, then the others, each as the plan has them. */
static void render_piece(Render *render, int64_t start, const QvBuffer *out)
{
    g_autoptr(GArray) readings = g_array_new(FALSE, FALSE, sizeof(Reading));
    g_autoptr(GPtrArray) more = g_ptr_array_new_with_free_func((GDestroyNotify)qv_buffer_free);
    const int64_t lead = render->live ? llround(LIVE_LEAD_S * render->signal.rate) : 0;
    bool filled = false;
    for (guint i = 0; i < count_sounds(render->plan); i++) {
        Reading reading = {render, i, start, NULL};
        if (!sounds(render, i, start, out->frames)) {
            if (render->sounds[i] &&
                !(lead > 0 && phrase_at(render->plan, i) && sounds(render, i, start - lead, lead)))
                g_clear_pointer(&render->sounds[i], qv_signal_unref);
            continue;
        }
        if (streams(render, i)) {
            if (filled)
                g_ptr_array_add(more, qv_buffer_new(out->channels, out->frames));
            reading.out = filled ? more->pdata[more->len - 1] : out;
            filled = true;
        }
        g_array_append_val(readings, reading);
    }
    if (!filled)
        qv_buffer_silence(out);
    qv_parallel_for(readings->len, read_sound, readings->data);
    for (guint i = 0; i < more->len; i++)
        qv_buffer_add_at(out, 0, more->pdata[i], 0);
    const bool copies = readings->len > more->len + filled || render->synth;
    g_autoptr(QvBuffer) scratch = copies ? qv_buffer_new(out->channels, out->frames) : NULL;
    for (guint i = 0; i < readings->len; i++) {
        const Reading *reading = &g_array_index(readings, Reading, i);
        if (!reading->out && render->sounds[reading->index])
            add_sound(render->sounds[reading->index], start, 1, scratch, out);
    }
    if (render->synth)
        add_sound(render->synth, start, sqrt(1 - render->plan->desk->part.blend), scratch, out);
}

static void prepare(Render *render)
{
    QvRecipe *recipe = render->recipe;
    const QvDesk *desk = &recipe->desk;
    if (g_once_init_enter(&recipe->plan))
        g_once_init_leave(&recipe->plan, qv_plan_new(desk));
    render->plan = recipe->plan;
    render->sounds = g_new0(QvSignal *, count_sounds(render->plan));
    if (desk->part.kind == QV_PART_SYNTH && desk->part.blend < 1)
        render->synth = qv_synth_new(qv_desk_sounding_score(desk), desk->source);
}

static int64_t piece_frames(const Render *render, int64_t start, const QvBuffer *out)
{
    const QvPlan *plan = render->plan;
    int64_t moving = 0, samples = INT64_MAX;
    for (guint i = 0; i < count_sounds(plan); i++) {
        if (!sounds(render, i, start, out->frames))
            continue;
        if (!streams(render, i))
            samples = PHRASES_PIECE_SAMPLES;
        else
            moving += phrase_at(plan, i) ||
                      qv_motion_shifts(&g_array_index(plan->voices, QvVoice, i).motion);
    }
    if (moving > 0)
        samples = MIN(samples, PIECE_SAMPLES / moving);
    return CLAMP(samples / out->channels, MIN_PIECE_FRAMES, MAX(out->frames, MIN_PIECE_FRAMES));
}

static void render_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    Render *render = (Render *)signal;
    if (!render->plan)
        prepare(render);
    const int64_t piece = piece_frames(render, start, out);
    for (int64_t done = 0; done < out->frames; done += piece) {
        const QvBuffer part = qv_buffer_slice(out, done, MIN(piece, out->frames - done));
        render_piece(render, start + done, &part);
    }
}

static void render_finalize(QvSignal *signal)
{
    Render *render = (Render *)signal;
    for (guint i = 0; render->plan && i < count_sounds(render->plan); i++)
        qv_signal_unref(render->sounds[i]);
    g_free(render->sounds);
    qv_signal_unref(render->synth);
    qv_recipe_unref(render->recipe);
}

QvSignal *qv_render_new(QvRecipe *recipe)
{
    static const QvSignalClass KIND = {.read = render_read, .finalize = render_finalize};
    Render *render = qv_signal_alloc(&KIND, sizeof *render, recipe->desk.source);
    render->recipe = qv_recipe_ref(recipe);
    return &render->signal;
}

QvSignal *qv_render_new_live(QvRecipe *recipe)
{
    QvSignal *render = qv_render_new(recipe);
    ((Render *)render)->live = true;
    return render;
}

QvSignal *qv_render_mix(QvSignal *source, const QvMix *mix, QvPart part, GArray *onsets_s)
{
    g_autoptr(QvRecipe) recipe = qv_recipe_new(source, mix, part, onsets_s);
    return qv_render_new(recipe);
}
