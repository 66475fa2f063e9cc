/* From reset to main. Static memory is cleared at power-up only, so it outlasts a standby. */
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
