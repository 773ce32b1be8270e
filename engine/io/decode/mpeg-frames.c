#include "io/decode/mpeg-frames.h"

#include "io/atomic-file.h"
#include "io/tags/id3.h"

#define WINDOW_BYTES 65536
#define PEEK_BYTES 64

/* So many frames of one kind in a row are not chance. */
#define FRAMES_TO_TRUST 4

/* The bits of a header that stay the same in a stream: sync, version, layer and rate. */
#define KIND_BITS 0xFFFE0C00U

typedef struct {
    uint32_t kind; /* 0 if it is no frame */
    int size;      /* 0 for a free bit rate */
    int rate, channels;
    int side_bytes; /* before the place where an encoder's own header may stand */
} Frame;

typedef struct {
    int fd;
    int64_t end, window_start;
    size_t window_size;
    uint8_t window[WINDOW_BYTES + PEEK_BYTES];
    QvMpegFrames found;
    Frame last;
    int64_t stated, counted; /* frames of the present stream */
    guint stream_run;        /* its first */
    bool torn;               /* the file ends inside a frame */
} Scan;

/* PEEK_BYTES from `at`, with zeros past the end of the file. */
static const uint8_t *peek(Scan *scan, int64_t at)
{
    if (at < scan->window_start ||
        at + PEEK_BYTES > scan->window_start + (int64_t)scan->window_size) {
        scan->window_start = at;
        const size_t got = qv_fd_read_at(scan->fd, scan->window, WINDOW_BYTES, at);
        memset(scan->window + got, 0, PEEK_BYTES);
        scan->window_size = got < WINDOW_BYTES ? got + PEEK_BYTES : got;
    }
    return scan->window + (at - scan->window_start);
}

