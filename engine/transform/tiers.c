#include "transform/tiers.h"

/* With a margin up to this, a block is small enough that a lower tier would not repay its filters.
 */
#define EASY_GUARD 16384

/* Extreme settings get a shorter margin than they ask for, in place of unbounded memory. */
#define MAX_GUARD (1 << 18)

static double guard_of(const QvLayout *layout, int first, int end, double rate, double spreads)
{
    double spread_s = 0;
    for (int k = first; k < end; k++)
        spread_s = fmax(spread_s, qv_layout_spread_s(layout, k));
    return ceil(spreads * spread_s * rate);
}

int qv_tiers_split(const QvLayout *layout, int rate, double spreads, QvTier tiers[QV_MAX_TIERS])
{
    int count = 0;
    for (int end = layout->count; end > 0; count++) {
        const double tier_rate = rate / (double)qv_level_step(count);
        int first = 0;
        if (count < QV_MAX_TIERS - 1 && guard_of(layout, 0, end, tier_rate, spreads) > EASY_GUARD)
            while (first < end &&
                   layout->bands[first].high_hz <= QV_LEVEL_PASSBAND * tier_rate / QV_LEVEL_FACTOR)
                first++;
        const double guard = fmin(guard_of(layout, first, end, tier_rate, spreads), MAX_GUARD);
        tiers[count] = (QvTier){first, end, (int64_t)guard};
        end = first;
    }
    return count;
}

void qv_block_taper(double *samples, int64_t length, int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        const double weight = qv_smoothstep(((double)i + 0.5) / (double)count);
        samples[i] *= weight;
        samples[length - 1 - i] *= weight;
    }
}
