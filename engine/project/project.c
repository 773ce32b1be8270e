#include "project/project.h"

#include "document/layer-notes.h"
#include "io/atomic-file.h"
#include "project/mask-json.h"
#include "project/notes-json.h"
#include "shift/shift.h"
#include "transform/check.h"

#include <stdio.h>
#include <stdlib.h>

#define FORMAT_NAME "qanvas-project"

void qv_project_free(QvProject *project)
{
    if (!project)
        return;
    qv_mix_unref(project->mix);
    g_free(project->warning);
    g_free(project->fingerprint);
    g_free(project->source_path);
    g_free(project->origin);
    g_free(project->path);
    g_free(project);
}

bool qv_project_recognise(const char *path)
{
    g_autofree char *lower = g_ascii_strdown(path, -1);
    if (g_str_has_suffix(lower, QV_PROJECT_SUFFIX))
        return true;
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rbe") : NULL;
    char start[128] = "";
    const size_t size = file ? fread(start, 1, sizeof start - 1, file) : 0;
    if (file)
        (void)fclose(file);
    return memmem(start, size, "\"" FORMAT_NAME "\"", strlen(FORMAT_NAME) + 2) != NULL;
}

/* The folder of `path`, with links followed, as ".." will be. */
static char *real_folder(const char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);
    char *resolved = realpath(folder, NULL);
    return resolved ? resolved : g_canonicalize_filename(folder, NULL);
}

static char *project_folder(const char *project_path)
{
    g_autofree char *resolved = realpath(project_path, NULL);
    return real_folder(resolved ? resolved : project_path);
}

static char *relative_path(const char *folder, const char *path)
{
    g_autofree char *path_folder = real_folder(path);
    g_autofree char *name = g_path_get_basename(path);
    g_auto(GStrv) from = g_strsplit(folder + 1, "/", -1);
    g_auto(GStrv) to = g_strsplit(path_folder + 1, "/", -1);
    size_t common = 0;
    while (from[common] && to[common] && g_str_equal(from[common], to[common]))
        common++;
    GString *relative = g_string_new(NULL);
    for (size_t i = common; from[i]; i++)
        g_string_append(relative, "../");
    for (size_t i = common; to[i]; i++)
        g_string_append_printf(relative, "%s/", to[i]);
    return g_string_free(g_string_append(relative, name), FALSE);
}

/* JSON holds only UTF-8, and a file name may be any bytes. */
static void write_path(JsonObject *object, const char *folder, const char *path)
{
    g_autofree char *relative = relative_path(folder, path);
    const bool escaped = !g_utf8_validate(relative, -1, NULL);
    g_autofree char *text =
        escaped ? g_uri_escape_string(relative, "/", FALSE) : g_strdup(relative);
    json_object_set_string_member(object, "path", text);
    if (escaped)
        json_object_set_boolean_member(object, "percent_encoded", true);
}

static char *read_path(QvJsonReader *reader, JsonObject *object, const char *folder)
{
    const char *text = qv_json_string(reader, object, "path", NULL);
    g_autofree char *bytes = qv_json_bool(reader, object, "percent_encoded", false)
                                 ? g_uri_unescape_string(text, NULL)
                                 : NULL;
    return g_canonicalize_filename(bytes ? bytes : text, folder);
}

static void write_note(const QvNote *note, JsonObject *object)
{
    json_object_set_double_member(object, "pitch_hz", note->pitch_hz);
    json_object_set_double_member(object, "start_s", note->start_s);
    json_object_set_double_member(object, "end_s", note->end_s);
    json_object_set_double_member(object, "level_db", note->level_db);
}

