/* From cycles to ticks and back, with no division, for a port that has defined CLOCK_HZ. */
#ifndef TICKS_H
#define TICKS_H

#include "bits.h"
#include "flight.h"

/* In units of 2^-64, and of 2^-16. */
#define TICKS_A_CYCLE                                                                              \
    (UINT64_MAX / CLOCK_HZ * TICKS_A_SECOND + UINT64_MAX % CLOCK_HZ * TICKS_A_SECOND / CLOCK_HZ + 1)
#define CYCLES_A_TICK (((uint64_t)CLOCK_HZ << 16) / TICKS_A_SECOND)

static inline uint32_t ticks_at(uint64_t cycle) {
    uint64_t fraction;
    return (uint32_t)product_high(cycle, TICKS_A_CYCLE, &fraction);
}

static inline uint64_t cycles_in(uint32_t ticks) { return ticks * CYCLES_A_TICK >> 16; }

/* The cycle at which the count of ticks will have risen by one or more, to within a few. */
static inline uint64_t cycle_of_tick(uint64_t now, uint32_t ticks_ahead) {
    uint64_t fraction;
    product_high(now, TICKS_A_CYCLE, &fraction);
    return now + ((ticks_ahead * CYCLES_A_TICK - ((fraction >> 48) * CYCLES_A_TICK >> 16)) >> 16);
}

#endif
