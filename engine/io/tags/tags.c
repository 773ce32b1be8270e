#include "io/tags/tags.h"

#include "io/tags/names.h"

#define MAX_TAGS 4096
#define MAX_PICTURES 256
#define MAX_DESCRIPTION_BYTES 512

static const char *const OTHER_SPELLINGS[][2] = {
    {"TRACK", "TRACKNUMBER"},        {"DISC", "DISCNUMBER"},          {"YEAR", "DATE"},
    {"ALBUM_ARTIST", "ALBUMARTIST"}, {"ALBUM ARTIST", "ALBUMARTIST"}, {"ENCODED_BY", "ENCODEDBY"},
    {"SORT_NAME", "TITLESORT"},      {"SORT_ARTIST", "ARTISTSORT"},   {"SORT_ALBUM", "ALBUMSORT"}};

/* Patterns of names that only served the old file's encoder or a player; nobody misses them. */
static const char *const PRIVATE[] = {
    "ENCODER*", "ENCODING*",    "ITUNNORM", "ITUNSMPB",
    "ITUNPGAP", "ITUNES_CDDB*", "LENGTH",   "WAVEFORMATEXTENSIBLE_*",
    NULL};

/* Patterns of names that describe the samples. */
static const char *const OUTDATED[] = {"REPLAYGAIN_*", "R128_*", "MP3GAIN_*", "ACOUSTID_*",
                                       "INITIALKEY",   "KEY",    NULL};

/* Names that a Vorbis comment would give another meaning. */
static const char *const RESERVED[] = {"METADATA_BLOCK_PICTURE", "COVERART*", "CHAPTER???",
                                       "CHAPTER???NAME", NULL};

static bool matches(const char *const *patterns, const char *name)
{
    for (; *patterns; patterns++)
        if (g_pattern_match_simple(*patterns, name))
            return true;
    return false;
}

static char *vorbis_name(const char *name)
{
    g_autofree char *upper = g_ascii_strup(name, -1);
    for (size_t i = 0; i < G_N_ELEMENTS(OTHER_SPELLINGS); i++)
        if (g_str_equal(upper, OTHER_SPELLINGS[i][0]))
            return g_strdup(OTHER_SPELLINGS[i][1]);
    return g_steal_pointer(&upper);
}

static bool is_fit_name(const char *name)
{
    for (const char *at = name; *at; at++)
        if (*at < ' ' || *at > '}' || *at == '=')
            return false;
    return *name && !matches(RESERVED, name);
}

/* iTunes keeps its levels as ten words of eight hexadecimal digits, which other programs have
 * copied into comments. */
static bool is_players_data(const char *value)
{
    int words = 0;
    for (value += strspn(value, " "); strspn(value, "0123456789ABCDEF") == 8; words++)
        value += 8 + strspn(value + 8, " ");
    return words >= 3;
}

/* The SF_STR_* of a Vorbis name, or 0. */
static int common_tag(const char *name)
{
    for (int tag = SF_STR_FIRST; tag <= SF_STR_LAST; tag++)
        if (QV_TAG_NAMES[tag] &&
            g_ascii_strcasecmp(tag == SF_STR_TRACKNUMBER ? "TRACKNUMBER" : QV_TAG_NAMES[tag],
                               name) == 0)
            return tag;
    return 0;
}

static void store(QvMetadata *metadata, const char *key, const char *value)
{
    const int tag = common_tag(key);
    if (tag && !metadata->tags[tag]) {
        qv_metadata_set_text(metadata, &metadata->tags[tag], value);
        return;
    }
    if (metadata->more_tags->len >= MAX_TAGS) {
        qv_losses_add(metadata->lost, _("tags past the limit of %d"), MAX_TAGS);
        return;
    }
    g_autofree char *entry = g_strconcat(key, "=", value, NULL);
    if (*value && !(tag && g_str_equal(metadata->tags[tag], value)) &&
        !g_ptr_array_find_with_equal_func(metadata->more_tags, entry, g_str_equal, NULL) &&
        qv_metadata_afford(metadata, strlen(entry)))
        g_ptr_array_add(metadata->more_tags, g_steal_pointer(&entry));
}

/* The genre that ID3's code of `length` letters stands for, or NULL. */
static const char *genre_of_code(const char *code, size_t length)
{
    if (length == 2 && (g_str_has_prefix(code, "RX") || g_str_has_prefix(code, "CR")))
        return code[0] == 'R' ? "Remix" : "Cover";
    const bool number = length >= 1 && length <= 3 && strspn(code, "0123456789") == length;
    return number ? qv_genre_name(g_ascii_strtoull(code, NULL, 10)) : NULL;
}