static Frame frame_at(Scan *scan, int64_t at)
{
    static const int RATES[] = {44100, 48000, 32000};
    static const int KBPS[][15] = {
        {0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
        {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
        {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
        {0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
        {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}};
    const uint32_t word = qv_cursor_word(&(QvCursor){peek(scan, at), 4, true});
    const int version = (int)(word >> 19 & 3), layer = 4 - (int)(word >> 17 & 3);
    const int speed = (int)(word >> 12 & 15), rate = (int)(word >> 10 & 3),
              pad = (int)(word >> 9 & 1);
    if (word >> 21 != 0x7FF || version == 1 || layer == 4 || speed == 15 || rate == 3)
        return (Frame){0};
    const bool first = version == 3, mono = (word >> 6 & 3) == 3; /* MPEG-1 */
    Frame frame = {.kind = word & KIND_BITS,
                   .rate = RATES[rate] >> (first          ? 0
                                           : version == 2 ? 1
                                                          : 2),
                   .channels = mono ? 1 : 2,
                   .side_bytes = 4 + (first ? (mono ? 17 : 32) : (mono ? 9 : 17))};
    const int bps = 1000 * KBPS[first ? layer - 1 : layer == 1 ? 3 : 4][speed];
    if (speed > 0)
        frame.size = layer == 1 ? (12 * bps / frame.rate + pad) * 4
                                : (layer == 3 && !first ? 72 : 144) * bps / frame.rate + pad;
    return frame;
}

/* Files that were joined have tags between them. Three letters alone are trusted only where a frame
 * or a tag has just ended. */
static int64_t tag_at(Scan *scan, int64_t at, bool expected)
{
    const uint8_t *head = peek(scan, at);
    if (expected && memcmp(head, "TAG", 3) == 0)
        return QV_ID3V1_BYTES;
    return head[0] == 'I' ? qv_id3_size(head) : head[0] == 'A' ? qv_ape_size(head) : 0;
}

static bool stream_begins(Scan *scan, int64_t at, Frame first)
{
    for (int count = 0; count < FRAMES_TO_TRUST; count++) {
        if (count > 0 &&
            (at == scan->end || (at > scan->end && count > 2) || tag_at(scan, at, true) > 0))
            return true;
        const Frame frame = frame_at(scan, at);
        if (at >= scan->end || frame.size == 0 || frame.kind != first.kind)
            return false;
        at += frame.size;
    }
    return true;
}

/* The count of frames in an encoder's header, 0 if it has none, or −1 for a frame of sound. */
static int64_t stated_frames(Scan *scan, int64_t at, Frame frame)
{
    QvCursor head = {peek(scan, at) + frame.side_bytes, PEEK_BYTES - frame.side_bytes, true};
    if (!qv_cursor_accept(&head, "Xing") && !qv_cursor_accept(&head, "Info"))
        return -1;
    return qv_cursor_word(&head) & 1 ? qv_cursor_word(&head) : 0;
}

/* Some encoders count their own header as a frame. */
static void end_stream(Scan *scan)
{
    QvMpegFrames *found = &scan->found;
    found->cut_off = found->cut_off || scan->counted < scan->stated - (scan->torn ? 0 : 1);
    if (scan->stated > 0 && scan->counted > scan->stated)
        g_array_index(found->runs, QvMpegRun, scan->stream_run).outgrown = true;
    scan->stream_run = found->runs->len;
}

static void add_frame(Scan *scan, int64_t at, Frame frame, bool after_junk)
{
    QvMpegFrames *found = &scan->found;
    QvMpegRun *run =
        found->runs->len > 0 ? &g_array_index(found->runs, QvMpegRun, found->runs->len - 1) : NULL;
    const int64_t stated = stated_frames(scan, at, frame);
    const bool hole = run && after_junk && stated < 0;
    const bool fresh = hole || stated >= 0 || frame.kind != scan->last.kind;
    if (hole) {
        /* The damage may have begun inside the last frame. */
        run->bytes.end -= scan->last.size;
        found->holed = true;
    }
    if (stated >= 0) {
        end_stream(scan);
        scan->stated = stated;
        scan->counted = -1;
    }
    if (run && !fresh && run->bytes.end == at)
        run->bytes.end += frame.size;
    else
        g_array_append_vals(found->runs, &(QvMpegRun){{at, at + frame.size}, fresh, false}, 1);
    found->rate = MAX(found->rate, frame.rate);
    found->channels = MAX(found->channels, frame.channels);
    scan->counted++;
    scan->last = frame;
}

/* A stream with a free bit rate has no sizes to follow, so the decoder gets all of it. */
static void add_free_stream(Scan *scan, int64_t start)
{
    const Frame frame = frame_at(scan, start);
    if (frame.kind)
        g_array_append_vals(scan->found.runs, &(QvMpegRun){{start, scan->end}, true, false}, 1);
    scan->found.rate = frame.rate;
    scan->found.channels = frame.channels;
}

QvMpegFrames qv_mpeg_frames_find(int fd, QvExtent extent)
{
    g_autofree Scan *scan = g_new0(Scan, 1);
    scan->fd = fd;
    scan->end = extent.end;
    scan->found.runs = g_array_new(FALSE, FALSE, sizeof(QvMpegRun));
    bool junk = false, tagged = false, in_step = false; /* since the last frame */
    for (int64_t at = extent.start; at < extent.end;) {
        const Frame frame = frame_at(scan, at);
        const int64_t tag = frame.kind ? 0 : tag_at(scan, at, in_step);
        const bool sound = frame.size > 0 && ((in_step && frame.kind == scan->last.kind) ||
                                              stream_begins(scan, at, frame));
        scan->torn = sound && frame.size > extent.end - at;
        if (scan->torn)
            break;
        if (sound)
            add_frame(scan, at, frame, junk && !tagged);
        in_step = sound || tag > 0;
        junk = !sound && (junk || tag == 0);
        tagged = !sound && (tagged || tag > 0);
        at += sound ? frame.size : MAX(tag, 1);
    }
    end_stream(scan);
    if (scan->found.runs->len == 0)
        add_free_stream(scan, extent.start);
    return scan->found;
}
