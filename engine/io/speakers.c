#include "io/speakers.h"

#define MONO 0x4
#define STEREO 0x3
#define BACK_PAIR 0x30
#define SIDE_PAIR 0x600

/* By bit. */
static const struct {
    int label;
    const char *name;
} SPEAKERS[] = {{SF_CHANNEL_MAP_LEFT, "FL"},
                {SF_CHANNEL_MAP_RIGHT, "FR"},
                {SF_CHANNEL_MAP_CENTER, "FC"},
                {SF_CHANNEL_MAP_LFE, "LFE"},
                {SF_CHANNEL_MAP_REAR_LEFT, "BL"},
                {SF_CHANNEL_MAP_REAR_RIGHT, "BR"},
                {SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER, "FLC"},
                {SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER, "FRC"},
                {SF_CHANNEL_MAP_REAR_CENTER, "BC"},
                {SF_CHANNEL_MAP_SIDE_LEFT, "SL"},
                {SF_CHANNEL_MAP_SIDE_RIGHT, "SR"},
                {SF_CHANNEL_MAP_TOP_CENTER, "TC"},
                {SF_CHANNEL_MAP_TOP_FRONT_LEFT, "TFL"},
                {SF_CHANNEL_MAP_TOP_FRONT_CENTER, "TFC"},
                {SF_CHANNEL_MAP_TOP_FRONT_RIGHT, "TFR"},
                {SF_CHANNEL_MAP_TOP_REAR_LEFT, "TBL"},
                {SF_CHANNEL_MAP_TOP_REAR_CENTER, "TBC"},
                {SF_CHANNEL_MAP_TOP_REAR_RIGHT, "TBR"}};

#define SPEAKER_COUNT ((int)G_N_ELEMENTS(SPEAKERS))

/* Apple's layouts are a number in the upper half of a word, or one of these two. Its label of a
 * single speaker is that speaker's bit plus one. */
#define APPLE_DESCRIBED 0
#define APPLE_MASKED (1 << 16)
#define APPLE_UNORDERED 147

static const struct {
    uint32_t number;
    const char *names;
} APPLE_LAYOUTS[] = {
    {108, "FL FR BL BR"},
    {109, "FL FR BL BR FC"},
    {110, "FL FR BL BR FC BC"},
    {111, "FL FR BL BR FC BC SL SR"},
    {113, "FL FR FC"},
    {114, "FC FL FR"},
    {115, "FL FR FC BC"},
    {116, "FC FL FR BC"},
    {117, "FL FR FC SL SR"},
    {118, "FL FR SL SR FC"},
    {119, "FL FC FR SL SR"},
    {120, "FC FL FR SL SR"},
    {121, "FL FR FC LFE SL SR"},
    {122, "FL FR SL SR FC LFE"},
    {123, "FL FC FR SL SR LFE"},
    {124, "FC FL FR SL SR LFE"},
    {125, "FL FR FC LFE BL BR BC"},
    {126, "FL FR FC LFE BL BR FLC FRC"},
    {127, "FC FLC FRC FL FR BL BR LFE"},
    {128, "FL FR FC LFE BL BR SL SR"},
    {129, "FL FR BL BR FC LFE FLC FRC"},
    {131, "FL FR BC"},
    {132, "FL FR SL SR"},
    {133, "FL FR LFE"},
    {134, "FL FR LFE BC"},
    {135, "FL FR LFE SL SR"},
    {136, "FL FR FC LFE"},
    {137, "FL FR FC LFE BC"},
    {138, "FL FR SL SR LFE"},
    {139, "FL FR SL SR FC BC"},
    {140, "FL FR SL SR FC BL BR"},
    {141, "FC FL FR SL SR BC"},
    {142, "FC FL FR SL SR BC LFE"},
    {143, "FC FL FR SL SR BL BR"},
    {144, "FC FL FR SL SR BL BR BC"},
};

static int bit_of(int label)
{
    for (int bit = 0; bit < SPEAKER_COUNT; bit++)
        if (SPEAKERS[bit].label == label)
            return bit;
    return -1;
}

const char *qv_speaker_name(int label)
{
    return bit_of(label) < 0 ? "" : SPEAKERS[bit_of(label)].name;
}

void qv_speakers_set(QvMetadata *metadata, uint32_t mask)
{
    memset(metadata->channel_map, 0, sizeof metadata->channel_map);
    for (int bit = 0, channel = 0; bit < SPEAKER_COUNT; bit++)
        if (mask >> bit & 1)
            metadata->channel_map[channel++] = SPEAKERS[bit].label;
    metadata->map_stated = true;
}

void qv_speakers_imply(QvMetadata *metadata, uint32_t mask)
{
    if (!metadata->map_stated)
        qv_speakers_set(metadata, mask);
}

uint32_t qv_speakers_of_ogg(int channels)
{
    static const uint32_t MASKS[] = {0, 0, 0, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F};
    return channels < (int)G_N_ELEMENTS(MASKS) ? MASKS[channels] : 0;
}

uint32_t qv_speakers_of_flac(int channels)
{
    const bool at_the_sides = channels == 5 || channels == 6;
    return qv_speakers_of_ogg(channels) ^ (at_the_sides ? BACK_PAIR | SIDE_PAIR : 0);
}