static void write_layer(const QvLayer *layer, JsonObject *object)
{
    if (layer->mask) {
        g_autofree char *colour = g_strdup_printf("#%06x", layer->colour);
        json_object_set_string_member(object, "name", layer->name);
        json_object_set_string_member(object, "colour", colour);
    }
    json_object_set_double_member(object, "gain_db", layer->gain_db);
    json_object_set_double_member(object, "semitones", layer->semitones);
    json_object_set_boolean_member(object, "mute", layer->mute);
    json_object_set_boolean_member(object, "solo", layer->solo);
    qv_json_set_unless_false(object, "keep_formants", layer->keep_formants);
    qv_json_set_unless_zero(object, "formant_semitones", layer->formant_semitones);
    qv_json_set_unless_zero(object, "move_s", layer->move_s);
    qv_json_set_unless_false(object, "copy", layer->copy);
    qv_json_set_unless_false(object, "heal", layer->heal);
    JsonArray *channels =
        layer->channels != QV_ALL_CHANNELS ? qv_json_add_array(object, "channels") : NULL;
    for (int c = 0; channels && c < QV_MAX_CHANNELS; c++)
        if (layer->channels >> c & 1)
            json_array_add_int_element(channels, c + 1);
    if (layer->note.pitch_hz > 0)
        write_note(&layer->note, qv_json_add_object(object, "note"));
    JsonArray *notes = layer->more_note_count > 0 ? qv_json_add_array(object, "more_notes") : NULL;
    for (int i = 0; i < layer->more_note_count; i++)
        write_note(&layer->more_notes[i], qv_json_append_object(notes));
    if (layer->mask)
        qv_mask_to_json(layer->mask, object);
}

static bool has_worked_shape(const QvMask *mask)
{
    for (int i = 0; mask && i < mask->count; i++)
        if (mask->shapes[i]->spec.worked || has_worked_shape(mask->shapes[i]->spec.group))
            return true;
    return false;
}

static bool needs_version_3(const QvLayer *layer)
{
    return layer->keep_formants || layer->formant_semitones != 0 || layer->move_s != 0 ||
           layer->copy || layer->heal || has_worked_shape(layer->mask);
}

/* The oldest that holds all of the mix, so that an older Qanvas opens whatever it can open whole.
 */
static int version_for(const QvMix *mix)
{
    bool needs_2 = mix->beat_doublings != 0;
    bool needs_3 = qv_notes_need_json(&mix->notes) || mix->keep_formants ||
                   mix->formant_semitones != 0 || needs_version_3(&mix->rest);
    for (int i = 0; i < mix->count; i++) {
        needs_2 = needs_2 || mix->layers[i].more_note_count > 0;
        needs_3 = needs_3 || needs_version_3(&mix->layers[i]);
    }
    return needs_3 ? 3 : needs_2 ? 2 : 1;
}

bool qv_project_save(const char *path, QvSource *source, const QvMix *mix, const char *origin,
                     GError **error)
{
    g_autofree char *folder = project_folder(path);
    g_autoptr(JsonObject) root = json_object_new();
    json_object_set_string_member(root, "format", FORMAT_NAME);
    json_object_set_int_member(root, "version", version_for(mix));
    if (origin)
        write_path(qv_json_add_object(root, "origin"), folder, origin);
    JsonObject *about = qv_json_add_object(root, "source");
    write_path(about, folder, qv_source_path(source));
    json_object_set_string_member(about, "fingerprint", qv_source_fingerprint(source));
    qv_settings_to_json(&mix->settings, qv_json_add_object(root, "settings"));
    json_object_set_string_member(root, "method", QV_METHOD_NAMES[mix->method]);
    json_object_set_double_member(root, "semitones", mix->semitones);
    qv_json_set_unless_false(root, "keep_formants", mix->keep_formants);
    qv_json_set_unless_zero(root, "formant_semitones", mix->formant_semitones);
    json_object_set_double_member(root, "tuning_hz", mix->tuning_hz);
    if (mix->beat_doublings != 0)
        json_object_set_int_member(root, "beat_doublings", mix->beat_doublings);
    write_layer(&mix->rest, qv_json_add_object(root, "rest"));
    JsonArray *layers = qv_json_add_array(root, "layers");
    for (int i = 0; i < mix->count; i++)
        write_layer(&mix->layers[i], qv_json_append_object(layers));
    if (qv_notes_need_json(&mix->notes))
        qv_notes_to_json(mix, qv_json_add_object(root, "score"));

    g_autofree char *text = qv_json_format(root);
    const size_t size = strlen(text);
    if (size > QV_MAX_TEXT_BYTES)
        return qv_fail_file(
            error, QV_ERROR_FAILED, path,
            _("the project would pass the limit of %d MB; delete some picture layers"),
            QV_MAX_TEXT_BYTES >> 20);
    return qv_file_replace(path, text, size, error);
}

