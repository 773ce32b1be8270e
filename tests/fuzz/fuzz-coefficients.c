#include "fuzz/fuzz.h"
#include "transform/coefficients.h"
#include "transform/npy.h"

#define MOST_COEFFICIENTS 20000

/* The size of the array that would go with the description. */
static int64_t total_of(JsonObject *description)
{
    QvJsonReader reader = {0};
    g_autoptr(GPtrArray) list = qv_json_objects(
        &reader, description, json_object_has_member(description, "bands") ? "bands" : "windows");
    int64_t total = 0;
    for (guint i = 0; i < list->len; i++)
        total += qv_json_int(&reader, list->pdata[i], "count", 0, MOST_COEFFICIENTS, 0);
    qv_json_finish(&reader, NULL);
    return MIN(total, MOST_COEFFICIENTS);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(GError) error = NULL;
    QvNpyHeader header;
    const bool parsed = qv_npy_parse_header(data, size, &header, &error);
    fuzz_check(parsed, error);
    g_clear_error(&error);

    g_autoptr(JsonObject) description = qv_json_parse((const char *)data, size, &error);
    g_autoptr(QvFrame) frame = description
                                   ? qv_coefficients_parse_frame(description, QV_FFT_KISS, 1,
                                                                 total_of(description), &error)
                                   : NULL;
    fuzz_check(frame != NULL, error);
    if (frame) {
        g_autofree QvComplex *zeros = g_new0(QvComplex, frame->total);
        g_autoptr(QvBuffer) samples = qv_buffer_new(1, frame->frames);
        qv_frame_synthesize(frame, zeros, samples);
        g_assert(qv_buffer_is_silent(samples));
    }
    return 0;
}