/* "17", "(17)", or "(17)(20)Some words". */
static void store_genres(QvMetadata *metadata, const char *value)
{
    while (value[0] == '(' && strchr(value, ')')) {
        const size_t length = strcspn(value + 1, ")");
        const char *genre = genre_of_code(value + 1, length);
        if (!genre)
            break;
        store(metadata, "GENRE", genre);
        value += length + 2;
        value += strspn(value, " ");
    }
    const char *genre = genre_of_code(value, strlen(value));
    if (!g_str_equal(value, "(255)") && !g_str_equal(value, "255"))
        store(metadata, "GENRE", genre ? genre : value);
}

void qv_tags_add(QvMetadata *metadata, const char *name, const char *value)
{
    g_autofree char *key = vorbis_name(name);
    if (!*value || matches(PRIVATE, key) || (g_str_equal(key, "COMMENT") && is_players_data(value)))
        return;
    if (matches(OUTDATED, key))
        qv_losses_add(metadata->lost, _("the tag %s (an edit outdates it)"), key);
    else if (!is_fit_name(key))
        qv_losses_add(metadata->lost, _("the tag %s"), key);
    else if (g_str_equal(key, "GENRE"))
        store_genres(metadata, value);
    else
        store(metadata, key, value);
}

void qv_tags_offer(QvMetadata *metadata, const char *name, const char *value)
{
    g_autofree char *key = vorbis_name(name);
    g_autofree char *prefix = g_strconcat(key, "=", NULL);
    bool absent = !common_tag(key) || !metadata->tags[common_tag(key)];
    for (guint i = 0; absent && i < metadata->more_tags->len; i++)
        absent = !g_str_has_prefix(metadata->more_tags->pdata[i], prefix);
    if (absent)
        qv_tags_add(metadata, key, value);
}

bool qv_tags_is_usual(const char *name)
{
    g_autofree char *key = vorbis_name(name);
    return common_tag(key) || qv_id3_frame_of(key);
}

const char *qv_tag_value(const char *entry)
{
    return strchr(entry, '=') + 1;
}

char *qv_tag_name(const char *entry)
{
    return g_strndup(entry, strcspn(entry, "="));
}

/* Puts an entry after the last of its name, or else at the end. */
static void insert_with_its_kind(GPtrArray *entries, char *entry)
{
    const size_t length = strcspn(entry, "=") + 1;
    guint place = entries->len;
    while (place > 0 && strncmp(entries->pdata[place - 1], entry, length) != 0)
        place--;
    g_ptr_array_insert(entries, place > 0 ? (int)place : -1, entry);
}

char **qv_tags_list(const QvMetadata *metadata)
{
    GPtrArray *entries = g_ptr_array_new();
    for (int tag = SF_STR_FIRST; tag <= SF_STR_LAST; tag++) {
        if (!metadata->tags[tag] || !QV_TAG_NAMES[tag])
            continue;
        g_autofree char *name = vorbis_name(QV_TAG_NAMES[tag]);
        g_ptr_array_add(entries, g_strconcat(name, "=", metadata->tags[tag], NULL));
    }
    for (guint i = 0; i < metadata->more_tags->len; i++)
        insert_with_its_kind(entries, g_strdup(metadata->more_tags->pdata[i]));
    g_ptr_array_add(entries, NULL);
    return (char **)g_ptr_array_free(entries, FALSE);
}

void qv_tags_add_picture(QvMetadata *metadata, QvCursor image, uint32_t role,
                         const char *description)
{
    GArray *pictures = metadata->pictures;
    if (image.left > QV_MAX_PICTURE_BYTES || pictures->len >= MAX_PICTURES) {
        qv_losses_add(metadata->lost, _("cover pictures past the limit of %d, each of %d MB"),
                      MAX_PICTURES, (QV_MAX_PICTURE_BYTES >> 20) + 1);
        return;
    }
    if (image.left < 4 || !qv_metadata_afford(metadata, image.left))
        return;
    const QvPicture picture = {
        g_bytes_new(image.at, image.left),
        g_utf8_make_valid(description, (gssize)strnlen(description, MAX_DESCRIPTION_BYTES)),
        role <= UINT8_MAX ? role : 0};
    const bool first = role == QV_FRONT_COVER && pictures->len > 0 &&
                       g_array_index(pictures, QvPicture, 0).role != QV_FRONT_COVER;
    g_array_insert_val(pictures, first ? 0 : pictures->len, picture);
}

const char *qv_picture_type(const QvPicture *picture)
{
    static const char *const TYPES[][2] = {{"\xFF\xD8", "image/jpeg"}, {"\x89PNG", "image/png"},
                                           {"GIF8", "image/gif"},      {"BM", "image/bmp"},
                                           {"RIFF", "image/webp"},     {"II*", "image/tiff"}};
    QvCursor image = qv_cursor_of(picture->image, false);
    for (size_t i = 0; i < G_N_ELEMENTS(TYPES); i++)
        if (qv_cursor_accept(&image, TYPES[i][0]))
            return TYPES[i][1];
    return "image/";
}
