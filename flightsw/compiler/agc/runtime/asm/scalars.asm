% from "macros.asm" import switch_bank
.fixed rt_pair_product
; The kernel of rt_xx times A and L. Exact.
rt_pair_product:
        DXCH rt_yy
        CA rt_xx+1
        MP rt_yy+1
        DXCH rt_guard
        CA rt_xx
        MP rt_yy
        DXCH rt_high
% for word in (0, 1)
        CA rt_xx+{{ word }}
        MP rt_yy+{{ 1 - word }}
        DAS rt_low
        ADS rt_high
% endfor
        RETURN

.fixed rt_pair_sum
; The kernel of the accumulator's first two words plus rt_yy, whose exponent is in A. The operand
; of the lesser exponent is shifted right. That is exact up to a word; beyond it the other operand
; is normalised first, so that what is lost lies below the guard word.
rt_pair_sum:
        ZL
        LXCH rt_tail
.again: SU rt_exponent
        BZMF .ordered
        TS rt_count
        ADS rt_exponent
        DXCH rt_high
        DXCH rt_yy
        DXCH rt_high
        CS rt_count
.ordered:
        BZF .level
        AD =RT_BITS+1
        BZMF .far
        INDEX A
        CA rt_powers-1
        TS rt_multiplier
        MP rt_yy+1
        LXCH rt_guard
        TS rt_spare_word
        CA rt_multiplier
        MP rt_yy
        XCH L
        AD rt_spare_word
        XCH L
.add:   DAS rt_high
        TS rt_carry
        RETURN
.level: TS rt_guard
        DCA rt_yy
        TCF .add

.far:   TS rt_count
{{ switch_bank("rt_far_sum", "rt_inner_bank") }}
.leave: XCH rt_inner_bank
        TS FB
        CA rt_inner_bank
        TCF .add
.lifted:
        CA rt_inner_bank
        TS FB
        CA rt_y_exponent
        TCF .again

.banked rt_far_sum
rt_far_sum:
        CA rt_high
        DOUBLE
        OVSK
        TCF .lift
        CA rt_count
        AD =RT_BITS
        BZMF .farther
        INDEX A
        CA rt_powers-1
        TS rt_multiplier
        MP rt_yy+1
        TS rt_guard
        CA rt_multiplier
        MP rt_yy
        XCH L
        ADS rt_guard
        CA ZERO
        TCF rt_pair_sum.leave
.farther:
        AD =RT_BITS
        BZMF .lost
        INDEX A
        CA rt_powers-1
        MP rt_yy
.guard: TS rt_guard
        DCA =0,0
        TCF rt_pair_sum.leave
.lost:  CA ZERO
        TCF .guard

.lift:  CA rt_count
        AD =-RT_BITS-1
        AD rt_exponent
        TS rt_y_exponent
        QXCH rt_back
        TC rt_clear_guard
        TC rt_lift
        QXCH rt_back
        CA rt_high
        BZF .zero
        TCF rt_pair_sum.lifted
.zero:  CA rt_y_exponent
        TS rt_exponent
        TCF rt_pair_sum.lifted

% for name, load in (("rt_triple_sum", "CA"), ("rt_triple_difference", "CS"))
.fixed {{ name }}
; The kernel of x {{ "+" if loop.first else "−" }} y, of three words and one scale, as times are.
; Their addresses follow the call.
{{ name }}:
        INDEX Q
        DCA 0
        DXCH rt_pointers
        INDEX rt_y
        D{{ load }} 1
        DXCH rt_low
        INDEX rt_x
        DCA 1
        DAS rt_low
        LXCH rt_tail
        TS rt_high
        INDEX rt_y
        {{ load }} 0
        AD rt_high
        INDEX rt_x
        AD 0
        TS rt_high
        CA ZERO
        TS rt_carry
        INDEX Q
        TC 2

% endfor
.fixed rt_sign_of_sum
; Leaves in A a word with the sign of the accumulator: the highest that is not zero.
rt_sign_of_sum:
% for word in ("carry", "high", "low", "guard")
.{{ word }}:
        CA rt_{{ word }}
        BZF $+2
        RETURN
% endfor
        CA rt_tail
        RETURN

% for words in (2, 3)
.fixed rt_sign_of_{{ words }}
; The same for A and L plus the accumulator's first {{ words }} words.
rt_sign_of_{{ words }}:
        DAS rt_high
% for word in ("rt_high", "rt_low", "rt_guard")[:words]
        BZF $+2
        RETURN
        CA {{ word }}
% endfor
        RETURN

% endfor
.fixed rt_sign_of_4
; The same for all four, where A and L belong one word down.
rt_sign_of_4:
        DAS rt_low
        AD rt_high
        TS rt_high
        TCF rt_sign_of_sum.high
        RETURN

.fixed rt_floating_sign
; The sign that rt_pair_sum would give. A normalised operand decides alone, if its exponent is the
; greater by two.
rt_floating_sign:
        TS rt_y_exponent
        SU rt_exponent
        AD =-1
        BZMF .y_is_not_far_above
        CA rt_yy
.decides:
        DOUBLE
        TS L
        TCF .add
        RETURN
.y_is_not_far_above:
        AD =3
        BZMF .x_is_far_above
.add:   QXCH rt_outer_back
        CA rt_y_exponent
        TC rt_pair_sum
        QXCH rt_outer_back
        TCF rt_sign_of_sum
.x_is_far_above:
        CA rt_high
        TCF .decides

.fixed rt_sign
; Leaves in A a word with the sign of A and L.
rt_sign:
        BZF .low
        RETURN
.low:   CA L
        RETURN

.fixed rt_pair_magnitude
; Of A and L.
rt_pair_magnitude:
        BZF .low
        BZMF .negative
        RETURN
.low:   CA L
        BZMF .negative_low
        CA ZERO
        RETURN
.negative_low:
        CA ZERO
.negative:
        DCOM
        RETURN
