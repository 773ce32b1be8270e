#include "io/tags/tags.h"

#define MAX_TAGS 1000

static const char *const OTHER_SPELLINGS[][2] = {
    {"TRACK", "TRACKNUMBER"}, {"DISC", "DISCNUMBER"}, {"ALBUM_ARTIST", "ALBUMARTIST"}};

/* Patterns of names that describe the samples. */
static const char *const OUTDATED[] = {"ENCODER*",
                                       "ENCODING*",
                                       "REPLAYGAIN_*",
                                       "R128_*",
                                       "ITUN*",
                                       "MP3GAIN_*",
                                       "ACOUSTID_*",
                                       "INITIALKEY",
                                       "KEY",
                                       "LENGTH",
                                       "WAVEFORMATEXTENSIBLE_*",
                                       "COVERART*"};

static char *vorbis_name(const char *name)
{
    char *upper = g_ascii_strup(name, -1);
    for (size_t i = 0; i < G_N_ELEMENTS(OTHER_SPELLINGS); i++) {
        if (g_str_equal(upper, OTHER_SPELLINGS[i][0])) {
            g_free(upper);
            return g_strdup(OTHER_SPELLINGS[i][1]);
        }
    }
    return upper;
}

static bool is_worth_keeping(const char *name, const char *value)
{
    for (const char *at = name; *at; at++)
        if (*at < ' ' || *at > '}' || *at == '=')
            return false;
    for (size_t i = 0; i < G_N_ELEMENTS(OUTDATED); i++)
        if (g_pattern_match_simple(OUTDATED[i], name))
            return false;
    return *name && *value;
}

/* The SF_STR_* of a Vorbis name, or 0. */
static int common_tag(const char *name)
{
    for (int tag = SF_STR_FIRST; tag <= SF_STR_LAST; tag++) {
        g_autofree char *common = QV_TAG_NAMES[tag] ? vorbis_name(QV_TAG_NAMES[tag]) : NULL;
        if (g_strcmp0(common, name) == 0)
            return tag;
    }
    return 0;
}

void qv_tags_add(QvMetadata *metadata, const char *name, const char *value)
{
    g_autofree char *key = vorbis_name(name);
    if (metadata->more_tags->len >= MAX_TAGS || !is_worth_keeping(key, value))
        return;
    g_autofree char *text = qv_tag_text(value);
    g_autofree char *entry = g_strconcat(key, "=", text, NULL);
    const int tag = common_tag(key);
    if (tag && !metadata->tags[tag])
        metadata->tags[tag] = g_steal_pointer(&text);
    else if (!(tag && g_str_equal(metadata->tags[tag], text)) &&
             !g_ptr_array_find_with_equal_func(metadata->more_tags, entry, g_str_equal, NULL))
        g_ptr_array_add(metadata->more_tags, g_steal_pointer(&entry));
}

void qv_tags_offer(QvMetadata *metadata, const char *name, const char *value)
{
    g_autofree char *key = vorbis_name(name);
    g_autofree char *prefix = g_strconcat(key, "=", NULL);
    g_auto(GStrv) entries = qv_tags_list(metadata);
    bool wanted = (common_tag(key) || qv_id3_frame_of(key)) && !g_str_equal(key, "LANGUAGE");
    for (size_t i = 0; entries[i]; i++)
        wanted = wanted && !g_str_has_prefix(entries[i], prefix);
    if (wanted)
        qv_tags_add(metadata, key, value);
}

void qv_tags_offer_cover(QvMetadata *metadata, const void *bytes, size_t size, bool front)
{
    if (size < 4 || size > QV_MAX_COVER_BYTES || (metadata->cover && !front))
        return;
    g_clear_pointer(&metadata->cover, g_bytes_unref);
    metadata->cover = g_bytes_new(bytes, size);
}

const char *qv_tags_cover_type(const QvMetadata *metadata)
{
    static const char *const TYPES[][2] = {{"\xFF\xD8", "image/jpeg"},
                                           {"\x89PNG", "image/png"},
                                           {"GIF8", "image/gif"},
                                           {"BM", "image/bmp"},
                                           {"RIFF", "image/webp"}};
    for (size_t i = 0; i < G_N_ELEMENTS(TYPES); i++)
        if (memcmp(g_bytes_get_data(metadata->cover, NULL), TYPES[i][0], strlen(TYPES[i][0])) == 0)
            return TYPES[i][1];
    return "image/";
}

char **qv_tags_list(const QvMetadata *metadata)
{
    g_autoptr(GStrvBuilder) entries = g_strv_builder_new();
    for (int tag = SF_STR_FIRST; tag <= SF_STR_LAST; tag++) {
        if (!metadata->tags[tag] || !QV_TAG_NAMES[tag])
            continue;
        g_autofree char *name = vorbis_name(QV_TAG_NAMES[tag]);
        g_autofree char *entry = g_strconcat(name, "=", metadata->tags[tag], NULL);
        g_strv_builder_add(entries, entry);
    }
    for (guint i = 0; i < metadata->more_tags->len; i++)
        g_strv_builder_add(entries, metadata->more_tags->pdata[i]);
    return g_strv_builder_end(entries);
}

QvTagWriter qv_tags_writer(const QvMetadata *metadata, int format)
{
    g_auto(GStrv) entries = metadata ? qv_tags_list(metadata) : NULL;
    if (!entries || (!entries[0] && !metadata->cover))
        return NULL;
    switch (format & SF_FORMAT_TYPEMASK) {
    case SF_FORMAT_FLAC:
        return qv_tags_write_flac;
    case SF_FORMAT_OGG:
        return qv_tags_write_ogg;
    case SF_FORMAT_MPEG:
        return qv_tags_write_id3;
    default:
        return NULL;
    }
}
