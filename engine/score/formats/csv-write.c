#include "score/formats/csv.h"

#include "base/text.h"
#include "score/formats/table.h"

void qv_csv_format(const GPtrArray *notes, double tuning_hz, GString *out)
{
    g_string_append(out,
                    "start_s,end_s,pitch_hz,midi_key,cents,note,layer,level_db,confidence\r\n");
    for (guint i = 0; i < notes->len; i++) {
        const QvListedNote *listed = notes->pdata[i];
        const QvScoreNote *note = &listed->note;
        const double exact = qv_pitch_key(note->pitch_hz, tuning_hz);
        const int key = (int)lround(exact);
        g_autoptr(GString) name = g_string_new(qv_pitch_name(key).text);
        g_string_replace(name, "♯", "#", 0);
        g_string_append_printf(
            out, "%s,%s,%s,%d,%ld,%s,", qv_text_number(fmax(note->start_s, 0), 3).text,
            qv_text_number(fmax(note->end_s, 0), 3).text, qv_text_number(note->pitch_hz, 2).text,
            key, lround(100 * (exact - key)), name->str);
        qv_table_append_text(out, listed->part);
        g_string_append_printf(out, ",%s,%s\r\n", qv_text_number(note->level_db, 1).text,
                               qv_text_number(note->confidence, 2).text);
    }
}