int qv_speakers_from_ogg(int slot, int channels)
{
    static const int ORDERS[][8] = {
        {0, 2, 1},          {0, 1, 2, 3},          {0, 2, 1, 3, 4},
        {0, 2, 1, 4, 5, 3}, {0, 2, 1, 5, 6, 4, 3}, {0, 2, 1, 6, 7, 4, 5, 3}};
    return channels >= 3 && channels <= 8 ? ORDERS[channels - 3][slot] : slot;
}

bool qv_speakers_are_plain(uint32_t mask, int channels)
{
    return channels <= 2 && (mask == 0 || mask == (channels == 1 ? MONO : STEREO));
}

/* A lone pair of surround speakers is called "side" by some and "back" by others. */
bool qv_speakers_suit_ogg(uint32_t mask, int channels)
{
    const uint32_t implied = qv_speakers_of_ogg(channels);
    if (!implied)
        return qv_speakers_are_plain(mask, channels);
    return mask == implied ||
           (channels >= 4 && channels <= 6 && mask == (implied ^ (BACK_PAIR | SIDE_PAIR)));
}

uint32_t qv_speakers_mask(const QvMetadata *metadata, int channels, int *order)
{
    int slots[QV_MAX_CHANNELS], count = 0;
    bool placed[QV_MAX_CHANNELS] = {0};
    uint32_t mask = 0;
    for (int bit = 0; bit < SPEAKER_COUNT; bit++) {
        for (int c = 0; c < channels && !(mask >> bit & 1); c++) {
            if (metadata->channel_map[c] == SPEAKERS[bit].label) {
                mask |= 1U << bit;
                placed[c] = true;
                slots[count++] = c;
            }
        }
    }
    for (int c = 0; c < channels; c++)
        if (!placed[c])
            slots[count++] = c;
    if (order)
        memcpy(order, slots, channels * sizeof *order);
    return mask;
}

static bool read_apple_number(QvMetadata *metadata, uint32_t number)
{
    for (size_t i = 0; i < G_N_ELEMENTS(APPLE_LAYOUTS); i++) {
        if (APPLE_LAYOUTS[i].number != number)
            continue;
        g_auto(GStrv) names = g_strsplit(APPLE_LAYOUTS[i].names, " ", -1);
        for (int c = 0; names[c]; c++)
            for (int bit = 0; bit < SPEAKER_COUNT; bit++)
                if (g_str_equal(names[c], SPEAKERS[bit].name))
                    metadata->channel_map[c] = SPEAKERS[bit].label;
        return true;
    }
    return number == 100 || number == 101 || number == APPLE_UNORDERED; /* mono and stereo */
}

static bool read_apple_descriptions(QvMetadata *metadata, QvCursor layout)
{
    enum {
        REAR_LEFT = 33,
        REAR_RIGHT = 34,
        ONE_CHANNEL = 42,
        DISCRETE = 400
    };
    const uint32_t stated = qv_cursor_word(&layout), count = MIN(stated, QV_MAX_CHANNELS);
    uint32_t labels[QV_MAX_CHANNELS];
    bool rear = false, known = true;
    for (uint32_t c = 0; c < count; c++) {
        labels[c] = qv_cursor_word(&layout);
        rear = rear || labels[c] == REAR_LEFT;
        qv_cursor_take(&layout, 16); /* flags and coordinates */
    }
    for (uint32_t c = 0; c < count; c++) {
        uint32_t label = labels[c];
        /* With a pair behind them, the surround speakers are those at the sides. */
        if (rear && (label == 5 || label == 6))
            label += 5;
        else if (label == REAR_LEFT || label == REAR_RIGHT)
            label -= REAR_LEFT - 5;
        if (label >= 1 && label <= SPEAKER_COUNT)
            metadata->channel_map[c] = SPEAKERS[label - 1].label;
        else
            known = known && (label == 0 || label == ONE_CHANNEL || label >= DISCRETE);
    }
    return known;
}

void qv_speakers_read_apple(QvMetadata *metadata, QvCursor layout)
{
    const uint32_t tag = qv_cursor_word(&layout), mask = qv_cursor_word(&layout);
    qv_speakers_set(metadata, tag == APPLE_MASKED ? mask : 0);
    if (tag != APPLE_MASKED && !(tag == APPLE_DESCRIBED ? read_apple_descriptions(metadata, layout)
                                                        : read_apple_number(metadata, tag >> 16)))
        qv_losses_add(metadata->lost, "%s", _("the labels of the channels"));
}

void qv_speakers_put_apple(GByteArray *out, const QvMetadata *metadata, int channels)
{
    int order[QV_MAX_CHANNELS];
    const uint32_t mask = qv_speakers_mask(metadata, channels, order);
    bool masked = __builtin_popcount(mask) == channels;
    for (int c = 0; c < channels; c++)
        masked = masked && order[c] == c;
    qv_put_be(out, masked ? APPLE_MASKED : APPLE_DESCRIBED, 4);
    qv_put_be(out, masked ? mask : 0, 4);
    qv_put_be(out, masked ? 0 : channels, 4);
    for (int c = 0; !masked && c < channels; c++) {
        const int bit = bit_of(metadata->channel_map[c]);
        qv_put_be(out, bit < 0 ? UINT32_MAX : (uint32_t)bit + 1, 4);
        qv_put_zeros(out, 16);
    }
}
