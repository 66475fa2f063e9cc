% from "macros.asm" import measure, round_and_return, shift_left, shift_right
.fixed rt_accumulator
; Arithmetic on two words. A kernel leaves its result in the accumulator, whose words may differ in
; sign. A finish, here or in fixed_point.asm, then rounds it and returns the two words in A and L.
; The result of a sum has an integer word too, its carry, which the kernel also leaves in A.
rt_carry = rt_sum
rt_high = rt_sum + 1
rt_low = rt_sum + 2
rt_guard = rt_sum + 3
rt_tail = rt_sum + 4
rt_xx = rt_work                         ; two operands
rt_yy = rt_work + 2

; These share words that only the general loop's store uses.
rt_back = rt_check                      ; Q, while a kernel or a finish calls a subroutine
rt_outer_back = rt_saved                ; Q, while a kernel or a finish is being called
rt_count = rt_window                    ; of places to shift
rt_inner_bank = rt_fault                ; FB, while a kernel is in a bank of its own
rt_index = rt_first                     ; of a loop that is written at the call site

.fixed rt_load
; Puts A and L in the accumulator.
rt_load:
        DXCH rt_high
rt_clear_guard:
        CA ZERO
        TS rt_guard
        TS rt_tail
        RETURN

.fixed rt_leading_zeros
; Indexed by a number of five bits and a sign.
% for value in range(-31, 32)
{{ "rt_leading_zeros:\n" if value == 0 }}        .word {{ 5 - value.bit_length() }}
% endfor

.fixed rt_agree_carry
; Gives every word the sign of the carry in A, as rt_agree does. A carry is then left, in A and
; rt_carry, only if the whole is beyond ±1.
rt_agree_carry:
        TS rt_carry
        BZMF .negative
        DCA =1,RT_FULL
        TCF .lend
.negative:
        DCS =1,RT_FULL
.lend:  TS rt_unit
% for word in ("rt_tail", "rt_guard", "rt_low", "rt_high")
        AD {{ word }}
        AD L
        TS {{ word }}
        CA ZERO
% endfor
        SU rt_unit
        ADS rt_carry
        RETURN

.fixed rt_saturate
; Ends a finish with the largest magnitude, of the sign of A, and the overflow alarm.
rt_saturate:
        TS L                            ; an overflow becomes ±1
        NOOP
        TS L
        CA =RT_OVERFLOW
        XCH L
; The same, with the alarm in L.
rt_largest:
        BZMF .negative
        CA =RT_FULL
        TCF rt_refuse
.negative:
        CS =RT_FULL
; Ends a call with A in every word, and the alarm in L.
rt_refuse:
% for word in ("rt_high", "rt_low", "rt_guard", "rt_tail")
        TS {{ word }}
% endfor
        CA Q
        TS rt_back
        MASK =0o4000
        BZF .banked
.alarm: CA L                            ; a loop over an array has set runtime_return
        TC arithmetic_alarm
.done:  DCA rt_high
        TC rt_back
.banked:
        CS FB
        AD =bank(rt_loops_begin)
        BZF rt_beside_loops
.site:  CA Q
        TS runtime_return
        TCF .alarm
.in_loop:
        TC rt_home
        CA L
        TC arithmetic_alarm
        CA =bank(rt_loops_begin)
        TS FB
        TCF .done

.fixed rt_lift
; Shifts the accumulator left until it is from 1/2 to 1, and lowers rt_exponent to match. Exact.
; Zero gets the least exponent.
rt_lift:
        CA rt_high
{{ measure(0, ".small") }}
.shift: TS L
        COM
        ADS rt_exponent
        INDEX L
        CA rt_powers
        TS rt_multiplier
        MP rt_high
{{ shift_left() }}
        CA rt_high
        DOUBLE
        OVSK
        TCF rt_lift                     ; the lower words had the other sign
        RETURN
.small: CA L
{{ measure(5, ".tiny") }}
        TCF .shift
.tiny:  CA L
{{ measure(10, ".minute") }}
        TCF .shift
.minute:
% if bits > 15
        CA rt_high
        BZF .empty
        CA =15
        TCF .shift
.empty:
% endif
% for word in ("rt_low", "rt_guard", "rt_tail")
        CCS {{ word }}
        TCF .word
        TCF $+2
        TCF .word
% endfor
        CS =RT_LIMIT
        TS rt_exponent
        RETURN
.word:  CS =RT_BITS
        ADS rt_exponent
        CA ZERO
% for word in ("rt_tail", "rt_guard", "rt_low", "rt_high")
        XCH {{ word }}
% endfor
        TCF rt_lift

.fixed rt_lower
; Shifts the accumulator right until the carry in A is gone, and raises rt_exponent to match.
rt_lower:
        TS rt_carry
        MP rt_high
        CA L
        BZMF .mixed
.halve:
{{ shift_right("=RT_HALF") }}
        INCR rt_exponent
        CA rt_carry
        MP =RT_HALF
        TS rt_carry
        XCH L
        ADS rt_high
        CA L
.test:  BZF .done
        TCF .halve
.done:  RETURN
.mixed: QXCH rt_count
        CA rt_carry
        TC rt_agree_carry
        QXCH rt_count
        TCF .test

.fixed rt_normalise
; The finish of a block-floating scalar, whose exponent it leaves in rt_exponent.
rt_normalise_at:                        ; the exponent in A
        TS rt_exponent
        TCF rt_normalise
rt_normalise_sum:
        BZF rt_normalise
        QXCH rt_back
        TC rt_lower
        QXCH rt_back
rt_normalise:
        CA rt_high
        DOUBLE
        OVSK
        TCF .small
.range: CA rt_exponent
        MP =1<<(RT_BITS-10)
        BZF .round
        CS rt_exponent
        AD =RT_LIMIT+1
        BZMF .overflow
        CA rt_exponent
        AD =RT_LIMIT+1
        BZMF .underflow
.round: CA rt_guard
{{ round_and_return(".one") }}
.one:   TS rt_high                      ; it has rounded up to ±1
        NOOP
        LXCH rt_low
        ZL
        LXCH rt_guard
        TCF rt_normalise_sum

.small: DOUBLE
        OVSK
        TCF .smaller
        DCA rt_low
        DAS rt_low
        AD rt_high
        ADS rt_high
        CS =1
        ADS rt_exponent
        TCF .range
.smaller:
        QXCH rt_back
        TC rt_lift
        QXCH rt_back
        TCF .range

.overflow:
        CA =RT_LIMIT
        TS rt_exponent
        CA rt_high
        TCF rt_saturate
.underflow:
        CS =RT_LIMIT
        TS rt_exponent
        DCA =0,0
        RETURN
