#include "score/formats/encoding.h"

#include "base/text.h"

static char *convert(const uint8_t *bytes, size_t size, const char *encoding)
{
    char *text = g_convert((const char *)bytes, (gssize)size, "UTF-8", encoding, NULL, NULL, NULL);
    if (text && !g_utf8_validate(text, -1, NULL))
        g_clear_pointer(&text, g_free);
    return text;
}

/* Whether most of what is not ASCII comes as two letters running from `first` to `last`. Western
 * text that is read in the wrong code page has its strange letters one by one. */
static bool is_mostly(const char *text, gunichar first, gunichar last, int pairs)
{
    int strange = 0, paired = 0;
    bool before = false;
    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        const gunichar letter = g_utf8_get_char(at);
        const bool inside = letter >= first && letter <= last;
        strange += letter > 127;
        paired += inside && before;
        before = inside;
    }
    return paired >= pairs && 3 * paired >= strange;
}

/* A code page hardly ever makes well-formed UTF-8 by chance. */
static bool is_mostly_utf8(const char *bytes, size_t size)
{
    int balance = 0;
    for (size_t i = 0; i < size; i++) {
        if ((bytes[i] & 0x80) == 0)
            continue;
        const bool good = (int32_t)g_utf8_get_char_validated(bytes + i, (gssize)(size - i)) > 0;
        balance += good ? 1 : -2;
        i += good ? g_utf8_skip[(guchar)bytes[i]] - 1 : 0;
    }
    return balance > 0;
}

static char *guess(const uint8_t *bytes, size_t size, const char **guessed)
{
    static const struct {
        const char *name, *encoding;
        gunichar first, last; /* the letters that give it away */
        int pairs;            /* how many pairs of them it takes; 0 takes anything */
    } PAGES[] = {
        {"Shift JIS", "CP932", 0x3041, 0x30FF, 1},     /* kana */
        {"Windows-1251", "CP1251", 0x0430, 0x044F, 2}, /* small Cyrillic letters */
        {"GB 2312", "GB2312", 0x4E00, 0x9FFF, 1},      {"Windows-1252", "CP1252", 0, 0, 0},
        {"ISO 8859-1", "ISO-8859-1", 0, 0, 0},
    };
    if (is_mostly_utf8((const char *)bytes, size)) {
        *guessed = "UTF-8";
        return g_utf8_make_valid((const char *)bytes, (gssize)size);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(PAGES); i++) {
        g_autofree char *text = convert(bytes, size, PAGES[i].encoding);
        *guessed = PAGES[i].name;
        if (text &&
            (!PAGES[i].pairs || is_mostly(text, PAGES[i].first, PAGES[i].last, PAGES[i].pairs)))
            return g_steal_pointer(&text);
    }
    return NULL;
}

char *qv_encoding_decode(const uint8_t *bytes, size_t size, const char **guessed)
{
    if (size >= 4 &&
        (memcmp(bytes, "\xFF\xFE\0\0", 4) == 0 || memcmp(bytes, "\0\0\xFE\xFF", 4) == 0))
        return convert(bytes, size, "UTF-32");
    char *text = size > 0 ? qv_text_decode((const char *)bytes, size, NULL) : g_strdup("");
    return text || memchr(bytes, 0, size) ? text : guess(bytes, size, guessed);
}
