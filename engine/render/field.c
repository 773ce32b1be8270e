#include "render/field.h"

#include "base/hash.h"

QvField *qv_field_new(double floor, bool complete, int room)
{
    QvField *field = g_malloc0(sizeof *field + room * sizeof(QvTerm));
    field->floor = floor;
    field->complete = complete;
    return field;
}

void qv_field_add(QvField *field, QvMask *mask, uint64_t channels, double gain)
{
    const bool empty = mask->background == 0 && !qv_mask_varies(mask, -INFINITY, INFINITY);
    if (!empty && channels != 0 && (field->complete || field->count > 0 || gain != field->floor))
        field->terms[field->count++] = (QvTerm){qv_mask_ref(mask), channels, gain};
}

QvField *qv_field_new_clipped(const QvField *field, double start_s, double end_s)
{
    QvField *clipped = qv_field_new(field->floor, field->complete, field->count);
    for (const QvTerm *term = field->terms; term < field->terms + field->count; term++) {
        g_autoptr(QvMask) mask = qv_mask_new_clipped(term->mask, start_s, end_s);
        qv_field_add(clipped, mask, term->channels, term->gain);
    }
    return clipped;
}

void qv_field_free(QvField *field)
{
    for (int i = 0; field && i < field->count; i++)
        qv_mask_unref(field->terms[i].mask);
    g_free(field);
}

static bool acts_on(const QvTerm *term, int channel)
{
    return term->channels >> channel & 1;
}

/* The background goes through this very code too, so untouched cells match it to the last bit. */
QV_VECTORISED G_GNUC_NO_INLINE static void
pull(double *restrict gains, const float *restrict shares, double target, int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        gains[i] = (1 - (double)shares[i]) * gains[i] + shares[i] * target;
}

static double background_below(const QvField *field, int terms, int channel)
{
    double gain = field->floor;
    for (const QvTerm *term = field->terms; term < field->terms + terms; term++)
        if (acts_on(term, channel))
            pull(&gain, &term->mask->background, term->gain, 1);
    return gain;
}

double qv_field_background(const QvField *field, int channel)
{
    return background_below(field, field->count, channel);
}

/* The lowest term that changes anything between the two times; those beneath it do not count. */
static int first_active(const QvField *field, double start_s, double end_s)
{
    int first = 0;
    for (const QvTerm *term = field->terms; first < field->count; term++, first++)
        if (term->gain != field->floor &&
            (term->mask->background != 0 || qv_mask_varies(term->mask, start_s, end_s)))
            break;
    return first;
}

bool qv_field_varies(const QvField *field, double start_s, double end_s)
{
    for (int i = first_active(field, start_s, end_s); i < field->count; i++)
        if (qv_mask_varies(field->terms[i].mask, start_s, end_s))
            return true;
    return false;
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
    for (int i = first_active(field, start_s, end_s); i < field->count; i++) {
        const QvTerm *term = &field->terms[i];
        const uint64_t shapes = qv_mask_hash(term->mask, start_s, end_s);
        if (shapes != 0)
            hash = qv_hash_double(qv_hash(qv_hash(hash, shapes), term->channels), term->gain);
    }
    return hash;
}

static bool alike(const QvField *field, int a, int b)
{
    for (int i = 0; i < field->count; i++)
        if (acts_on(&field->terms[i], a) != acts_on(&field->terms[i], b))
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
}

void qv_field_sampler_clear(QvFieldSampler *sampler)
{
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

bool qv_field_sample(QvFieldSampler *sampler, const QvCells *cells)
{
    const QvField *field = sampler->field;
    uint64_t started = 0; /* channels whose row has left the background */
    sampler->any_touched = false;
    for (int t = 0; t < field->count; t++) {
        const QvTerm *term = &field->terms[t];
        const bool varies = qv_mask_average(term->mask, cells, sampler->gains);
        if (varies && !sampler->any_touched)
            memset(sampler->touched, 0, cells->count);
        if (varies)
            touch(sampler->touched, sampler->gains, term->mask->background, cells->count);
        sampler->any_touched |= varies;
        if (!varies && (!started || term->mask->background == 0))
            continue;
        for (int64_t i = 0; !varies && i < cells->count; i++)
            sampler->gains[i] = term->mask->background;
        for (int c = 0; c < sampler->channels; c++) {
            double *row = sampler->storage + c * sampler->room;
            const bool fresh = !(started >> c & 1);
            if (sampler->leader[c] != c || !acts_on(term, c) || (fresh && !varies))
                continue;
            if (fresh)
                fill(row, cells->count, background_below(field, t, c));
            started |= (uint64_t)1 << c;
            pull(row, sampler->gains, term->gain, cells->count);
        }
    }
    bool any = false;
    for (int c = 0; c < sampler->channels; c++) {
        double *row = sampler->storage + c * sampler->room;
        if (sampler->leader[c] != c)
            sampler->row[c] = sampler->row[sampler->leader[c]];
        else if (started >> c & 1 && subtract(row, cells->count, qv_field_background(field, c)))
            sampler->row[c] = row;
        else
            sampler->row[c] = NULL;
        any = any || sampler->row[c];
    }
    return any;
}
