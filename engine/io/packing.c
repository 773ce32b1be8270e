#include "io/packing.h"

#include "io/speakers.h"

/* Chunks and frames that say where a recording came from, which holds at any length. */
static bool is_timeless(const QvChunk *chunk)
{
    static const char *const IDS[] = {"bext", "iXML", "axml", "chna", "COMM", "POPM", "UFID"};
    for (size_t i = 0; i < G_N_ELEMENTS(IDS); i++)
        if (memcmp(chunk->id, IDS[i], 4) == 0)
            return true;
    return chunk->family == QV_FAMILY_ID3 && (chunk->id[0] == 'T' || chunk->id[0] == 'W');
}

bool qv_packing_carries(const QvPacking *packing, const QvChunk *chunk, int families)
{
    return chunk->family & families && (packing->same_shape || is_timeless(chunk));
}

void qv_packing_count_losses(const QvPacking *packing, int holds)
{
    const QvMetadata *metadata = packing->metadata;
    const QvSampler *sampler = &metadata->sampler;
    const uint32_t mask = qv_speakers_mask(metadata, packing->channels, NULL);
    const struct {
        bool present;
        int room;
        const char *name;
    } THINGS[] = {
        {metadata->cues->len > 0 && !metadata->chapters, QV_HOLDS_CUES, N_("cues and regions")},
        {metadata->cues->len > 0 && metadata->chapters, QV_HOLDS_CUES | QV_HOLDS_CHAPTERS,
         N_("chapters")},
        {sampler->loops->len > 0, QV_HOLDS_SAMPLER, N_("sampler loops")},
        {sampler->has_root || sampler->has_zone, QV_HOLDS_SAMPLER, N_("the sampler's root key")},
        {metadata->pictures->len > 0, QV_HOLDS_PICTURES, N_("cover pictures")},
        {mask && !qv_speakers_are_plain(mask, packing->channels), QV_HOLDS_SPEAKERS,
         N_("the labels of the channels")},
        {metadata->b_format, QV_HOLDS_B_FORMAT, N_("the mark of ambisonic channels")},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(THINGS); i++)
        if (THINGS[i].present && !(holds & THINGS[i].room))
            qv_losses_add(packing->lost, "%s", _(THINGS[i].name));
    for (guint i = 0; i < metadata->chunks->len; i++) {
        const QvChunk *chunk = &g_array_index(metadata->chunks, QvChunk, i);
        if (!qv_packing_carries(packing, chunk, holds))
            qv_losses_add(packing->lost,
                          chunk->family == QV_FAMILY_ID3 ? _("the ID3 frame “%.4s”")
                                                         : _("the chunk “%.4s”"),
                          chunk->id);
    }
    for (guint i = 0; i < metadata->lost->len; i++)
        qv_losses_add(packing->lost, "%s", (const char *)metadata->lost->pdata[i]);
}

int64_t qv_packing_milliseconds(const QvPacking *packing, int64_t frame)
{
    return llround((double)frame * 1000 / packing->rate);
}
