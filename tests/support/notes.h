/* Notes for the tests of the document, the renderer and projects. */
#pragma once

#include "analysis/finder/finder.h"
#include "base/text.h"
#include "document/corrections.h"
#include "document/mix-notes.h"
#include "support/support.h"

#define FOUND(index) (QV_FIRST_FOUND_ID + 1 + (index))

#define IDS(...)                                                                                   \
    g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(int)), (const int[]){__VA_ARGS__},        \
                        sizeof((const int[]){__VA_ARGS__}) / sizeof(int))

static inline QvScoreNote test_note(int id, double key, double start_s, double end_s)
{
    return (QvScoreNote){.id = id,
                         .start_s = start_s,
                         .end_s = end_s,
                         .pitch_hz = qv_pitch_hz(key, 440),
                         .level_db = -20,
                         .confidence = 1};
}

static inline QvMix *test_mix_of(const QvScoreNote *notes, int count)
{
    g_autoptr(QvScore) score = qv_score_new(notes, count);
    QvMix *mix = test_mix();
    qv_mix_set_found(mix, score, 440);
    return mix;
}

static inline QvMixNote test_mix_note(const QvMix *mix, int id)
{
    QvMixNote note = {0};
    g_assert_true(qv_mix_note(mix, id, &note));
    return note;
}

static inline bool test_has_note(const QvMix *mix, int id)
{
    return qv_mix_note(mix, id, &(QvMixNote){0});
}
