% from "macros.asm" import far_jump, horner_step, quadrant, reduce, switch_bank with context
{# Leaves P(z) in rt_xx, where P is a series that may lack some of two words' bits. -#}
% macro horner(name, lacking)
% set terms = series.coefficients(name, 2 * bits - lacking)
        DCA ={{ number(terms[0], 2, 0) }}
        DXCH rt_xx
% for term in terms[1:]
        DCA ={{ number(term, 2, 0) }}
        TC rt_fixed_step
% endfor
% endmacro
.fixed rt_fixed_function
; Functions whose argument and result are both fixed point. A small result needs no more places
; than a large one, so nothing is normalised.
;
; Calls the function in L, with rt_xx times A in the accumulator and its carry. A negative A stands
; for the fraction −A.
rt_fixed_function:
        DXCH rt_multiplier
        QXCH rt_caller
{{ switch_bank("rt_fixed_argument") }}
.banked rt_fixed_functions
rt_fixed_argument:
        CA rt_multiplier
        BZMF .fraction
% for load, top, middle, unused in (("CA", "carry", "high", "guard"), ("CS", "high", "low", "carry"))
        {{ load }} rt_xx+1
        MP rt_multiplier
        DXCH rt_{{ middle }}
        {{ load }} rt_xx
        MP rt_multiplier
        TS rt_{{ top }}
        CA ZERO
        TS rt_{{ unused }}
        TS rt_tail
        CA L
        ADS rt_{{ middle }}
        TC rt_put
{{ ".fraction:" if loop.first }}
% endfor

rt_fixed_step:
{{ horner_step() }}
        RETURN

.banked rt_fixed_functions
; For an argument whose scale is a word greater still. Moves it up by that word and skips one of
; the caller's, or returns with its sign in A if it is too large.
rt_far_argument:
        CA rt_carry
        BZF .fits
        QXCH rt_back
        TC rt_agree_carry
        QXCH rt_back
        BZF .fits
        RETURN
.fits:  XCH rt_low
        XCH rt_high
        TS rt_carry
        INDEX Q
        TC 1

{# The entries of a function. The second is for such an argument. -#}
% macro entries(name, too_large)
rt_far_{{ name }}:
        TC rt_far_argument
        TCF {{ too_large }}
rt_fixed_{{ name }}:
% endmacro
.banked rt_fixed_functions
; As rt_asin, with rt_n, rt_wants_cosine and rt_coarse set by the caller.
{{ entries("asin", "rt_fixed_asin") }}
        CA =rt_function_done
        TS rt_ending
        CA ZERO
        TS rt_exponent
{{ far_jump("rt_asin.unscaled") }}

.banked rt_fixed_functions
; As rt_sin, but the result is at a scale of zero.
rt_no_angle:
        DCA =0,0
        TC rt_load
        TCF rt_function_refused
{{ entries("cos", "rt_no_angle") }}
        CA =1
        TCF rt_fixed_sin.turned
{{ entries("sin", "rt_no_angle") }}
        CA ZERO
.turned:
        TS rt_negative
{{ reduce(series.PI / 2, often_none=true) }}
{{ quadrant("rt_negative") }}
        TS rt_n
        DCA rt_high
        DXCH rt_z
        CA rt_high
        MP rt_low
        DDOUBL
        TS L
        CA ZERO
        DXCH rt_xx
        CA rt_high
        SQUARE
        DAS rt_xx
        DXCH rt_xx
        DXCH rt_z
        DXCH rt_v
        CCS rt_n
        TCF .cosine
{{ horner("sine", 1) }}
        DCA =0,0
        TC rt_fixed_step
        CA rt_guard
        TS rt_v+2
        DCA rt_v
        TC rt_pair_product
        DCA rt_v+1
        DAS rt_low
        AD rt_v
        ADS rt_high
        TCF rt_function_signed
.cosine:
{{ horner("cosine", 1) }}
        DCA rt_z
        TC rt_pair_product
        DCA =RT_FULL,RT_FULL            ; all but 1
        DAS rt_low
        AD =RT_FULL
        ADS rt_high
        TCF rt_function_signed

.banked rt_fixed_functions
; The argument is 32x, and exp x = 2^(n / 16) exp v. The fraction of n / 16 picks a row of .powers,
; and its whole part, plus one, is left in rt_exponent.
; An argument that is beyond half a word counts as that much, and the result overflows or vanishes.
rt_far_exp:
        TC rt_far_argument
        TCF .large
        CA rt_carry
        DOUBLE
        TS L
        TCF rt_fixed_exp
.large: BZMF .negative
        CA =RT_HALF-1
        TCF $+2
.negative:
        CS =RT_HALF-1
        TS rt_carry
rt_fixed_exp:
{{ reduce(2 * series.LN_2) }}
        AD =RT_HALF                     ; so that the quotient rounds down
        MP =1<<(RT_BITS-4)
        AD =1-RT_HALF/16
        TS rt_exponent
        CA L
        MP =64
        TS rt_n
        DCA rt_high
        DXCH rt_z
{{ horner("small_exponential", 3) }}
        DCA =0,0
        TC rt_fixed_step
        DCA rt_z
        TC rt_fixed_step
        INDEX rt_n
        DCA .powers+2
        TC rt_pair_product
        INDEX rt_n
        DCA .powers
        DAS rt_high
        TCF rt_function_done
.powers:
% for sixteenths in range(16)
% set power = series.power_of_two(sixteenths, 16)
        .word {{ number(power, 2, 1) }}, {{ number(power, 2, 6) }}
% endfor
