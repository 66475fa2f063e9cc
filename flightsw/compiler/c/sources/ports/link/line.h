/* What the port to the link needs of a board: a stream of bytes, and a way to start again. */
#ifndef LINE_H
#define LINE_H

#include <stdbool.h>
#include <stdint.h>

/* The board calls this at power-up, with static memory cleared. */
_Noreturn void link_main(void);

void line_write(const uint8_t *bytes, uint32_t count);
uint8_t line_read(void);

/* Waits a fraction of a second, or less if a byte comes, and says whether one has. */
bool line_has_byte(void);

/* Calls flight_main on an empty stack, and leaves static memory alone. */
_Noreturn void board_restart(void);

/* The flight is over. */
_Noreturn void board_end(bool failed);

#endif
