#include "render/render.h"

#include "base/hash.h"
#include "base/parallel.h"
#include "render/masked.h"
#include "shift/transpose.h"

/* Samples read from a transposed voice at a time, shared out among such voices to bound memory. */
#define PIECE_SAMPLES (1 << 20)
#define MIN_PIECE_FRAMES 16384

typedef struct {
    double semitones;
    QvField *field;
    int64_t shift_reach; /* frames */
    double reach_s;      /* of masking and transposing together */
} Voice;

struct QvRecipe {
    atomic_int refs;
    QvSignal *source;
    QvSettings settings;
    QvMethod method;
    bool is_stem;
    GArray *onsets_s;
    GArray *voices;
};

/* How one layer sounds in the part that is asked for. */
typedef struct {
    double gain, semitones;
} Treatment;

static Treatment treatment_of(const QvMix *mix, const QvLayer *layer, QvPart part)
{
    if (part.kind == QV_PART_ORIGINAL)
        return (Treatment){1, 0};
    const bool heard =
        part.kind == QV_PART_RESULT ? qv_mix_is_heard(mix, layer) : layer->id == part.layer_id;
    return (Treatment){heard && layer->gain_db > QV_MIN_GAIN_DB ? qv_db_to_gain(layer->gain_db) : 0,
                       mix->semitones + layer->semitones};
}

static double ratio_of(const Voice *voice)
{
    return exp2(voice->semitones / 12);
}

/* `treatments` has one for each layer, and then the rest's. */
static void add_voice(QvRecipe *recipe, const QvMix *mix, const Treatment *treatments,
                      double semitones, double mask_reach_s)
{
    for (guint v = 0; v < recipe->voices->len; v++)
        if (g_array_index(recipe->voices, Voice, v).semitones == semitones)
            return;
    const Treatment *rest = &treatments[mix->count];
    /* A transposed stem is cut off as in the mix, or its phase would take another course. */
    const bool complete = recipe->is_stem && semitones == 0;
    Voice voice = {
        semitones,
        qv_field_new(rest->semitones == semitones ? rest->gain : 0, complete, mix->count), 0, 0};
    for (int i = mix->count - 1; i >= 0; i--)
        qv_field_add(voice.field, mix->layers[i].mask, mix->layers[i].channels,
                     treatments[i].semitones == semitones ? treatments[i].gain : 0);
    const int rate = recipe->source->rate;
    if (semitones != 0)
        voice.shift_reach = mix->method == QV_METHOD_PLAIN
                                ? qv_plain_shift_reach(&mix->settings, rate, ratio_of(&voice))
                                : qv_transposed_reach(rate, ratio_of(&voice));
    voice.reach_s = mask_reach_s + (double)voice.shift_reach / rate;
    g_array_append_val(recipe->voices, voice);
}

static void clear_voice(void *voice)
{
    qv_field_free(((Voice *)voice)->field);
}

QvRecipe *qv_recipe_new(QvSignal *source, const QvMix *mix, QvPart part, GArray *onsets_s)
{
    QvRecipe *recipe = g_new0(QvRecipe, 1);
    recipe->refs = 1;
    recipe->source = qv_signal_ref(source);
    recipe->settings = mix->settings;
    recipe->method = mix->method;
    recipe->is_stem = part.kind == QV_PART_LAYER;
    if (onsets_s && mix->settings.kind == QV_TRANSFORM_ADAPTIVE)
        recipe->onsets_s = g_array_ref(onsets_s);
    recipe->voices = g_array_new(FALSE, FALSE, sizeof(Voice));
    g_array_set_clear_func(recipe->voices, clear_voice);

    g_autofree Treatment *treatments = g_new0(Treatment, mix->count + 1);
    for (int i = 0; i <= mix->count; i++)
        treatments[i] = treatment_of(mix, i < mix->count ? &mix->layers[i] : &mix->rest, part);
    const double reach_s = qv_masked_reach_s(&mix->settings, source->rate);
    for (int i = mix->count; i >= 0; i--)
        if (treatments[i].gain != 0)
            add_voice(recipe, mix, treatments, treatments[i].semitones, reach_s);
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
    g_clear_pointer(&recipe->onsets_s, g_array_unref);
    g_array_unref(recipe->voices);
    qv_signal_unref(recipe->source);
    g_free(recipe);
}

QvSignal *qv_recipe_source(const QvRecipe *recipe)
{
    return recipe->source;
}

const QvSettings *qv_recipe_settings(const QvRecipe *recipe)
{
    return &recipe->settings;
}

const GArray *qv_recipe_onsets(const QvRecipe *recipe)
{
    return recipe->onsets_s;
}

static bool sounds(const QvRecipe *recipe, const Voice *voice, double start_s, double end_s)
{
    return !qv_field_is_silent(voice->field, recipe->source->channels, start_s - voice->reach_s,
                               end_s + voice->reach_s);
}

