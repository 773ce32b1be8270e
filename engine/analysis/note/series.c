#include "analysis/note/series.h"

/* Three moving means of this share of a Hann window's length halve the same frequency. */
#define BOX_SHARE 0.365

double qv_votes_quantile(QvVote *votes, int count, double share)
{
    double wanted = 0;
    for (int i = 0; i < count; i++)
        wanted += share * votes[i].weight;
    /* Quickselect, with the votes equal to the pivot gathered in the middle. */
    for (int low = 0, high = count; low < high;) {
        const double pivot = votes[(low + high) / 2].value;
        double below = 0, equal = 0;
        int less = low, more = high;
        for (int i = low; i < more;) {
            const QvVote vote = votes[i];
            if (vote.value < pivot) {
                below += vote.weight;
                votes[i++] = votes[less];
                votes[less++] = vote;
            } else if (vote.value > pivot) {
                votes[i] = votes[--more];
                votes[more] = vote;
            } else {
                equal += vote.weight;
                i++;
            }
        }
        if (wanted < below && less > low) {
            high = less;
        } else if (wanted > below + equal && more < high) {
            wanted -= below + equal;
            low = more;
        } else {
            return pivot;
        }
    }
    return 0;
}

/* A moving mean of any real length, whose two end items count in part. `in` has `reach` + 1 items
 * more at each end. Each item is `lanes` numbers. */
static inline void box(const double *restrict in, double *restrict out, int count, int lanes,
                       double length)
{
    const int reach = (int)((length - 1) / 2);
    const double edge = (length - 1) / 2 - reach, scale = 1 / length;
    double sums[2] = {0};
    for (int i = -reach; i <= reach; i++)
        for (int lane = 0; lane < lanes; lane++)
            sums[lane] += in[i * lanes + lane];
    for (int i = 0; i < count; i++) {
        for (int lane = 0; lane < lanes; lane++) {
            const double next = in[(i + reach + 1) * lanes + lane];
            const double ends = in[(i - reach - 1) * lanes + lane] + next;
            out[i * lanes + lane] = (sums[lane] + edge * ends) * scale;
            sums[lane] += next - in[(i - reach) * lanes + lane];
        }
    }
}

static inline void smooth(double *values, int count, int lanes, double width)
{
    const double length = BOX_SHARE * width;
    if (length <= 1 || count <= 0)
        return;
    const int margin = (int)(length / 2) + 2, skip = margin * lanes;
    const int size = (count + 6 * margin) * lanes;
    double *a = g_new0(double, 2 * size);
    double *b = a + size;
    memcpy(a + 3 * skip, values, count * lanes * sizeof *values);
    box(a + skip, b + skip, count + 4 * margin, lanes, length);
    box(b + 2 * skip, a + 2 * skip, count + 2 * margin, lanes, length);
    box(a + 3 * skip, values, count, lanes, length);
    g_free(a);
}

void qv_series_smooth(double *values, int count, double width)
{
    smooth(values, count, 1, width);
}

void qv_series_smooth_complex(QvComplex *values, int count, double width)
{
    smooth((double *)values, count, 2, width);
}
