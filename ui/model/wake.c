#include "model/wake.h"

typedef struct {
    GSource source;
    void (*callback)(void *data);
    void *data;
} Wake;

static gboolean dispatch(GSource *source, GSourceFunc unused G_GNUC_UNUSED,
                         void *data G_GNUC_UNUSED)
{
    g_source_set_ready_time(source, -1);
    ((Wake *)source)->callback(((Wake *)source)->data);
    return G_SOURCE_CONTINUE;
}

GSource *qv_wake_new(void (*callback)(void *data), void *data)
{
    static GSourceFuncs functions = {.dispatch = dispatch};
    Wake *wake = (Wake *)g_source_new(&functions, sizeof *wake);
    wake->callback = callback;
    wake->data = data;
    g_source_attach(&wake->source, NULL);
    return &wake->source;
}

void qv_wake(void *source)
{
    g_source_set_ready_time(source, 0);
}

void qv_wake_free(GSource *source)
{
    g_source_destroy(source);
    g_source_unref(source);
}
