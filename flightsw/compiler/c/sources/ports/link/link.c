/* The port for a board whose devices are those of `midcourse serve`, at the end of a serial line.
 *
 * Time here is the simulation's, and the board's own clock plays no part. Each call of the port
 * takes a microsecond, computing takes nothing, and sleep goes straight to the next event. So a
 * flight is the same on every board, and shows that its arithmetic is right but not that it is fast
 * enough. Interrupts are taken within calls of the port.
 */
#include "line.h"
#include "port.h"
#include "served.h"
#include "wiring.h"

#include "ports/ticks.h"

enum { VERSION = 1, HEADER = 16, MOST_BODY = 1024, CHECKSUM = 4 };
enum { HELLO = 1, WELCOME, FETCH, PIECE, READY, RUN, REPORT, END };
enum { SET = 1, INTERRUPT, PULSE, STANDBY, WAKE, RESTART };
enum { COMMAND_BYTES = 15, WRITE_BYTES = 12, MOST_WRITES = 84, WRITES_AT = HEADER + 5 };
enum { CHANNELS = 0400, COUNTERS = 0100 };
enum { CYCLES_A_CALL = CLOCK_HZ < 1000000 ? 1 : CLOCK_HZ < 256000000 ? CLOCK_HZ / 1000000 : 256 };

static uint8_t outgoing[HEADER + MOST_BODY + CHECKSUM], incoming[HEADER + MOST_BODY + CHECKSUM];
static uint64_t cycle, until, timer_cycle;
static uint32_t write_count, restarts, requests;
static bool in_standby, must_restart, enabled, in_interrupt;
static int16_t channels[CHANNELS];

/* The last `coming` of the unread pulses arrive evenly over a span of cycles. */
static struct Counter {
    int32_t unread, coming;
    uint64_t start, span;
} counters[COUNTERS];

static uint64_t get(const uint8_t *from, int32_t bytes) {
    uint64_t value = 0;
    while (bytes--) value = value << 8 | *from++;
    return value;
}

static int32_t get_signed(const uint8_t *from) {
    return (int32_t)((int64_t)get(from, 4) - (from[0] >> 7) * (INT64_C(1) << 32));
}

static void put(uint8_t *to, int32_t bytes, uint64_t value) {
    for (; bytes--; value >>= 8) to[bytes] = (uint8_t)value;
}

static uint32_t crc32(const uint8_t *bytes, uint32_t count) {
    uint32_t crc = UINT32_MAX;
    while (count--) {
        crc ^= *bytes++;
        for (int32_t bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1) * 0xEDB88320u;
    }
    return ~crc;
}

/* The body is already in place. */
static void send(uint8_t kind, uint32_t length) {
    put(outgoing, 6, (uint64_t)0x4D494443 << 16 | VERSION << 8 | kind); /* "MIDC" */
    put(outgoing + 6, 2, length);
    put(outgoing + 8, 8, cycle);
    put(outgoing + HEADER + length, CHECKSUM, crc32(outgoing, HEADER + length));
    line_write(outgoing, HEADER + length + CHECKSUM);
}

static void send_text(uint8_t kind, uint32_t length, const char *text) {
    while (*text) outgoing[HEADER + length++] = (uint8_t)*text++;
    send(kind, length);
}

static _Noreturn void give_up(const char *cause) {
    outgoing[HEADER] = true;
    send_text(END, 1, cause);
    board_end(true);
}

/* Gives the body of the next packet, which must be of this kind. */
static const uint8_t *receive(uint8_t kind) {
    uint32_t length = 0;
    for (uint32_t at = 0; at < HEADER + length + CHECKSUM; at++) {
        incoming[at] = line_read();
        if (at == 7 && (length = (uint32_t)get(incoming + 6, 2)) > MOST_BODY)
            give_up("it heard noise");
    }
    if (get(incoming + HEADER + length, CHECKSUM) != crc32(incoming, HEADER + length))
        give_up("it heard a wrong checksum");
    if (incoming[4] != VERSION) give_up("it speaks version 1 of the link");
    if (incoming[5] == END) {
        outgoing[HEADER] = false;
        send(END, 1);
        board_end(incoming[HEADER]);
    }
    if (incoming[5] != kind) give_up("it heard a packet out of turn");
    return incoming + HEADER;
}

static int32_t pulses_to_come(const struct Counter *counter) {
    if (cycle >= counter->start + counter->span) return 0;
    Wide left = fx((int64_t)(counter->start + counter->span - cycle), 0);
    Wide share = fx_divide(left, fx((int64_t)counter->span, 0), 32, 0);
    return (int32_t)fx_round(fx_multiply(share, fx(counter->coming, 0)), 0, BITS(31), 0);
}

