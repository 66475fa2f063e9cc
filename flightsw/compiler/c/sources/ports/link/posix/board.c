/* This machine as the board, for its debuggers and sanitizers. It calls `midcourse serve` on the
 * loopback, at the port that is its one argument. */
#define _POSIX_C_SOURCE 200809L

#include <arpa/inet.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "port.h"
#include "ports/link/line.h"

static FILE *from_server, *to_server;
static jmp_buf start;

static _Noreturn void fail(const char *cause) {
    fprintf(stderr, "%s\n", cause);
    exit(EXIT_FAILURE);
}

void line_write(const uint8_t *bytes, uint32_t count) {
    if (fwrite(bytes, 1, count, to_server) != count || fflush(to_server)) fail("the server has gone");
}

uint8_t line_read(void) {
    int byte = getc(from_server);
    if (byte == EOF) fail("the server has gone");
    return (uint8_t)byte;
}

bool line_has_byte(void) { return true; }
_Noreturn void board_restart(void) { longjmp(start, 1); }
_Noreturn void board_end(bool failed) { exit(failed); }

int main(int count, char **arguments) {
    if (count != 2) fail("give the port on which midcourse serve listens");
    struct sockaddr_in server = {.sin_family = AF_INET};
    server.sin_port = htons((uint16_t)atoi(arguments[1]));
    server.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    int line = socket(AF_INET, SOCK_STREAM, 0);
    if (connect(line, (struct sockaddr *)&server, sizeof server)) fail("nothing listens there");
    from_server = fdopen(line, "r");
    to_server = fdopen(line, "w");
    if (setjmp(start)) flight_main();
    link_main();
}
