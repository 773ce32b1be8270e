/* Moments are analysed in parallel, turned in order, and synthesised in parallel. They lie on a
 * grid fixed to the stretched sound, and their samples overlap and add. */
#include "shift/vocoder.h"

#include "base/blocks.h"
#include "base/parallel.h"
#include "shift/formants.h"
#include "shift/rotation.h"

/* A batch spans about this many samples, so that its moments stay in the cache. */
#define BATCH_SAMPLES 49152
#define LEAST_MOMENTS 4
#define MOST_MOMENTS 64
#define RUNS_PER_THREAD 3
#define PROBE_FRAMES 256

/* The latest samples read from a signal, so that it is read in order and only once. */
typedef struct {
    QvSignal *signal;
    QvBuffer *samples;
    int64_t start;
} Feed;

typedef struct {
    QvPlace place;
    QvMoment *moment; /* NULL in silence */
    QvBlock *block;   /* NULL while catching up */
} Step;

typedef struct {
    QvSignal signal;
    const QvShiftGrid *grid;
    QvCourse *course;
    bool keep_formants;
    double formant_ratio;
    int64_t first_index, catch_up_end; /* moments: the first with sound, and QV_CATCH_UP_S on */
    Feed guide, input;                 /* the input's is used only if it is not its own guide */
    QvBlocks blocks;
    int64_t next_index;
    Step steps[1 + MOST_MOMENTS]; /* the last of the batch before, and then the present batch */
    int64_t batch, run;           /* moments in the present batch, and in one task of it */
    double *before_attack;        /* the powers of the cells, before the latest attack */
} Vocoder;

static void feed_move(Feed *feed, int64_t start, int64_t end)
{
    QvBuffer *samples = qv_buffer_new(feed->signal->channels, end - start);
    int64_t kept = 0;
    if (feed->samples && feed->start <= start) {
        kept = CLAMP(feed->start + feed->samples->frames - start, 0, samples->frames);
        qv_buffer_copy_at(samples, start, feed->samples, feed->start);
    }
    const QvBuffer fresh = qv_buffer_slice(samples, kept, samples->frames - kept);
    qv_signal_read(feed->signal, start + kept, &fresh);
    qv_buffer_free(feed->samples);
    *feed = (Feed){feed->signal, samples, start};
}

static QvMomentBins *feed_spectra(const Feed *feed, const QvShiftGrid *grid, int64_t center,
                                  int64_t reach)
{
    return qv_moment_transform(grid, feed->samples, center - feed->start, reach);
}

static int64_t center_of(const Vocoder *vocoder, int64_t index)
{
    return index * vocoder->grid->hop + vocoder->grid->hop / 2;
}

static double on_course(const Vocoder *vocoder, int64_t index)
{
    return qv_course_input(vocoder->course, (double)center_of(vocoder, index));
}

static void measure(const Vocoder *vocoder, const Step *step)
{
    const Step *earlier = step - 1;
    if (step->moment)
        qv_rotation_measure(vocoder->grid, step->moment, earlier->moment,
                            step->place.input - earlier->place.input, vocoder->guide.samples,
                            step->place.input - vocoder->guide.start);
}

/* A task takes a run of moments, and leaves the measuring of its first, which needs another's. */
static void analyze(int64_t index, void *data)
{
    Vocoder *vocoder = data;
    const int64_t first = index * vocoder->run;
    for (int64_t i = first; i < MIN(first + vocoder->run, vocoder->batch); i++) {
        Step *step = &vocoder->steps[1 + i];
        step->moment = qv_moment_new(vocoder->grid,
                                     feed_spectra(&vocoder->guide, vocoder->grid, step->place.input,
                                                  vocoder->grid->short_reach));
        if (i > first)
            measure(vocoder, step);
    }
}

static void turn(Vocoder *vocoder, const Step *step)
{
    const QvShiftGrid *grid = vocoder->grid;
    const Step *earlier = step - 1;
    const bool sees_attack = step->place.attack != QV_NO_ATTACK;
    if (!earlier->moment)
        memset(vocoder->before_attack, 0, grid->cells * sizeof(double));
    else if (sees_attack && step->place.attack != earlier->place.attack)
        memcpy(vocoder->before_attack, earlier->moment->powers, grid->cells * sizeof(double));
    if (!step->moment)
        return;
    qv_rotation_carry(step->moment, earlier->moment);
    if (sees_attack)
        qv_rotation_restart(grid, step->moment, vocoder->before_attack);
    const double input = qv_course_input(vocoder->course, (double)step->place.stretched);
    const QvPull pull = qv_course_pull(
        vocoder->course, input, (double)grid->hop / qv_course_stretch(vocoder->course, input));
    if (pull.share > 0)
        qv_rotation_pull(step->moment, step->place, pull);
}

