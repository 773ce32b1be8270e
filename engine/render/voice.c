#include "render/voice.h"

#include "base/hash.h"
#include "render/clips.h"
#include "render/masked.h"
#include "shift/joins.h"
#include "shift/plain-shift.h"

#define MAX_CLIP_SAMPLES (1 << 21)

void qv_voice_clear(QvVoice *voice)
{
    qv_field_unref(voice->field);
    qv_field_unref(voice->guide);
    qv_line_unref(voice->bend);
    g_clear_pointer(&voice->joins, g_array_unref);
    g_clear_pointer(&voice->edges, g_array_unref);
}

bool qv_motion_shifts(const QvMotion *motion)
{
    return motion->semitones != 0 || motion->formant_semitones != 0;
}

static QvShift shift_of(const QvMotion *motion)
{
    return (QvShift){.semitones = motion->semitones,
                     .keep_formants = motion->keep_formants,
                     .formant_semitones = motion->formant_semitones};
}

/* The bare shift of bins knows nothing of formants. */
static bool is_plain(const QvDesk *desk, const QvMotion *motion)
{
    return desk->mix->method == QV_METHOD_PLAIN && motion->semitones != 0 &&
           !motion->keep_formants && motion->formant_semitones == 0;
}

double qv_motion_reach_s(const QvDesk *desk, const QvMotion *motion)
{
    const int rate = desk->source->rate;
    const QvShift shift = shift_of(motion);
    if (!is_plain(desk, motion))
        return qv_shift_reach_s(&shift);
    return (double)qv_plain_shift_reach(&desk->mix->settings, rate, exp2(motion->semitones / 12)) /
           rate;
}

bool qv_cut_is_short(const QvDesk *desk, QvCut cut)
{
    const double length_s = cut.end_s - cut.start_s;
    return length_s <= QV_CATCH_UP_S &&
           length_s * desk->source->rate * desk->source->channels <= MAX_CLIP_SAMPLES;
}

/* The times of the source that bear on those at which a voice is heard. */
static QvCut source_times(const QvDesk *desk, const QvVoice *voice, double start_s, double end_s)
{
    const double reach_s =
        desk->reach_s +
        (qv_motion_shifts(&voice->motion) ? qv_motion_reach_s(desk, &voice->motion) : 0);
    return (QvCut){start_s - voice->motion.move_s - reach_s, end_s - voice->motion.move_s + reach_s,
                   0};
}

bool qv_voice_sounds(const QvDesk *desk, const QvVoice *voice, double start_s, double end_s)
{
    const QvCut times = source_times(desk, voice, start_s, end_s);
    return !qv_field_is_silent(voice->field, desk->source->channels, times.start_s, times.end_s);
}

uint64_t qv_voice_hash(const QvDesk *desk, const QvVoice *voice, double start_s, double end_s)
{
    const QvCut times = source_times(desk, voice, start_s, end_s);
    uint64_t hash = qv_hash(qv_field_hash(voice->field, times.start_s, times.end_s),
                            qv_motion_hash(&voice->motion));
    if (voice->guide)
        hash = qv_hash(hash, qv_field_hash(voice->guide, times.start_s, times.end_s));
    if (voice->edges)
        hash = qv_hash_double(hash, qv_desk_motion(desk, 0).semitones);
    const bool transformed = qv_motion_shifts(&voice->motion) ||
                             qv_field_varies(voice->field, times.start_s, times.end_s);
    return transformed ? qv_desk_hash_transform(desk, hash) : hash;
}

/* The input within a span, faded at its ends, and `delay` frames later. */
typedef struct {
    QvSignal signal;
    QvSpan span;
    int64_t fade, delay;
} Placed;

static void placed_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    const Placed *placed = (Placed *)signal;
    const int64_t offset = start - placed->delay - placed->span.start;
    const int64_t first = CLAMP(-offset, 0, out->frames);
    const int64_t end = CLAMP(placed->span.frames - offset, first, out->frames);
    const QvBuffer inside = qv_buffer_slice(out, first, end - first);
    if (inside.frames < out->frames)
        qv_buffer_silence(out);
    qv_signal_read(signal->input, start - placed->delay + first, &inside);
    for (int64_t i = first; placed->fade > 0 && i < end; i++) {
        const int64_t depth = MIN(offset + i, placed->span.frames - 1 - (offset + i));
        for (int c = 0; depth < placed->fade && c < out->channels; c++)
            out->channel[c][i] *= qv_smoothstep((double)depth / (double)placed->fade);
    }
}

static QvSignal *new_placed(QvSignal *input, QvSpan span, int64_t fade, int64_t delay)
{
    static const QvSignalClass KIND = {.read = placed_read};
    Placed *placed = qv_signal_alloc(&KIND, sizeof *placed, input);
    placed->span = span;
    placed->fade = fade;
    placed->delay = delay;
    return &placed->signal;
}

static QvSpan span_of(const QvDesk *desk, QvCut cut, double margin_s)
{
    const int64_t start = llround((cut.start_s - margin_s) * desk->source->rate);
    return (QvSpan){start, llround((cut.end_s + margin_s) * desk->source->rate) - start};
}

typedef struct {
    const QvDesk *desk;
    const QvVoice *voice;
    QvField *field; /* the voice's own, or its guide */
    double from_s;
    bool live;
} Opening;

