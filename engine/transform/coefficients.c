#include "transform/coefficients.h"

#include "base/pages.h"
#include "io/atomic-file.h"
#include "transform/check.h"
#include "transform/npy.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <unistd.h>

void qv_coefficients_free(QvCoefficients *coefficients)
{
    if (!coefficients)
        return;
    qv_frame_free(coefficients->frame);
    g_free(coefficients->values);
    g_free(coefficients);
}

char *qv_coefficients_json_path(const char *npy_path)
{
    const size_t length = strlen(npy_path);
    const bool suffixed = length > 4 && g_ascii_strcasecmp(npy_path + length - 4, ".npy") == 0;
    return g_strdup_printf("%.*s.json", (int)(suffixed ? length - 4 : length), npy_path);
}

static JsonObject *add_entry(JsonArray *list, int64_t offset, int64_t count)
{
    JsonObject *entry = qv_json_append_object(list);
    json_object_set_int_member(entry, "offset", offset);
    json_object_set_int_member(entry, "count", count);
    return entry;
}

static char *describe(const QvCoefficients *coefficients)
{
    const QvFrame *frame = coefficients->frame;
    g_autoptr(JsonObject) root = json_object_new();
    json_object_set_int_member(root, "version", QV_COEFFICIENTS_VERSION);
    json_object_set_int_member(root, "rate", frame->rate);
    json_object_set_int_member(root, "channels", coefficients->channels);
    json_object_set_int_member(root, "frames", frame->frames);
    json_object_set_int_member(root, "length", frame->length);
    const QvEncoding encoding = coefficients->encoding;
    json_object_set_string_member(
        root, "encoding",
        QV_ENCODING_NAMES[encoding == QV_ENCODING_LOSSY ? QV_ENCODING_FLOAT : encoding]);
    qv_settings_to_json(&frame->settings, qv_json_add_object(root, "settings"));
    JsonArray *list = qv_json_add_array(root, frame->nsgt ? "bands" : "windows");
    for (int k = 0; frame->nsgt && k < frame->nsgt->bands; k++) {
        const QvLattice *lattice = &frame->nsgt->lattices[k];
        JsonObject *band = add_entry(list, lattice->offset, lattice->count);
        json_object_set_double_member(band, "center_hz", frame->layout->bands[k].center_hz);
        json_object_set_double_member(band, "bandwidth_hz", frame->layout->bands[k].bandwidth_hz);
    }
    for (int64_t i = 0; frame->gabor && i < frame->gabor->count; i++) {
        const QvColumn *column = &frame->gabor->columns[i];
        JsonObject *window = add_entry(list, column->offset, column->count);
        json_object_set_int_member(window, "start", column->slot.start);
        json_object_set_int_member(window, "length", column->slot.length);
    }
    return qv_json_format(root);
}

/* The user did not name this file, so it may be something else of theirs. */
static bool may_replace(const char *json_path, GError **error)
{
    GStatBuf status;
    if (g_stat(json_path, &status) != 0 || status.st_size == 0)
        return true;
    g_autoptr(JsonObject) old = qv_json_load(json_path, NULL);
    return (old && json_object_has_member(old, "frames") &&
            json_object_has_member(old, "length")) ||
           qv_fail_file(error, QV_ERROR_FAILED, json_path,
                        _("the description would go here, in place of an unrelated file; choose "
                          "another name"));
}

bool qv_coefficients_save(const QvCoefficients *coefficients, const char *npy_path, GError **error)
{
    g_autofree char *json_path = qv_coefficients_json_path(npy_path);
    if (!may_replace(json_path, error))
        return false;
    g_autoptr(QvAtomicFile) numbers = qv_atomic_file_open(npy_path, error);
    g_autoptr(QvAtomicFile) words = numbers ? qv_atomic_file_open(json_path, error) : NULL;
    if (!words)
        return false;
    const int64_t total = coefficients->frame->total;
    g_autoptr(GBytes) header = qv_npy_format_header(coefficients->channels, total);
    g_autofree char *text = describe(coefficients);
    qv_atomic_file_write(numbers, g_bytes_get_data(header, NULL), g_bytes_get_size(header));
    qv_atomic_file_write(numbers, coefficients->values,
                         coefficients->channels * total * sizeof(QvComplex));
    qv_atomic_file_write(words, text, strlen(text));
    return qv_atomic_file_check(words, error) && qv_atomic_file_commit(numbers, error) &&
           qv_atomic_file_commit(words, error);
}

