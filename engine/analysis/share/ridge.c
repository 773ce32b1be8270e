#include "analysis/share/ridge.h"

#include "analysis/share/spectra.h"

#define REACH_CENTS 150

/* A ridge this far from the click counts for a tenth of its power. */
#define NEAR_CENTS 40

/* The spectrum is the mean of the frames this far to each side. */
#define MEAN_FRAMES 5

/* A ridge has this many times the power of the lower quartile of the bins around it. Noise reaches
 * about 5. */
#define RIDGE_RATIO 12
#define SURROUND_BINS 24

/* Against the greatest bin, −70 dB. */
#define SILENT_POWER 1e-7

static int compare_powers(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static bool is_ridge(const float *power, int bins, int bin)
{
    if (power[bin] <= power[bin - 1] || power[bin] < power[bin + 1])
        return false;
    float around[2 * SURROUND_BINS];
    const int first = MAX(bin - SURROUND_BINS, 0), count = MIN(bin + SURROUND_BINS, bins) - first;
    memcpy(around, power + first, count * sizeof *around);
    qsort(around, count, sizeof *around, compare_powers);
    return power[bin] > RIDGE_RATIO * around[count / 4];
}

/* The top of the parabola through the logarithms of three bins. */
static double top_of(const float *power, int bin)
{
    const double rise = logf(power[bin] / power[bin - 1]), fall = logf(power[bin] / power[bin + 1]);
    return bin + (rise - fall) / (2 * (rise + fall) + 1e-9);
}

static bool refuse(QvPoint at, bool silent, GError **error)
{
    return qv_fail(error, QV_ERROR_FAILED,
                   silent ? _("there is only silence at %.3f s, %.0f Hz")
                          : _("there is only noise at %.3f s, %.0f Hz"),
                   at.time_s, at.hz);
}

bool qv_ridge_snap(QvSignal *source, QvPoint *at, GError **error)
{
    const QvSlabGrid grid = qv_slab_grid(source);
    const int64_t column = llround(at->time_s / grid.column_s);
    g_autoptr(QvSpectra) spectra = qv_spectra_new(source, column / QV_SLAB_COLUMNS);
    if (!spectra)
        return refuse(*at, true, error);
    g_autofree float *power = g_new0(float, spectra->bins);
    const int middle = QV_SLAB_MARGIN + (int)(column % QV_SLAB_COLUMNS);
    float least = (float)SILENT_POWER / 1000;
    for (int k = 0; k < spectra->bins; k++) {
        for (int t = middle - MEAN_FRAMES; t <= middle + MEAN_FRAMES; t++)
            power[k] += qv_spectra_frame(spectra, spectra->total, t)[k];
        least = MAX(least, (float)SILENT_POWER * power[k]);
    }
    const double clicked = at->hz / spectra->bin_hz, reach = exp2(REACH_CENTS / 1200.0);
    const int end = (int)qv_floor_within(clicked * reach + 2, 0, spectra->bins - 1);
    double best = 0, best_bin = 0;
    bool silent = true;
    for (int k = (int)qv_floor_within(clicked / reach, 1, spectra->bins); k < end; k++) {
        silent = silent && power[k] < least;
        if (power[k] < least || !is_ridge(power, spectra->bins, k))
            continue;
        const double bin = top_of(power, k), distance = 1200 * log2(bin / clicked) / NEAR_CENTS;
        const double weight =
            log10((double)power[k] / least) + 10 - distance * distance / (1 + fabs(distance) / 4);
        if (weight > best) {
            best = weight;
            best_bin = bin;
        }
    }
    if (best == 0)
        return refuse(*at, silent, error);
    at->hz = best_bin * spectra->bin_hz;
    return true;
}