uint64_t qv_recipe_hash(const QvRecipe *recipe, double start_s, double end_s)
{
    uint64_t hash = 0;
    bool depends_on_settings = false;
    for (guint v = 0; v < recipe->voices->len; v++) {
        const Voice *voice = &g_array_index(recipe->voices, Voice, v);
        const double from = start_s - voice->reach_s, to = end_s + voice->reach_s;
        if (!sounds(recipe, voice, start_s, end_s))
            continue;
        hash =
            qv_hash_double(qv_hash(hash, qv_field_hash(voice->field, from, to)), voice->semitones);
        depends_on_settings =
            depends_on_settings || voice->semitones != 0 || qv_field_varies(voice->field, from, to);
    }
    if (!depends_on_settings)
        return hash;
    hash = qv_hash(qv_hash(hash, recipe->method), recipe->onsets_s ? recipe->onsets_s->len : 0);
    return qv_hash(hash, qv_settings_hash(&recipe->settings));
}

typedef struct {
    QvSignal signal;
    QvRecipe *recipe;
    QvSignal **voices; /* each exists only while it sounds */
} Render;

static QvSignal *open_voice(const QvRecipe *recipe, const Voice *voice)
{
    const QvSettings *settings = &recipe->settings;
    g_autoptr(QvSignal) masked = qv_masked_new(recipe->source, voice->field, settings,
                                               recipe->onsets_s, voice->shift_reach / 2);
    if (voice->semitones == 0)
        return g_steal_pointer(&masked);
    if (recipe->method == QV_METHOD_PLAIN)
        return qv_plain_shift_new(masked, ratio_of(voice), settings);
    g_autoptr(QvSignal) transposed = qv_transposed_new(masked, ratio_of(voice), settings->fft);
    return qv_pre_echo_gate_new(transposed, masked, ratio_of(voice), settings->fft);
}

typedef struct {
    Render *render;
    guint voice;
    int64_t start;
    const QvBuffer *out;
} Reading;

static void read_voice(int64_t index, void *data)
{
    const Reading *reading = &((const Reading *)data)[index];
    const QvRecipe *recipe = reading->render->recipe;
    QvSignal **voice = &reading->render->voices[reading->voice];
    if (!*voice)
        *voice = open_voice(recipe, &g_array_index(recipe->voices, Voice, reading->voice));
    qv_signal_read(*voice, reading->start, reading->out);
}

/* A voice closes only within a silence longer than its memory, so closing it changes nothing. */
static void render_piece(Render *render, int64_t start, const QvBuffer *out)
{
    const QvRecipe *recipe = render->recipe;
    const double rate = render->signal.rate;
    g_autoptr(GArray) readings = g_array_new(FALSE, FALSE, sizeof(Reading));
    g_autoptr(GPtrArray) more = g_ptr_array_new_with_free_func((GDestroyNotify)qv_buffer_free);
    for (guint v = 0; v < recipe->voices->len; v++) {
        if (!sounds(recipe, &g_array_index(recipe->voices, Voice, v), (double)start / rate,
                    (double)(start + out->frames) / rate)) {
            g_clear_pointer(&render->voices[v], qv_signal_unref);
            continue;
        }
        if (readings->len > 0)
            g_ptr_array_add(more, qv_buffer_new(out->channels, out->frames));
        const Reading reading = {render, v, start,
                                 more->len > 0 ? more->pdata[more->len - 1] : out};
        g_array_append_val(readings, reading);
    }
    if (readings->len == 0)
        qv_buffer_silence(out);
    qv_parallel_for(readings->len, read_voice, readings->data);
    for (guint i = 0; i < more->len; i++)
        qv_buffer_add_at(out, 0, more->pdata[i], 0);
}

static void render_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    Render *render = (Render *)signal;
    const GArray *voices = render->recipe->voices;
    const double start_s = (double)start / signal->rate,
                 end_s = start_s + (double)out->frames / signal->rate;
    int64_t moving = 0;
    for (guint v = 0; v < voices->len; v++) {
        const Voice *voice = &g_array_index(voices, Voice, v);
        moving += voice->semitones != 0 && sounds(render->recipe, voice, start_s, end_s);
    }
    const int64_t piece =
        moving ? MAX(PIECE_SAMPLES / (moving * out->channels), MIN_PIECE_FRAMES) : out->frames;
    for (int64_t done = 0; done < out->frames; done += piece) {
        const QvBuffer part = qv_buffer_slice(out, done, MIN(piece, out->frames - done));
        render_piece(render, start + done, &part);
    }
}

static void render_finalize(QvSignal *signal)
{
    Render *render = (Render *)signal;
    for (guint v = 0; v < render->recipe->voices->len; v++)
        qv_signal_unref(render->voices[v]);
    g_free(render->voices);
    qv_recipe_unref(render->recipe);
}

QvSignal *qv_render_new(QvRecipe *recipe)
{
    static const QvSignalClass KIND = {.read = render_read, .finalize = render_finalize};
    Render *render = qv_signal_alloc(&KIND, sizeof *render, recipe->source);
    render->recipe = qv_recipe_ref(recipe);
    render->voices = g_new0(QvSignal *, recipe->voices->len);
    return &render->signal;
}

QvSignal *qv_render_mix(QvSignal *source, const QvMix *mix, QvPart part, GArray *onsets_s)
{
    g_autoptr(QvRecipe) recipe = qv_recipe_new(source, mix, part, onsets_s);
    return qv_render_new(recipe);
}