static GArray *read_counts(QvJsonReader *reader, JsonObject *description)
{
    g_autoptr(GPtrArray) bands = qv_json_objects(reader, description, "bands");
    GArray *counts = g_array_new(FALSE, FALSE, sizeof(int64_t));
    int64_t offset = 0;
    for (guint k = 0; k < bands->len; k++) {
        const int64_t count =
            qv_json_int(reader, bands->pdata[k], "count", 1, QV_MAX_COEFFICIENTS, QV_JSON_REQUIRED);
        qv_json_int(reader, bands->pdata[k], "offset", (double)offset, (double)offset, 0);
        g_array_append_val(counts, count);
        offset += count;
    }
    return counts;
}

static GArray *read_slots(QvJsonReader *reader, JsonObject *description)
{
    g_autoptr(GPtrArray) windows = qv_json_objects(reader, description, "windows");
    GArray *slots = g_array_new(FALSE, FALSE, sizeof(QvSlot));
    for (guint i = 0; i < windows->len; i++) {
        const QvSlot slot = {
            qv_json_int(reader, windows->pdata[i], "start", G_MININT, G_MAXINT, QV_JSON_REQUIRED),
            qv_json_int(reader, windows->pdata[i], "length", 1, QV_MAX_WINDOW_LENGTH,
                        QV_JSON_REQUIRED)};
        g_array_append_val(slots, slot);
    }
    return slots;
}

QvFrame *qv_coefficients_parse_frame(JsonObject *description, QvFftBackend fft, int64_t channels,
                                     int64_t total, GError **error)
{
    QvJsonReader reader = {0};
    qv_json_version(&reader, description, QV_COEFFICIENTS_VERSION);
    QvSettings settings =
        qv_settings_from_json(&reader, qv_json_object(&reader, description, "settings"));
    settings.fft = fft;
    QvFramePlan plan = {.channels = (int)CLAMP(channels, 1, QV_MAX_CHANNELS)};
    plan.rate =
        (int)qv_json_int(&reader, description, "rate", QV_MIN_RATE, QV_MAX_RATE, QV_JSON_REQUIRED);
    plan.frames =
        qv_json_int(&reader, description, "frames", 0, QV_MAX_WHOLE_SAMPLES, QV_JSON_REQUIRED);
    plan.length = qv_json_int(&reader, description, "length", (double)plan.frames,
                              2.0 * QV_MAX_WHOLE_SAMPLES, QV_JSON_REQUIRED);
    g_autoptr(GArray) counts = read_counts(&reader, description);
    g_autoptr(GArray) slots = read_slots(&reader, description);
    if (!qv_json_finish(&reader, error) || !qv_settings_check_invertible(&settings, error) ||
        !qv_settings_check(&settings, plan.rate, error))
        return NULL;

    /* No frame has fewer numbers than its signal, which bounds the work that a false file asks. */
    const bool plausible = channels == plan.channels && plan.length <= 2 * total &&
                           (plan.length > 0 || settings.kind != QV_TRANSFORM_NSGT);
    g_autoptr(QvTimeline) timeline = NULL;
    if (plausible && settings.kind == QV_TRANSFORM_STFT)
        timeline = qv_timeline_new(&settings, plan.rate, plan.frames, NULL);
    if (plausible && settings.kind == QV_TRANSFORM_ADAPTIVE) {
        timeline = qv_timeline_new_stored(&settings, plan.frames, g_steal_pointer(&slots));
        if (!timeline) {
            qv_fail(error, QV_ERROR_FAILED, _("its windows do not form a scale frame"));
            return NULL;
        }
    }
    plan.counts = counts;
    plan.timeline = timeline;
    g_autoptr(QvFrame) frame = plausible ? qv_frame_new_planned(&settings, &plan, error) : NULL;
    if (!plausible || (frame && frame->total != total)) {
        qv_fail(error, QV_ERROR_FAILED, _("it does not describe an array of shape (%.0f, %.0f)"),
                (double)channels, (double)total);
        return NULL;
    }
    return g_steal_pointer(&frame);
}

