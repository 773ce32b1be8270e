#include "analysis/finder/twins.h"

#include "analysis/finder/start.h"
#include "base/order.h"

#define NEAR_S (QV_NEAR_FRAMES * QV_LINE_STEP_S)
#define FURTHEST_CENTS 150 /* between the pitches of twins */
#define SAME_CENTS 60      /* between their lines, for most of the time that they share */

static bool are_twins(const QvScoreNote *early, const QvScoreNote *late)
{
    const double apart = 1200 * log2(late->pitch_hz / early->pitch_hz);
    if (fmin(early->confidence, late->confidence) < QV_SURE || fabs(apart) > FURTHEST_CENTS)
        return false;
    const int points = (int)((fmin(early->end_s, late->end_s) - late->start_s) / QV_LINE_STEP_S);
    int same = 0;
    for (int i = 0; i < points; i++) {
        const double time_s = late->start_s + (i + 0.5) * QV_LINE_STEP_S;
        same += fabs(apart + qv_line_cents_at(late->line, time_s) -
                     qv_line_cents_at(early->line, time_s)) < SAME_CENTS;
    }
    return points >= QV_GAP_FRAMES && 2 * same > points;
}

/* A twin that starts with the other, or is over well before it, is no note, and gets confidence 0.
 * Any other takes over from it. */
static void part(QvScoreNote *early, QvScoreNote *late)
{
    const bool together = late->start_s - early->start_s < NEAR_S;
    if (!together && late->end_s > early->end_s - NEAR_S) {
        early->end_s = late->start_s;
        return;
    }
    QvScoreNote *longer = late->end_s > early->end_s ? late : early;
    QvScoreNote *shorter = longer == late ? early : late;
    longer->confidence = fmax(longer->confidence, shorter->confidence);
    shorter->confidence = 0;
}

static int by_start(const void *a, const void *b)
{
    return qv_order(((const QvScoreNote *)a)->start_s, ((const QvScoreNote *)b)->start_s);
}

void qv_twins_part(GArray *notes)
{
    g_array_sort(notes, by_start);
    QvScoreNote *all = (QvScoreNote *)notes->data;
    for (guint i = 0; i < notes->len; i++)
        for (guint j = i + 1; j < notes->len && all[j].start_s < all[i].end_s; j++)
            if (are_twins(&all[i], &all[j]))
                part(&all[i], &all[j]);
    for (guint i = notes->len; i-- > 0;)
        if (all[i].confidence <= 0 || all[i].id == 0)
            g_array_remove_index(notes, i);
}