static void obey(const uint8_t *command) {
    uint32_t address = (uint32_t)get(command + 1, 2);
    int32_t value = get_signed(command + 3);
    struct Counter *counter = &counters[address % COUNTERS];
    switch (command[0]) {
    case SET: channels[address % CHANNELS] = (int16_t)value; break;
    case INTERRUPT: requests |= 1u << (address - FIRST_VECTOR) / 4 % 32; break;
    case PULSE:
        counter->coming = pulses_to_come(counter) + value;
        counter->unread += value;
        counter->start = cycle;
        counter->span = get(command + 7, 8);
        break;
    case STANDBY:
        in_standby = true;
        for (counter = counters; counter < counters + COUNTERS; counter++) {
            counter->unread -= pulses_to_come(counter);
            counter->coming = 0;
        }
        break;
    case WAKE: in_standby = false; must_restart = true; requests = 0; break;
    case RESTART: restarts++; must_restart = true; requests = 0; break;
    default: give_up("it cannot flip bits");
    }
}

static void receive_run(void) {
    const uint8_t *body = receive(RUN);
    until = get(body, 8);
    for (int32_t i = 0; i < body[8] && 9 + (i + 1) * COMMAND_BYTES <= MOST_BODY; i++)
        obey(body + 9 + i * COMMAND_BYTES);
    if (in_standby && cycle < until) cycle = until;
}

static _Noreturn void restart(void) {
    timer_cycle = UINT64_MAX;
    enabled = true;
    must_restart = in_interrupt = false;
    board_restart();
}

/* Reports the writes, and hears what the devices have done, until the server lets time go on. */
static void exchange(void) {
    do {
        put(outgoing + HEADER, 5, (uint64_t)restarts << 8 | write_count);
        send(REPORT, 5 + write_count * WRITE_BYTES);
        write_count = 0;
        receive_run();
    } while (cycle >= until);
    if (must_restart) restart();
}

static void go_to(uint64_t wanted) {
    if (wanted > cycle) cycle = wanted < until ? wanted : until;
    if (cycle >= until) exchange();
    if (cycle >= timer_cycle) {
        timer_cycle = UINT64_MAX;
        requests |= FINE_TIMER;
    }
}

static void take_interrupts(void) {
    while (enabled && !in_interrupt && requests) {
        uint32_t taken = requests;
        requests = 0;
        in_interrupt = true;
        flight_interrupt(taken);
        in_interrupt = false;
    }
}

static void spend_a_call(void) {
    go_to(cycle + CYCLES_A_CALL);
    take_interrupts();
}

void port_write(int32_t channel, int32_t digit) {
    spend_a_call();
    uint8_t *entry = outgoing + WRITES_AT + write_count++ * WRITE_BYTES;
    put(entry, 8, ++cycle);
    put(entry + 8, 4, (uint32_t)channel << 16 | (uint16_t)digit);
    channels[channel % CHANNELS] = (int16_t)digit;
    if (channel >= FIRST_STROBE || write_count == MOST_WRITES || cycle >= until) exchange();
}

int32_t port_read(int32_t channel) {
    spend_a_call();
    return channels[channel % CHANNELS];
}

int32_t port_take(int32_t address) {
    spend_a_call();
    struct Counter *counter = &counters[address % COUNTERS];
    int32_t pulses = counter->unread - pulses_to_come(counter);
    counter->unread -= pulses;
    return pulses;
}

uint32_t port_ticks(void) {
    spend_a_call();
    return ticks_at(cycle);
}

void port_set_timer(uint32_t ticks) { timer_cycle = cycle + cycles_in(ticks); }
void port_delay(uint32_t ticks) { go_to(cycle_of_tick(cycle, ticks)); }
void port_sleep(void) { go_to(requests ? cycle : timer_cycle); }
bool port_crashed(void) { return false; }

bool port_enable_interrupts(bool enable) {
    bool before = enabled;
    enabled = enable;
    go_to(cycle);
    take_interrupts();
    return before;
}

_Noreturn void link_main(void) {
    do send_text(HELLO, 0, "an exported flight program");
    while (!line_has_byte());
    const uint8_t *welcome = receive(WELCOME);
    if (get(welcome + 5, 8) != CYCLE_MICROSECONDS_BITS)
        give_up("it was exported for another clock; serve with --computer hazard3 and its clock_mhz");
    if (get(welcome + 19, 4) != PROGRAM_CRC)
        give_up("it was exported from another program or scenario; export this one again");
    outgoing[HEADER] = false; /* Not foreign: the server can decode its telemetry. */
    send(READY, 1);
    receive_run();
    if (cycle >= until) exchange();
    restart();
}
