% from "macros.asm" import measure, round_to_word, switch_bank
{# Returns the accumulator's first two words times the fraction in A: two words in A and L, and a
   third in rt_rest+1. -#}
% macro scaled_dividend()
        TS rt_multiplier
        MP rt_low
        LXCH rt_rest+1
        TS rt_spare_word
        CA rt_multiplier
        MP rt_high
        XCH L
        AD rt_spare_word
        XCH L
% endmacro
{# Divides a dividend below 1/4, in A, L and rt_rest+1. Each word of the quotient comes from the
   divisor's first word, whose second then takes from the remainder what is too much. The third
   may be as large as 2, so half of it is left in A. -#}
% macro three_digits()
        DV rt_yy
        TS rt_high
        LXCH rt_rest
        COM
        MP rt_yy+1
        DAS rt_rest
        DXCH rt_rest
.second_digit:
        DV rt_yy
        TS rt_low
        LXCH rt_rest
        COM
        MP rt_yy+1
        AD rt_rest
        MP =RT_HALF
        DV rt_yy
% endmacro
.banked rt_quotients
; The accumulator's first two words over rt_yy.
; A zero divisor: the largest magnitude, with the dividend's sign, and alarm RT_ZERO_DIVISOR.
rt_rest = rt_work + 4                   ; two words of the remainder

; Gives the words of rt_yy one sign, shifts them left until they are from 1/2 to 1, and raises
; rt_exponent to match.
rt_ready_divisor:
        CCS rt_yy
        TCF .positive
        TCF .one_word
        TCF .negative
.one_word:
        CA rt_yy+1
        BZF .zero
.ten:   CA =10
        ADS rt_exponent
        CA rt_yy
        MP =1<<10
        LXCH rt_yy
        CA rt_yy+1
        MP =1<<10
        LXCH rt_yy+1
        ADS rt_yy
        TCF .test
.negative:
        DCS =1,RT_FULL
        TCF .lend
.positive:
        DCA =1,RT_FULL
.lend:  TS rt_unit
        AD L
        ADS rt_yy+1
        TS L
        CA ZERO
        SU rt_unit
        ADS rt_yy
.test:  DOUBLE
        OVSK
        TCF .measure
        RETURN
.measure:
        MP =16
        BZF .small
        INDEX A
        CA rt_leading_zeros
.shift: TS L
        ADS rt_exponent
        INDEX L
        CA rt_powers
        TS rt_multiplier
        MP rt_yy
        LXCH rt_yy
        CA rt_multiplier
        MP rt_yy+1
        LXCH rt_yy+1
        ADS rt_yy
        RETURN
.small: CA L
{{ measure(5, ".ten") }}
        TCF .shift

.zero:  CA =RT_LIMIT
        TS rt_exponent
        DCA rt_high
        TC rt_sign
        QXCH rt_back
        BZF .nothing
.signed:
        TS L
        CA =RT_ZERO_DIVISOR
        XCH L
        TS rt_count
        CA =rt_largest
        TCF rt_leave_quotient
.nothing:
        CA =1
        TCF .signed

; The kernel, once the divisor is ready. The quotient lies between 1/16 and 1/2, and errs by less
; than ten places of the guard word.
rt_any_quotient:
        CA rt_high
        MP =4
        BZF .lift
.lifted:
        CA =2
        ADS rt_exponent
        CA =RT_HALF/2
{{ scaled_dividend() }}
{{ three_digits() }}
.third: DOUBLE
        TS rt_guard
        CA ZERO
        TS L
        CA ZERO
        TS rt_tail
        DAS rt_high
        RETURN
.lift:
        QXCH rt_count
        TC rt_clear_guard
        TC rt_lift
        QXCH rt_count
        TCF .lifted

.fixed rt_leave_quotient
; Returns to the caller's bank, and goes on at the address in A with rt_count in A.
rt_leave_quotient:
        XCH rt_inner_bank
        TS FB
        CA rt_count
        INDEX rt_inner_bank
        TCF 0

.fixed rt_floating_quotient
; Kernel and finish of a block-floating quotient. A holds the difference of the exponents.
rt_floating_quotient:
        TS rt_exponent
        CA =rt_normalise
; The same with rt_exponent set, and with the routine in A for a finish.
rt_quotient_then:
        TS rt_put
{{ switch_bank("rt_whole_quotient", "rt_inner_bank") }}
.banked rt_quotients
rt_whole_quotient:
        QXCH rt_back
        TC rt_ready_divisor
        TC rt_any_quotient
        QXCH rt_back
        CA rt_put
        TCF rt_leave_quotient

.fixed rt_fixed_quotient
; Kernel and finish of a fixed-point quotient, shifted left by the places in A. The dividend is
; shifted so that it gives a quarter of the result.
rt_fixed_quotient:
        TS rt_exponent
{{ switch_bank("rt_shifted_quotient", "rt_inner_bank") }}
.done:  CA rt_inner_bank
        TS FB
        DCA rt_high
        TC rt_back
.banked rt_quotients
rt_shifted_quotient:
        QXCH rt_back
        TC rt_ready_divisor
        CA rt_exponent
        BZMF .right
        AD =-1
        BZF .halve
        AD =-RT_BITS
        BZMF .left
.any:   TC rt_any_quotient
.shift: QXCH rt_back
        CA rt_exponent
        TS rt_count
        CA =rt_fix
        TCF rt_leave_quotient

.left:  INDEX A
        CA rt_powers+RT_BITS-1
        TS rt_multiplier
        MP rt_high
        BZF .within_one
        TCF .any
.within_one:
        LXCH rt_xx
        TS rt_rest+1
        CA rt_multiplier
        MP rt_low
        ADS rt_xx
        DOUBLE
        TS rt_spare_word
        TCF .within_half
        TCF .any
.within_half:
        DOUBLE
        OVSK
        TCF .within_quarter
        TCF .any
.within_quarter:
        CA rt_xx
        TCF .divide
.halve: CA rt_high
        DOUBLE
        OVSK
        TCF .below_half
        TCF .any
.below_half:
        CA =RT_HALF
        TCF .scale
.far_right:
        AD =RT_BITS
        BZMF .any
        INDEX A
        CA rt_powers-1
{{ scaled_dividend() }}
        TS rt_rest                      ; a word further down, so the first digit is zero
        CA ZERO
        TS rt_high
        CA rt_rest
        TCF .second_digit
.right: AD =RT_BITS-1
        BZMF .far_right
        INDEX A
        CA rt_powers-1
.scale:
{{ scaled_dividend() }}
.divide:
{{ three_digits() }}
        TS rt_guard
        CA rt_high
        MP =4
        BZF .fits
        CA =2                           ; the lower words may yet bring it within range
        TS rt_exponent
        CA rt_guard
        TC rt_any_quotient.third
        TCF .shift
.fits:  LXCH rt_high
        CA rt_guard
        MP =8
{{ round_to_word("rt_guard") }}
        XCH rt_low
        MP =4
        DAS rt_high
        BZF rt_fixed_quotient.done
        TS rt_count
        QXCH rt_back
        CA =rt_exact_pair_sum
        TCF rt_leave_quotient

.fixed rt_reciprocal
; Kernel and finish of one over rt_yy, whose exponent, negated, is in A. It skips a word of the
; caller's, or returns to that word if rt_yy is zero.
rt_reciprocal:
        TS rt_exponent
{{ switch_bank("rt_one_over", "rt_inner_bank") }}
.banked rt_quotients
rt_one_over:
        QXCH rt_back
        DCA rt_yy
        TC rt_sign
        BZF rt_fixed_quotient.done
        INCR rt_back
        TC rt_ready_divisor
        INCR rt_exponent
        ZL
        LXCH rt_rest+1
        CA rt_yy
        SQUARE
        AD =-RT_HALF/2
        BZMF .of_a_half
        DCA =RT_HALF/4,0
        TCF rt_shifted_quotient.divide
.of_a_half:                             ; whose reciprocal would not fit
        INCR rt_exponent
        DCA =RT_HALF/8,0
        TCF rt_shifted_quotient.divide
