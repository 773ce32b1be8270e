#include "fuzz/fuzz.h"
#include "io/atomic-file.h"
#include "io/chunks/pack.h"
#include "io/chunks/unpack.h"
#include "io/decode/mpeg-frames.h"
#include "io/survey.h"
#include "io/tags/comments.h"
#include "io/tags/id3.h"
#include "io/tags/tags.h"

#include <sys/mman.h>
#include <unistd.h>

#define RATE 1000 /* so that chapters need no scaling */
#define FRAMES 3

static int file_of(const void *bytes, size_t size)
{
    const int fd = memfd_create("tags", MFD_CLOEXEC);
    const int failure = qv_fd_write(fd, bytes, size);
    g_assert(failure == 0);
    return fd;
}

static void check_extent(QvExtent extent, size_t size)
{
    g_assert(extent.start >= 0 && extent.start <= extent.end && extent.end <= (int64_t)size);
}

static void read_every_way(QvMetadata *metadata, const uint8_t *data, size_t size)
{
    const int fd = file_of(data, size);
    g_auto(QvSurvey) survey = {0};
    qv_survey_make(&survey, fd, metadata);
    check_extent(survey.inner, size);
    check_extent(survey.form.sound, size);
    if (survey.form.sound.start)
        g_byte_array_unref(qv_form_bare_head(&survey.form, fd));
    g_autoptr(GArray) runs = qv_mpeg_frames_find(fd, survey.inner).runs;
    for (guint i = 0; i < runs->len; i++)
        check_extent(g_array_index(runs, QvMpegRun, i).bytes, size);
    close(fd);
    if (size > 0)
        qv_comments_read(metadata, (QvCursor){data, size, false});
}

static void check_comments(const QvPacking *packing)
{
    g_autoptr(GByteArray) written = g_byte_array_new();
    g_autoptr(QvMetadata) again = qv_metadata_new();
    qv_comments_put(written, packing, true, SIZE_MAX);
    qv_comments_read(again, (QvCursor){written->data, written->len, false});
    g_auto(GStrv) before = qv_tags_list(packing->metadata);
    g_auto(GStrv) after = qv_tags_list(again);
    g_assert(g_strv_equal((const char *const *)before, (const char *const *)after));
    g_assert(packing->metadata->pictures->len == again->pictures->len);
    for (size_t i = 0; before[i]; i++)
        g_assert(g_utf8_validate(before[i], -1, NULL));
}

/* Whatever a form is given to carry, its sound must be found again, whole and alone. */
static void check_form(const QvPacking *packing, QvFormKind kind)
{
    g_autoptr(GByteArray) file = g_byte_array_new();
    g_autoptr(GByteArray) tail = g_byte_array_new();
    qv_form_pack(packing, kind, QV_ENCODING_PCM8, file, tail);
    const int64_t end = file->len + FRAMES;
    qv_put(file, "\1\2\3", FRAMES);
    qv_put(file, tail->data, tail->len);
    const int fd = file_of(file->data, file->len);
    g_auto(QvForm) form = {0};
    const bool opened = qv_form_open(&form, fd, (QvExtent){0, file->len});
    g_assert(opened && !form.cut_off && !form.more_sound);
    g_assert(form.sound.end == end && form.sound.start == end - FRAMES - qv_form_lead_bytes(kind));
    close(fd);
}

/* The bytes as a file of any container, as MPEG frames and as bare comments. What is kept must
 * write and read back. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const QvFormKind KINDS[] = {QV_FORM_WAVE, QV_FORM_RF64, QV_FORM_W64,
                                       QV_FORM_AIFF, QV_FORM_CAF,  QV_FORM_AU};
    g_autoptr(QvMetadata) metadata = qv_metadata_new();
    g_autoptr(GPtrArray) lost = g_ptr_array_new_with_free_func(g_free);
    read_every_way(metadata, data, size);
    const QvPacking packing = {.metadata = metadata,
                               .rate = RATE,
                               .frames = FRAMES,
                               .channels = 1,
                               .same_shape = true,
                               .lost = lost};
    check_comments(&packing);
    for (size_t i = 0; i < G_N_ELEMENTS(KINDS); i++)
        check_form(&packing, KINDS[i]);
    g_byte_array_unref(qv_id3_pack(&packing, true));
    for (guint i = 0; i < lost->len; i++)
        g_assert(g_utf8_validate(lost->pdata[i], -1, NULL));
    return 0;
}
