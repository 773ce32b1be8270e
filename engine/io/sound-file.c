#include "io/sound-file.h"

#include "base/chatter.h"

#include <pthread.h>
#include <unistd.h>

static SNDFILE *open_virtual(SF_VIRTUAL_IO *io, int mode, SF_INFO *info, void *data, GError **error)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    qv_chatter_mute(true); /* it lets libmpg123 print its doubts */
    SNDFILE *file = sf_open_virtual(io, mode, info, data);
    qv_chatter_mute(false);
    if (!file)
        qv_fail(error, QV_ERROR_FAILED, "%s", sf_strerror(NULL));
    pthread_mutex_unlock(&lock);
    return file;
}

static int64_t head_bytes(const QvView *view)
{
    return view->head ? view->head->len : 0;
}

int64_t qv_view_offset(const QvView *view)
{
    return view->body.start + view->position - head_bytes(view);
}

static sf_count_t view_length(void *data)
{
    const QvView *view = data;
    return head_bytes(view) + view->body.end - view->body.start;
}

static sf_count_t view_tell(void *view)
{
    return ((QvView *)view)->position;
}

static sf_count_t view_seek(sf_count_t offset, int whence, void *data)
{
    QvView *view = data;
    const int64_t base = whence == SEEK_SET   ? 0
                         : whence == SEEK_CUR ? view->position
                                              : view_length(view);
    if (offset < -base || offset > INT64_MAX / 2 - base)
        return -1;
    return view->position = base + offset;
}

static sf_count_t view_read(void *bytes, sf_count_t size, void *data)
{
    QvView *view = data;
    const int64_t left = view_length(view) - view->position, wanted = MAX(MIN(size, left), 0);
    const int64_t from_head = CLAMP(head_bytes(view) - view->position, 0, wanted);
    if (from_head > 0)
        memcpy(bytes, view->head->data + view->position, from_head);
    view->position += from_head;
    const int64_t from_body = (int64_t)qv_fd_read_at(view->fd, (char *)bytes + from_head,
                                                     wanted - from_head, qv_view_offset(view));
    view->position += from_body;
    return from_head + from_body;
}

SNDFILE *qv_sound_file_open(QvView *view, SF_INFO *info, GError **error)
{
    SF_VIRTUAL_IO io = {view_length, view_seek, view_read, NULL, view_tell};
    return open_virtual(&io, SFM_READ, info, view, error);
}

/* libsndfile drops the errors of writes that it makes while closing; the file keeps them. */
static sf_count_t outlet_write(const void *bytes, sf_count_t size, void *outlet)
{
    return qv_atomic_file_write(((QvOutlet *)outlet)->file, bytes, size) ? size : 0;
}

static sf_count_t outlet_read(void *bytes, sf_count_t size, void *outlet)
{
    const ssize_t got = read(qv_atomic_file_fd(((QvOutlet *)outlet)->file), bytes, size);
    return MAX(got, 0);
}

static sf_count_t outlet_seek(sf_count_t offset, int whence, void *data)
{
    const QvOutlet *outlet = data;
    return lseek(qv_atomic_file_fd(outlet->file), offset + (whence == SEEK_SET ? outlet->start : 0),
                 whence) -
           outlet->start;
}

static sf_count_t outlet_tell(void *outlet)
{
    return outlet_seek(0, SEEK_CUR, outlet);
}

static sf_count_t outlet_length(void *data)
{
    const QvOutlet *outlet = data;
    return qv_fd_size(qv_atomic_file_fd(outlet->file)) - outlet->start;
}

SNDFILE *qv_sound_file_create(QvOutlet *outlet, SF_INFO *info, GError **error)
{
    SF_VIRTUAL_IO io = {outlet_length, outlet_seek, outlet_read, outlet_write, outlet_tell};
    return open_virtual(&io, SFM_WRITE, info, outlet, error);
}
