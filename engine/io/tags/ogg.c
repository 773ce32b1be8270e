/* The tags of Vorbis and Opus are the second of the packets that come before the sound. */
#include "io/tags/tags.h"

#include <ogg/ogg.h>

#define VORBIS_MAGIC "\3vorbis"
#define OPUS_MAGIC "OpusTags"
#define PIECE_BYTES 65536
#define MAX_HEADER_BYTES (64 << 20)

typedef struct {
    int fd;
    int64_t offset;
    ogg_sync_state pages;
    ogg_stream_state packets; /* of the first stream, once `started` */
    bool started;
} Reader;

static void reader_clear(Reader *reader)
{
    ogg_sync_clear(&reader->pages);
    ogg_stream_clear(&reader->packets);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Reader, reader_clear)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ogg_stream_state, ogg_stream_clear)

static bool next_page(Reader *reader, ogg_page *page)
{
    while (ogg_sync_pageout(&reader->pages, page) != 1) {
        char *room = ogg_sync_buffer(&reader->pages, PIECE_BYTES);
        const size_t got = room ? qv_fd_read_at(reader->fd, room, PIECE_BYTES, reader->offset) : 0;
        if (got == 0)
            return false;
        reader->offset += (int64_t)got;
        ogg_sync_wrote(&reader->pages, (long)got);
    }
    return true;
}

static bool next_header(Reader *reader, ogg_packet *packet)
{
    ogg_page page;
    while (!reader->started || ogg_stream_packetout(&reader->packets, packet) != 1) {
        if (reader->offset > MAX_HEADER_BYTES || !next_page(reader, &page))
            return false;
        if (!reader->started)
            ogg_stream_init(&reader->packets, ogg_page_serialno(&page));
        reader->started = true;
        ogg_stream_pagein(&reader->packets, &page);
    }
    return true;
}

static size_t magic_length(const ogg_packet *packet, const char *magic)
{
    const size_t length = strlen(magic);
    return (size_t)packet->bytes >= length && memcmp(packet->packet, magic, length) == 0 ? length
                                                                                         : 0;
}

void qv_tags_read_ogg(QvMetadata *metadata, int fd)
{
    g_auto(Reader) reader = {.fd = fd};
    ogg_packet identity, comments;
    if (!next_header(&reader, &identity) || !next_header(&reader, &comments))
        return;
    const size_t skip = magic_length(&comments, VORBIS_MAGIC) + magic_length(&comments, OPUS_MAGIC);
    if (skip > 0)
        qv_comments_parse(metadata, comments.packet + skip, comments.bytes - skip);
}

static bool write_page(QvAtomicFile *out, const ogg_page *page)
{
    return qv_atomic_file_write(out, page->header, page->header_len) &&
           qv_atomic_file_write(out, page->body, page->body_len);
}

/* On pages of its own. */
static bool write_header(QvAtomicFile *out, ogg_stream_state *stream, ogg_packet *packet)
{
    ogg_page page;
    packet->granulepos = 0;
    bool written = ogg_stream_packetin(stream, packet) == 0;
    while (written && ogg_stream_flush(stream, &page))
        written = write_page(out, &page);
    return written;
}

static bool write_headers(const QvMetadata *metadata, Reader *reader, ogg_stream_state *stream,
                          QvAtomicFile *out)
{
    ogg_packet packet;
    if (!next_header(reader, &packet) ||
        ogg_stream_init(stream, (int)reader->packets.serialno) != 0 ||
        !write_header(out, stream, &packet) || !next_header(reader, &packet))
        return false;
    const bool vorbis = magic_length(&packet, VORBIS_MAGIC) > 0;
    const char *magic = vorbis ? VORBIS_MAGIC : OPUS_MAGIC;
    g_autoptr(GByteArray) comments =
        g_byte_array_append(g_byte_array_new(), (const guint8 *)magic, (guint)strlen(magic));
    qv_comments_append(comments, metadata, true);
    g_byte_array_append(comments, (const guint8 *)"\1", vorbis ? 1 : 0); /* the framing bit */
    packet.packet = comments->data;
    packet.bytes = comments->len;
    return write_header(out, stream, &packet) &&
           (!vorbis || (next_header(reader, &packet) && write_header(out, stream, &packet)));
}

/* The sound begins on a fresh page, so its pages need only new numbers. */
bool qv_tags_write_ogg(const QvMetadata *metadata, int fd, QvAtomicFile *out)
{
    enum {
        NUMBER_OFFSET = 18
    };
    g_auto(Reader) reader = {.fd = fd};
    g_auto(ogg_stream_state) stream = {0};
    bool written = write_headers(metadata, &reader, &stream, out);
    ogg_page page;
    for (uint32_t number = (uint32_t)stream.pageno; written && next_page(&reader, &page);
         number++) {
        const uint32_t stored = GUINT32_TO_LE(number);
        memcpy(page.header + NUMBER_OFFSET, &stored, sizeof stored);
        ogg_page_checksum_set(&page);
        written = write_page(out, &page);
    }
    return written && reader.offset == qv_fd_size(fd);
}
