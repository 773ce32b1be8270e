#include "analysis/finder/convolve.h"

#define UNROLLED _Pragma("GCC unroll 8")

/* Defines `name`, which keeps the sums for a tile of `height` rows and `vectors` vectors of `lanes`
 * outputs in registers. It is a macro because a vector's size must be a constant. */
#define DEFINE_TILE(name, lanes, height, vectors)                                                  \
    static void name(const QvConvolution *layer, const float *in, int64_t frame_stride, int first, \
                     float *out)                                                                   \
    {                                                                                              \
        typedef float Vector __attribute__((vector_size(4 * (lanes)), aligned(4)));                \
        const int64_t inputs = layer->inputs, outputs = layer->outputs;                            \
        const float *weights = layer->weights + first;                                             \
        Vector sums[height][vectors];                                                              \
        UNROLLED for (int row = 0; row < (height); row++)                                          \
            UNROLLED for (int v = 0; v < (vectors); v++) sums[row][v] =                            \
                ((const Vector *)(layer->biases + first))[v];                                      \
        for (const QvTap *tap = layer->taps; tap < layer->taps + layer->tap_count; tap++) {        \
            const float *x = in + tap->frames * frame_stride + tap->rows * inputs;                 \
            for (int64_t i = 0; i < inputs; i++, weights += outputs)                               \
                UNROLLED for (int row = 0; row < (height); row++)                                  \
                    UNROLLED for (int v = 0; v < (vectors); v++) sums[row][v] +=                   \
                    x[row * inputs + i] * ((const Vector *)weights)[v];                            \
        }                                                                                          \
        UNROLLED for (int row = 0; row < (height); row++)                                          \
            UNROLLED for (int v = 0; v < (vectors);                                                \
                          v++)((Vector *)(out + row * outputs + first))[v] = sums[row][v];         \
    }

typedef struct {
    void (*run)(const QvConvolution *layer, const float *in, int64_t frame_stride, int first,
                float *out);
    int rows, outputs;
} Tile;

DEFINE_TILE(tile_plain, 4, 2, 4)

#ifdef __x86_64__
__attribute__((target("avx2,fma"))) DEFINE_TILE(tile_avx2_3, 8, 4, 3)
    __attribute__((target("avx2,fma"))) DEFINE_TILE(tile_avx2_2, 8, 4, 2)
        __attribute__((target("avx512f"))) DEFINE_TILE(tile_avx512_3, 16, 8, 3)
            __attribute__((target("avx512f"))) DEFINE_TILE(tile_avx512_2, 16, 8, 2)
                __attribute__((target("avx512f"))) DEFINE_TILE(tile_avx512_1, 16, 8, 1)
#endif

    /* By QvVectors, the widest first. The last of each fits any layer. */
    static const Tile TILES[][3] = {
        {{tile_plain, 2, 16}},
#ifdef __x86_64__
        {{tile_avx2_3, 4, 24}, {tile_avx2_2, 4, 16}},
        {{tile_avx512_3, 8, 48}, {tile_avx512_2, 8, 32}, {tile_avx512_1, 8, 16}},
#endif
};

QvVectors qv_vectors_widest(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f"))
        return QV_VECTORS_AVX512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return QV_VECTORS_AVX2;
#endif
    return QV_VECTORS_PLAIN;
}

QV_VECTORISED static void raise_to(float *values, int count, float floor)
{
    for (int i = 0; i < count; i++)
        values[i] = values[i] > floor ? values[i] : floor;
}

void qv_convolve(const QvConvolution *layer, QvVectors vectors, const float *in,
                 int64_t frame_stride, float *out)
{
    const Tile *tile = TILES[vectors];
    while (layer->outputs % tile->outputs != 0)
        tile++;
    for (int first = 0; first < layer->outputs; first += tile->outputs)
        for (int64_t row = 0; row < layer->rows; row += tile->rows)
            tile->run(layer, in + row * layer->inputs, frame_stride, first,
                      out + row * layer->outputs);
    raise_to(out, layer->rows * layer->outputs, layer->floor);
}
