#include "score/formats/midi-codes.h"
#include "score/formats/midi-events.h"
#include "score/notes.h"

static QvNoteList *through_midi(const QvNoteList *list, const QvMidiOptions *options,
                                QvMidiEvents *song)
{
    g_autoptr(GString) bytes = qv_note_list_format(list, QV_NOTES_MIDI, options);
    g_assert_true(qv_midi_events_parse(song, (const uint8_t *)bytes->str, bytes->len, NULL));
    return parse_notes(bytes->str, bytes->len);
}

static const QvMidiEvent *nth_start(const QvMidiEvents *song, guint n)
{
    for (guint i = 0; i < song->events->len; i++) {
        const QvMidiEvent *event = &g_array_index(song->events, QvMidiEvent, i);
        if ((event->status & 0xF0) == QV_MIDI_NOTE_ON && n-- == 0)
            return event;
    }
    g_assert_not_reached();
}

static void test_bytes(void)
{
    static const char WANT[] =
        "MThd\0\0\0\6\0\1\0\3\x03\xC0"
        "MTrk\0\0\0\x13\0\xFF\x58\4\4\2\x18\x08\0\xFF\x51\3\x07\xA1\x20\0\xFF\x2F\0"
        "MTrk\0\0\0\x16\0\xFF\3\4Oboe\x87\x40\x90\x47\x78\x87\x40\x80\x47\0\0\xFF\x2F\0"
        "MTrk\0\0\0\x17\x8F\0\x91\x3C\x26\x8F\0\x81\x3C\0"
        "\0\x91\x3C\x78\x87\x40\x81\x3C\0\0\xFF\x2F\0";
    g_autoptr(QvNoteList) list = qv_note_list_new(440);
    add_note(list, 60.3, 1, 2, NULL)->note.level_db = -40;
    add_note(list, 71, 0.5, 1, "Oboe");
    add_note(list, 60, 2, 2.5, "C4")->loose = true;
    g_autoptr(GString) bytes = qv_note_list_format(list, QV_NOTES_MIDI, NULL);
    g_assert_cmpmem(bytes->str, (int)bytes->len, WANT, sizeof WANT - 1);
}

/* A wandering pulse with a rest in it, after lead-ins of every kind. */
static void test_on_the_beats(void)
{
    static const struct {
        double seconds;
        int beats;
    } LEAD_INS[] = {{0, 0}, {0.02, 0}, {0.15, 1}, {0.7, 1}, {3.1, 5}, {60, 100}};
    for (size_t k = 0; k < G_N_ELEMENTS(LEAD_INS); k++) {
        g_autoptr(GArray) beats_s = g_array_new(FALSE, FALSE, sizeof(double));
        g_autoptr(QvNoteList) list = qv_note_list_new(440);
        double time_s = LEAD_INS[k].seconds;
        for (int i = 0; i < 500; i++) {
            g_array_append_val(beats_s, time_s);
            add_note(list, 60, time_s, time_s + 0.3, NULL);
            time_s += i == 1 ? 4 * 0.6 : i == 0 ? 0.6 : g_test_rand_double_range(0.5, 0.7);
        }
        add_note(list, 60, time_s + 100, time_s + 101, NULL);
        g_auto(QvMidiEvents) song = {0};
        g_autoptr(QvNoteList) again =
            through_midi(list, &(QvMidiOptions){.beats_s = beats_s}, &song);
        for (guint i = 0; i < list->notes->len; i++) {
            const QvScoreNote *want = &qv_note_list_at(list, i)->note;
            const QvScoreNote *got = &qv_note_list_at(again, i)->note;
            g_assert_cmpfloat_with_epsilon(got->start_s, want->start_s, 0.0005);
            g_assert_cmpfloat_with_epsilon(got->end_s, want->end_s, 0.0005);
            if (i < beats_s->len && want->start_s != 0.02)
                g_assert_cmpint(nth_start(&song, i)->tick, ==,
                                (LEAD_INS[k].beats + i + (i > 1 ? 3 : 0)) * QV_TICKS_PER_BEAT);
        }
    }
}

static void test_fixed_tempo(void)
{
    g_autoptr(QvNoteList) list = qv_note_list_new(440);
    add_note(list, 60, 7 * 60 / 93.0, 5, NULL);
    add_note(list, 62, 900000, 900001, NULL); /* further off than one step of a track can go */
    g_auto(QvMidiEvents) song = {0};
    g_autoptr(QvNoteList) again = through_midi(list, &(QvMidiOptions){.tempo_bpm = 93}, &song);
    g_assert_cmpint(nth_start(&song, 0)->tick, ==, 7 * QV_TICKS_PER_BEAT);
    assert_notes(again, "60 4.516-5;62 900000-900001;");
}

