#include "io/tags/flac.h"

#include "io/atomic-file.h"
#include "io/tags/comments.h"

#define MAGIC "fLaC"
#define BLOCK_HEAD_BYTES 4
#define MAX_BLOCK_BYTES 0xFFFFFF

enum {
    STREAM_INFO = 0,
    PADDING = 1,
    APPLICATION = 2,
    SEEK_TABLE = 3,
    COMMENTS = 4,
    CUE_SHEET = 5,
    PICTURE = 6,
    LAST = 0x80,
};

/* Blocks that are carried over, with the names that warnings give them. */
static const char *const CARRIED[] = {[APPLICATION] = "APPL", [CUE_SHEET] = "CUES"};

typedef struct {
    int64_t start, end; /* of its body */
    int type;
    bool last;
} Block;

static bool next_block(int fd, Block *block)
{
    uint8_t head[BLOCK_HEAD_BYTES];
    if (block->last || qv_fd_read_at(fd, head, sizeof head, block->end) < sizeof head)
        return false;
    const int64_t start = block->end + (int64_t)sizeof head;
    *block = (Block){start, start + (head[1] << 16 | head[2] << 8 | head[3]), head[0] & ~LAST,
                     head[0] & LAST};
    return true;
}

static GByteArray *read_head(int fd, int64_t start)
{
    uint8_t head[QV_FLAC_HEAD_BYTES];
    if (qv_fd_read_at(fd, head, sizeof head, start) < sizeof head ||
        memcmp(head, MAGIC, strlen(MAGIC)) != 0 || (head[strlen(MAGIC)] & ~LAST) != STREAM_INFO)
        return NULL;
    return g_byte_array_append(g_byte_array_new(), head, sizeof head);
}

void qv_flac_read(QvMetadata *metadata, int fd, int64_t start)
{
    g_autoptr(GByteArray) head = read_head(fd, start);
    Block block = {.end = start + (int64_t)strlen(MAGIC)};
    /* A second description of the stream is a run of zeros, where the file is damaged. */
    for (int i = 0; head && next_block(fd, &block) && (i == 0 || block.type != STREAM_INFO); i++) {
        if (block.type == STREAM_INFO || block.type == PADDING || block.type == SEEK_TABLE)
            continue;
        g_autoptr(GBytes) bytes =
            qv_metadata_load(metadata, fd, block.start, block.end - block.start);
        const QvCursor body = qv_cursor_of(bytes, true);
        QvChunk chunk = {.family = QV_FAMILY_FLAC};
        if (block.type == COMMENTS) {
            qv_comments_read(metadata, body);
        } else if (block.type == PICTURE) {
            qv_comments_read_picture(metadata, body);
        } else if (block.type > PICTURE) {
            qv_losses_add(metadata->lost, _("a FLAC block of type %d"), block.type);
        } else if (body.left >= 4) {
            g_strlcpy(chunk.id, CARRIED[block.type], sizeof chunk.id);
            qv_metadata_add_chunk(metadata, chunk, body);
        }
    }
}

GByteArray *qv_flac_open_head(int fd, int64_t start, int64_t *stated_frames)
{
    enum {
        COUNT_OFFSET = 21, /* its 36 bits begin in the middle of this byte */
        COUNT_BYTES = 5
    };
    GByteArray *head = read_head(fd, start);
    if (!head)
        return NULL;
    uint8_t *count = head->data + COUNT_OFFSET;
    QvCursor cursor = {count, COUNT_BYTES, true};
    *stated_frames = (int64_t)(qv_cursor_number(&cursor, COUNT_BYTES) & ((1ULL << 36) - 1));
    count[0] &= 0xF0;
    memset(count + 1, 0, COUNT_BYTES - 1);
    return head;
}

bool qv_flac_begins_in(int fd, int64_t start, int64_t end)
{
    static const char START[] = MAGIC "\0\0\0\x22"; /* the head of its first block */
    char bytes[65536];
    for (int64_t at = start; at < end; at += (int64_t)(sizeof bytes - sizeof START))
        if (memmem(bytes, qv_fd_read_at(fd, bytes, sizeof bytes, at), START, sizeof START - 1))
            return true;
    return false;
}

static void put_block(GByteArray *out, int type, const void *body, size_t size)
{
    qv_put_be(out, type, 1);
    qv_put_be(out, size, 3);
    qv_put(out, body, size);
}

GByteArray *qv_flac_pack(const QvPacking *packing)
{
    const QvMetadata *metadata = packing->metadata;
    GByteArray *blocks = g_byte_array_new();
    g_autoptr(GByteArray) body = g_byte_array_new();
    qv_comments_put(body, packing, false, MAX_BLOCK_BYTES);
    put_block(blocks, COMMENTS, body->data, body->len);
    for (guint i = 0; i < metadata->pictures->len; i++) {
        qv_comments_put_picture(g_byte_array_set_size(body, 0),
                                &g_array_index(metadata->pictures, QvPicture, i));
        put_block(blocks, PICTURE, body->data, body->len);
    }
    for (guint i = 0; i < metadata->chunks->len; i++) {
        const QvChunk *chunk = &g_array_index(metadata->chunks, QvChunk, i);
        const QvCursor bytes = qv_cursor_of(chunk->body, true);
        if (qv_packing_carries(packing, chunk, QV_FAMILY_FLAC))
            put_block(blocks, g_str_equal(chunk->id, CARRIED[CUE_SHEET]) ? CUE_SHEET : APPLICATION,
                      bytes.at, bytes.left);
    }
    return blocks;
}

GByteArray *qv_flac_join(int fd, const GByteArray *blocks)
{
    g_autoptr(GByteArray) out = read_head(fd, blocks->len);
    Block block = {.end = blocks->len + (int64_t)strlen(MAGIC)};
    while (out && next_block(fd, &block))
        continue;
    const int64_t spare = block.end - blocks->len - QV_FLAC_HEAD_BYTES - BLOCK_HEAD_BYTES;
    if (!out || spare < 0)
        return NULL;
    qv_put(out, blocks->data, blocks->len);
    qv_put_be(out, PADDING | LAST, 1);
    qv_put_be(out, spare, 3);
    qv_put_zeros(out, spare);
    return g_steal_pointer(&out);
}
