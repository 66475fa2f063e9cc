/* The port to midcourse's Hazard3 computer. */
#include "port.h"

#include "bits.h"
#include "flight.h"
#include "hazard3.h"

/* The ticks in a cycle, in units of 2^-64, and the cycles in a tick, in units of 2^-16. */
#define TICKS_A_CYCLE \
    (UINT64_MAX / CLOCK_HZ * TICKS_A_SECOND + UINT64_MAX % CLOCK_HZ * TICKS_A_SECOND / CLOCK_HZ + 1)
#define CYCLES_A_TICK (((uint64_t)CLOCK_HZ << 16) / TICKS_A_SECOND)

static volatile bool crashed;

void port_write(int32_t channel, int32_t digit) { CHANNEL(channel) = digit; }
int32_t port_read(int32_t channel) { return CHANNEL(channel); }
int32_t port_take(int32_t counter) { return COUNTER(counter); }
bool port_enable_interrupts(bool enable) { return enable_interrupts(enable); }
void port_sleep(void) { wait_for_interrupt(); }

uint32_t port_ticks(void) {
    uint64_t fraction;
    return (uint32_t)product_high(cycle_count(), TICKS_A_CYCLE, &fraction);
}

void port_set_timer(uint32_t ticks) {
    bool enabled = enable_interrupts(false);
    set_timer(cycle_count() + (ticks * CYCLES_A_TICK >> 16));
    enable_interrupts(enabled);
}

/* Sleeps to the very start of a tick, so that nothing is left to spin for. */
void port_delay(uint32_t ticks) {
    uint64_t fraction, now = cycle_count(), asked = (uint64_t)MTIMECMP[1] << 32 | MTIMECMP[0];
    product_high(now, TICKS_A_CYCLE, &fraction);
    set_timer(now + ((ticks * CYCLES_A_TICK - ((fraction >> 48) * CYCLES_A_TICK >> 16)) >> 16));
    unmask_interrupts(TIMER_INTERRUPT);
    wait_for_interrupt();
    unmask_interrupts(TIMER_INTERRUPT | DEVICE_INTERRUPT);
    set_timer(asked);
}

bool port_crashed(void) {
    bool answer = crashed;
    crashed = false;
    return answer;
}

__attribute__((interrupt, aligned(4))) static void on_trap(void) {
    uint32_t cause = trap_cause();
    if (cause == TIMER_CAUSE) {
        set_timer(UINT64_MAX);
        flight_interrupt(FINE_TIMER);
    } else if (cause == DEVICE_CAUSE) {
        flight_interrupt(REQUESTS);
    } else {
        crashed = true;
        RESET = 1;
    }
}

int main(void) {
    set_trap_handler(on_trap);
    unmask_interrupts(TIMER_INTERRUPT | DEVICE_INTERRUPT);
    enable_interrupts(true);
    flight_main();
}
