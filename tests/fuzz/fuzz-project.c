#include "document/listing.h"
#include "fuzz/fuzz.h"
#include "mask/sample.h"
#include "project/project.h"
#include "transform/check.h"

/* Whatever is accepted must also be safe to sample, and give gains from 0 to 1. */
static void sample(const QvMask *mask)
{
    float gains[40];
    for (int row = 0; row < 8; row++) {
        const QvCells cells = {-0.1, row % 2 ? 0.02 : 3, G_N_ELEMENTS(gains), 5 + row, 5.1 + row};
        for (int preview = 0; preview < 2; preview++) {
            const bool varies = (preview ? qv_mask_preview : qv_mask_average)(mask, &cells, gains);
            for (size_t i = 0; varies && i < G_N_ELEMENTS(gains); i++)
                g_assert(gains[i] > -0.01 && gains[i] < 1.01);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(JsonObject) root = qv_json_parse((const char *)data, size, &error);
    g_autoptr(QvProject) project = root ? qv_project_parse(root, "/a.qanvas", &error) : NULL;
    fuzz_check(project != NULL, error);
    for (int i = 0; project && i < project->mix->count; i++)
        sample(project->mix->layers[i].mask);
    if (project)
        qv_note_list_free(qv_mix_list_notes(project->mix, NULL, 1));
    if (project)
        qv_settings_check(&project->mix->settings, 44100, NULL);
    return 0;
}
