#include "analysis/note/note.h"

#include "analysis/note/fit.h"
#include "analysis/note/reading.h"
#include "analysis/note/residue.h"
#include "analysis/note/series.h"
#include "analysis/note/share.h"

void qv_picked_note_free(QvPickedNote *picked)
{
    if (!picked)
        return;
    qv_mask_unref(picked->mask);
    g_free(picked);
}

static QvNote describe(const QvReading *reading, double duration_s)
{
    const QvPartials *partials = reading->partials;
    const QvExtent *extent = reading->extent;
    double octaves = 0, weights = QV_TINY, strongest = QV_TINY;
    for (int i = extent->start; i <= extent->end; i++) {
        octaves += extent->levels[i] * log2(qv_partials_hz(partials, i) * partials->ratios[0]);
        weights += extent->levels[i];
        for (int h = 0; h < partials->count; h++)
            strongest = fmax(strongest, qv_power(partials->rows[h][i]));
    }
    return (QvNote){exp2(octaves / weights),
                    qv_clamp(qv_partials_time_s(partials, extent->start), 0, duration_s),
                    qv_clamp(qv_partials_time_s(partials, extent->end), 0, duration_s),
                    10 * log10(strongest)};
}

static QvExcerpt *estimate_sound(const QvReading *reading, QvProgress *progress, GError **error)
{
    QvPartials *partials = reading->partials;
    qv_extent_crop(reading->extent, partials, QV_NOTE_MARGIN_S);
    if (reading->steady)
        qv_partials_refine_pitch(partials);
    if (!qv_progress_report(progress, 0.3, error))
        return NULL;
    qv_fit_partials(partials, reading->extent, reading->excerpt, reading->comb.clicked);
    if (!qv_progress_report(progress, 0.5, error))
        return NULL;
    g_autoptr(QvExcerpt) sound = qv_excerpt_new_silent(
        reading->excerpt, qv_partials_time_s(partials, reading->extent->first) - 0.05,
        qv_partials_time_s(partials, reading->extent->last) + 0.05);
    qv_partials_synthesize(partials, sound);
    if (!qv_progress_report(progress, 0.6, error))
        return NULL;
    qv_residue_add_roughness(reading->excerpt, partials, sound);
    qv_residue_add_attack(reading->excerpt, partials, reading->extent, sound);
    return qv_progress_report(progress, 0.7, error) ? g_steal_pointer(&sound) : NULL;
}

QvPickedNote *qv_note_pick(QvSignal *signal, QvPoint at, const QvSettings *settings,
                           QvProgress *progress, GError **error)
{
    if (!(at.time_s >= 0 && at.time_s <= qv_signal_seconds(signal) && at.hz > 0 &&
          at.hz <= signal->rate / 2.0)) {
        qv_fail(error, QV_ERROR_ARGUMENT, _("that point lies outside the recording"));
        return NULL;
    }
    g_auto(QvReading) reading = {0};
    if (!qv_reading_find(&reading, signal, at, settings->fft, progress, error))
        return NULL;
    g_autoptr(QvExcerpt) sound = estimate_sound(&reading, progress, error);
    if (!sound)
        return NULL;
    const QvNote note = describe(&reading, qv_signal_seconds(signal));
    g_autoptr(QvMask) mask = qv_share_mask(signal, sound, note.pitch_hz, settings, progress, error);
    if (!mask || !qv_signal_check(signal, error))
        return NULL;
    QvPickedNote *picked = g_new(QvPickedNote, 1);
    *picked = (QvPickedNote){note, g_steal_pointer(&mask)};
    return picked;
}