static QvSignal *select_sound(const void *data)
{
    const Opening *opening = data;
    const QvDesk *desk = opening->desk;
    const QvVoice *voice = opening->voice;
    const int rate = desk->source->rate;
    const bool shifts = voice->bend || qv_motion_shifts(&voice->motion);
    g_autoptr(QvSignal) masked = qv_masked_new(
        desk->sound, opening->field, &desk->mix->settings, desk->onsets_s,
        shifts ? llround(qv_motion_reach_s(desk, &voice->motion) * rate) : 0,
        opening->live && !qv_cut_is_short(desk, voice->cut) ? qv_cache_get : qv_cache_borrow);
    if (isinf(voice->cut.start_s))
        return g_steal_pointer(&masked);
    return new_placed(masked, span_of(desk, voice->cut, 0), llround(voice->cut.fade_s * rate), 0);
}

static uint64_t key_of_selected(const QvDesk *desk, const QvField *field, QvCut cut)
{
    uint64_t key = qv_field_hash(field, cut.start_s - desk->reach_s, cut.end_s + desk->reach_s);
    key = qv_hash_double(qv_hash_double(qv_hash(key, field->complete), cut.start_s), cut.end_s);
    return qv_desk_hash_transform(desk,
                                  qv_hash(qv_hash_double(key, cut.fade_s), desk->source->serial));
}

static QvSignal *open_selected(Opening opening, QvField *field)
{
    const QvDesk *desk = opening.desk;
    const QvCut cut = opening.voice->cut;
    opening.field = field;
    if (!qv_cut_is_short(desk, cut))
        return select_sound(&opening);
    return qv_clip_new(desk->source, &(QvClipSpec){opening.live ? QV_CLIP_SELECTED : QV_CLIP_WHOLE,
                                                   key_of_selected(desk, field, cut),
                                                   span_of(desk, cut, 0), select_sound, &opening});
}

/* A time before which the voice has been silent for a while, or else one too early to go back to.
 */
static double find_beginning(const Opening *opening)
{
    const QvVoice *voice = opening->voice;
    const QvField *field = voice->guide ? voice->guide : voice->field;
    if (!isinf(voice->cut.start_s))
        return voice->cut.start_s;
    const double from_s = opening->from_s - voice->motion.move_s;
    double since_s = floor(from_s);
    while (since_s > 0 && since_s >= from_s - QV_CATCH_UP_S &&
           !qv_field_is_silent(field, opening->desk->source->channels,
                               since_s - 1 - opening->desk->reach_s,
                               since_s + opening->desk->reach_s))
        since_s--;
    return since_s >= from_s - QV_CATCH_UP_S ? fmax(since_s, 0) : 0;
}

static QvSignal *shift_sound(const void *data)
{
    const Opening *opening = data;
    const QvDesk *desk = opening->desk;
    const QvVoice *voice = opening->voice;
    const QvSettings *settings = &desk->mix->settings;
    g_autoptr(QvSignal) selected = open_selected(*opening, voice->field);
    if (!voice->bend && !qv_motion_shifts(&voice->motion))
        return g_steal_pointer(&selected);
    if (!voice->bend && is_plain(desk, &voice->motion))
        return qv_plain_shift_new(selected, exp2(voice->motion.semitones / 12), settings);
    g_autoptr(QvSignal) guide = voice->guide ? open_selected(*opening, voice->guide) : NULL;
    g_autoptr(GArray) joins =
        voice->joins ? g_array_copy(voice->joins) : g_array_new(FALSE, FALSE, sizeof(QvJoin));
    for (guint i = 0; voice->edges && i < voice->edges->len; i++)
        qv_joins_add_edges(joins, desk->sound, settings, g_array_index(voice->edges, QvRect, i),
                           qv_desk_motion(desk, 0).semitones);
    QvShift shift = shift_of(&voice->motion);
    shift.bend = voice->bend;
    shift.joins = joins->len > 0 ? joins : NULL;
    shift.guide = guide;
    shift.since_s = find_beginning(opening);
    return qv_shifted_new(selected, &shift, settings->fft);
}

static uint64_t key_of_shifted(const QvDesk *desk, const QvVoice *voice)
{
    QvMotion motion = voice->motion;
    motion.move_s = 0;
    uint64_t key = qv_hash(key_of_selected(desk, voice->field, voice->cut),
                           voice->guide ? key_of_selected(desk, voice->guide, voice->cut) : 0);
    key = qv_hash(qv_hash(key, qv_motion_hash(&motion)), motion.keep_formants);
    key = qv_hash(key, qv_treatment_hash(&(QvTreatment){.line = voice->bend}));
    for (guint i = 0; voice->joins && i < voice->joins->len; i++) {
        const QvJoin *join = &g_array_index(voice->joins, QvJoin, i);
        key = qv_hash_double(qv_hash_double(qv_hash_double(key, join->time_s), join->glide_s),
                             join->semitones);
    }
    return key;
}

QvSignal *qv_voice_open(const QvDesk *desk, const QvVoice *voice, double from_s, bool live)
{
    const Opening opening = {desk, voice, voice->field, from_s, live};
    const bool kept =
        qv_cut_is_short(desk, voice->cut) && (voice->bend || qv_motion_shifts(&voice->motion));
    g_autoptr(QvSignal) sound =
        kept ? qv_clip_new(desk->source,
                           &(QvClipSpec){
                               live ? QV_CLIP_SHIFTED : QV_CLIP_WHOLE, key_of_shifted(desk, voice),
                               span_of(desk, voice->cut, qv_motion_reach_s(desk, &voice->motion)),
                               shift_sound, &opening})
             : shift_sound(&opening);
    const int64_t delay = llround(voice->motion.move_s * desk->source->rate);
    return delay == 0 ? g_steal_pointer(&sound)
                      : new_placed(sound, (QvSpan){0, desk->source->frames}, 0, delay);
}
