#include "base/text.h"

#include <langinfo.h>

QvShortText qv_text_number(double value, int decimals)
{
    char format[8];
    g_snprintf(format, sizeof format, "%%.%df", decimals);
    QvShortText result;
    g_ascii_formatd(result.text, sizeof result.text, format, value);
    return result;
}

QvShortText qv_text_clock(double seconds, int decimals)
{
    const double unit = pow(10, decimals);
    const double rounded = round(fmax(seconds, 0) * unit) / unit;
    const int minutes = (int)(rounded / 60);
    const int width = decimals > 0 ? decimals + 3 : 2;
    const double rest = rounded - minutes * 60.0;
    QvShortText result;
    if (minutes >= 60)
        g_snprintf(result.text, sizeof result.text, "%d:%02d:%0*.*f", minutes / 60, minutes % 60,
                   width, decimals, rest);
    else
        g_snprintf(result.text, sizeof result.text, "%d:%0*.*f", minutes, width, decimals, rest);
    return result;
}

bool qv_text_parse_number(const char *text, double low, double high, double *value, GError **error)
{
    g_autofree char *plain = g_strstrip(g_strdup(text));
    if (g_str_equal(nl_langinfo(RADIXCHAR), ","))
        g_strdelimit(plain, ",", '.');
    char *end = NULL;
    const double number = g_ascii_strtod(plain, &end);
    if (end == plain || *end != '\0' || !isfinite(number)) {
        g_autofree char *shown = g_utf8_make_valid(text, -1);
        return qv_fail(error, QV_ERROR_ARGUMENT, _("“%s” is not a number"), shown);
    }
    if (number < low || number > high)
        return qv_fail(error, QV_ERROR_ARGUMENT, _("%s is outside the range %.10g to %.10g"), plain,
                       low, high);
    *value = number;
    return true;
}

bool qv_text_parse_int(const char *text, int low, int high, int *value, GError **error)
{
    double number = 0;
    if (!qv_text_parse_number(text, low, high, &number, error))
        return false;
    if (number != floor(number))
        return qv_fail(error, QV_ERROR_ARGUMENT, _("%s is not a whole number"), text);
    *value = (int)number;
    return true;
}

bool qv_text_parse_choice(const char *text, const char *const *choices, int *index, GError **error)
{
    g_autoptr(GString) all = g_string_new(NULL);
    for (int i = 0; choices[i]; i++) {
        if (g_ascii_strcasecmp(text, choices[i]) == 0) {
            *index = i;
            return true;
        }
        g_string_append_printf(all, "%s%s", i > 0 ? ", " : "", choices[i]);
    }
    g_autofree char *shown = g_utf8_make_valid(text, -1);
    return qv_fail(error, QV_ERROR_ARGUMENT, _("“%s” is not one of %s"), shown, all->str);
}

/* Without a mark, UTF-16 shows by the zero half of its first character, which is ASCII in JSON. */
static const char *utf16_order(const guint8 *bytes, size_t size)
{
    if (size < 2)
        return NULL;
    if ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] != 0 && bytes[1] == 0))
        return "UTF-16LE";
    if ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (bytes[0] == 0 && bytes[1] != 0))
        return "UTF-16BE";
    return NULL;
}

char *qv_text_decode(const char *bytes, size_t size, GError **error)
{
    const char *order = utf16_order((const guint8 *)bytes, size);
    g_autofree char *converted =
        order ? g_convert(bytes, (gssize)size, "UTF-8", order, NULL, &size, NULL) : NULL;
    if (order)
        bytes = converted;
    if (!bytes || !g_utf8_validate_len(bytes, size, NULL)) {
        qv_fail(error, QV_ERROR_FAILED, _("it is not text in UTF-8 or UTF-16"));
        return NULL;
    }
    const size_t mark = size >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    return g_strndup(bytes + mark, size - mark);
}

char *qv_text_file_name(const char *name)
{
    enum {
        MAX_BYTES = 120
    };
    g_autofree char *valid = g_utf8_make_valid(name, -1);
    GString *safe = g_string_new(NULL);
    for (const char *at = valid; *at && safe->len < MAX_BYTES; at = g_utf8_next_char(at)) {
        const gunichar letter = g_utf8_get_char(at);
        const bool reserved = letter < 128 && strchr("/\\:*?\"<>|", (int)letter);
        const bool misleading = safe->len == 0 && (letter == '.' || letter == '-');
        g_string_append_unichar(safe,
                                reserved || misleading || g_unichar_iscntrl(letter) ? '_' : letter);
    }
    if (safe->len == 0)
        g_string_append_c(safe, '_');
    return g_string_free(safe, FALSE);
}

double qv_pitch_key(double hz, double tuning_hz)
{
    return 69 + 12 * log2(hz / tuning_hz);
}

double qv_pitch_hz(double key, double tuning_hz)
{
    return tuning_hz * exp2((key - 69) / 12);
}

QvShortText qv_pitch_name(int key)
{
    return qv_pitch_spell(key, false);
}

QvShortText qv_pitch_spell(int key, bool flats)
{
    static const char *const NAMES[][12] = {
        {"C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"},
        {"C", "D♭", "D", "E♭", "E", "F", "G♭", "G", "A♭", "A", "B♭", "B"}};
    const int octave = (int)qv_floor_div(key, 12);
    QvShortText result;
    g_snprintf(result.text, sizeof result.text, "%s%d", NAMES[flats][key - 12 * octave],
               octave - 1);
    return result;
}

bool qv_pitch_parse(const char *text, int *key)
{
    static const int STEPS[] = {9, 11, 0, 2, 4, 5, 7};
    static const struct {
        const char *sign;
        int shift;
    } ACCIDENTALS[] = {{"♯", 1}, {"#", 1}, {"♭", -1}, {"b", -1}, {"", 0}};
    const int letter = g_ascii_toupper(text[0]) - 'A';
    if (letter < 0 || letter >= (int)G_N_ELEMENTS(STEPS))
        return false;
    size_t i = 0;
    while (!g_str_has_prefix(text + 1, ACCIDENTALS[i].sign))
        i++;
    guint64 octave = 0;
    if (!g_ascii_string_to_unsigned(text + 1 + strlen(ACCIDENTALS[i].sign), 10, 0, 10, &octave,
                                    NULL))
        return false;
    *key = 12 * ((int)octave + 1) + STEPS[letter] + ACCIDENTALS[i].shift;
    return true;
}
