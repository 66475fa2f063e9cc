/* The executive's primitives, which executive/primitives.py describes, and the way to the devices.
 */
#ifndef KERNEL_H
#define KERNEL_H

#include "fixed.h"
#include "flight.h"

extern volatile Integer kernel_attention;

void kernel_trace(int32_t head, int32_t detail);
Integer kernel_scaler(void);
Integer kernel_scaler_turns(void);
Integer kernel_latch_clock(void);
Integer kernel_wait_for(Integer tick);
void kernel_set_fine_timer(Integer double_ticks);
Integer kernel_restart_cause(void);

void kernel_store_copy(Integer which);
Integer kernel_load_copy(Integer which);
Integer kernel_records_changed(void);
Integer kernel_records_repeat(void);

/* A number is one to three digits, the highest first, each with the number's sign. One that is too
 * large for them saturates, and kernel_check_digits raises the alarm for that. */
int64_t kernel_read(int32_t channel, int32_t digits);
void kernel_write(int32_t channel, int64_t value, int32_t digits);
void kernel_send(int64_t value, int32_t digits);
void kernel_check_digits(int64_t value, int32_t digits, Site site);

/* Only the builds that midcourse makes for coverage and for `precision` have these. */
extern volatile uint32_t kernel_line_counts[];
void kernel_note(int32_t number, const volatile void *variable);

#endif