static void synthesize(int64_t index, void *data)
{
    const Vocoder *vocoder = data;
    const Step *step = &vocoder->steps[1 + index];
    if (!step->moment || !step->block)
        return;
    const bool guided = vocoder->input.signal != NULL;
    g_autofree QvMomentBins *own = guided
                                       ? feed_spectra(&vocoder->input, vocoder->grid,
                                                      step->place.input, vocoder->grid->long_reach)
                                       : NULL;
    if (guided && !own)
        return;
    const double ratio = qv_course_ratio(vocoder->course, (double)step->place.input);
    const double formants = vocoder->formant_ratio / (vocoder->keep_formants ? ratio : 1);
    if (formants != 1)
        qv_formants_move(vocoder->grid, step->moment, formants);
    /* What resampling would take past Nyquist is dropped. */
    step->block->samples = qv_moment_synthesize(vocoder->grid, step->moment,
                                                guided ? own : step->moment->spectra, 1 / ratio);
}

/* Reads the input for the next `count` moments, and places them. */
static void place_batch(Vocoder *vocoder, int64_t count, QvBlock *const *blocks)
{
    int64_t start = INT64_MAX, end = INT64_MIN;
    for (int64_t i = 0; i < count; i++) {
        const double input = on_course(vocoder, vocoder->next_index + i);
        const int64_t reach =
            qv_timing_reach(vocoder->grid, qv_course_stretch(vocoder->course, input));
        start = MIN(start, llround(input) - reach);
        end = MAX(end, llround(input) + reach);
    }
    feed_move(&vocoder->guide, start, end);
    if (blocks && vocoder->input.signal)
        feed_move(&vocoder->input, start, end);
    g_autoptr(GArray) attacks =
        qv_timing_find_attacks(vocoder->grid, vocoder->guide.samples, start);
    for (int64_t i = 0; i < count; i++)
        vocoder->steps[1 + i] = (Step){qv_timing_place(vocoder->grid, vocoder->course, attacks,
                                                       center_of(vocoder, vocoder->next_index + i)),
                                       NULL, blocks ? blocks[i] : NULL};
}

static void run_batch(Vocoder *vocoder, int64_t count, QvBlock *const *blocks)
{
    place_batch(vocoder, count, blocks);
    vocoder->batch = count;
    vocoder->run = qv_ceil_div(count, (int64_t)RUNS_PER_THREAD * qv_parallel_threads());
    qv_parallel_for(qv_ceil_div(count, vocoder->run), analyze, vocoder);
    for (int64_t i = 0; i < count; i++) {
        if (i % vocoder->run == 0)
            measure(vocoder, &vocoder->steps[1 + i]);
        turn(vocoder, &vocoder->steps[1 + i]);
    }
    if (blocks)
        qv_parallel_for(count, synthesize, vocoder);
    for (int64_t i = 0; i < count; i++)
        qv_moment_free(vocoder->steps[i].moment);
    vocoder->steps[0] = vocoder->steps[count];
    vocoder->next_index += count;
}

/* How many moments make a batch, where they are `hops` hops apart. */
static int64_t batch_length(const Vocoder *vocoder, double hops)
{
    const double samples = hops * (double)(vocoder->grid->hop * vocoder->signal.channels);
    return qv_floor_within(BATCH_SAMPLES / samples, LEAST_MOMENTS, MOST_MOMENTS);
}

/* Works through the next `count` moments. Without `blocks` only the angles are carried on. */
static void run_moments(Vocoder *vocoder, int64_t count, QvBlock *const *blocks)
{
    for (int64_t done = 0; done < count; done += vocoder->batch) {
        const double stretch =
            qv_course_stretch(vocoder->course, on_course(vocoder, vocoder->next_index));
        run_batch(vocoder, MIN(batch_length(vocoder, fmax(0.5 / stretch, 1)), count - done),
                  blocks ? blocks + done : NULL);
    }
}

static bool is_silent_around(const Vocoder *vocoder, double input, int64_t reach)
{
    g_autoptr(QvBuffer) samples = qv_buffer_new(vocoder->signal.channels, 2 * reach);
    qv_signal_read(vocoder->guide.signal, llround(input) - reach, samples);
    return qv_buffer_is_silent(samples);
}

