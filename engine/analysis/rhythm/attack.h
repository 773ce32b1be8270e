/* The exact start of a sharp sound, from the waveform. Any thread may call this. */
#pragma once

#include "analysis/rhythm/mixdown.h"

/* The time of the attack near `rough_s`, a peak of the onset strength, or `rough_s` itself if the
 * sound swells too gently to have one. `previous_s` is the peak before, or −INFINITY. */
double qv_attack_find(const QvMixdown *mixdown, double rough_s, double previous_s);
