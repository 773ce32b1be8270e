#include "io/tags/tags.h"

#define MAGIC "fLaC"
#define MAX_BLOCK_BYTES 0xFFFFFF
#define MAX_BLOCKS 1000

enum {
    STREAM_INFO = 0,
    COMMENTS = 4,
    PICTURE = 6,
    LAST = 0x80,
};

typedef struct {
    int64_t start, end; /* of its body */
    int type;
    bool last;
} Block;

/* Goes on to the following block, or from a zeroed one to the first. */
static bool next_block(int fd, Block *block)
{
    uint8_t head[4];
    if (block->end == 0) {
        if (qv_fd_read_at(fd, head, sizeof head, 0) < sizeof head ||
            memcmp(head, MAGIC, sizeof head) != 0)
            return false;
        block->end = sizeof head;
    }
    if (block->last || qv_fd_read_at(fd, head, sizeof head, block->end) < sizeof head)
        return false;
    const int64_t start = block->end + (int64_t)sizeof head;
    *block = (Block){start, start + (head[1] << 16 | head[2] << 8 | head[3]), head[0] & ~LAST,
                     head[0] & LAST};
    return true;
}

static GByteArray *read_body(int fd, const Block *block)
{
    GByteArray *body =
        g_byte_array_set_size(g_byte_array_new(), (guint)(block->end - block->start));
    return g_byte_array_set_size(body,
                                 (guint)qv_fd_read_at(fd, body->data, body->len, block->start));
}

void qv_tags_read_flac(QvMetadata *metadata, int fd)
{
    Block block = {0};
    for (int i = 0; i < MAX_BLOCKS && next_block(fd, &block); i++) {
        if ((block.type != COMMENTS && block.type != PICTURE) || block.start == block.end)
            continue;
        g_autoptr(GByteArray) body = read_body(fd, &block);
        (block.type == COMMENTS ? qv_comments_parse
                                : qv_comments_parse_picture)(metadata, body->data, body->len);
    }
}

static bool write_block(QvAtomicFile *out, int type, const GByteArray *body)
{
    const uint32_t head = GUINT32_TO_BE((uint32_t)type << 24 | body->len);
    return body->len <= MAX_BLOCK_BYTES && qv_atomic_file_write(out, &head, sizeof head) &&
           qv_atomic_file_write(out, body->data, body->len);
}

bool qv_tags_write_flac(const QvMetadata *metadata, int fd, QvAtomicFile *out)
{
    Block block = {0};
    if (!next_block(fd, &block) || block.type != STREAM_INFO)
        return false;
    g_autoptr(GByteArray) info = read_body(fd, &block);
    g_autoptr(GByteArray) comments = g_byte_array_new();
    g_autoptr(GByteArray) picture = g_byte_array_new();
    while (next_block(fd, &block))
        continue;
    qv_comments_append(comments, metadata, false);
    if (metadata->cover)
        qv_comments_append_picture(picture, metadata);
    return qv_atomic_file_write(out, MAGIC, strlen(MAGIC)) && write_block(out, STREAM_INFO, info) &&
           write_block(out, metadata->cover ? COMMENTS : COMMENTS | LAST, comments) &&
           (!metadata->cover || write_block(out, PICTURE | LAST, picture)) &&
           qv_atomic_file_copy(out, fd, block.end);
}
