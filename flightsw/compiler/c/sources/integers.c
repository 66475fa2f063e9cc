/* The operations in which Python's integers differ from C's. */
#include "integers.h"

Integer int_truncate(Wide a, Site site) {
    return (Integer)fx_round(a, 0, BITS(INTEGER_BITS) + TOWARD_ZERO, site);
}

/* A tie goes to the even integer. */
Integer int_nearest(Wide a, Site site) {
    int64_t away = fx_round(a, 0, BITS(INTEGER_BITS), site), sign = away < 0 ? -1 : 1;
    bool is_tie = away % 2 && fx_compare(a, fx(2 * away - sign, -1)) == 0;
    return (Integer)(is_tie ? away - sign : away);
}

/* Whether C's quotient, which goes toward zero, is above the floor. */
static bool rounds_up(Integer a, Integer b) { return a % b != 0 && (a < 0) != (b < 0); }

Integer int_floor_divide(Integer a, Integer b, Site site) {
    if (b) return (Integer)(a / b - rounds_up(a, b));
    kernel_fault(FX_DIVISION_BY_ZERO, site);
    return a < 0 ? -INTEGER_MAX : INTEGER_MAX;
}

Integer int_modulo(Integer a, Integer b, Site site) {
    if (b) return (Integer)(a % b + (rounds_up(a, b) ? b : 0));
    kernel_fault(FX_DIVISION_BY_ZERO, site);
    return 0;
}

static bool is_count(Integer count, Site site) {
    if (count < 0) kernel_fault(FX_DOMAIN_ERROR, site);
    return count >= 0;
}

Integer int_shift_left(Integer a, Integer count, Site site) {
    if (!is_count(count, site)) return 0;
    return int_checked(a * ((Product)1 << (count < INTEGER_BITS ? count : INTEGER_BITS)), site);
}

Integer int_shift_right(Integer a, Integer count, Site site) {
    if (!is_count(count, site)) return 0;
    int32_t places = count < INTEGER_BITS ? count : INTEGER_BITS;
    return (Integer)(a < 0 ? ~(~a >> places) : a >> places);
}
