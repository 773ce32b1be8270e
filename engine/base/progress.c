#include "base/progress.h"

bool qv_progress_report(QvProgress *progress, double fraction, GError **error)
{
    if (!progress)
        return true;
    const double done = (progress->step + qv_clamp(fraction, 0, 1)) / MAX(progress->steps, 1);
    const int permille = (int)(1000 * done);
    if (atomic_exchange(&progress->permille, permille) != permille && progress->notify)
        progress->notify(progress);
    return !progress->cancelled || qv_fail(error, QV_ERROR_CANCELLED, _("cancelled"));
}
