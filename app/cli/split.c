#include "cli/score.h"

#include "analysis/repair/drums.h"
#include "document/corrections.h"
#include "document/mix-notes.h"
#include "score/voices.h"

typedef struct {
    const char *name;
    GArray *ids;
    QvRole role; /* QV_ROLE_INNER for a part of a score */
} Stem;

static void clear_stem(void *stem)
{
    g_array_unref(((Stem *)stem)->ids);
}

static GArray *add_stem(GArray *stems, const char *name, QvRole role)
{
    const Stem stem = {name, g_array_new(FALSE, FALSE, sizeof(int)), role};
    g_array_append_val(stems, stem);
    return stem.ids;
}

static void add_voice(GArray *stems, const char *name, const QvScore *score, const QvRole *roles,
                      QvRole role)
{
    GArray *ids = add_stem(stems, name, role);
    for (int i = 0; i < score->count; i++)
        if (roles[i] == role)
            g_array_append_val(ids, score->notes[i].id);
    if (ids->len == 0)
        cli_complain(role == QV_ROLE_MELODY ? _("warning: no melody was found")
                                            : _("warning: no bass line was found"));
}

static bool add_parts(GArray *stems, const QvNoteList *list, GError **error)
{
    if (list->parts->len > QV_MAX_LAYERS)
        return qv_fail(error, QV_ERROR_FAILED, _("the notes are in %u parts; the limit is %d"),
                       list->parts->len, QV_MAX_LAYERS);
    g_autoptr(GHashTable) by_part = g_hash_table_new(NULL, NULL);
    for (int id = 1; id <= (int)list->notes->len; id++) {
        const char *part = qv_note_list_at(list, id - 1)->part;
        if (!g_hash_table_contains(by_part, part))
            g_hash_table_insert(by_part, (char *)part,
                                add_stem(stems, *part ? part : "notes", QV_ROLE_INNER));
        g_array_append_val(g_hash_table_lookup(by_part, part), id);
    }
    return true;
}

static bool choose_stems(const CliCall *call, const CliScore *score, GArray *stems, GError **error)
{
    if (!cli_has(call, "melody") && !cli_has(call, "bass"))
        return add_parts(stems, score->given, error);
    g_autofree QvRole *roles = qv_score_roles(score->counted);
    if (cli_has(call, "melody"))
        add_voice(stems, "melody", score->counted, roles, QV_ROLE_MELODY);
    if (cli_has(call, "bass"))
        add_voice(stems, "bass", score->counted, roles, QV_ROLE_BASS);
    return true;
}

/* The first stem is on top of the others. A bass note would claim the kick that starts with it, so
 * the drums lie over all the stems, or else are erased from the bass. */
static QvMix *stack(const CliCall *call, const CliScore *score, const GArray *stems, int rate)
{
    QvMix *mix = qv_mix_new(&call->settings);
    if (score->all) {
        qv_mix_set_sensitivity(mix, score->sensitivity);
        qv_mix_set_found(mix, score->all, score->tuning_hz);
    } else {
        qv_plane_prefer(&mix->settings, qv_drums_settings(rate));
    }
    g_autoptr(QvWorked) drums = qv_drums_new();
    for (guint i = stems->len; i > 0; i--) {
        const Stem *stem = &g_array_index(stems, Stem, i - 1);
        QvLayer *layer = qv_mix_add_notes_layer(mix, stem->name, stem->ids);
        if (stem->role != QV_ROLE_BASS || cli_has(call, "drums"))
            continue;
        const QvShapeSpec eraser = {
            .kind = QV_SHAPE_WORKED, .subtract = true, .strength = 1, .worked = drums};
        g_autoptr(QvMask) mask = qv_mask_new_with(NULL, &eraser);
        qv_layer_set_mask(layer, mask);
    }
    if (cli_has(call, "drums")) {
        g_autoptr(QvMask) mask = qv_plane_mask(drums, NULL);
        qv_mix_add(mix, "drums", mask);
    }
    return mix;
}

static void add_file(const CliCall *call, QvBatch *batch, const char *name, int layer_id,
                     guint notes)
{
    g_autofree char *path = qv_batch_name_stem(batch, cli_text(call, "stems"), name, "wav");
    qv_batch_add(batch, QV_LAYER(layer_id), path);
    JsonObject *entry = qv_json_append_object(json_object_get_array_member(call->report, "stems"));
    json_object_set_string_member(entry, "name", name);
    json_object_set_int_member(entry, "notes", notes);
}

static bool run(CliCall *call, GError **error)
{
    if (!cli_require(call, "stems", error) || !qv_settings_check_invertible(&call->settings, error))
        return false;
    const bool pitched = cli_has(call, "notes") || cli_has(call, "melody") || cli_has(call, "bass");
    if (!pitched && !cli_has(call, "drums"))
        return qv_fail(error, QV_ERROR_ARGUMENT, _("give --melody, --bass, --drums or --notes"));
    QvSignal *signal = cli_open(call, error);
    g_auto(CliScore) score = {0};
    g_autoptr(GArray) stems = g_array_new(FALSE, FALSE, sizeof(Stem));
    g_array_set_clear_func(stems, clear_stem);
    if (!signal || (pitched && (!cli_score(call, signal, &score, error) ||
                                !choose_stems(call, &score, stems, error))))
        return false;
    g_autoptr(QvMix) mix = stack(call, &score, stems, signal->rate);
    g_autoptr(QvBatch) batch = qv_batch_new(call->source, mix);
    qv_json_add_array(call->report, "stems");
    /* The rest is named first, so that it is a part called "rest" that gets a number. */
    add_file(call, batch, "rest", QV_REST_ID, 0);
    const QvLayer *layers = mix->layers + mix->count - stems->len;
    for (guint i = 0; i < stems->len; i++) {
        const Stem *stem = &g_array_index(stems, Stem, i);
        add_file(call, batch, stem->name, layers[i].id, stem->ids->len);
    }
    if (cli_has(call, "drums"))
        add_file(call, batch, "drums", mix->layers[0].id, 0);
    return cli_export_batch(call, batch, error);
}

static const CliOption OPTIONS[] = {
    {"stems", 0, CLI_NO_FILE, "DIR", N_("Write a WAV file for each part, and rest.wav, into DIR")},
    {"melody", 0, CLI_NO_FILE, NULL, N_("Take the melody as a part")},
    {"bass", 0, CLI_NO_FILE, NULL, N_("Take the bass line as a part")},
    {"drums", 0, CLI_NO_FILE, NULL, N_("Take the percussion as a part")},
    CLI_SCORE_OPTIONS,
    {0},
};

const CliCommand CLI_SPLIT = {
    .name = "split",
    .operand = "FILE",
    .summary = N_("Split into the melody, the bass line, the drums or the parts of a score"),
    .examples = "  qanvas-cli split song.wav --melody --bass --stems parts\n"
                "  qanvas-cli split quartet.wav --notes quartet.mid --stems parts",
    .options = OPTIONS,
    .sets = CLI_TRANSFORM | CLI_AUDIO_OUT,
    .run = run,
};
