#include "score/scale.h"

/* A scale is a set of semitones above its tonic, bit 0 being the tonic. */
enum {
    MAJOR = 0xAB5,
    MINOR = 0x5AD,
};

static const struct {
    const char *name;
    unsigned steps;
    unsigned degrees; /* the scale of seven that it is drawn from, where it has not seven itself */
    int sharps;       /* of its key signature on C */
} MODES[QV_MODE_COUNT] = {
    [QV_MODE_MAJOR] = {N_("major"), MAJOR, 0, 0},
    [QV_MODE_MINOR] = {N_("minor"), MINOR, 0, -3},
    [QV_MODE_HARMONIC_MINOR] = {N_("harmonic minor"), 0x9AD, 0, -3},
    [QV_MODE_MELODIC_MINOR] = {N_("melodic minor"), 0xAAD, 0, -3},
    [QV_MODE_DORIAN] = {N_("dorian"), 0x6AD, 0, -2},
    [QV_MODE_PHRYGIAN] = {N_("phrygian"), 0x5AB, 0, -4},
    [QV_MODE_LYDIAN] = {N_("lydian"), 0xAD5, 0, 1},
    [QV_MODE_MIXOLYDIAN] = {N_("mixolydian"), 0x6B5, 0, -1},
    [QV_MODE_LOCRIAN] = {N_("locrian"), 0x56B, 0, -5},
    [QV_MODE_MAJOR_PENTATONIC] = {N_("major pentatonic"), 0x295, MAJOR, 0},
    [QV_MODE_MINOR_PENTATONIC] = {N_("minor pentatonic"), 0x4A9, MINOR, -3},
    [QV_MODE_BLUES] = {N_("blues"), 0x4E9, MINOR, -3},
    [QV_MODE_WHOLE_TONE] = {N_("whole tone"), 0x555, 0x6D5, 0},
    [QV_MODE_CHROMATIC] = {N_("chromatic"), 0xFFF, 0, 0},
};

static int modulo_12(int value)
{
    return (value % 12 + 12) % 12;
}

const char *qv_mode_name(QvMode mode)
{
    return _(MODES[mode].name);
}

int qv_scale_sharps(QvTonality scale)
{
    const bool e_flat_minor = scale.tonic == 3 && MODES[scale.mode].sharps == -3;
    return e_flat_minor ? -6 : modulo_12(7 * scale.tonic + MODES[scale.mode].sharps + 5) - 5;
}

QvShortText qv_scale_name(QvTonality scale)
{
    /* In fifths from F♭. */
    const int place = qv_scale_sharps(scale) - MODES[scale.mode].sharps + 8;
    g_autofree char *name =
        scale.mode == QV_MODE_CHROMATIC
            ? g_strdup(qv_mode_name(scale.mode))
            : g_strdup_printf(
                  "%c%s %s", "FCGDAEB" [place % 7], (const char *[]) { "♭", "", "♯" }[place / 7],
                  qv_mode_name(scale.mode));
    QvShortText result;
    const char *end = NULL;
    g_utf8_validate_len(name, MIN(strlen(name), sizeof result.text - 1), &end);
    g_strlcpy(result.text, name, end - name + 1);
    return result;
}

const char *qv_pitch_class_parse(const char *text, int *pitch_class)
{
    static const char *const SIGNS[] = {"♯", "#", "♭", "b", ""};
    size_t i = 0;
    while (text[0] && !g_str_has_prefix(text + 1, SIGNS[i]))
        i++;
    char name[8];
    g_snprintf(name, sizeof name, "%c%s4", text[0], SIGNS[i]);
    int key = 0;
    if (!qv_pitch_parse(name, &key))
        return NULL;
    *pitch_class = modulo_12(key);
    return text + 1 + strlen(SIGNS[i]);
}

/* In small letters, with nothing between the words. */
static char *squeezed(const char *text)
{
    g_autofree char *small = g_utf8_strdown(text, -1);
    g_auto(GStrv) words = g_strsplit_set(small, " \t-_", -1);
    return g_strjoinv("", words);
}

