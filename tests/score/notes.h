/* Making and checking lists of notes, at a tuning of 440 Hz. */
#pragma once

#include "base/text.h"
#include "score/files.h"
#include "support/support.h"

static inline QvScoreNote note_on(double key, double start_s, double end_s)
{
    return (QvScoreNote){.start_s = start_s,
                         .end_s = end_s,
                         .pitch_hz = qv_pitch_hz(key, 440),
                         .level_db = -20,
                         .confidence = 1};
}

static inline QvListedNote *add_note(QvNoteList *list, double key, double start_s, double end_s,
                                     const char *part)
{
    const QvScoreNote note = note_on(key, start_s, end_s);
    return qv_note_list_add(list, &note, part);
}

/* A line for a note of one second that goes to and fro by `depth` cents, five times. */
static inline QvLine *new_vibrato(double start_s, double depth)
{
    QvLine *line = qv_line_new(start_s, (int)(1 / QV_LINE_STEP_S) + 1);
    for (int i = 0; i < line->count; i++)
        line->cents[i] = (int16_t)lround(depth * sin(2 * G_PI * 5 * i * QV_LINE_STEP_S));
    return line;
}

static inline QvNoteList *parse_notes(const void *bytes, size_t size)
{
    g_autoptr(GError) error = NULL;
    QvNoteList *list = qv_note_list_parse(bytes, size, 440, &error);
    g_assert_no_error(error);
    return list;
}

static inline void assert_refused(const void *bytes, size_t size, const char *words)
{
    g_autoptr(GError) error = NULL;
    g_assert_null(qv_note_list_parse(bytes, size, 440, &error));
    assert_error_says(&error, words);
}

/* `want` has "key start-end part;" for each note. */
static inline void assert_notes(const QvNoteList *list, const char *want)
{
    g_autoptr(GString) got = g_string_new(NULL);
    for (guint i = 0; i < list->notes->len; i++) {
        const QvListedNote *listed = qv_note_list_at(list, i);
        g_string_append_printf(
            got, "%g %g-%g%s%s;", round(100 * qv_pitch_key(listed->note.pitch_hz, 440)) / 100,
            round(1000 * listed->note.start_s) / 1000, round(1000 * listed->note.end_s) / 1000,
            *listed->part ? " " : "", listed->part);
    }
    g_assert_cmpstr(got->str, ==, want);
}