static double read_formant_semitones(QvJsonReader *reader, JsonObject *object)
{
    return qv_json_number(reader, object, "formant_semitones", -QV_MAX_FORMANT_SEMITONES,
                          QV_MAX_FORMANT_SEMITONES, 0);
}

static void read_treatment(QvJsonReader *reader, JsonObject *object, QvLayer *layer)
{
    layer->gain_db = qv_json_number(reader, object, "gain_db", QV_MIN_GAIN_DB, QV_MAX_GAIN_DB, 0);
    layer->semitones =
        qv_json_number(reader, object, "semitones", -QV_MAX_SEMITONES, QV_MAX_SEMITONES, 0);
    layer->mute = qv_json_bool(reader, object, "mute", false);
    layer->solo = qv_json_bool(reader, object, "solo", false);
    layer->keep_formants = qv_json_bool(reader, object, "keep_formants", false);
    layer->formant_semitones = read_formant_semitones(reader, object);
}

static QvNote read_note(QvJsonReader *reader, JsonObject *object)
{
    QvNote note;
    note.pitch_hz = qv_json_number(reader, object, "pitch_hz", 0.01, QV_MAX_RATE, QV_JSON_REQUIRED);
    note.start_s = qv_json_number(reader, object, "start_s", -60, 1e6, QV_JSON_REQUIRED);
    note.end_s = qv_json_number(reader, object, "end_s", note.start_s, 1e6, QV_JSON_REQUIRED);
    note.level_db = qv_json_number(reader, object, "level_db", -1000, 1000, -20);
    return note;
}

static void read_layer(QvJsonReader *reader, JsonObject *object, QvMix *mix)
{
    g_autoptr(QvMask) mask = qv_mask_from_json(reader, object);
    QvLayer *layer = qv_mix_add(mix, NULL, mask);
    qv_layer_rename(layer, qv_json_string(reader, object, "name", layer->name));
    read_treatment(reader, object, layer);
    layer->move_s = qv_json_number(reader, object, "move_s", -QV_MAX_MOVE_S, QV_MAX_MOVE_S, 0);
    layer->copy = qv_json_bool(reader, object, "copy", false);
    layer->heal = qv_json_bool(reader, object, "heal", false);

    const char *colour = qv_json_string(reader, object, "colour", "");
    guint64 value = 0;
    if (colour[0] == '#' && g_ascii_string_to_unsigned(colour + 1, 16, 0, 0xFFFFFF, &value, NULL))
        layer->colour = (uint32_t)value;
    else if (colour[0])
        qv_json_fault(reader, "colour", _("it must look like #33c7de"));

    g_autoptr(GArray) channels = qv_json_numbers(reader, object, "channels", 1, QV_MAX_CHANNELS);
    if (json_object_has_member(object, "channels"))
        layer->channels = 0;
    for (guint i = 0; i < channels->len; i++)
        layer->channels |= (uint64_t)1 << ((int)g_array_index(channels, double, i) - 1);

    JsonObject *note = qv_json_object(reader, object, "note");
    if (note)
        layer->note = read_note(reader, note);
    g_autoptr(GPtrArray) notes = qv_json_objects(reader, object, "more_notes");
    for (guint i = 0; i < notes->len; i++) {
        const QvNote more = read_note(reader, notes->pdata[i]);
        qv_layer_add_note(layer, &more);
    }
}

static QvMix *read_mix(QvJsonReader *reader, JsonObject *root)
{
    const QvSettings settings =
        qv_settings_from_json(reader, qv_json_object(reader, root, "settings"));
    QvMix *mix = qv_mix_new(&settings);
    mix->method =
        (QvMethod)qv_json_choice(reader, root, "method", QV_METHOD_NAMES, QV_METHOD_COHERENT);
    mix->semitones =
        qv_json_number(reader, root, "semitones", -QV_MAX_SEMITONES, QV_MAX_SEMITONES, 0);
    mix->keep_formants = qv_json_bool(reader, root, "keep_formants", false);
    mix->formant_semitones = read_formant_semitones(reader, root);
    mix->tuning_hz =
        qv_json_number(reader, root, "tuning_hz", QV_MIN_TUNING_HZ, QV_MAX_TUNING_HZ, 440);
    mix->beat_doublings = (int)qv_json_int(reader, root, "beat_doublings", -1, 1, 0);
    read_treatment(reader, qv_json_object(reader, root, "rest"), &mix->rest);
    g_autoptr(GPtrArray) layers = qv_json_objects(reader, root, "layers");
    if (layers->len > QV_MAX_LAYERS)
        qv_json_fault(reader, "layers", _("there are more than the limit of %d"), QV_MAX_LAYERS);
    for (guint i = layers->len; i > 0 && !reader->error; i--) {
        read_layer(reader, layers->pdata[i - 1], mix);
        g_prefix_error(&reader->error, _("layer %u: "), i);
    }
    JsonObject *score = qv_json_object(reader, root, "score");
    if (score && !reader->error) {
        qv_notes_from_json(reader, score, mix);
        g_prefix_error(&reader->error, _("score: "));
    }
    return mix;
}

