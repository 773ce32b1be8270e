#include "io/tags/names.h"

/* Of two frames with one name, the first is written. */
static const struct {
    const char *frame, *old, *name;
} FRAMES[] = {{"TIT2", "TT2", "TITLE"},
              {"TPE1", "TP1", "ARTIST"},
              {"TALB", "TAL", "ALBUM"},
              {"TDRC", "", "DATE"},
              {"TYER", "TYE", "DATE"},
              {"TRCK", "TRK", "TRACKNUMBER"},
              {"TCON", "TCO", "GENRE"},
              {"TCOP", "TCR", "COPYRIGHT"},
              {"COMM", "COM", "COMMENT"},
              {"USLT", "ULT", "LYRICS"},
              {"TPE2", "TP2", "ALBUMARTIST"},
              {"TCOM", "TCM", "COMPOSER"},
              {"TEXT", "TXT", "LYRICIST"},
              {"TPE3", "TP3", "CONDUCTOR"},
              {"TPE4", "TP4", "REMIXER"},
              {"TPOS", "TPA", "DISCNUMBER"},
              {"TIT1", "TT1", "GROUPING"},
              {"TIT3", "TT3", "SUBTITLE"},
              {"TPUB", "TPB", "PUBLISHER"},
              {"TSRC", "TRC", "ISRC"},
              {"TBPM", "TBP", "BPM"},
              {"TLAN", "TLA", "LANGUAGE"},
              {"TCMP", "TCP", "COMPILATION"},
              {"TSOT", "TST", "TITLESORT"},
              {"TSOP", "TSP", "ARTISTSORT"},
              {"TSOA", "TSA", "ALBUMSORT"},
              {"TSO2", "TS2", "ALBUMARTISTSORT"},
              {"TSOC", "TSC", "COMPOSERSORT"},
              {"TOPE", "TOA", "ORIGINALARTIST"},
              {"TOAL", "TOT", "ORIGINALALBUM"},
              {"TDOR", "", "ORIGINALDATE"},
              {"TORY", "TOR", "ORIGINALDATE"},
              {"TMOO", "", "MOOD"},
              {"TMED", "TMT", "MEDIA"},
              {"TSST", "", "DISCSUBTITLE"},
              {"TDRL", "", "RELEASEDATE"},
              {"TENC", "TEN", "ENCODEDBY"},
              {"TSSE", "TSS", "ENCODER"},
              {"TKEY", "TKE", "INITIALKEY"},
              {"TLEN", "TLE", "LENGTH"},
              {"TXXX", "TXX", NULL},
              {"TDAT", "TDA", NULL},
              {"APIC", "PIC", NULL},
              {"POPM", "POP", NULL},
              {"UFID", "UFI", NULL},
              {"WXXX", "WXX", NULL},
              {"GEOB", "GEO", NULL}};

/* clang-format off */
static const char *const GENRES[] = {
    "Blues", "Classic Rock", "Country", "Dance", "Disco", "Funk", "Grunge", "Hip-Hop", "Jazz",
    "Metal", "New Age", "Oldies", "Other", "Pop", "R&B", "Rap", "Reggae", "Rock", "Techno",
    "Industrial", "Alternative", "Ska", "Death Metal", "Pranks", "Soundtrack", "Euro-Techno",
    "Ambient", "Trip-Hop", "Vocal", "Jazz+Funk", "Fusion", "Trance", "Classical", "Instrumental",
    "Acid", "House", "Game", "Sound Clip", "Gospel", "Noise", "Alternative Rock", "Bass", "Soul",
    "Punk", "Space", "Meditative", "Instrumental Pop", "Instrumental Rock", "Ethnic", "Gothic",
    "Darkwave", "Techno-Industrial", "Electronic", "Pop-Folk", "Eurodance", "Dream",
    "Southern Rock", "Comedy", "Cult", "Gangsta", "Top 40", "Christian Rap", "Pop/Funk", "Jungle",
    "Native American", "Cabaret", "New Wave", "Psychedelic", "Rave", "Showtunes", "Trailer",
    "Lo-Fi", "Tribal", "Acid Punk", "Acid Jazz", "Polka", "Retro", "Musical", "Rock & Roll",
    "Hard Rock", "Folk", "Folk-Rock", "National Folk", "Swing", "Fast Fusion", "Bebop", "Latin",
    "Revival", "Celtic", "Bluegrass", "Avantgarde", "Gothic Rock", "Progressive Rock",
    "Psychedelic Rock", "Symphonic Rock", "Slow Rock", "Big Band", "Chorus", "Easy Listening",
    "Acoustic", "Humour", "Speech", "Chanson", "Opera", "Chamber Music", "Sonata", "Symphony",
    "Booty Bass", "Primus", "Porn Groove", "Satire", "Slow Jam", "Club", "Tango", "Samba",
    "Folklore", "Ballad", "Power Ballad", "Rhythmic Soul", "Freestyle", "Duet", "Punk Rock",
    "Drum Solo", "A Cappella", "Euro-House", "Dance Hall", "Goa", "Drum & Bass", "Club-House",
    "Hardcore", "Terror", "Indie", "BritPop", "Afro-Punk", "Polsk Punk", "Beat",
    "Christian Gangsta Rap", "Heavy Metal", "Black Metal", "Crossover", "Contemporary Christian",
    "Christian Rock", "Merengue", "Salsa", "Thrash Metal", "Anime", "JPop", "Synthpop", "Abstract",
    "Art Rock", "Baroque", "Bhangra", "Big Beat", "Breakbeat", "Chillout", "Downtempo", "Dub",
    "EBM", "Eclectic", "Electro", "Electroclash", "Emo", "Experimental", "Garage", "Global", "IDM",
    "Illbient", "Industro-Goth", "Jam Band", "Krautrock", "Leftfield", "Lounge", "Math Rock",
    "New Romantic", "Nu-Breakz", "Post-Punk", "Post-Rock", "Psytrance", "Shoegaze", "Space Rock",
    "Trop Rock", "World Music", "Neoclassical", "Audiobook", "Audio Theatre", "Neue Deutsche Welle",
    "Podcast", "Indie Rock", "G-Funk", "Dubstep", "Garage Rock", "Psybient",
};
/* clang-format on */

const char *qv_id3_frame_of(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(FRAMES); i++)
        if (g_strcmp0(name, FRAMES[i].name) == 0)
            return FRAMES[i].frame;
    return NULL;
}

const char *qv_id3_name_of(const char *frame)
{
    for (size_t i = 0; i < G_N_ELEMENTS(FRAMES); i++)
        if (g_str_equal(frame, FRAMES[i].frame))
            return FRAMES[i].name;
    return NULL;
}

const char *qv_id3_modern_frame(const char *old)
{
    for (size_t i = 0; i < G_N_ELEMENTS(FRAMES); i++)
        if (g_str_equal(old, FRAMES[i].old))
            return FRAMES[i].frame;
    return NULL;
}

const char *qv_genre_name(uint64_t number)
{
    return number < G_N_ELEMENTS(GENRES) ? GENRES[number] : NULL;
}

int qv_genre_number(const char *name)
{
    for (int i = 0; i < (int)G_N_ELEMENTS(GENRES); i++)
        if (g_ascii_strcasecmp(name, GENRES[i]) == 0)
            return i;
    return -1;
}
