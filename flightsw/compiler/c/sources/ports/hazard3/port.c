/* The port to midcourse's Hazard3 computer. */
#include "port.h"

#include "hazard3.h"

#include "ports/ticks.h"

static volatile bool crashed;

void port_write(int32_t channel, int32_t digit) { CHANNEL(channel) = digit; }
int32_t port_read(int32_t channel) { return CHANNEL(channel); }
int32_t port_take(int32_t counter) { return COUNTER(counter); }
bool port_enable_interrupts(bool enable) { return enable_interrupts(enable); }
void port_sleep(void) { wait_for_interrupt(); }

uint32_t port_ticks(void) { return ticks_at(cycle_count()); }

void port_set_timer(uint32_t ticks) {
    bool enabled = enable_interrupts(false);
    set_timer(cycle_count() + cycles_in(ticks));
    enable_interrupts(enabled);
}

/* Sleeps to the very start of a tick, so that nothing is left to spin for. */
void port_delay(uint32_t ticks) {
    uint64_t asked = (uint64_t)MTIMECMP[1] << 32 | MTIMECMP[0];
    set_timer(cycle_of_tick(cycle_count(), ticks));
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
