/* From reset to main. Static memory is cleared at power-up only, so it outlasts a standby. */
#include <stddef.h>

#include "hazard3.h"

extern uint32_t bss_start[], bss_end[];
int main(void);

__asm__(".section .start, \"ax\"\n"
        ".globl _start\n"
        ".type _start, @function\n"
        "_start: la sp, stack_top\n"
        "        j start\n"
        ".size _start, . - _start\n"
        ".text");

__attribute__((used)) static void start(void) {
    if (RESET == RESET_POWER_UP)
        for (volatile uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
    uint32_t status = (uint32_t)main();
    EXIT = status ? status << 16 | EXIT_FAILURE_CODE : EXIT_SUCCESS_CODE;
}

/* A compiler may call these two even from freestanding code. Their stores are volatile, or it might
 * turn each loop into a call of the function itself. */
void *memcpy(void *restrict to, const void *restrict from, size_t count) {
    typedef volatile uint32_t __attribute__((may_alias)) Word;
    if (((uintptr_t)to | (uintptr_t)from | count) % 4)
        for (size_t i = 0; i < count; i++) ((volatile char *)to)[i] = ((const char *)from)[i];
    else
        for (size_t i = 0; i < count / 4; i++) ((Word *)to)[i] = ((const Word *)from)[i];
    return to;
}

void *memset(void *to, int byte, size_t count) {
    for (size_t i = 0; i < count; i++) ((volatile char *)to)[i] = (char)byte;
    return to;
}