static bool parse_mode(const char *word, QvMode *mode)
{
    static const struct {
        const char *word;
        QvMode mode;
    } OTHERS[] = {
        {"", QV_MODE_MAJOR},
        {"maj", QV_MODE_MAJOR},
        {"ionian", QV_MODE_MAJOR},
        {"m", QV_MODE_MINOR},
        {"min", QV_MODE_MINOR},
        {"aeolian", QV_MODE_MINOR},
        {"naturalminor", QV_MODE_MINOR},
        {"pentatonic", QV_MODE_MAJOR_PENTATONIC},
        {"pentatonicmajor", QV_MODE_MAJOR_PENTATONIC},
        {"pentatonicminor", QV_MODE_MINOR_PENTATONIC},
        {"minorblues", QV_MODE_BLUES},
    };
    for (int i = 0; i < QV_MODE_COUNT; i++) {
        g_autofree char *plain = squeezed(MODES[i].name), *translated = squeezed(_(MODES[i].name));
        *mode = (QvMode)i;
        if (g_str_equal(word, plain) || g_str_equal(word, translated))
            return true;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(OTHERS); i++) {
        *mode = OTHERS[i].mode;
        if (g_str_equal(word, OTHERS[i].word))
            return true;
    }
    return false;
}

static bool parse_scale(const char *text, QvTonality *scale)
{
    g_autofree char *word = squeezed(text);
    *scale = QV_CHROMATIC;
    if (parse_mode(word, &scale->mode))
        return scale->mode == QV_MODE_CHROMATIC;
    /* The sign is read before the words are joined, or the b of "A blues" would be a flat. */
    const char *after = qv_pitch_class_parse(text, &scale->tonic);
    if (!after)
        return false;
    g_autofree char *rest = squeezed(after);
    const bool flat = g_str_has_prefix(rest, "flat"), sharp = g_str_has_prefix(rest, "sharp");
    scale->tonic = modulo_12(scale->tonic + sharp - flat);
    const bool known = parse_mode(rest + (flat    ? strlen("flat")
                                          : sharp ? strlen("sharp")
                                                  : 0),
                                  &scale->mode);
    if (g_str_equal(after, "M"))
        scale->mode = QV_MODE_MAJOR;
    return known;
}

bool qv_scale_parse(const char *text, QvTonality *scale, GError **error)
{
    g_autofree char *plain = g_strstrip(g_utf8_make_valid(text, -1));
    QvTonality parsed;
    if (parse_scale(plain, &parsed)) {
        *scale = parsed;
        return true;
    }
    g_autoptr(GString) modes = g_string_new(NULL);
    for (int i = 0; i < QV_MODE_COUNT; i++)
        g_string_append_printf(modes, "%s%s", i > 0 ? ", " : "", qv_mode_name((QvMode)i));
    return qv_fail(error, QV_ERROR_ARGUMENT,
                   _("“%s” is not a key such as “A minor” or “F# dorian”; the modes are %s"), plain,
                   modes->str);
}

bool qv_scale_has(QvTonality scale, int key)
{
    return MODES[scale.mode].steps >> modulo_12(key - scale.tonic) & 1;
}

int qv_scale_nearest(QvTonality scale, double key)
{
    int below = (int)floor(key), above = below + 1;
    while (!qv_scale_has(scale, below))
        below--;
    while (!qv_scale_has(scale, above))
        above++;
    return key - below <= above - key ? below : above;
}

/* The step of `to` that has the place of `step` in `from`. Both have as many. */
static int same_degree(unsigned from, unsigned to, int step)
{
    for (int below = __builtin_popcount(from & ((1U << step) - 1)); below > 0; below--)
        to &= to - 1;
    return g_bit_nth_lsf(to, -1);
}

static unsigned degrees_of(QvMode mode)
{
    return MODES[mode].degrees ? MODES[mode].degrees : MODES[mode].steps;
}

/* A note that is foreign to its scale keeps its distance from the tonic. */
static int change_step(QvMode from, QvMode to, int step)
{
    const unsigned before = MODES[from].steps, after = MODES[to].steps;
    const bool native = before >> step & 1;
    if (from == QV_MODE_CHROMATIC || to == QV_MODE_CHROMATIC)
        return step;
    if (native && __builtin_popcount(before) == __builtin_popcount(after))
        return same_degree(before, after, step);
    if (degrees_of(from) >> step & 1)
        step = same_degree(degrees_of(from), degrees_of(to), step);
    return native ? qv_scale_nearest((QvTonality){0, to}, step) : step;
}

int qv_scale_interval(QvTonality from, QvTonality to, double key)
{
    const int step = modulo_12((int)lround(key) - from.tonic);
    return modulo_12(to.tonic - from.tonic + 6) - 6 + change_step(from.mode, to.mode, step) - step;
}
