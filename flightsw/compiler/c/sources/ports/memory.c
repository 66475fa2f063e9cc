/* A compiler may call these two even from freestanding code. Their stores are volatile, or it might
 * turn each loop into a call of the function itself. */
#include <stddef.h>
#include <stdint.h>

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
