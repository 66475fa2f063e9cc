/* The ways into the executive: at a start, when there is work, and from an interrupt. */
#include "kernel.h"
#include "port.h"
#include "wiring.h"

_Noreturn void flight_main(void) {
    port_write(TRACE, BOOTED);
    flight_boot();
    for (;;) {
        flight_work();
        while (!kernel_attention) {
            port_enable_interrupts(false);
            if (!kernel_attention) port_sleep();
            port_enable_interrupts(true);
        }
    }
}

void flight_interrupt(uint32_t requests) {
    if (requests & CLOCK_ALARM) kernel_attention = 1;
    requests &= ~(uint32_t)CLOCK_ALARM;
    for (int32_t vector = FIRST_VECTOR; requests; vector += 4, requests >>= 1)
        if (requests & 1) flight_serve((Integer)vector);
}
