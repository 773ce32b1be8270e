#include "playback/programme.h"

void qv_programme_copy(QvProgramme *to, const QvProgramme *from)
{
    *to = *from;
    if (to->recipe)
        qv_recipe_ref(to->recipe);
    if (to->clicks_s)
        g_array_ref(to->clicks_s);
}

void qv_programme_clear(QvProgramme *programme)
{
    g_clear_pointer(&programme->recipe, qv_recipe_unref);
    g_clear_pointer(&programme->clicks_s, g_array_unref);
}

double qv_programme_speed(const QvProgramme *programme)
{
    return programme->speed > 0 ? qv_clamp(programme->speed, QV_MIN_SPEED, QV_MAX_SPEED) : 1;
}

int64_t qv_programme_loop_start(const QvProgramme *programme)
{
    return programme->looping ? MIN(programme->loop_start, programme->end) : programme->end;
}

bool qv_programme_same_sound(const QvProgramme *a, const QvProgramme *b)
{
    return a->end == b->end && qv_programme_loop_start(a) == qv_programme_loop_start(b) &&
           memcmp(a->channel_map, b->channel_map, sizeof a->channel_map) == 0 &&
           a->recipe == b->recipe;
}
