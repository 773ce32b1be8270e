/* 64-bit hashes that tell cached results apart. They are never stored. */
#pragma once

#include "base/core.h"

static inline uint64_t qv_hash(uint64_t hash, uint64_t value)
{
    uint64_t mixed = (hash ^ (hash >> 29)) * 0x9E3779B97F4A7C15U + value + 1;
    mixed = (mixed ^ (mixed >> 31)) * 0xBF58476D1CE4E5B9U;
    return mixed ^ (mixed >> 32);
}

static inline uint64_t qv_hash_double(uint64_t hash, double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return qv_hash(hash, bits);
}
