#include "analysis/share/join.h"

#include "fft/fft.h"
#include "transform/window.h"

#define SAME_CENTS 40
#define LONGEST_GAP_S 0.06

/* Each partial is measured in steps, from BEFORE steps ahead of the joint. */
#define PARTIALS 8
#define STEP_S 0.015
#define BEFORE 8
#define STEPS 18
#define WINDOW_S 0.05
#define LEAST_PERIODS 6

/* A new attack raises nearly all partials by this much; another note's raises only a few. The less
 * sure the finder is of the later note, the more is asked. */
#define SURE_ATTACK_DB 2.5
#define DOUBT_DB 3
#define FULL_DOUBT 0.15
#define STEADY_SHARE 0.4

static double power_at(const QvBuffer *samples, int64_t first, const QvComplex *wave,
                       int64_t length)
{
    double power = 1e-30;
    for (int c = 0; c < samples->channels; c++) {
        QvComplex sum = 0;
        for (int64_t i = 0; i < length; i++)
            sum += samples->channel[c][first + i] * wave[i];
        power += qv_power(sum);
    }
    return power;
}

/* The part of the partials, by loudness, that rises by less than `attack_db` at a time. */
static double steady_share(QvSignal *source, double time_s, double hz, double attack_db)
{
    const int64_t length =
        llround(qv_clamp(LEAST_PERIODS / hz, WINDOW_S, 4 * WINDOW_S) * source->rate);
    const int64_t step = llround(STEP_S * source->rate);
    g_autoptr(QvBuffer) samples = qv_buffer_new(source->channels, length + STEPS * step);
    qv_signal_read(source, llround(time_s * source->rate) - BEFORE * step - length / 2, samples);
    g_autofree QvComplex *wave = g_new(QvComplex, length);
    double steady = 0, all = 1e-30;
    for (int h = 1; h <= PARTIALS && h * hz < source->rate / 2.0; h++) {
        for (int64_t i = 0; i < length; i++)
            wave[i] = qv_window_at(QV_WINDOW_HANN, 2 * (double)i / (double)length - 1) *
                      qv_phasor(2 * G_PI * h * hz * (double)i / source->rate);
        double least = INFINITY, rise = 1;
        for (int i = 0; i < STEPS; i++) {
            const double power = power_at(samples, i * step, wave, length);
            least = fmin(least, power);
            rise = fmax(rise, power / least);
        }
        const double loudness = cbrt(least);
        steady += 10 * log10(rise) < attack_db ? loudness : 0;
        all += loudness;
    }
    return steady / all;
}

bool qv_note_goes_on(QvSignal *source, const QvScoreNote *earlier, const QvScoreNote *later)
{
    if (later->start_s <= earlier->start_s || later->end_s <= earlier->end_s ||
        fabs(later->start_s - earlier->end_s) > LONGEST_GAP_S ||
        fabs(1200 * log2(later->pitch_hz / earlier->pitch_hz)) > SAME_CENTS)
        return false;
    const double attack_db =
        SURE_ATTACK_DB + DOUBT_DB * fmin((1 - later->confidence) / FULL_DOUBT, 1);
    return steady_share(source, later->start_s, earlier->pitch_hz, attack_db) > STEADY_SHARE;
}

QvScoreNote qv_note_join(const QvScoreNote *earlier, const QvScoreNote *later)
{
    const bool greater =
        (later->end_s - later->start_s) * qv_db_to_gain(later->level_db - earlier->level_db) >
        earlier->end_s - earlier->start_s;
    QvScoreNote note = *earlier;
    note.end_s = later->end_s;
    note.pitch_hz = greater ? later->pitch_hz : earlier->pitch_hz;
    note.level_db = fmax(earlier->level_db, later->level_db);
    note.line = qv_line_new(note.start_s, (int)((note.end_s - note.start_s) / QV_LINE_STEP_S) + 1);
    for (int i = 0; i < note.line->count; i++) {
        const double time_s = note.start_s + i * QV_LINE_STEP_S;
        const QvScoreNote *part = time_s < later->start_s ? earlier : later;
        note.line->cents[i] = (int16_t)lround(1200 * log2(part->pitch_hz / note.pitch_hz) +
                                              qv_line_cents_at(part->line, time_s));
    }
    return note;
}
