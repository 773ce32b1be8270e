#include "analysis/finder/dip.h"

#include "analysis/finder/features.h"

#define PARTIALS 8
#define NEAR_FRAMES 4 /* within which the bottom of the dip is looked for */
#define SIDE_FRAMES 8 /* from the bottom, within which its two rims lie */
#define REACH (NEAR_FRAMES + SIDE_FRAMES)

/* One partial cannot make a dip alone, as it would by beating with another note's. */
#define DEEPEST_DB 15

static float highest(const float *levels_db, int count)
{
    float most = levels_db[0];
    for (int i = 1; i < count; i++)
        most = MAX(most, levels_db[i]);
    return most;
}

float qv_dip_db(const float *levels_db, int frame, float key)
{
    float sums[2 * NEAR_FRAMES + 1] = {0}, weights = 1e-9F;
    for (int partial = 1; partial <= PARTIALS; partial++) {
        const int band = (int)lroundf(QV_BANDS_IN_ROW * (key + 12 * log2f((float)partial))) + 1;
        if (band < 0 || band >= QV_BANDS_IN_ROW * QV_FEATURE_ROWS)
            continue;
        float course[2 * REACH + 1], loudness = 0;
        for (int i = 0; i <= 2 * REACH; i++) {
            course[i] = levels_db[qv_feature_index(frame + i - REACH, QV_PICTURE_WIDE, band)];
            loudness += exp2f(course[i] / 9); /* the cube root of the power */
        }
        for (int i = 0; i <= 2 * NEAR_FRAMES; i++) {
            const float *bottom = course + SIDE_FRAMES + i;
            const float rim = fminf(highest(bottom - SIDE_FRAMES, SIDE_FRAMES - 1),
                                    highest(bottom + 2, SIDE_FRAMES - 1));
            sums[i] += loudness * CLAMP(rim - *bottom, -DEEPEST_DB, DEEPEST_DB);
        }
        weights += loudness;
    }
    return highest(sums, 2 * NEAR_FRAMES + 1) / weights;
}
