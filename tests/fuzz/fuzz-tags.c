#include "fuzz/fuzz.h"
#include "io/tags/tags.h"

#include <sys/mman.h>
#include <unistd.h>

/* The bytes as a FLAC file, an Ogg file and bare comments. What is kept must write and read back.
 */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(QvMetadata) metadata = qv_metadata_new();
    const int fd = memfd_create("tags", MFD_CLOEXEC);
    const int failure = qv_fd_write(fd, data, size);
    g_assert(failure == 0);
    qv_tags_read_flac(metadata, fd);
    qv_tags_read_ogg(metadata, fd);
    close(fd);
    if (size > 0)
        qv_comments_parse(metadata, data, size);

    g_autoptr(GByteArray) written = g_byte_array_new();
    g_autoptr(QvMetadata) again = qv_metadata_new();
    qv_comments_append(written, metadata, true);
    qv_comments_parse(again, written->data, written->len);
    g_auto(GStrv) before = qv_tags_list(metadata);
    g_auto(GStrv) after = qv_tags_list(again);
    g_assert(g_strv_equal((const char *const *)before, (const char *const *)after));
    g_assert(!metadata->cover == !again->cover);
    for (size_t i = 0; before[i]; i++)
        g_assert(g_utf8_validate(before[i], -1, NULL));
    return 0;
}
