#include "io/tags/ogg.h"

#include "io/atomic-file.h"
#include "io/tags/comments.h"

#include <ogg/ogg.h>

#define PIECE_BYTES 65536

/* Pictures are in base 64 here. */
#define MAX_HEADER_BYTES (QV_MAX_METADATA_BYTES / 2 * 3)

typedef struct {
    int fd;
    int64_t offset;
    ogg_sync_state pages;
    ogg_stream_state packets;
    int headers;  /* packets read */
    bool skipped; /* bytes that were no page */
} Reader;

static void reader_clear(Reader *reader)
{
    ogg_sync_clear(&reader->pages);
    ogg_stream_clear(&reader->packets);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Reader, reader_clear)

/* Skips what fails its checksum. */
static bool next_page(Reader *reader, ogg_page *page)
{
    for (int found = 0; (found = ogg_sync_pageout(&reader->pages, page)) != 1;) {
        reader->skipped = reader->skipped || found < 0;
        if (found < 0)
            continue;
        char *room = ogg_sync_buffer(&reader->pages, PIECE_BYTES);
        const size_t got = room ? qv_fd_read_at(reader->fd, room, PIECE_BYTES, reader->offset) : 0;
        if (got == 0)
            return false;
        reader->offset += (int64_t)got;
        ogg_sync_wrote(&reader->pages, (long)got);
    }
    return true;
}

static void read_header(QvMetadata *metadata, const ogg_packet *packet, QvOggSurvey *survey)
{
    enum {
        SURROUND = 1,
        UNLABELLED = 255
    };
    QvCursor cursor = {packet->packet, (size_t)packet->bytes, false};
    if (qv_cursor_accept(&cursor, "\1vorbis")) {
        survey->surround_order = true;
    } else if (qv_cursor_accept(&cursor, "OpusHead")) {
        qv_cursor_take(&cursor, 4); /* version, channels and pre-skip */
        survey->rate_unstated = qv_cursor_word(&cursor) == 0;
        qv_cursor_take(&cursor, 2); /* gain */
        const uint64_t family = qv_cursor_number(&cursor, 1);
        survey->surround_order = family == SURROUND;
        if (family > SURROUND && family != UNLABELLED)
            qv_losses_add(metadata->lost, "%s", _("the mark of ambisonic channels"));
    } else if (qv_cursor_accept(&cursor, "\3vorbis") || qv_cursor_accept(&cursor, "OpusTags")) {
        qv_comments_read(metadata, cursor);
    }
}

/* The tags are the second packet. */
static void read_headers(QvMetadata *metadata, Reader *reader, ogg_page *page, QvOggSurvey *survey)
{
    if (reader->headers >= 2)
        return;
    if (reader->offset > MAX_HEADER_BYTES) {
        (void)qv_metadata_afford(metadata, MAX_HEADER_BYTES); /* names the loss */
        reader->headers = 2;
        return;
    }
    ogg_stream_pagein(&reader->packets, page);
    for (ogg_packet packet;
         reader->headers < 2 && ogg_stream_packetout(&reader->packets, &packet) == 1;
         reader->headers++)
        read_header(metadata, &packet, survey);
}

QvOggSurvey qv_ogg_survey(QvMetadata *metadata, int fd, int64_t start)
{
    g_auto(Reader) reader = {.fd = fd, .offset = start};
    QvOggSurvey survey = {0};
    ogg_page page;
    int serial = 0;
    long number = 0;
    bool sounded = false;
    for (int64_t count = 0; next_page(&reader, &page); count++) {
        if (count == 0)
            ogg_stream_init(&reader.packets, ogg_page_serialno(&page));
        if (!survey.unended && (count == 0 || ogg_page_bos(&page))) {
            survey.chained = count > 0;
            sounded = false;
            serial = ogg_page_serialno(&page);
            number = ogg_page_pageno(&page);
        } else if (ogg_page_bos(&page) && number > 1) {
            survey.chained = true; /* after a stream that lost its end */
        }
        if (ogg_page_serialno(&page) != serial)
            continue;
        /* A recording of a broadcast goes from its headers straight to a late page. */
        survey.holed =
            survey.holed || (ogg_page_pageno(&page) != number && (sounded || reader.skipped));
        sounded = sounded || ogg_page_granulepos(&page) > 0;
        number = ogg_page_pageno(&page) + 1;
        survey.unended = !ogg_page_eos(&page);
        read_headers(metadata, &reader, &page, &survey);
    }
    return survey;
}
