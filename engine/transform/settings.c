#include "transform/settings.h"

#include "base/hash.h"
#include "base/limits.h"
#include "base/text.h"

#define C1_HZ 32.703
#define MIN_FMIN_HZ 0.1
#define MAX_GAMMA_HZ 2000

const char *const QV_TRANSFORM_NAMES[] = {"nsgt", "stft", "adaptive", "classical", NULL};
const char *const QV_SCALE_NAMES[] = {"cq", "mel", "bark", "erb", "linear", NULL};
static const char *const LATTICE_NAMES[] = {"band", "uniform", NULL};

QvSettings qv_settings_default(void)
{
    QvSettings settings = {.fft = QV_FFT_DEFAULT, .bands = 256, .fmin_hz = C1_HZ, .scales = 8};
    for (int i = 0; i < QV_MAX_OCTAVES; i++)
        settings.bins[i] = 48;
    return settings;
}

static bool set_bins(QvSettings *settings, const char *text, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(text, ",", -1);
    const int count = (int)g_strv_length(parts);
    if (count < 1 || count > QV_MAX_OCTAVES)
        return qv_fail(error, QV_ERROR_ARGUMENT, _("give from 1 to %d numbers"), QV_MAX_OCTAVES);
    int bins[QV_MAX_OCTAVES];
    for (int i = 0; i < QV_MAX_OCTAVES; i++)
        if (!qv_text_parse_int(parts[MIN(i, count - 1)], 1, QV_MAX_BINS_PER_OCTAVE, &bins[i],
                               error))
            return false;
    memcpy(settings->bins, bins, sizeof bins);
    return true;
}

static bool set_choice(QvSettings *settings, const char *key, const char *text, GError **error)
{
    static const struct {
        const char *key;
        const char *const *names;
    } CHOICES[] = {{"transform", QV_TRANSFORM_NAMES},
                   {"scale", QV_SCALE_NAMES},
                   {"window", QV_WINDOW_NAMES},
                   {"lattice", LATTICE_NAMES},
                   {"fft", QV_FFT_NAMES}};
    int values[] = {(int)settings->kind, (int)settings->scale, (int)settings->window,
                    settings->uniform, (int)settings->fft};
    size_t which = 0;
    while (which < G_N_ELEMENTS(CHOICES) && !g_str_equal(key, CHOICES[which].key))
        which++;
    if (which == G_N_ELEMENTS(CHOICES))
        return qv_fail(error, QV_ERROR_ARGUMENT, _("there is no such setting"));
    if (!qv_text_parse_choice(text, CHOICES[which].names, &values[which], error))
        return false;
    if (values[4] == QV_FFT_FFTW && !QV_HAVE_FFTW)
        return qv_fail(error, QV_ERROR_ARGUMENT, _("this program was built without FFTW"));
    settings->kind = (QvTransformKind)values[0];
    settings->scale = (QvScale)values[1];
    settings->window = (QvWindowShape)values[2];
    settings->uniform = values[3];
    settings->fft = (QvFftBackend)values[4];
    return true;
}

bool qv_settings_set(QvSettings *settings, const char *key, const char *text, GError **error)
{
    if (g_str_equal(key, "bins"))
        return set_bins(settings, text, error);
    if (g_str_equal(key, "bands"))
        return qv_text_parse_int(text, 2, QV_MAX_BANDS, &settings->bands, error);
    if (g_str_equal(key, "fmin"))
        return qv_text_parse_number(text, MIN_FMIN_HZ, QV_MAX_RATE, &settings->fmin_hz, error);
    if (g_str_equal(key, "fmax"))
        return qv_text_parse_number(text, MIN_FMIN_HZ, QV_MAX_RATE, &settings->fmax_hz, error);
    if (g_str_equal(key, "gamma"))
        return qv_text_parse_number(text, 0, MAX_GAMMA_HZ, &settings->gamma_hz, error);
    if (g_str_equal(key, "window-length"))
        return qv_text_parse_int(text, QV_MIN_WINDOW_LENGTH, QV_MAX_WINDOW_LENGTH,
                                 &settings->window_length, error);
    if (g_str_equal(key, "hop"))
        return qv_text_parse_int(text, 1, QV_MAX_WINDOW_LENGTH, &settings->hop, error);
    if (g_str_equal(key, "scales"))
        return qv_text_parse_int(text, 1, QV_MAX_SCALES, &settings->scales, error);
    return set_choice(settings, key, text, error);
}

uint64_t qv_settings_hash(const QvSettings *settings)
{
    const double values[] = {settings->kind,    settings->scale,         settings->window,
                             settings->fft,     settings->bands,         settings->fmin_hz,
                             settings->fmax_hz, settings->gamma_hz,      settings->tight,
                             settings->uniform, settings->window_length, settings->hop,
                             settings->scales};
    uint64_t hash = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
        hash = qv_hash_double(hash, values[i]);
    for (int i = 0; i < QV_MAX_OCTAVES; i++)
        hash = qv_hash(hash, settings->bins[i]);
    return hash;
}

