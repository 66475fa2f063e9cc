% from "macros.asm" import shift_left, shift_right, switch_bank
.fixed rt_pair_root
; The kernel of the square root, which leaves no carry. The accumulator is first shifted to x, from
; 1/32 to 1/8, at an even exponent. Newton's method finds the nearest word s to its root; with
; d = (x − s²) / 2s, the root is s + d − d² / 2s to within ten places of the guard word.
; A negative x: zero, and alarm RT_DOMAIN.
rt_word_root = rt_work
rt_twice_root = rt_work + 1
RT_EVEN = 6000                          ; makes any exponent positive, so that halving rounds down

rt_pair_root_sum:
        BZF rt_pair_root
        QXCH rt_back
        TC rt_lower
        QXCH rt_back
rt_pair_root:
        CA rt_high
        MP =32
        BZMF .small
        INDEX A
        CS rt_leading_zeros
.measured:
        AD rt_exponent
        AD =RT_EVEN+4
        MP =RT_HALF
        AD =-RT_EVEN/2
        XCH rt_exponent
        SU rt_exponent
        SU rt_exponent
        AD =1
        BZMF .right
        INDEX A
        CA rt_powers-1
        TS rt_multiplier
        MP rt_high
{{ shift_left() }}
        TCF .guess
.right: INDEX A
        CA rt_powers+RT_BITS-1
        TS rt_multiplier
{{ shift_right() }}

.guess: CA rt_high                      ; a parabola in 8x, good to 0.7 %
        MP =8
        CA L
        TS rt_word_root
        MP ={{ number(-0.11804, 1, 0) }}
        AD ={{ number(0.38014, 1, 0) }}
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
        CA rt_high
        RETURN

.small: BZF .below
.negative:
        DCA =0,RT_DOMAIN
        TCF rt_refuse
.below: CA L
        MP =32
        BZF .tiny
        BZMF .negative
        INDEX A
        CS rt_leading_zeros
        AD =-5
        TCF .measured
.tiny:  QXCH rt_back
        TC rt_lift
        QXCH rt_back
        CA rt_high
        BZF .zero
        TCF rt_pair_root
.zero:  RETURN

.fixed rt_inverse_root
; Kernel and finish of one over the root of a sum of squares, whose carry is in A. The result is
; from 0.35 to 0.74, times 2^rt_exponent. With u the first word of 1 / 8√x and 8h = 1 − 8u√x, it is
; u (1 + 8h + 64h²). Zero: zero, and alarm RT_DOMAIN.
rt_word_inverse = rt_work + 1
rt_shortfall = rt_work + 2              ; h: two words, one word down

rt_inverse_root:
        QXCH rt_outer_back
        TC rt_pair_root_sum
        QXCH rt_outer_back
        BZF rt_pair_root.negative
{{ switch_bank("rt_invert_root") }}
.done:  CA rt_bank
        TS FB
        TCF rt_round
.banked rt_invert_root
rt_invert_root:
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
        TCF rt_inverse_root.done
