#include "project/line-text.h"

static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

#define DIGIT_BITS 5
#define MORE (1U << DIGIT_BITS)
#define MAX_DIGITS 4

void qv_line_pack(const QvLine *line, GString *text)
{
    for (int i = 0; i < line->count; i++) {
        const int step = line->cents[i] - (i > 0 ? line->cents[i - 1] : 0);
        unsigned value = step < 0 ? -2 * step - 1 : 2 * step;
        for (; value >= MORE; value /= MORE)
            g_string_append_c(text, DIGITS[MORE + value % MORE]);
        g_string_append_c(text, DIGITS[value]);
    }
}

static bool read_step(const char **text, int *step)
{
    unsigned value = 0;
    for (int i = 0; i < MAX_DIGITS && **text; i++) {
        const char *found = strchr(DIGITS, *(*text)++);
        if (!found)
            break;
        const unsigned digit = (unsigned)(found - DIGITS);
        value |= digit % MORE << (i * DIGIT_BITS);
        if (digit < MORE) {
            *step = value % 2 ? -(int)(value / 2) - 1 : (int)(value / 2);
            return true;
        }
    }
    return false;
}

QvLine *qv_line_unpack(const char **text, double start_s, int count)
{
    if (count < 1 || strnlen(*text, count) < (size_t)count)
        return NULL;
    g_autoptr(QvLine) line = qv_line_new(start_s, count);
    for (int i = 0, cents = 0; i < count; i++) {
        int step = 0;
        if (!read_step(text, &step) || ABS(cents + step) > INT16_MAX + (cents + step < 0))
            return NULL;
        cents += step;
        line->cents[i] = (int16_t)cents;
    }
    return g_steal_pointer(&line);
}
