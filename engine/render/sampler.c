#include "render/sampler.h"

#include "base/buffer.h"

static bool alike(const QvField *field, int a, int b)
{
    for (int i = 0; i < field->count; i++)
        if (qv_term_acts_on(&field->terms[i], a) != qv_term_acts_on(&field->terms[i], b))
            return false;
    for (guint i = 0; i < field->portions->len; i++)
        if (!alike(qv_field_portion(field, i)->stack, a, b))
            return false;
    return true;
}

void qv_field_sampler_init(QvFieldSampler *sampler, const QvField *field, int channels,
                           int64_t room)
{
    *sampler = (QvFieldSampler){.field = field, .channels = channels, .room = room};
    for (int c = 0; c < channels; c++)
        while (!alike(field, sampler->leader[c], c))
            sampler->leader[c]++;
    sampler->storage = g_new(double, room *channels);
    sampler->gains = g_new(float, room);
    sampler->touched = g_new(uint8_t, room);
    sampler->stacks = g_new0(QvFieldSampler, field->portions->len);
    sampler->changes = g_new(double, field->portions->len > 0 ? room * channels : 0);
}

void qv_field_sampler_clear(QvFieldSampler *sampler)
{
    for (guint i = 0; sampler->field && i < sampler->field->portions->len; i++)
        qv_field_sampler_clear(&sampler->stacks[i]);
    g_free(sampler->stacks);
    g_free(sampler->changes);
    g_free(sampler->storage);
    g_free(sampler->gains);
    g_free(sampler->touched);
}

QV_VECTORISED static void fill(double *out, int64_t count, double value)
{
    for (int64_t i = 0; i < count; i++)
        out[i] = value;
}

QV_VECTORISED static void touch(uint8_t *restrict touched, const float *restrict gains,
                                float background, int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        touched[i] |= gains[i] != background;
}

/* Returns whether anything is left. */
QV_VECTORISED static bool subtract(double *gains, int64_t count, double background)
{
    int64_t left = 0;
    for (int64_t i = 0; i < count; i++) {
        gains[i] -= background;
        left += gains[i] != 0 ? 1 : 0;
    }
    return left > 0;
}

/* Notes where `gains`, which are those of a mask, differ from its background. */
static void note_touched(QvFieldSampler *sampler, float background, int64_t count)
{
    if (!sampler->field->complete)
        return;
    if (!sampler->any_touched)
        memset(sampler->touched, 0, count);
    touch(sampler->touched, sampler->gains, background, count);
    sampler->any_touched = true;
}

/* Sets the rows of the channels that lead. */
static void sample_stack(QvFieldSampler *sampler, const QvCells *cells)
{
    const QvField *field = sampler->field;
    uint64_t started = 0; /* channels whose row has left the background */
    sampler->any_touched = false;
    for (int t = 0; t < field->count; t++) {
        const QvTerm *term = &field->terms[t];
        const bool varies = qv_mask_average(term->mask, cells, sampler->gains);
        if (varies)
            note_touched(sampler, term->mask->background, cells->count);
        if (!varies && (!started || term->mask->background == 0))
            continue;
        for (int64_t i = 0; !varies && i < cells->count; i++)
            sampler->gains[i] = term->mask->background;
        for (int c = 0; c < sampler->channels; c++) {
            double *row = sampler->storage + c * sampler->room;
            const bool fresh = !(started >> c & 1);
            if (sampler->leader[c] != c || !qv_term_acts_on(term, c) || (fresh && !varies))
                continue;
            if (fresh)
                fill(row, cells->count, qv_field_background_below(field, t, c));
            started |= (uint64_t)1 << c;
            qv_term_apply(term, sampler->gains, row, cells->count);
        }
    }
    for (int c = 0; c < sampler->channels; c++) {
        double *row = sampler->storage + c * sampler->room;
        const bool differs =
            started >> c & 1 && subtract(row, cells->count, qv_field_background(field, c));
        sampler->row[c] = differs ? row : NULL;
    }
}

/* changes += shares · scale · values, where NULL values are all 1. */
QV_VECTORISED static void add_shared(double *restrict changes, const float *restrict shares,
                                     double scale, const double *restrict values, int64_t count)
{
    for (int64_t i = 0; scale != 0 && values && i < count; i++)
        changes[i] += shares[i] * scale * values[i];
    for (int64_t i = 0; scale != 0 && !values && i < count; i++)
        changes[i] += shares[i] * scale;
}

/* Within its share, which is in `gains`, the portion's own gains replace those of the rows. */
static void add_portion(QvFieldSampler *sampler, guint index, const QvCells *cells)
{
    const QvPortion *portion = qv_field_portion(sampler->field, index);
    QvFieldSampler *stack = &sampler->stacks[index];
    if (portion->gain != 0 && !stack->field)
        qv_field_sampler_init(stack, portion->stack, sampler->channels, sampler->room);
    if (portion->gain != 0)
        qv_field_sample(stack, cells);
    for (int c = 0; c < sampler->channels; c++) {
        double *changes = sampler->changes + c * sampler->room;
        if (sampler->leader[c] != c)
            continue;
        add_shared(changes, sampler->gains,
                   portion->gain * qv_field_background(portion->stack, c) -
                       qv_field_background(sampler->field, c),
                   NULL, cells->count);
        if (stack->row[c])
            add_shared(changes, sampler->gains, portion->gain, stack->row[c], cells->count);
        if (sampler->row[c])
            add_shared(changes, sampler->gains, -1, sampler->row[c], cells->count);
    }
}

static void sample_portions(QvFieldSampler *sampler, const QvCells *cells)
{
    bool any = false;
    for (guint i = 0; i < sampler->field->portions->len; i++) {
        if (!qv_mask_average(qv_field_portion(sampler->field, i)->share, cells, sampler->gains))
            continue;
        for (int c = 0; !any && c < sampler->channels; c++)
            if (sampler->leader[c] == c)
                fill(sampler->changes + c * sampler->room, cells->count, 0);
        any = true;
        note_touched(sampler, 0, cells->count);
        add_portion(sampler, i, cells);
    }
    for (int c = 0; any && c < sampler->channels; c++) {
        double *row = sampler->changes + c * sampler->room;
        if (sampler->leader[c] != c)
            continue;
        if (sampler->row[c])
            qv_samples_add(row, sampler->row[c], 1, cells->count);
        sampler->row[c] = subtract(row, cells->count, 0) ? row : NULL;
    }
}

QV_VECTORISED static void touch_row(uint8_t *restrict touched, const double *restrict row,
                                    int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        touched[i] |= row[i] != 0;
}

/* Under the masks of other layers, a voice has nothing to let through. */
static void touch_changes(QvFieldSampler *sampler, int64_t count)
{
    sampler->any_touched = false;
    for (int c = 0; c < sampler->channels; c++) {
        if (!sampler->row[c] || sampler->leader[c] != c)
            continue;
        if (!sampler->any_touched)
            memset(sampler->touched, 0, count);
        touch_row(sampler->touched, sampler->row[c], count);
        sampler->any_touched = true;
    }
}

bool qv_field_sample(QvFieldSampler *sampler, const QvCells *cells)
{
    sample_stack(sampler, cells);
    sample_portions(sampler, cells);
    bool any = false;
    for (int c = 0; c < sampler->channels; c++) {
        sampler->row[c] = sampler->row[sampler->leader[c]];
        any = any || sampler->row[c];
    }
    if (!sampler->field->complete)
        touch_changes(sampler, cells->count);
    return any;
}
