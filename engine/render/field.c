#include "render/field.h"

#include "base/hash.h"

static void clear_portion(void *portion)
{
    qv_mask_unref(((QvPortion *)portion)->share);
    qv_field_unref(((QvPortion *)portion)->stack);
}

QvField *qv_field_new(double floor, bool complete, int room)
{
    QvField *field = g_malloc0(sizeof *field + room * sizeof(QvTerm));
    field->refs = 1;
    field->floor = floor;
    field->complete = complete;
    field->portions = g_array_new(FALSE, FALSE, sizeof(QvPortion));
    g_array_set_clear_func(field->portions, clear_portion);
    return field;
}

/* Whether the term leaves the floor as it is. */
static bool keeps_floor(const QvField *field, const QvTerm *term)
{
    return term->gain == (term->adds ? 0 : field->floor);
}

void qv_field_add(QvField *field, QvTerm term)
{
    const bool empty =
        term.mask->background == 0 && !qv_mask_varies(term.mask, -INFINITY, INFINITY);
    const bool idle = (field->count == 0 || term.adds) && keeps_floor(field, &term);
    if (empty || term.channels == 0 || (idle && !field->complete))
        return;
    qv_mask_ref(term.mask);
    field->terms[field->count++] = term;
}

/* The lowest term that changes anything between the two times; those beneath it do not count. */
static int first_active(const QvField *field, double start_s, double end_s)
{
    int first = 0;
    for (const QvTerm *term = field->terms; first < field->count; term++, first++)
        if (!keeps_floor(field, term) &&
            (term->mask->background != 0 || qv_mask_varies(term->mask, start_s, end_s)))
            break;
    return first;
}

static bool stack_varies(const QvField *field, double start_s, double end_s)
{
    for (int i = first_active(field, start_s, end_s); i < field->count; i++)
        if (qv_mask_varies(field->terms[i].mask, start_s, end_s))
            return true;
    return false;
}

/* Whether the portion's gains may differ from those of the field's own stack. */
static bool stands_out(const QvField *field, const QvPortion *portion, double start_s, double end_s)
{
    if (stack_varies(field, start_s, end_s) ||
        (portion->gain != 0 && stack_varies(portion->stack, start_s, end_s)))
        return true;
    const bool has_terms = field->count > 0 || portion->stack->count > 0;
    for (int c = 0; c < (has_terms ? QV_MAX_CHANNELS : 1); c++)
        if (portion->gain * qv_field_background(portion->stack, c) != qv_field_background(field, c))
            return true;
    return false;
}

void qv_field_add_portion(QvField *field, QvPortion portion)
{
    const QvBounds bounds = portion.share->bounds;
    if (!field->complete && !stands_out(field, &portion, bounds.start_s, bounds.end_s))
        return;
    qv_mask_ref(portion.share);
    qv_field_ref(portion.stack);
    g_array_append_val(field->portions, portion);
}

QvField *qv_field_new_clipped(const QvField *field, double start_s, double end_s)
{
    QvField *clipped = qv_field_new(field->floor, field->complete, field->count);
    for (const QvTerm *term = field->terms; term < field->terms + field->count; term++) {
        g_autoptr(QvMask) mask = qv_mask_new_clipped(term->mask, start_s, end_s);
        qv_field_add(clipped, (QvTerm){mask, term->channels, term->gain, term->adds});
    }
    for (guint i = 0; i < field->portions->len; i++) {
        const QvPortion *portion = qv_field_portion(field, i);
        if (!qv_mask_varies(portion->share, start_s, end_s))
            continue;
        g_autoptr(QvField) stack = qv_field_new_clipped(portion->stack, start_s, end_s);
        qv_field_add_portion(clipped, (QvPortion){portion->share, portion->gain, stack});
    }
    return clipped;
}

QvField *qv_field_ref(QvField *field)
{
    qv_ref_acquire(&field->refs);
    return field;
}

void qv_field_unref(QvField *field)
{
    if (!field || !qv_ref_release(&field->refs))
        return;
    for (int i = 0; i < field->count; i++)
        qv_mask_unref(field->terms[i].mask);
    g_array_unref(field->portions);
    g_free(field);
}

/* The background goes through this very code too, so untouched cells match it to the last bit. */
QV_VECTORISED G_GNUC_NO_INLINE static void
pull(double *restrict gains, const float *restrict shares, double target, int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        gains[i] = (1 - (double)shares[i]) * gains[i] + shares[i] * target;
}

G_GNUC_NO_INLINE void qv_term_apply(const QvTerm *term, const float *restrict shares,
                                    double *restrict gains, int64_t count)
{
    if (!term->adds)
        pull(gains, shares, term->gain, count);
    for (int64_t i = 0; term->adds && i < count; i++)
        gains[i] += shares[i] * term->gain;
}

double qv_field_background_below(const QvField *field, int terms, int channel)
{
    double gain = field->floor;
    for (const QvTerm *term = field->terms; term < field->terms + terms; term++)
        if (qv_term_acts_on(term, channel))
            qv_term_apply(term, &term->mask->background, &gain, 1);
    return gain;
}

double qv_field_background(const QvField *field, int channel)
{
    return qv_field_background_below(field, field->count, channel);
}

bool qv_field_has_notes(const QvField *field, double start_s, double end_s)
{
    for (guint i = 0; i < field->portions->len; i++) {
        const QvPortion *portion = qv_field_portion(field, i);
        if (qv_mask_varies(portion->share, start_s, end_s) &&
            stands_out(field, portion, start_s, end_s))
            return true;
    }
    return false;
}

bool qv_field_varies(const QvField *field, double start_s, double end_s)
{
    return stack_varies(field, start_s, end_s) || qv_field_has_notes(field, start_s, end_s);
}

bool qv_field_is_silent(const QvField *field, int channels, double start_s, double end_s)
{
    for (int c = 0; c < channels; c++)
        if (qv_field_background(field, c) != 0)
            return false;
    return !qv_field_varies(field, start_s, end_s);
}

uint64_t qv_field_hash(const QvField *field, double start_s, double end_s)
{
    uint64_t hash = qv_hash_double(0, field->floor);
    for (int i = field->complete ? 0 : first_active(field, start_s, end_s); i < field->count; i++) {
        const QvTerm *term = &field->terms[i];
        const uint64_t shapes = qv_mask_hash(term->mask, start_s, end_s);
        if (shapes != 0)
            hash = qv_hash_double(qv_hash(qv_hash(hash, shapes + term->adds), term->channels),
                                  term->gain);
    }
    for (guint i = 0; i < field->portions->len; i++) {
        const QvPortion *portion = qv_field_portion(field, i);
        const uint64_t share = qv_mask_hash(portion->share, start_s, end_s);
        if (share != 0 && (field->complete || stands_out(field, portion, start_s, end_s)))
            hash = qv_hash(qv_hash_double(qv_hash(hash, share), portion->gain),
                           qv_field_hash(portion->stack, start_s, end_s));
    }
    return hash;
}