/* Plays the file as a synthesiser would, in which any end releases that key of that channel. At one
 * tick the tracks come in the worst order. */
static int by_tick_and_last_track(const void *a, const void *b)
{
    const QvMidiEvent *left = a, *right = b;
    return left->tick != right->tick ? (int)(left->tick - right->tick) : right->track - left->track;
}

static void assert_no_key_is_struck_while_down(GArray *events)
{
    bool down[QV_MIDI_CHANNELS][QV_MIDI_KEYS] = {0};
    g_array_sort(events, by_tick_and_last_track);
    for (guint i = 0; i < events->len; i++) {
        const QvMidiEvent *event = &g_array_index(events, QvMidiEvent, i);
        g_assert_cmpint(event->status & 0x0F, !=, QV_MIDI_DRUM_CHANNEL);
        if (event->status < QV_MIDI_CONTROL) {
            bool *key = &down[event->status & 0x0F][event->first];
            g_assert_cmpint(*key, ==, event->status < QV_MIDI_NOTE_ON);
            *key = !*key;
        }
    }
}

/* From a few notes to more on one key than there are channels. */
static void test_overlaps(void)
{
    for (int trial = 0; trial < 40; trial++) {
        g_autoptr(QvNoteList) list = qv_note_list_new(440);
        const int count = 3 + 5 * trial;
        double sum_s = 0, last_s = 0;
        for (int i = 0; i < count; i++) {
            const double start_s = g_test_rand_int_range(0, 8) / 4.0;
            const double end_s = start_s + g_test_rand_int_range(1, 6) / 4.0;
            add_note(list, 60 + i % 2, start_s, end_s, (const char *[]){"a", "b", "c"}[i % 3]);
            sum_s += end_s - start_s;
            last_s = fmax(last_s, end_s);
        }
        g_auto(QvMidiEvents) song = {0};
        g_autoptr(QvNoteList) again =
            through_midi(list, &(QvMidiOptions){.bends = trial % 2}, &song);
        assert_no_key_is_struck_while_down(song.events);
        g_autoptr(QvScore) score = qv_note_list_score(again);
        g_assert_cmpint(score->count, ==, count);
        g_assert_cmpfloat_with_epsilon(score->latest_end_s[count - 1], last_s, 0.05);
        for (int i = 0; i < count; i++)
            sum_s -= score->notes[i].end_s - score->notes[i].start_s;
        if (count < 30)
            g_assert_cmpfloat_with_epsilon(sum_s, 0, 1e-6);
    }
}

/* A chord of notes that each bend their own way, one of them past the usual range, at a tuning that
 * the reader is not told. */
static void test_bends(void)
{
    static const double DEPTHS[] = {0, 40, -60, 450};
    g_autoptr(QvNoteList) list = qv_note_list_new(392);
    for (size_t i = 0; i < G_N_ELEMENTS(DEPTHS); i++)
        add_note(list, 60.2 + 4.1 * (double)i, 1, 2, NULL)->note.line =
            DEPTHS[i] != 0 ? new_vibrato(1, DEPTHS[i]) : NULL;
    g_auto(QvMidiEvents) song = {0};
    g_autoptr(QvNoteList) again = through_midi(list, &(QvMidiOptions){.bends = true}, &song);
    for (guint i = 0; i < list->notes->len; i++) {
        const QvScoreNote *want = &qv_note_list_at(list, i)->note;
        const QvScoreNote *got = &qv_note_list_at(again, i)->note;
        g_assert_cmpint(nth_start(&song, i)->status, ==, QV_MIDI_NOTE_ON + i);
        for (int step = 0; step < 62; step++) {
            const double time_s = 1 + step * QV_LINE_STEP_S;
            g_assert_cmpfloat_with_epsilon(1200 * log2(got->pitch_hz / want->pitch_hz) +
                                               qv_line_cents_at(got->line, time_s),
                                           qv_line_cents_at(want->line, time_s), 0.6);
        }
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/midi-write/bytes", test_bytes);
    g_test_add_func("/midi-write/on-the-beats", test_on_the_beats);
    g_test_add_func("/midi-write/fixed-tempo", test_fixed_tempo);
    g_test_add_func("/midi-write/overlaps", test_overlaps);
    g_test_add_func("/midi-write/bends", test_bends);
    return g_test_run();
}
