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
        QvTier tier = {first, end, INFINITY, 0, 0};
        for (int k = first; k < layout->count; k++)
            tier.crossing_hz = fmin(tier.crossing_hz, layout->bands[k].low_hz);
        if (tier.crossing_hz <= 0)
            tier = (QvTier){.end_band = end};
        while (tier.shared_band < tier.first_band &&
               layout->bands[tier.shared_band].high_hz <= QV_CROSSING_START * tier.crossing_hz)
            tier.shared_band++;
        tier.guard =
            (int64_t)fmin(guard_of(layout, tier.shared_band, end, tier_rate, spreads), MAX_GUARD);
        tiers[count] = tier;
        end = tier.first_band;
    }
    return count;
}

double qv_crossing_share(double crossing_hz, double hz)
{
    return hz >= crossing_hz ? 1
                             : qv_smoothstep(qv_smoothstep((hz / crossing_hz - QV_CROSSING_START) /
                                                           (1 - QV_CROSSING_START)));
}

void qv_block_taper(double *samples, int64_t length, int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        const double weight = qv_smoothstep(((double)i + 0.5) / (double)count);
        samples[i] *= weight;
        samples[length - 1 - i] *= weight;
    }
}
