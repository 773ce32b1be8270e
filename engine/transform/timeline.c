#include "transform/timeline.h"

/* Windows of one length are 2/3 of it apart, and of two lengths 5/6 of the shorter, so no more
 * than two ever overlap (Balazs, Dörfler, Jaillet, Holighaus and Velasco, section 4.1.2). */
static int64_t distance(int64_t length, int64_t next_length)
{
    return length == next_length ? length / 3 * 2 : MIN(length, next_length) / 6 * 5;
}

static int64_t center_of(QvSlot slot)
{
    return slot.start + slot.length / 2;
}

static QvSlot last_slot(const GArray *slots)
{
    return g_array_index(slots, QvSlot, slots->len - 1);
}

static void append(GArray *slots, int64_t length, int64_t repeats)
{
    for (int64_t i = 0; i < repeats; i++) {
        const QvSlot last = last_slot(slots);
        const QvSlot next = {center_of(last) + distance(last.length, length) - length / 2, length};
        g_array_append_val(slots, next);
    }
}

/* From one shortest window to the next: up through the scales as far as fits and down again. What
 * room is left goes to repeats, longest first, on the way up, where a sound is still changing from
 * its attack. The last window but one ends a sixth of the shortest past the last centre, and must
 * end by `target`. Then no window that holds the attack starts over one shortest length early. */
static void bridge(GArray *slots, int64_t shortest, int scales, int64_t target)
{
    const int64_t step = distance(shortest, shortest), climb = 2 * distance(shortest, 2 * shortest);
    const int64_t room = target - shortest / 6 - center_of(last_slot(slots));
    int top = 0;
    while (top + 1 < scales && climb * ((2 << top) - 1) <= room)
        top++;
    const int64_t steps = MAX(room - climb * ((1 << top) - 1), 0) / step;
    for (int scale = 0; scale <= top; scale++) {
        const int64_t repeats = scale == top ? steps >> top : steps >> scale & 1;
        append(slots, shortest << scale, (scale > 0) + repeats);
    }
    for (int scale = top - 1; scale >= 0; scale--)
        append(slots, shortest << scale, 1);
}

static GArray *scale_frame(const QvSettings *settings, int rate, int64_t frames,
                           const GArray *onsets_s)
{
    const int64_t shortest = qv_settings_window_length(settings);
    GArray *slots = g_array_new(FALSE, FALSE, sizeof(QvSlot));
    const QvSlot first = {-shortest / 2, shortest};
    g_array_append_val(slots, first);
    for (guint i = 0; onsets_s && i < onsets_s->len; i++)
        bridge(slots, shortest, settings->scales,
               qv_floor_within(g_array_index(onsets_s, double, i) * rate, 0, frames));
    while (center_of(last_slot(slots)) < frames - 1)
        append(slots, MIN(2 * last_slot(slots).length, shortest << (settings->scales - 1)), 1);
    return slots;
}

static QvTimeline *new_timeline(const QvSettings *settings, GArray *slots)
{
    QvTimeline *timeline = g_new0(QvTimeline, 1);
    timeline->window = settings->window;
    timeline->fft = settings->fft;
    timeline->tight = settings->tight;
    timeline->longest = qv_settings_window_length(settings);
    if (slots) {
        timeline->count = slots->len;
        timeline->slots = (QvSlot *)g_array_free(slots, FALSE);
        for (int64_t i = 0; i < timeline->count; i++)
            timeline->longest = MAX(timeline->longest, timeline->slots[i].length);
    }
    return timeline;
}

QvTimeline *qv_timeline_new(const QvSettings *settings, int rate, int64_t frames,
                            const GArray *onsets_s)
{
    if (settings->kind == QV_TRANSFORM_ADAPTIVE)
        return new_timeline(settings, scale_frame(settings, rate, frames, onsets_s));
    QvTimeline *timeline = new_timeline(settings, NULL);
    timeline->hop = qv_settings_hop(settings);
    timeline->count = qv_ceil_div(MAX(frames - 1, 0), timeline->hop) + 1;
    return timeline;
}

static bool is_scale_frame(const QvTimeline *timeline, int64_t shortest, int64_t frames)
{
    for (int64_t i = 0; i < timeline->count; i++) {
        const QvSlot slot = timeline->slots[i];
        const QvSlot before = i > 0 ? timeline->slots[i - 1] : slot;
        const int64_t expected =
            i > 0 ? center_of(before) + distance(before.length, slot.length) : 0;
        const bool related = slot.length == before.length || slot.length == 2 * before.length ||
                             2 * slot.length == before.length;
        if (!related || slot.length < shortest || slot.length % shortest != 0 ||
            center_of(slot) != expected)
            return false;
    }
    return timeline->count > 0 && center_of(timeline->slots[timeline->count - 1]) >= frames - 1;
}

QvTimeline *qv_timeline_new_stored(const QvSettings *settings, int64_t frames, GArray *slots)
{
    QvTimeline *timeline = new_timeline(settings, slots);
    if (is_scale_frame(timeline, qv_settings_window_length(settings), frames))
        return timeline;
    qv_timeline_free(timeline);
    return NULL;
}

void qv_timeline_free(QvTimeline *timeline)
{
    if (timeline)
        g_free(timeline->slots);
    g_free(timeline);
}

QvSlot qv_timeline_slot(const QvTimeline *timeline, int64_t index)
{
    if (timeline->slots)
        return timeline->slots[index];
    return (QvSlot){index * timeline->hop - timeline->longest / 2, timeline->longest};
}

/* How many windows have their start, or their end, at or before `frame`. Both rise with the index.
 */
static int64_t count_up_to(const QvTimeline *timeline, int64_t frame, bool ends)
{
    int64_t low = 0, high = timeline->count;
    while (low < high) {
        const int64_t middle = (low + high) / 2;
        const QvSlot slot = qv_timeline_slot(timeline, middle);
        if (slot.start + (ends ? slot.length : 0) <= frame)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void qv_timeline_find(const QvTimeline *timeline, int64_t start, int64_t stop, int64_t *first,
                      int64_t *end)
{
    *first = count_up_to(timeline, start, true);
    *end = count_up_to(timeline, stop - 1, false);
}

static double border(const QvTimeline *timeline, int64_t later)
{
    const QvSlot before = qv_timeline_slot(timeline, later - 1);
    return (double)(before.start + before.length + qv_timeline_slot(timeline, later).start) / 2;
}

void qv_timeline_cell(const QvTimeline *timeline, int64_t index, double *start, double *stop)
{
    const QvSlot slot = qv_timeline_slot(timeline, index);
    const double center = (double)center_of(slot);
    const double half =
        (double)(timeline->slots ? distance(slot.length, slot.length) : timeline->hop) / 2;
    *start = index > 0 ? border(timeline, index) : center - half;
    *stop = index + 1 < timeline->count ? border(timeline, index + 1) : center + half;
}
