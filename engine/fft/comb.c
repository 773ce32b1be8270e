/* With n = t · span + i, k = p + q · teeth, and w(m) = exp(−2πi / m):
 *     X[k] = Σi w(span)^(i·q) · w(length)^(i·p) · Σt w(teeth)^(t·p) · x[n].
 * The inverse takes the same steps in the other order. */
#include "fft/comb.h"

#include "base/pages.h"
#include "fft/roots.h"

#define SHORTEST 3072 /* below it a transform fits the first cache, and the back end is quicker */
#define SHORTEST_SPAN 256
#define LONGEST_SPAN 4096
#define MOST_TEETH 15 /* more would push each other out of the cache */
#define SPACING 4     /* keeps the teeth out of each other's cache sets */

struct QvComb {
    const QvFftDriver *driver;
    int teeth, span;
    bool inverse;
    void *along, *across;
    QvRoots *roots[]; /* w(length)^p, for each tooth p */
};

int qv_comb_teeth(int length)
{
    for (int span = SHORTEST_SPAN; length >= SHORTEST && span <= LONGEST_SPAN; span *= 2)
        if (length % span == 0 && length / span <= MOST_TEETH)
            return length / span;
    return 0;
}

QvComb *qv_comb_new(const QvFftDriver *driver, int length, bool inverse)
{
    const int teeth = qv_comb_teeth(length);
    g_assert(teeth > 0);
    const int span = length / teeth;
    const QvSpread tooth = {1, 0}, bins = {teeth, 0}, work = {span + SPACING, 1},
                   signal = {span, 1};
    QvComb *comb = g_malloc(sizeof *comb + teeth * sizeof(QvRoots *));
    *comb = (QvComb){
        driver,
        teeth,
        span,
        inverse,
        driver->plan((QvBatch){span, 1, inverse ? bins : tooth, inverse ? tooth : bins}, inverse),
        driver->plan((QvBatch){teeth, span, inverse ? work : signal, inverse ? signal : work},
                     inverse)};
    for (int p = 0; p < teeth; p++)
        comb->roots[p] = qv_roots_new(inverse ? -p : p, length, span);
    return comb;
}

void qv_comb_run(const QvComb *comb, const QvComplex *in, QvComplex *out)
{
    const int64_t pitch = comb->span + SPACING;
    g_autofree void *room = g_malloc(comb->teeth * pitch * sizeof *in + QV_LINE_BYTES);
    QvComplex *work = qv_on_line(room);
    if (!comb->inverse)
        comb->driver->run(comb->across, in, work);
    for (int64_t p = 0; p < comb->teeth; p++) {
        QvComplex *tooth = work + p * pitch;
        if (comb->inverse)
            comb->driver->run(comb->along, in + p, tooth);
        if (p > 0)
            qv_roots_turn(comb->roots[p], tooth, tooth, comb->span);
        if (!comb->inverse)
            comb->driver->run(comb->along, tooth, out + p);
    }
    if (comb->inverse)
        comb->driver->run(comb->across, work, out);
}
