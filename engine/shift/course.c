#include "shift/course.h"

#include "base/order.h"

/* In glides, on the side of a join where the input has faded: how long the join's interval and
 * phase are held, and by when the shift's own interval is back. */
#define HOLD_GLIDES 1.5
#define RELEASE_GLIDES 2.0
#define KNOTS_PER_GLIDE 8

/* The phase agrees from this many glides before a fade's middle. Making up half a cycle within
 * STEER_S before that detunes by 3 Hz. */
#define LOCK_GLIDES 0.4
#define STEER_S 0.16

/* The stretch is straight between knots, and level beyond them. */
typedef struct {
    double input, stretched;
    double stretch, slope;
} Knot;

typedef struct {
    double input;
    double steer_from, lock_from, lock_to;
} Lock;

struct QvCourse {
    double speed;
    GArray *knots; /* rising; at least one */
    GArray *locks; /* by `steer_from` */
    double longest_lock;
};

static int compare_locks(const void *a, const void *b)
{
    return qv_compare_doubles(&((const Lock *)a)->steer_from, &((const Lock *)b)->steer_from);
}

/* The last element whose double at `offset` is at most `value`, or else the first. */
static guint search(GArray *array, size_t offset, double value)
{
    const size_t size = g_array_get_element_size(array);
    guint low = 0, high = array->len;
    while (high - low > 1) {
        const guint middle = (low + high) / 2;
        if (*(const double *)(array->data + middle * size + offset) <= value)
            low = middle;
        else
            high = middle;
    }
    return low;
}

static GArray *new_knot_times(const QvShift *shift)
{
    GArray *times_s = g_array_new(FALSE, FALSE, sizeof(double));
    g_array_append_val(times_s, (double){0});
    for (int i = 0; shift->bend && i < shift->bend->count; i++)
        g_array_append_val(times_s, (double){shift->bend->start_s + i * QV_LINE_STEP_S});
    for (guint j = 0; shift->joins && j < shift->joins->len; j++) {
        const QvJoin *join = &g_array_index(shift->joins, QvJoin, j);
        for (int i = -(int)(RELEASE_GLIDES * KNOTS_PER_GLIDE); i <= KNOTS_PER_GLIDE; i++)
            g_array_append_val(times_s,
                               (double){join->time_s + join->glide_s * i / KNOTS_PER_GLIDE});
    }
    g_array_sort(times_s, qv_compare_doubles);
    return times_s;
}

static void apply_join(const QvJoin *join, GArray *times_s, double *semitones)
{
    const double reach_s = RELEASE_GLIDES * fabs(join->glide_s);
    for (guint i = search(times_s, 0, join->time_s - reach_s);
         i < times_s->len && g_array_index(times_s, double, i) < join->time_s + reach_s; i++) {
        const double glides = (g_array_index(times_s, double, i) - join->time_s) / join->glide_s;
        const double own =
            qv_smoothstep(fmax(glides, (-glides - HOLD_GLIDES) / (RELEASE_GLIDES - HOLD_GLIDES)));
        semitones[i] = own * semitones[i] + (1 - own) * join->semitones;
    }
}

static void add_knot(GArray *knots, double input, double stretch)
{
    Knot knot = {input, input * stretch, stretch, 0};
    if (knots->len > 0) {
        Knot *last = &g_array_index(knots, Knot, knots->len - 1);
        if (input - last->input < 1)
            return;
        last->slope = (stretch - last->stretch) / (input - last->input);
        knot.stretched = last->stretched + (input - last->input) * (stretch + last->stretch) / 2;
    }
    g_array_append_val(knots, knot);
}

static void add_lock(QvCourse *course, const QvJoin *join, int rate)
{
    const double input = join->time_s * rate, glide = fabs(join->glide_s) * rate;
    Lock lock = {input, input - HOLD_GLIDES * glide, input - HOLD_GLIDES * glide,
                 input + LOCK_GLIDES * glide};
    if (join->glide_s < 0)
        lock = (Lock){input, input - LOCK_GLIDES * glide - STEER_S * rate,
                      input - LOCK_GLIDES * glide, input + HOLD_GLIDES * glide};
    course->longest_lock = fmax(course->longest_lock, lock.lock_to - lock.steer_from);
    g_array_append_val(course->locks, lock);
}

