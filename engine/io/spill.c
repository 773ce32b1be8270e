#include "io/spill.h"

#include "io/atomic-file.h"
#include "io/decode/decoder.h"

#include <pthread.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define BUDGET_BYTES ((int64_t)1 << 30)
#define SPARED_BYTES 4e9 /* of the disk, for what the user is writing */

typedef struct {
    uint64_t key;
    int64_t offset;
    size_t size;
} Place;

static struct {
    pthread_mutex_t lock;
    int fd;
    int64_t end;
    GHashTable *places; /* a set, which is NULL until the file is first needed */
} spill = {.lock = PTHREAD_MUTEX_INITIALIZER};

static bool has_room(void)
{
    struct statvfs disk;
    return spill.fd >= 0 && fstatvfs(spill.fd, &disk) == 0 &&
           (double)disk.f_bavail * (double)disk.f_frsize > SPARED_BYTES;
}

void qv_spill_put(uint64_t key, const void *bytes, size_t size)
{
    pthread_mutex_lock(&spill.lock);
    if (!spill.places) {
        spill.places = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL);
        spill.fd = qv_scratch_file_open(NULL);
    }
    if (spill.end > BUDGET_BYTES) {
        g_hash_table_remove_all(spill.places);
        spill.end = 0;
    }
    if (!g_hash_table_contains(spill.places, &key) && has_room() &&
        pwrite(spill.fd, bytes, size, spill.end) == (ssize_t)size) {
        g_hash_table_add(spill.places, g_memdup2(&(Place){key, spill.end, size}, sizeof(Place)));
        spill.end += (int64_t)size;
    }
    pthread_mutex_unlock(&spill.lock);
}

void *qv_spill_get(uint64_t key)
{
    pthread_mutex_lock(&spill.lock);
    const Place *place = spill.places ? g_hash_table_lookup(spill.places, &key) : NULL;
    void *bytes = place ? g_malloc(place->size) : NULL;
    if (place && qv_fd_read_at(spill.fd, bytes, place->size, place->offset) != place->size)
        g_clear_pointer(&bytes, g_free);
    pthread_mutex_unlock(&spill.lock);
    return bytes;
}
