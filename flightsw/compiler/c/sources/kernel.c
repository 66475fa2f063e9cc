/* The trace, the scaler and the digits of the devices. */
#include "kernel.h"

#include "bits.h"
#include "port.h"
#include "wiring.h"

enum { DIGIT_MAX = (1 << DIGIT_BITS) - 1, TURN = 2 * HALF_TURN };

volatile Integer kernel_attention;

static int32_t as_digit(int32_t value) {
    return value > DIGIT_MAX ? DIGIT_MAX : value < -DIGIT_MAX ? -DIGIT_MAX : value;
}

void kernel_trace(int32_t head, int32_t detail) {
    bool enabled = port_enable_interrupts(false);
    port_write(TRACE, as_digit(head));
    port_write(TRACE, as_digit(detail));
    port_enable_interrupts(enabled);
}

/* The ground reads the site as it reads a return address in a bank of the Apollo computer. */
void kernel_fault(int32_t alarm, Site site) {
    bool enabled = port_enable_interrupts(false);
    kernel_trace(EVENT_BANK + (site >> DIGIT_BITS), site & DIGIT_MAX & -BANK_SITES);
    kernel_trace(-alarm, BANK_SITES + site % BANK_SITES + 1);
    port_enable_interrupts(enabled);
}

Integer kernel_scaler(void) { return (Integer)((int32_t)(port_ticks() % TURN) - HALF_TURN); }

Integer kernel_scaler_turns(void) { return (Integer)(port_ticks() / TURN % TURN); }

Integer kernel_latch_clock(void) {
    bool enabled = port_enable_interrupts(false);
    port_write(CLOCK_LATCH, 0);
    Integer tick = kernel_scaler();
    port_enable_interrupts(enabled);
    return tick;
}

Integer kernel_wait_for(Integer tick) {
    for (;;) {
        int32_t ticks_left =
            (int32_t)((uint32_t)(tick - kernel_scaler() + HALF_TURN) % TURN) - HALF_TURN;
        if (ticks_left <= 0) return (Integer)-ticks_left;
        port_delay((uint32_t)ticks_left);
    }
}

void kernel_set_fine_timer(Integer double_ticks) { port_set_timer(2 * (uint32_t)double_ticks); }

Integer kernel_restart_cause(void) { return port_crashed(); }

int64_t kernel_read(int32_t channel, int32_t digits) {
    int64_t value = 0;
    while (digits--) value = value * (DIGIT_MAX + 1) + port_read(channel++);
    return value;
}

static void write_digits(int32_t channel, int32_t step, int64_t value, int32_t digits) {
    uint64_t magnitude = magnitude_of(value);
    if (magnitude >> DIGIT_BITS * digits) magnitude = UINT64_MAX;
    for (; digits--; channel += step) {
        int32_t digit = (int32_t)(magnitude >> DIGIT_BITS * digits & DIGIT_MAX);
        port_write(channel, value < 0 ? -digit : digit);
    }
}

void kernel_write(int32_t channel, int64_t value, int32_t digits) {
    write_digits(channel, 1, value, digits);
}

void kernel_send(int64_t value, int32_t digits) { write_digits(RECORDER, 0, value, digits); }

void kernel_check_digits(int64_t value, int32_t digits, Site site) {
    if (magnitude_of(value) >> DIGIT_BITS * digits) kernel_fault(FX_OVERFLOW, site);
}
