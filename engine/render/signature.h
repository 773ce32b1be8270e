/* Hashes of what the notes of a mix change in its sound. They need no plan, and do no work on the
 * sound. Private to this folder. Any thread may call this. */
#pragma once

#include "render/desk.h"

/* Equal for two desks of one source only if their notes change the sound of their layers alike
 * between the two times; 0 where they change nothing. For all time, it takes no longer with more
 * notes, but it then changes with any of them. */
uint64_t qv_signature_of_notes(const QvDesk *desk, double start_s, double end_s);
