/* The elementary functions: an exact reduction, then a Taylor series in units of 2^-61. */
#include "bits.h"
#include "flight.h"

enum { POINT = 61 };
#define ONE ((int64_t)1 << POINT)

static const int64_t INVERSE_FACTORIALS[] = {
    ONE,
    ONE,
    ONE / 2,
    ONE / 6,
    ONE / 24,
    ONE / 120,
    ONE / 720,
    ONE / 5040,
    ONE / 40320,
    ONE / 362880,
    ONE / 3628800,
    ONE / 39916800,
    ONE / 479001600,
    ONE / 6227020800,
    ONE / 87178291200,
    ONE / 1307674368000,
    ONE / 20922789888000,
    ONE / 355687428096000,
    ONE / 6402373705728000,
    ONE / 121645100408832000,
};
static const int64_t INVERSE_ODDS[] = {
    ONE,      ONE / 3,  ONE / 5,  ONE / 7,  ONE / 9,  ONE / 11, ONE / 13, ONE / 15,
    ONE / 17, ONE / 19, ONE / 21, ONE / 23, ONE / 25, ONE / 27, ONE / 29, ONE / 31,
    ONE / 33, ONE / 35, ONE / 37, ONE / 39, ONE / 41, ONE / 43,
};

/* A constant, and the same in three parts. The first two are short, so their multiples are exact.
 */
typedef struct {
    Wide whole, first, second, third;
} Constant;
static const Constant HALF_PI = {
    {0x3243f6a8885a308d, -61},
    {0x3243f6a8, -29},
    {0x22168c23, -59},
    {0x4c4c6628b80dc1d, -119},
};
static const Constant LOG_TWO = {
    {0x2c5c85fdf473de6b, -62},
    {0x2c5c85fd, -30},
    {0x3d1cf79a, -60},
    {0xbc9e3b39803f2f7, -120},
};
static const Wide UNITY = {1, 0};

/* The sum of coefficients[step k] x^k, for |x| < 1, by Horner's rule. */
static Wide series(const int64_t *coefficients, int32_t step, int32_t terms, Wide x) {
    uint64_t low, factor = magnitude_of(fx_round(x, -WIDE_BITS, BITS(WIDE_BITS), 0)) << 2;
    int64_t sum = 0;
    while (terms--) {
        int64_t product = with_sign(product_high((uint64_t)sum, factor, &low), x.mantissa < 0);
        sum = coefficients[step * terms] + product;
    }
    return fx(sum, -POINT);
}

static Wide quotient(Wide a, Wide b) { return fx_divide(a, b, WIDE_BITS, 0); }
static Wide scaled(Wide a, int32_t power) { return fx(a.mantissa, a.exponent + power); }
static bool is_within(Wide a, int32_t scale) { return fx_compare(fx_abs(a), fx(1, scale)) < 0; }

/* Takes the nearest multiple of a constant from a, and says which it was. */
static int64_t reduce(Wide *a, const Constant *by) {
    Wide times = fx(fx_round(fx_divide(*a, by->whole, 44, 0), 0, BITS(32), 0), 0);
    if (times.mantissa) {
        *a = fx_subtract(*a, fx_multiply(times, by->first));
        *a = fx_subtract(*a, fx_multiply(times, by->second));
        *a = fx_subtract(*a, fx_multiply(times, by->third));
    }
    return times.mantissa;
}

static Wide sine(Wide a, uint32_t quarter_turns, Site site) {
    if (!is_within(a, INTEGER_BITS)) {
        kernel_fault(FX_DOMAIN_ERROR, site);
        return fx(0, 0);
    }
    quarter_turns += (uint32_t)reduce(&a, &HALF_PI);
    Wide x = fx_negate(fx_multiply(a, a));
    Wide value = quarter_turns & 1 ? series(INVERSE_FACTORIALS, 2, 10, x)
                                   : fx_multiply(a, series(INVERSE_FACTORIALS + 1, 2, 10, x));
    return quarter_turns & 2 ? fx_negate(value) : value;
}

Wide fx_sin(Wide a, Site site) { return sine(a, 0, site); }
Wide fx_cos(Wide a, Site site) { return sine(a, 1, site); }

/* The angle of a point with 0 <= y <= x. Above about 22.5 degrees it is measured from 45. */
static Wide first_octant(Wide y, Wide x) {
    bool upper = fx_compare(y, fx_multiply(x, fx(53, -7))) > 0;
    Wide tangent = upper ? quotient(fx_subtract(y, x), fx_add(y, x)) : quotient(y, x);
    Wide ratio = series(INVERSE_ODDS, 1, 22, fx_negate(fx_multiply(tangent, tangent)));
    Wide angle = fx_multiply(tangent, ratio);
    return upper ? fx_add(scaled(HALF_PI.whole, -1), angle) : angle;
}

Wide fx_atan2(Wide y, Wide x) {
    if (!y.mantissa && !x.mantissa) return fx(0, 0);
    Wide up = fx_abs(y), along = fx_abs(x);
    Wide angle = fx_compare(up, along) <= 0 ? first_octant(up, along)
                                            : fx_subtract(HALF_PI.whole, first_octant(along, up));
    if (x.mantissa < 0) angle = fx_subtract(scaled(HALF_PI.whole, 1), angle);
    return y.mantissa < 0 ? fx_negate(angle) : angle;
}

/* The root of 1 - a^2, or zero beyond +-1. */
static Wide other_side(Wide a, Site site) {
    Wide gap = fx_subtract(UNITY, fx_abs(a));
    if (gap.mantissa >= 0)
        return fx_sqrt(fx_multiply(gap, fx_add(UNITY, fx_abs(a))), WIDE_BITS, site);
    if (fx_compare(gap, fx(-16, 1 - 2 * INTEGER_BITS)) < 0) kernel_fault(FX_DOMAIN_ERROR, site);
    return fx(0, 0);
}

Wide fx_asin(Wide a, Site site) { return fx_atan2(a, other_side(a, site)); }
Wide fx_acos(Wide a, Site site) { return fx_atan2(other_side(a, site), a); }

/* With a = m 2^k and m near 1, log m = 2 artanh((m - 1) / (m + 1)). */
Wide fx_log(Wide a, Site site) {
    if (a.mantissa <= 0) {
        kernel_fault(FX_DOMAIN_ERROR, site);
        a = fx(1, -MOST_SCALE);
    }
    int32_t power = bit_length((uint64_t)a.mantissa) + a.exponent;
    if (fx_compare(a, fx(181, power - 8)) < 0) power--;
    Wide m = scaled(a, -power), ratio = quotient(fx_subtract(m, UNITY), fx_add(m, UNITY));
    Wide half = fx_multiply(ratio, series(INVERSE_ODDS, 1, 12, fx_multiply(ratio, ratio)));
    return fx_add(fx_multiply(fx(power, 0), LOG_TWO.whole), scaled(half, 1));
}

Wide fx_exp(Wide a) {
    if (!is_within(a, 12)) return fx(a.mantissa > 0, 2 * MOST_SCALE);
    int32_t power = (int32_t)reduce(&a, &LOG_TWO);
    return scaled(series(INVERSE_FACTORIALS, 1, 16, a), power);
}