static double read_part(const uint8_t *bytes, const QvNpyHeader *header)
{
    const int size = header->item_bytes / 2;
    union {
        uint8_t bytes[8];
        float narrow;
        double wide;
    } part = {.wide = 0};
    for (int i = 0; i < size; i++)
        part.bytes[i] = bytes[header->swapped ? size - 1 - i : i];
    return size == 4 ? part.narrow : part.wide;
}

static bool read_values(int fd, const QvNpyHeader *header, QvComplex *values, GError **error)
{
    enum {
        PIECE = 4096
    };
    uint8_t bytes[PIECE * sizeof(QvComplex)];
    const int64_t count = header->rows * header->columns, item = header->item_bytes;
    for (int64_t i = 0; i < count; i++) {
        const size_t size = MIN(PIECE, count - i) * item;
        if (i % PIECE == 0 && qv_fd_read_at(fd, bytes, size, header->data_offset + i * item) < size)
            return qv_fail(error, QV_ERROR_FAILED, _("it is cut off"));
        const uint8_t *at = bytes + i % PIECE * item;
        const QvComplex value = CMPLX(read_part(at, header), read_part(at + item / 2, header));
        if (!isfinite(qv_power(value)))
            return qv_fail(error, QV_ERROR_FAILED, _("it holds NaN or infinity"));
        values[header->fortran ? i % header->rows * header->columns + i / header->rows : i] = value;
    }
    return true;
}

static bool load_from(QvCoefficients *loaded, int fd, const char *npy_path, QvFftBackend fft,
                      GError **error)
{
    uint8_t start[QV_NPY_MAX_HEADER];
    QvNpyHeader header = {0};
    if (!qv_npy_parse_header(start, qv_fd_read_at(fd, start, sizeof start, 0), &header, error))
        return qv_blame_file(error, npy_path);
    if ((double)header.rows * (double)header.columns * header.item_bytes >
        (double)lseek(fd, 0, SEEK_END))
        return qv_fail_file(error, QV_ERROR_FAILED, npy_path, _("it is cut off"));

    g_autofree char *json_path = qv_coefficients_json_path(npy_path);
    if (!g_file_test(json_path, G_FILE_TEST_EXISTS))
        return qv_fail_file(
            error, QV_ERROR_MISSING, json_path,
            _("it is missing; copy the description that analyze wrote to this name"));
    g_autoptr(JsonObject) description = qv_json_load(json_path, error);
    if (!description)
        return false;
    QvJsonReader reader = {0};
    loaded->encoding = (QvEncoding)qv_json_choice(&reader, description, "encoding",
                                                  QV_ENCODING_NAMES, QV_ENCODING_DOUBLE);
    if (qv_json_finish(&reader, error))
        loaded->frame =
            qv_coefficients_parse_frame(description, fft, header.rows, header.columns, error);
    if (!loaded->frame)
        return qv_blame_file(error, json_path);
    loaded->channels = (int)header.rows;
    loaded->values = qv_pages_new(QvComplex, header.rows * header.columns);
    return read_values(fd, &header, loaded->values, error) || qv_blame_file(error, npy_path);
}

QvCoefficients *qv_coefficients_load(const char *npy_path, QvFftBackend fft, GError **error)
{
    const int fd = open(npy_path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        qv_fail_errno(error, npy_path, errno);
        return NULL;
    }
    g_autoptr(QvCoefficients) coefficients = g_new0(QvCoefficients, 1);
    const bool loaded = load_from(coefficients, fd, npy_path, fft, error);
    close(fd);
    return loaded ? g_steal_pointer(&coefficients) : NULL;
}