/* Nothing is carried across a silence, so catching up may begin in the last one before `index`. */
static int64_t find_silence(const Vocoder *vocoder, int64_t index)
{
    const QvShiftGrid *grid = vocoder->grid;
    for (; index > vocoder->first_index; index -= grid->long_window.length / grid->hop) {
        const double input = on_course(vocoder, index);
        if (is_silent_around(vocoder, input, PROBE_FRAMES / 2) &&
            is_silent_around(vocoder, input,
                             qv_timing_reach(grid, qv_course_stretch(vocoder->course, input))))
            return index;
    }
    return vocoder->first_index;
}

/* Gets ready for moment `index`, which is not the next. */
static void jump(Vocoder *vocoder, int64_t index)
{
    const bool catches_up = index > vocoder->first_index && index < vocoder->catch_up_end;
    if (!catches_up || vocoder->next_index < vocoder->first_index || vocoder->next_index > index) {
        g_clear_pointer(&vocoder->steps[0].moment, qv_moment_free);
        vocoder->next_index = catches_up ? find_silence(vocoder, index) : index;
    }
    run_moments(vocoder, index - vocoder->next_index, NULL);
}

static void read_piece(Vocoder *vocoder, int64_t start, const QvBuffer *out)
{
    g_autoptr(GPtrArray) missing = qv_blocks_plan(&vocoder->blocks, start, out->frames);
    if (missing->len > 0 && ((QvBlock *)missing->pdata[0])->index != vocoder->next_index) {
        qv_blocks_forget(&vocoder->blocks);
        g_ptr_array_unref(missing);
        missing = qv_blocks_plan(&vocoder->blocks, start, out->frames);
        jump(vocoder, ((QvBlock *)missing->pdata[0])->index);
    }
    run_moments(vocoder, missing->len, (QvBlock **)missing->pdata);
    qv_buffer_silence(out);
    qv_blocks_add(&vocoder->blocks, start, out);
}

static void vocoder_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    Vocoder *vocoder = (Vocoder *)signal;
    const int64_t piece = vocoder->grid->hop * batch_length(vocoder, 1);
    for (int64_t done = 0; done < out->frames; done += piece) {
        const QvBuffer part = qv_buffer_slice(out, done, MIN(piece, out->frames - done));
        read_piece(vocoder, start + done, &part);
    }
}

static void vocoder_finalize(QvSignal *signal)
{
    Vocoder *vocoder = (Vocoder *)signal;
    qv_blocks_clear(&vocoder->blocks);
    qv_moment_free(vocoder->steps[0].moment);
    qv_buffer_free(vocoder->guide.samples);
    qv_buffer_free(vocoder->input.samples);
    qv_signal_unref(vocoder->guide.signal);
    qv_course_free(vocoder->course);
    g_free(vocoder->before_attack);
}

static int64_t index_at(const Vocoder *vocoder, double input)
{
    return llround(qv_course_stretched(vocoder->course, input) / (double)vocoder->grid->hop);
}

QvSignal *qv_vocoder_new(QvSignal *input, const QvShift *shift, double speed, QvFftBackend fft)
{
    static const QvSignalClass KIND = {.read = vocoder_read, .finalize = vocoder_finalize};
    Vocoder *vocoder = qv_signal_alloc(&KIND, sizeof *vocoder, input);
    const QvShiftGrid *grid = vocoder->grid =
        qv_shift_grid_get(input->rate, exp2(shift->semitones / 12), fft);
    const bool guided = shift->guide && shift->guide != input;
    const QvCourse *course = vocoder->course = qv_course_new(shift, speed, input->rate);
    vocoder->signal.frames = llround(qv_course_stretched(course, (double)input->frames));
    vocoder->keep_formants = shift->keep_formants;
    vocoder->formant_ratio = exp2(shift->formant_semitones / 12);
    vocoder->guide.signal = qv_signal_ref(guided ? shift->guide : input);
    vocoder->input.signal = guided ? input : NULL;
    vocoder->before_attack = g_new0(double, grid->cells);
    vocoder->next_index = INT64_MIN;

    const double since = qv_clamp(shift->since_s * input->rate, 0, (double)input->frames);
    const int64_t reach = qv_timing_reach(grid, qv_course_stretch(course, since));
    vocoder->first_index = index_at(vocoder, since - (double)reach) - 1;
    /* A change of speed must be heard at once, so it never catches up. */
    vocoder->catch_up_end =
        index_at(vocoder, since + (speed == 1 ? QV_CATCH_UP_S * input->rate : 0));
    qv_blocks_init(&vocoder->blocks, grid->hop, (grid->short_window.length - grid->hop) / 2,
                   grid->short_window.length);
    return &vocoder->signal;
}

const QvCourse *qv_vocoder_course(const QvSignal *vocoder)
{
    return ((const Vocoder *)vocoder)->course;
}