QvProject *qv_project_parse(JsonObject *root, const char *path, GError **error)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    QvJsonReader reader = {.seen = seen};
    if (!g_str_equal(qv_json_string(&reader, root, "format", ""), FORMAT_NAME)) {
        qv_json_finish(&reader, NULL);
        qv_fail(error, QV_ERROR_FAILED, _("it is not a Qanvas project"));
        return NULL;
    }
    qv_json_version(&reader, root, QV_PROJECT_VERSION);
    g_autofree char *folder = project_folder(path);
    g_autoptr(QvProject) project = g_new0(QvProject, 1);
    JsonObject *source = qv_json_object(&reader, root, "source");
    JsonObject *origin = qv_json_object(&reader, root, "origin");
    project->path = g_canonicalize_filename(path, NULL);
    project->origin = origin ? read_path(&reader, origin, folder) : NULL;
    project->source_path = read_path(&reader, source, folder);
    if (source && json_object_has_member(source, "fingerprint"))
        project->fingerprint =
            g_ascii_strdown(qv_json_string(&reader, source, "fingerprint", NULL), -1);
    project->mix = read_mix(&reader, root);
    const char *unknown = reader.error ? NULL : qv_json_unread_key(&reader, root);
    g_autofree char *key = unknown ? g_utf8_make_valid(unknown, -1) : NULL;
    if (key)
        project->warning =
            g_strdup_printf(_("the project's key “%s” means nothing there, and was ignored"), key);
    return qv_json_finish(&reader, error) ? g_steal_pointer(&project) : NULL;
}

QvProject *qv_project_load(const char *path, GError **error)
{
    g_autoptr(GError) cause = NULL;
    g_autoptr(JsonObject) root = qv_json_load(path, &cause);
    if (!root && g_file_test(path, G_FILE_TEST_IS_REGULAR) && !qv_project_recognise(path))
        qv_fail_file(error, QV_ERROR_FAILED, path, _("it is not a Qanvas project"));
    else if (!root)
        g_propagate_error(error, g_steal_pointer(&cause));
    QvProject *project = root ? qv_project_parse(root, path, error) : NULL;
    if (root && !project)
        qv_blame_file(error, path);
    return project;
}

QvSource *qv_project_open_source(const QvProject *project, const char *path, bool accept_changed,
                                 QvProgress *progress, GError **error)
{
    g_autofree char *folder = project_folder(project->path);
    g_autofree char *name = g_path_get_basename(project->source_path);
    g_autofree char *beside = g_build_filename(folder, name, NULL);
    if (!path) {
        const bool moved = !g_file_test(project->source_path, G_FILE_TEST_EXISTS) &&
                           g_file_test(beside, G_FILE_TEST_EXISTS);
        path = moved ? beside : project->source_path;
    }
    g_autoptr(QvSource) source = qv_source_open(path, progress, error);
    if (!source)
        return NULL;
    if (!accept_changed && project->fingerprint &&
        !g_str_equal(qv_source_fingerprint(source), project->fingerprint)) {
        qv_fail_file(error, QV_ERROR_CHANGED, path,
                     _("this recording has changed since the project was saved"));
        return NULL;
    }
    if (!qv_settings_check(&project->mix->settings, qv_source_signal(source)->rate, error)) {
        qv_blame_file(error, project->path);
        if (error)
            (*error)->code = QV_ERROR_FAILED;
        return NULL;
    }
    return g_steal_pointer(&source);
}
