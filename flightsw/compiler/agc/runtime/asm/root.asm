% from "macros.asm" import shift_left, shift_right, switch_bank
{# From minus the leading zeros in A: halves rt_exponent, and goes to .right or leaves in A and
   rt_multiplier the factor that shifts the accumulator left to x. -#}
% macro choose_shift()
        AD rt_exponent
        AD =RT_EVEN+4
        MP =RT_HALF
        AD =-RT_EVEN/2
        XCH rt_exponent
        SU rt_exponent
        SU rt_exponent
        AD =1
        BZMF rt_any_root.right
        INDEX A
        CA rt_powers-1
        TS rt_multiplier
% endmacro
{# Leaves in A minus the leading zeros of A, and of so many bits before it. With five or more, or
   if A is negative, goes to a label with the next bits in L. -#}
% macro measure(before, otherwise)
        MP =32
        BZMF {{ otherwise }}
        INDEX A
        CS rt_leading_zeros
% if before
        AD =-{{ before }}
% endif
% endmacro
{# From the remainder in L. -#}
% macro guard_word()
        CA ZERO
        XCH L
        DV rt_twice_root
        TS rt_guard
        CS rt_low
        MP rt_low
        DV rt_twice_root
        TS L
        CA ZERO
        DAS rt_low
% endmacro
.fixed rt_pair_root
; The kernel of the square root, which leaves no carry. The accumulator is first shifted to x, from
; 1/32 to 1/8, at an even exponent. Newton's method finds the nearest word s to its root; with
; d = (x − s²) / 2s, the root is s + d − d² / 2s to within ten places of the guard word.
; A negative x: zero, and alarm RT_DOMAIN.
rt_word_root = rt_work
rt_twice_root = rt_work + 1
RT_EVEN = 6000                          ; makes any exponent positive, so that halving rounds down

rt_pair_root:
{{ switch_bank("rt_any_root", "rt_inner_bank") }}

.fixed rt_pair_root_sum
rt_pair_root_sum:
{{ switch_bank("rt_root_of_carry", "rt_inner_bank") }}

.fixed rt_leave_root
rt_leave_root:
        CA rt_inner_bank
        TS FB
        RETURN
.negative:
        INCR Q
.refuse:
        CA rt_inner_bank
        TS FB
        DCA =0,RT_DOMAIN
        TCF rt_refuse
.zero:  TS L
        XCH rt_inner_bank
        TS FB
        CA L
        RETURN

.banked rt_roots
rt_root_of_carry:
        CA rt_carry
rt_root_of_sum:
        BZF rt_any_root
% for word in ("rt_high", "rt_low", "rt_guard", "rt_tail")
        XCH {{ word }}
% endfor
        CA =RT_BITS
        ADS rt_exponent
        CA rt_high
        AD =-31
        BZMF .few
        TCF rt_any_root
.few:   INDEX A
        CS rt_leading_zeros+31
        AD =5-RT_BITS
        TCF rt_any_root.measured
rt_any_root:
        CA rt_high
{{ measure(0, ".small") }}
.measured:
{{ choose_shift() }}
        MP rt_high
{{ shift_left() }}
        TCF .guess
.right: INDEX A
        CA rt_powers+RT_BITS-1
        TS rt_multiplier
{{ shift_right() }}

.guess: CA rt_high                      ; a parabola in 4x, good to 0.7 %
.parabola:
        DOUBLE
        DOUBLE
        TS rt_word_root
        MP ={{ number(-0.47216, 1, 0) }}
        AD ={{ number(0.76028, 1, 0) }}
        MP rt_word_root
        AD ={{ number(0.08931, 1, 0) }}
% for step in range(1 + (bits > 14) + (bits > 28))
        TS rt_word_root
        DCA rt_high
        DV rt_word_root
        AD rt_word_root
        AD =1
        MP =RT_HALF
% endfor
        TS rt_word_root
        DOUBLE
        TS rt_twice_root
        CS rt_word_root
        MP rt_word_root
        DAS rt_high
        TS rt_tail
        CA rt_word_root
        DXCH rt_high
        DV rt_twice_root                ; only to make one word of the two
        CA rt_guard
        XCH L
        DV rt_twice_root
        TS rt_low
        TCF rt_leave_root

.small: BZF .below
        TCF rt_leave_root.negative
.below: CA L
{{ measure(5, ".smaller") }}
        TCF .measured
.smaller:
        CCS rt_high
        TCF .few_bits
        TCF .word
        TCF rt_leave_root.negative
.word:  CA rt_low
        BZF .lift
        CS =RT_BITS
        ADS rt_exponent
        CA ZERO
% for word in ("rt_tail", "rt_guard", "rt_low", "rt_high")
        XCH {{ word }}
% endfor
        TCF rt_any_root
.few_bits:
        CS rt_low                       ; a lower word of the other sign could cancel much of it
        BZMF .same_sign
.lift:  QXCH rt_back
        TC rt_lift
        QXCH rt_back
        CA rt_high
        BZF .zero
        TCF rt_any_root
.zero:  INCR Q
        TCF rt_leave_root.zero
.same_sign:
% if bits > 15
        CA L
{{ measure(10, ".lift") }}
% else
        INDEX rt_high
        CS rt_leading_zeros
        AD =5-RT_BITS
% endif
        TCF .measured

.fixed rt_root_guard
; The rest of the kernel, called by the next word. That word is skipped if the root is zero.
rt_root_guard:
{{ guard_word() }}
        RETURN

.fixed rt_fix_root
; In its place, these go on to a fixed-point finish; rt_exponent counts from the result's scale.
; A norm that is shifted right by two places or more needs no guard word.
rt_fix_norm:
        CA rt_exponent
        AD =2
        BZMF rt_fix_root.coarse
rt_fix_root:
{{ guard_word() }}
        CCS rt_exponent                 ; as rt_fix does, but sooner for the usual few places
        TCF .left
        TCF rt_round
        TCF .right
        TCF rt_round
.right: BZF .half
        COM
        AD =RT_BITS
        TCF rt_fix.down
.half:  CA =RT_HALF
        TS rt_multiplier
        TCF rt_down.by
.left:  CCS A
        TCF .more
        TCF rt_double
.more:  AD =9-RT_BITS
        BZMF rt_fix.up
        TCF rt_fix.far
.coarse:
        ZL
        LXCH rt_guard
        AD =RT_BITS-1
        TCF rt_fix.down

.fixed rt_fixed_root
; The same for the two words in A and L, which in fixed point are seldom near full scale.
rt_fixed_root:
        DXCH rt_high
{{ switch_bank("rt_short_root", "rt_inner_bank") }}
.banked rt_roots
rt_short_root:
        ZL
        LXCH rt_guard
        CA rt_high
{{ measure(0, ".small") }}
.measured:
{{ choose_shift() }}
        MP rt_high
        LXCH rt_high
        CA rt_low
        MP rt_multiplier
        LXCH rt_low
        ADS rt_high
        TCF rt_any_root.parabola
.small: BZF .below
        TCF rt_leave_root.negative
.below: TS rt_tail
        CA L
{{ measure(5, "rt_any_root.smaller") }}
        TCF .measured

.fixed rt_inverted
rt_inverted:
        CA rt_bank
        TS FB
        TCF rt_round
.banked rt_roots
; Kernel and finish of one over the root of a sum of squares, after rt_squares. The result is
; from 0.35 to 0.74, times 2^rt_exponent. With u the first word of 1 / 8√x and 8h = 1 − 8u√x, it is
; u (1 + 8h + 64h²). Zero: zero, and alarm RT_DOMAIN.
rt_word_inverse = rt_work + 1
rt_shortfall = rt_work + 2              ; h: two words, one word down

rt_inverse_root:
        QXCH rt_outer_back
        CA FB                           ; so that the root returns here
        XCH rt_inner_bank
        TS rt_bank
        TC rt_root_of_carry
        TC rt_root_guard
        QXCH rt_outer_back
        CA rt_high
        BZF .zero
        CS rt_exponent
        AD =3
        TS rt_exponent
        DCA =RT_HALF/4,0
        DV rt_high
        TS rt_word_inverse
        LXCH rt_shortfall
        COM
        MP rt_guard
        TS rt_shortfall+1
        CS rt_word_inverse
        MP rt_low
        DAS rt_shortfall
        CA rt_shortfall
        SQUARE
        MP =8
        DAS rt_shortfall

        CA rt_word_inverse
        MP rt_shortfall+1
        MP =8
        DXCH rt_low
        CA rt_word_inverse
        MP rt_shortfall
        XCH L
        LXCH rt_shortfall
        MP =8
        DAS rt_low
        CA rt_word_inverse
        TS rt_high
        CA rt_shortfall
        MP =8
        DAS rt_high
        TCF rt_inverted
.zero:  CA rt_bank
        TS rt_inner_bank
        TCF rt_leave_root.refuse