double qv_settings_fmax(const QvSettings *settings, int rate)
{
    return settings->fmax_hz > 0 ? fmin(settings->fmax_hz, rate / 2.0) : rate / 2.0;
}

int qv_settings_window_length(const QvSettings *settings)
{
    if (settings->window_length > 0)
        return settings->window_length;
    return settings->kind == QV_TRANSFORM_ADAPTIVE ? 192 : 2048;
}

int qv_settings_longest_window(const QvSettings *settings)
{
    const int doublings = settings->kind == QV_TRANSFORM_ADAPTIVE ? settings->scales - 1 : 0;
    return qv_settings_window_length(settings) << doublings;
}

int qv_settings_hop(const QvSettings *settings)
{
    return settings->hop > 0 ? settings->hop : qv_settings_window_length(settings) / 4;
}

static int distinct_octaves(const QvSettings *settings)
{
    int count = QV_MAX_OCTAVES;
    while (count > 1 && settings->bins[count - 1] == settings->bins[count - 2])
        count--;
    return count;
}

char *qv_settings_bins_text(const QvSettings *settings)
{
    GString *text = g_string_new(NULL);
    for (int i = 0; i < distinct_octaves(settings); i++)
        g_string_append_printf(text, "%s%d", i > 0 ? "," : "", settings->bins[i]);
    return g_string_free(text, FALSE);
}

void qv_settings_to_json(const QvSettings *settings, JsonObject *object)
{
    json_object_set_string_member(object, "transform", QV_TRANSFORM_NAMES[settings->kind]);
    json_object_set_string_member(object, "scale", QV_SCALE_NAMES[settings->scale]);
    JsonArray *bins = qv_json_add_array(object, "bins");
    for (int i = 0; i < distinct_octaves(settings); i++)
        json_array_add_int_element(bins, settings->bins[i]);
    json_object_set_int_member(object, "bands", settings->bands);
    json_object_set_double_member(object, "fmin", settings->fmin_hz);
    json_object_set_double_member(object, "fmax", settings->fmax_hz);
    json_object_set_double_member(object, "gamma", settings->gamma_hz);
    json_object_set_string_member(object, "window", QV_WINDOW_NAMES[settings->window]);
    json_object_set_boolean_member(object, "tight", settings->tight);
    json_object_set_string_member(object, "lattice", LATTICE_NAMES[settings->uniform]);
    json_object_set_int_member(object, "window_length", settings->window_length);
    json_object_set_int_member(object, "hop", settings->hop);
    json_object_set_int_member(object, "scales", settings->scales);
}

QvSettings qv_settings_from_json(QvJsonReader *reader, JsonObject *object)
{
    QvSettings s = qv_settings_default();
    s.kind = (QvTransformKind)qv_json_choice(reader, object, "transform", QV_TRANSFORM_NAMES, 0);
    s.scale = (QvScale)qv_json_choice(reader, object, "scale", QV_SCALE_NAMES, 0);
    g_autoptr(GArray) bins = qv_json_numbers(reader, object, "bins", 1, QV_MAX_BINS_PER_OCTAVE);
    for (guint i = 0; bins->len > 0 && i < QV_MAX_OCTAVES; i++)
        s.bins[i] = (int)g_array_index(bins, double, MIN(i, bins->len - 1));
    s.bands = (int)qv_json_int(reader, object, "bands", 2, QV_MAX_BANDS, s.bands);
    s.fmin_hz = qv_json_number(reader, object, "fmin", MIN_FMIN_HZ, QV_MAX_RATE, s.fmin_hz);
    s.fmax_hz = qv_json_number(reader, object, "fmax", 0, QV_MAX_RATE, 0);
    s.gamma_hz = qv_json_number(reader, object, "gamma", 0, MAX_GAMMA_HZ, 0);
    s.window = (QvWindowShape)qv_json_choice(reader, object, "window", QV_WINDOW_NAMES, 0);
    s.tight = qv_json_bool(reader, object, "tight", false);
    s.uniform = qv_json_choice(reader, object, "lattice", LATTICE_NAMES, 0);
    s.window_length = (int)qv_json_int(reader, object, "window_length", 0, QV_MAX_WINDOW_LENGTH, 0);
    s.hop = (int)qv_json_int(reader, object, "hop", 0, QV_MAX_WINDOW_LENGTH, 0);
    s.scales = (int)qv_json_int(reader, object, "scales", 1, QV_MAX_SCALES, s.scales);
    return s;
}
