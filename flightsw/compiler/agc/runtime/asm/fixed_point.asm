% from "macros.asm" import round_and_return, round_to_word, shift_left
{# A finish begins with an entry for a sum, whose carry is in A. -#}
% macro finish(name, on_carry="rt_absorb_carry")
{{ name }}_sum:
        BZF {{ name }}
        QXCH rt_back
        TC {{ on_carry }}
{{ name }}:
% endmacro
.fixed rt_absorb_carry
; The finishes of fixed point. Each shifts the accumulator by a range of places and rounds it to
; two words. The caller picks one when it knows the shift, and rt_fix when only the flight does.
;
; Error: 0.51 of a last place. Overflow: the largest magnitude, and the alarm.
RT_PAST_CARRY = 5                       ; words from the entry for a sum to that for a product

; Goes on if the lower words make up for the carry.
rt_absorb_carry:
        QXCH rt_spare_word
        TC rt_agree_carry
        QXCH rt_back
        BZF .fits
        TCF rt_saturate
.fits:  INDEX rt_spare_word
        TCF 0

.fixed rt_exact
; For a sum of only two words, or three: there is nothing to round.
rt_exact_pair_sum:
        BZF rt_exact
        ZL
        LXCH rt_guard
rt_exact_triple_sum:
        ZL
        LXCH rt_tail
{{ finish("rt_exact") }}
        DCA rt_high
        RETURN

.fixed rt_round
; No shift.
rt_round_triple_sum:
        BZF rt_round
        ZL
        LXCH rt_tail
{{ finish("rt_round") }}
        CA rt_guard
.guard:
{{ round_and_return("rt_saturate") }}
.fixed rt_double
; One place left.
{{ finish("rt_double") }}
        DCA rt_low
        DAS rt_low
        AD rt_high
        ADS rt_high
        TS L
        TCF rt_round
        TCF rt_round_sum

{# The beginning of a finish that multiplies by rt_multiplier. -#}
% macro leftward(name)
{{ finish(name) }}
        CA rt_high
.high:  MP rt_multiplier
        BZF .fits
        TCF rt_up_and_over
.fits:  LXCH rt_high
% endmacro
.fixed rt_up
; Left by up to RT_BITS − 7 places, or by less than a word if the tail is zero: times rt_multiplier.
{{ leftward("rt_up") }}
        CA rt_guard
        MP rt_multiplier
{{ round_to_word("rt_guard") }}
        XCH rt_low
        MP rt_multiplier
        DAS rt_high
        BZF rt_exact
        TCF rt_saturate

.fixed rt_far_up
; The same for less than a word.
{{ leftward("rt_far_up") }}
% for word, above in (("rt_low", "rt_high"), ("rt_guard", "rt_low"))
        CA {{ word }}
        MP rt_multiplier
        ADS {{ above }}
        LXCH {{ word }}
% endfor
        CA rt_tail
        MP rt_multiplier
        AD rt_guard
        TCF rt_round.guard

.fixed rt_word_up
; Left by a word, and then as rt_up.
{{ finish("rt_word_up") }}
        CA ZERO
% for word in ("rt_tail", "rt_guard", "rt_low", "rt_high")
        XCH {{ word }}
% endfor
        TCF rt_up_sum

.fixed rt_up_and_over
rt_up_and_over:
        QXCH rt_back
        TC rt_shift_left
        QXCH rt_back
        CA rt_carry
        TCF rt_round_sum

.fixed rt_shift_left
; Multiplies the accumulator by rt_multiplier, exactly. What leaves it is the carry.
rt_shift_left:
        CA rt_high
        MP rt_multiplier
        TS rt_carry
{{ shift_left() }}
        RETURN

{# Leaves in A a word times the fraction rt_multiplier, rounded. A holds that part of the next. -#}
% macro rounded_down(word)
        XCH {{ word }}
        MP rt_multiplier
        XCH L
        AD {{ word }}
        DOUBLE
        TS {{ word }}
        CA ZERO
        AD L
% endmacro
.fixed rt_down
; Right by up to a word: times rt_multiplier, as a fraction.
{{ finish("rt_down", "rt_down.carried") }}
        CA rt_multiplier
.by:    MP rt_guard
{{ rounded_down("rt_low") }}
        TS rt_low
        CA ZERO
        XCH rt_high
        MP rt_multiplier
        DAS rt_high
        DCA rt_high
        RETURN
.carried:
        QXCH rt_back
        XCH rt_high
        XCH rt_low
        XCH rt_guard
        TS rt_tail
        TCF rt_far_up

.fixed rt_word_down
; Right by a word, and then as rt_down.
rt_word_down_sum:
        XCH rt_high
        XCH rt_low
        TS rt_guard
        CA rt_multiplier
        TCF rt_down.by
rt_word_down:
        CA rt_multiplier
.by:    MP rt_low
{{ rounded_down("rt_high") }}
        TS L
        CA ZERO
        RETURN

.fixed rt_fix
; Left by the places in A, however many; right if A is negative.
rt_fix_sum:
        TS rt_count
        CA rt_carry
        BZF .counted
        QXCH rt_back
        TC rt_agree_carry
        QXCH rt_back
        BZF .counted
        TS L
        CA =RT_BITS
        ADS rt_count
        CA L
        XCH rt_high
        XCH rt_low
        XCH rt_guard
        TS rt_tail
.counted:
        CA rt_count
rt_fix: BZMF .right
        AD =-1
        BZF rt_double
        AD =8-RT_BITS
        BZMF .up
.far:   AD =-6
        BZMF .left
        AD =-4*RT_BITS                  ; any more could only shift zeros
        BZMF .word_left
        CA ZERO
.word_left:
        AD =4*RT_BITS-1
        TS rt_count
        CA ZERO
% for word in ("rt_tail", "rt_guard", "rt_low", "rt_high")
        XCH {{ word }}
% endfor
        BZF rt_fix_sum.counted
        QXCH rt_back
        TC rt_absorb_carry
        TCF rt_fix_sum.counted
.up:    INDEX A
        CA rt_powers+RT_BITS-7
        TS rt_multiplier
        TCF rt_up
.left:  INDEX A
        CA rt_powers+RT_BITS-1
        TS rt_multiplier
        TCF rt_far_up
.right: BZF rt_round
        AD =RT_BITS+1
.down:  BZMF .far_right
        INDEX A
        CA rt_powers-1
        TS rt_multiplier
        TCF rt_down.by
.far_right:
        AD =RT_BITS
        BZMF .zero
        INDEX A
        CA rt_powers-1
        TS rt_multiplier
        TCF rt_word_down.by
.zero:  DCA =0,0
        RETURN

.fixed rt_choose_finish
; For the elements of an array: returns rt_multiplier and the finish that shift by the places in A.
rt_places = rt_drop

rt_choose_finish:
        TS rt_places
        BZMF .right
        AD =-1
        BZF .double
        AD =8-RT_BITS
        BZMF .up
        AD =-6
        BZMF .far_up
        AD =-RT_BITS
        BZMF .word_up
.any:   DCA =0,rt_by_places_sum
        RETURN
.word_up:
        TS rt_spare_word
        DCA =0,rt_word_up_sum
        INDEX rt_spare_word
        CA rt_powers+RT_BITS-1
        RETURN
.far_up:
        CA =rt_far_up_sum
        TCF .left
.up:    CA =rt_up_sum
.left:  TS L
        INDEX rt_places
        CA rt_powers
        RETURN
.right: BZF .none
        AD =RT_BITS+1
        BZMF .far_down
        TS rt_spare_word
        DCA =0,rt_down_sum
.down:  INDEX rt_spare_word
        CA rt_powers-1
        RETURN
.far_down:
        AD =RT_BITS
        BZMF .any
        TS rt_spare_word
        DCA =0,rt_word_down_sum
        TCF .down
.none:  DCA =0,rt_round_sum
        RETURN
.double:
        DCA =0,rt_double_sum
        RETURN

.fixed rt_by_places
{{ finish("rt_by_places", "rt_by_places.carried") }}
        CA rt_places
        TCF rt_fix
.carried:
        QXCH rt_back
        TS rt_carry
        CA rt_places
        TCF rt_fix_sum