QvCourse *qv_course_new(const QvShift *shift, double speed, int rate)
{
    QvCourse *course = g_new(QvCourse, 1);
    *course = (QvCourse){speed, g_array_new(FALSE, FALSE, sizeof(Knot)),
                         g_array_new(FALSE, FALSE, sizeof(Lock)), 0};
    g_autoptr(GArray) times_s = new_knot_times(shift);
    g_autofree double *semitones = g_new0(double, times_s->len);
    for (guint i = 0; i < times_s->len; i++)
        semitones[i] = shift->semitones +
                       qv_line_cents_at(shift->bend, g_array_index(times_s, double, i)) / 100;
    for (guint j = 0; shift->joins && j < shift->joins->len; j++) {
        const QvJoin *join = &g_array_index(shift->joins, QvJoin, j);
        if (join->glide_s != 0)
            apply_join(join, times_s, semitones);
        add_lock(course, join, rate);
    }
    g_array_sort(course->locks, compare_locks);
    for (guint i = 0; i < times_s->len; i++)
        add_knot(course->knots, g_array_index(times_s, double, i) * rate,
                 exp2(qv_clamp(semitones[i], -QV_WIDEST_SHIFT, QV_WIDEST_SHIFT) / 12) / speed);
    const double origin = qv_course_stretched(course, 0);
    for (guint i = 0; i < course->knots->len; i++)
        g_array_index(course->knots, Knot, i).stretched -= origin;
    return course;
}

void qv_course_free(QvCourse *course)
{
    g_array_unref(course->knots);
    g_array_unref(course->locks);
    g_free(course);
}

static const Knot *knot_before(const QvCourse *course, size_t offset, double value)
{
    return &g_array_index(course->knots, Knot, search(course->knots, offset, value));
}

double qv_course_stretch(const QvCourse *course, double input)
{
    const Knot *knot = knot_before(course, offsetof(Knot, input), input);
    return knot->stretch + knot->slope * fmax(input - knot->input, 0);
}

double qv_course_ratio(const QvCourse *course, double input)
{
    return qv_course_stretch(course, input) * course->speed;
}

static double stretched_from(const Knot *knot, double input)
{
    const double past = input - knot->input;
    return knot->stretched + past * (knot->stretch + knot->slope * MAX(past, 0) / 2);
}

double qv_course_stretched(const QvCourse *course, double input)
{
    return stretched_from(knot_before(course, offsetof(Knot, input), input), input);
}

double qv_course_input(const QvCourse *course, double stretched)
{
    const Knot *knot = knot_before(course, offsetof(Knot, stretched), stretched);
    const double past = stretched - knot->stretched;
    const double there = sqrt(knot->stretch * knot->stretch + 2 * knot->slope * fmax(past, 0));
    return knot->input + 2 * past / (knot->stretch + there);
}

void qv_course_trace(const QvCourse *course, int64_t start, int64_t count, double *stretched)
{
    const Knot *knot = knot_before(course, offsetof(Knot, input), (double)start * course->speed);
    const Knot *last = &g_array_index(course->knots, Knot, course->knots->len - 1);
    for (int64_t i = 0; i < count; i++) {
        const double input = (double)(start + i) * course->speed;
        while (knot < last && knot[1].input <= input)
            knot++;
        stretched[i] = stretched_from(knot, input);
    }
}

QvPull qv_course_pull(const QvCourse *course, double input, double step)
{
    QvPull pull = {0};
    for (guint i = search(course->locks, offsetof(Lock, steer_from), input - course->longest_lock);
         i < course->locks->len; i++) {
        const Lock *lock = &g_array_index(course->locks, Lock, i);
        if (lock->steer_from > input + step)
            break;
        const double share = step / fmax(lock->lock_from - input, step);
        if (input <= lock->lock_to && share > pull.share)
            pull = (QvPull){share, lock->input, qv_course_stretched(course, lock->input)};
    }
    return pull;
}
