#include "analysis/finder/decode.h"

#include "analysis/finder/features.h"
#include "base/text.h"

#define FRAME_S ((double)QV_FEATURE_HOP / QV_FEATURE_RATE)
#define SHORTEST_FRAMES 3
#define LONGEST_FRAMES (16 * QV_BLOCK_FRAMES)

/* Until the sound is over or the key is surely played again. A faint note is measured against its
 * own height, and a lull is part of the note if the key then sounds for a while. */
static int length_from(QvPlace place)
{
    int length = SHORTEST_FRAMES, run = 0, quiet = 0;
    double top = 0;
    for (int i = SHORTEST_FRAMES; i < LONGEST_FRAMES && quiet < QV_GAP_FRAMES; i++) {
        if (qv_start_confidence(qv_place_moved(place, i, 0)) >= QV_SURE)
            break;
        const double sounding = qv_place_cell(place, i).sounding;
        top = fmax(top, sounding);
        quiet = sounding < QV_LINGERS ? quiet + 1 : 0;
        run = sounding >= fmax(QV_SOUNDS * top, QV_LINGERS) ? run + 1 : 0;
        if (run > (i - length < QV_GAP_FRAMES ? 0 : QV_NEAR_FRAMES))
            length = i + 1;
    }
    return length;
}

QvScoreNote qv_decode_note(QvPlace place, int length, double tuning_hz)
{
    QvLine *line = qv_line_new((double)place.frame * FRAME_S, length);
    for (int i = 0; i < length; i++)
        line->cents[i] = (int16_t)lround(100 * (double)qv_place_cell(place, i).bend);
    /* Starts on one key are more than two frames apart. */
    const int64_t slot = (place.frame / 2 * QV_KEYS + place.key) % (G_MAXINT - QV_FIRST_FOUND_ID);
    return (QvScoreNote){
        .id = QV_FIRST_FOUND_ID + 1 + (int)slot,
        .start_s = fmax((double)place.frame + qv_start_offset(place), 0) * FRAME_S,
        .end_s = ((double)(place.frame + length) - 0.5) * FRAME_S,
        .pitch_hz = qv_pitch_hz(QV_LOWEST_KEY + place.key, tuning_hz),
        .line = line,
    };
}

static void add_followers(QvPlace place, int first, int length, double tuning_hz, GArray *notes)
{
    for (int side = -1; side <= 1; side += 2) {
        for (int i = first; i < length - SHORTEST_FRAMES; i++) {
            const QvPlace later = qv_place_moved(place, i, side);
            if (qv_start_confidence(later) < QV_SURE)
                continue;
            QvScoreNote note = qv_decode_note(later, length - i, tuning_hz);
            note.id = 0;
            note.confidence = QV_SURE;
            g_array_append_val(notes, note);
        }
    }
}

GArray *qv_decode_block(QvActivity *activity, int64_t block, double tuning_hz)
{
    GArray *notes = qv_score_notes_new();
    for (int key = 0; key < QV_KEYS; key++) {
        for (int64_t i = 0; i < QV_BLOCK_FRAMES; i++) {
            const QvPlace place = {activity, block * QV_BLOCK_FRAMES + i, key};
            const double confidence = qv_start_confidence(place);
            if (confidence < QV_LEAST_CONFIDENCE)
                continue;
            const int length = length_from(place);
            QvScoreNote note = qv_decode_note(place, length, tuning_hz);
            note.confidence = confidence;
            g_array_append_val(notes, note);
            if (confidence >= QV_SURE)
                add_followers(place, (int)(QV_BLOCK_FRAMES - i), length, tuning_hz, notes);
        }
    }
    return notes;
}
