#include "analysis/finder/network.h"

#include "analysis/finder/features.h"
#include "model-resources.h"

/* The inputs are the levels above a floor, the row's height, and a 1 that shows the edges. */
#define RANGE_DB 80.0F
#define INPUTS (QV_FEATURE_CHANNELS + 2)

#define MAX_LAYERS 32
#define MARGIN_ROWS 40 /* of zeros, as far as any tap reaches */
#define ALIGNMENT 64

typedef struct {
    int count;
    QvConvolution layers[MAX_LAYERS];
    int reaches[MAX_LAYERS]; /* in frames */
} Network;

static int32_t take_number(const uint8_t **at)
{
    int32_t value = 0;
    memcpy(&value, *at, sizeof value);
    *at += sizeof value;
    return GINT32_FROM_LE(value);
}

/* `rows` rows of `given` floats, each filled up with zeros to `wanted`. */
static float *take_floats(const uint8_t **at, int rows, int given, int wanted)
{
    float *values = g_aligned_alloc0((gsize)rows * wanted, sizeof(float), ALIGNMENT);
    for (int i = 0; i < rows * given; i++) {
        const int32_t bits = take_number(at);
        memcpy(&values[i / given * wanted + i % given], &bits, sizeof bits);
    }
    return values;
}

/* The file has the number of layers, and for each its taps, inputs, outputs and rows, the frames
 * and rows of each tap, the weights and the biases; all are 32 bits, little-endian. */
static void *load_network(void *data)
{
    Network *network = data;
    g_autoptr(GBytes) file =
        g_resource_lookup_data(qv_model_get_resource(), "/org/qanvas/model/weights.bin", 0, NULL);
    const uint8_t *at = g_bytes_get_data(file, NULL);
    network->count = take_number(&at);
    g_assert(network->count <= MAX_LAYERS);
    for (int i = 0; i < network->count; i++) {
        QvConvolution *layer = &network->layers[i];
        layer->tap_count = take_number(&at);
        layer->inputs = take_number(&at);
        const int outputs = take_number(&at);
        layer->outputs = (int)qv_ceil_div(outputs, QV_OUTPUTS_AT_ONCE) * QV_OUTPUTS_AT_ONCE;
        layer->rows = take_number(&at);
        layer->taps = g_new(QvTap, layer->tap_count);
        for (QvTap *tap = layer->taps; tap < layer->taps + layer->tap_count; tap++) {
            tap->frames = take_number(&at);
            tap->rows = take_number(&at);
            g_assert(ABS(tap->rows) <= MARGIN_ROWS && layer->rows % QV_ROWS_AT_ONCE == 0);
            network->reaches[i] = MAX(network->reaches[i], ABS(tap->frames));
        }
        layer->weights =
            take_floats(&at, layer->tap_count * layer->inputs, outputs, layer->outputs);
        layer->biases = take_floats(&at, 1, outputs, layer->outputs);
        layer->floor = i < network->count - 1 ? 0 : -G_MAXFLOAT;
    }
    return network;
}

/* The latest frames of a layer's input. Each lies in the ring twice, so that any run of them is in
 * one piece, and the whole stack of rings stays in the processor's cache. */
typedef struct {
    int length, next; /* frames; the one to be added next */
    int64_t stride;
    float *values;
} Ring;

static float *ring_frame(const Ring *ring, int frame, int channels)
{
    const int slot = (frame % ring->length + ring->length) % ring->length;
    return ring->values + slot * ring->stride + (int64_t)MARGIN_ROWS * channels;
}

static void fill_inputs(const float *levels_db, float *inputs)
{
    for (int row = 0; row < QV_FEATURE_ROWS; row++, inputs += INPUTS) {
        for (int c = 0; c < QV_FEATURE_CHANNELS; c++)
            inputs[c] = fmaxf(*levels_db++ + RANGE_DB, 0) * (2 / RANGE_DB);
        inputs[QV_FEATURE_CHANNELS] = (float)row / QV_FEATURE_ROWS;
        inputs[QV_FEATURE_CHANNELS + 1] = 1;
    }
}

typedef struct {
    const Network *network;
    QvVectors vectors;
    const float *levels_db;
    int frames;
    Ring rings[MAX_LAYERS];
} Run;

/* Works out one frame of a layer, after those frames of the layers below that it needs. */
static void run_layer(Run *run, int index, int frame, float *out)
{
    const QvConvolution *layer = &run->network->layers[index];
    const int reach = run->network->reaches[index];
    const size_t size =
        sizeof(float) * layer->inputs * (index > 0 ? layer[-1].rows : QV_FEATURE_ROWS);
    Ring *ring = &run->rings[index];
    for (ring->next = MAX(ring->next, frame - reach); ring->next <= frame + reach; ring->next++) {
        float *in = ring_frame(ring, ring->next, layer->inputs);
        if (ring->next < 0 || ring->next >= run->frames)
            memset(in, 0, size);
        else if (index > 0)
            run_layer(run, index - 1, ring->next, in);
        else
            fill_inputs(run->levels_db + ring->next * QV_FEATURE_ROWS * QV_FEATURE_CHANNELS, in);
        memcpy(in + ring->length * ring->stride, in, size);
    }
    qv_convolve(layer, run->vectors,
                ring_frame(ring, frame - reach, layer->inputs) + reach * ring->stride, ring->stride,
                out);
}

void qv_network_run(const float *levels_db, int frames, int first, int count, QvVectors vectors,
                    QvAnswer *answers)
{
    static Network network;
    static GOnce loaded = G_ONCE_INIT;
    Run run = {g_once(&loaded, load_network, &network), vectors, levels_db, frames, {{0}}};
    for (int i = 0; i < network.count; i++) {
        Ring *ring = &run.rings[i];
        ring->length = 2 * network.reaches[i] + 1;
        ring->next = G_MININT;
        ring->stride = (int64_t)(QV_FEATURE_ROWS + 2 * MARGIN_ROWS) * network.layers[i].inputs;
        ring->values = g_new0(float, 2 * ring->length * ring->stride);
    }
    float out[QV_KEYS][QV_OUTPUTS_AT_ONCE];
    for (int frame = first; frame < first + count; frame++) {
        run_layer(&run, network.count - 1, frame, (float *)out);
        for (int key = 0; key < QV_KEYS; key++)
            *answers++ = (QvAnswer){out[key][0], out[key][1], out[key][2]};
    }
    for (int i = 0; i < network.count; i++)
        g_free(run.rings[i].values);
}
