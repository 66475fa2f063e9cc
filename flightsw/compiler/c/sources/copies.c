/* Two checked copies of the saved records, to which the executive goes back after a restart. */
#include "kernel.h"
#include "records.h"

enum { WORDS = sizeof saved.words / sizeof saved.words[0] };

/* A copy's mark. No flipped bit makes one of another. */
enum { NEVER_WRITTEN = 0, BEING_WRITTEN = 0x0F0F0F0F, WHOLE = 0x55555555 };

static volatile struct { uint32_t words[WORDS], checksum, mark; } copies[2];

static uint32_t committed_checksum, last_checksum;

/* The factor is odd, so any one flipped bit changes the result. */
static uint32_t mixed(uint32_t checksum, uint32_t word) { return checksum * 0x01000193u + word; }

static uint32_t move(volatile uint32_t *to, const volatile uint32_t *from) {
    uint32_t checksum = WHOLE;
    for (int32_t i = 0; i < WORDS; i++) {
        uint32_t word = from[i];
        to[i] = word;
        checksum = mixed(checksum, word);
    }
    return checksum;
}

static uint32_t checksum_of_records(void) {
    uint32_t checksum = WHOLE;
    for (int32_t i = 0; i < WORDS; i++) checksum = mixed(checksum, saved.words[i]);
    return checksum;
}

void kernel_store_copy(Integer which) {
    copies[which & 1].mark = BEING_WRITTEN;
    copies[which & 1].checksum = committed_checksum = move(copies[which & 1].words, saved.words);
    copies[which & 1].mark = WHOLE;
}

Integer kernel_load_copy(Integer which) {
    uint32_t mark = copies[which & 1].mark;
    committed_checksum = move(saved.words, copies[which & 1].words);
    if (mark == NEVER_WRITTEN) return COPY_EMPTY;
    if (mark == BEING_WRITTEN) return COPY_TORN;
    return mark == WHOLE && committed_checksum == copies[which & 1].checksum ? COPY_GOOD
                                                                             : COPY_CORRUPT;
}

Integer kernel_records_changed(void) { return checksum_of_records() != committed_checksum; }

Integer kernel_records_repeat(void) {
    uint32_t before = last_checksum;
    last_checksum = checksum_of_records();
    return last_checksum == before;
}
