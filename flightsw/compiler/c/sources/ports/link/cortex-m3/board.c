/* Arm's MPS2 board with the AN385 Cortex-M3, as QEMU models it. The link is on UART 0. */
#include "port.h"
#include "ports/link/line.h"

typedef struct {
    uint32_t data, state, control, interrupts, divider;
} Uart;

#define UART ((volatile Uart *)0x40004000)
#define NVIC_ENABLE (*(volatile uint32_t *)0xE000E100)
#define NVIC_CLEAR (*(volatile uint32_t *)0xE000E280)
#define RESET_CONTROL (*(volatile uint32_t *)0xE000ED0C)

enum { SENDING = 1, RECEIVED = 2, RECEIVE_INTERRUPT = 8, RECEIVE_LINE = 1 };
enum { DIVIDER_FOR_115200_BAUD = 217, LOOKS_A_WAIT = 1000000, ASK_FOR_RESET = 0x05FA0004 };

extern uint32_t bss_start[], bss_end[], stack_top[];

void line_write(const uint8_t *bytes, uint32_t count) {
    while (count--) {
        while (UART->state & SENDING) continue;
        UART->data = *bytes++;
    }
}

/* The UART's interrupt is never taken. It only ends the wfi. */
uint8_t line_read(void) {
    while (!(UART->state & RECEIVED)) {
        __asm__ volatile("wfi");
        UART->interrupts = RECEIVED;
        NVIC_CLEAR = RECEIVE_LINE;
    }
    return (uint8_t)UART->data;
}

bool line_has_byte(void) {
    for (int32_t looks = 0; looks < LOOKS_A_WAIT; looks++)
        if (UART->state & RECEIVED) return true;
    return false;
}

_Noreturn void board_restart(void) {
    __asm__ volatile("mov sp, %0\n bx %1" : : "r"(stack_top), "r"(flight_main) : "memory");
    __builtin_unreachable();
}

/* After the reset it waits for another flight. With -no-reboot, QEMU ends. */
_Noreturn void board_end(bool failed) {
    (void)failed;
    RESET_CONTROL = ASK_FOR_RESET;
    for (;;) __asm__ volatile("wfi");
}

void on_reset(void) {
    __asm__ volatile("cpsid i");
    for (volatile uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
    UART->divider = DIVIDER_FOR_115200_BAUD;
    UART->control = SENDING | RECEIVED | RECEIVE_INTERRUPT;
    NVIC_ENABLE = RECEIVE_LINE;
    link_main();
}

static void on_fault(void) { board_end(true); }

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} VECTORS = {stack_top, {on_reset, on_fault, on_fault}};
