.fixed rt_quick
; Short ways for the commonest scalar calls: operands of two words, and a rounded, normalised
; result of two. Each forms three words, with no sign agreed, and doubles them until they are
; normalised. It stores nothing until it is sure of its answer: a zero, a great cancellation or
; an exponent out of range goes to the element loop, which reads the same call site.
;
; Error: 0.6 of a last place.
rt_high = rt_sum + 1
rt_low = rt_sum + 2
rt_guard = rt_sum + 3
rt_xx = rt_work                         ; the operands' words
rt_yy = rt_work + 2

; Loads both operands, and returns with the scale of x in A.
rt_load_both:
        INDEX runtime_return
        DCA 5
        TS rt_y
        INDEX L
        CA 0
        TS rt_y_exponent
        INDEX rt_y
        DCA 0
        DXCH rt_yy
rt_load_x:
        INDEX runtime_return
        CA 3
        INDEX A
        DCA 0
        DXCH rt_xx
        INDEX runtime_return
        CA 4
        INDEX A
        CA 0
        RETURN

; Stores the three words, with A the integer word above them, and returns to the second word
; after the call; or stores nothing and returns to the first.
rt_finish_carried:
        BZF rt_finish
        MP =RT_HALF
        DXCH rt_xx
        CA rt_guard
        MP =RT_HALF
        TS rt_guard
        CA ZERO
        XCH rt_low
        MP =RT_HALF
        DAS rt_low
        CA rt_xx+1
        XCH rt_high
        MP =RT_HALF
        DAS rt_high
        INCR rt_exponent
        CA rt_xx
        TCF rt_finish_carried
rt_finish:
        CA rt_high
        DOUBLE
        OVSK
        TCF .small
.round: CA rt_guard
        DOUBLE
        TS L
        TCF .range
        ADS rt_low
        TS L
        TCF .range
        ADS rt_high
        TS L
        TCF .range
        RETURN
.range: CA rt_exponent
        MP =1<<(RT_BITS-10)
        BZF .store
        RETURN
.store: INDEX runtime_return
        CA 1
        TS rt_r
        DCA rt_high
        INDEX rt_r
        DXCH 0
        CA rt_exponent
        INDEX rt_r
        TS 2
        INDEX Q
        TC 1
.small: MP =1<<7                        ; at most seven places, or the guard word is too short
        BZF .too_small
.double:
        CS =1
        ADS rt_exponent
        CA rt_guard
        DOUBLE
        TS rt_guard
        CA ZERO
        AD rt_low
        AD rt_low
        TS rt_low
        CA ZERO
        AD rt_high
        AD rt_high
        TS rt_high
        DOUBLE
        OVSK
        TCF .double
        TCF .round
.too_small:
        RETURN

.fixed rt_quick_unary
rt_quick_abs:
        QXCH runtime_return
        TC rt_load_x
        TS rt_exponent
        CA rt_xx
        BZMF rt_quick_negate.loaded
        TCF rt_quick_move.loaded
rt_quick_negate:
        QXCH runtime_return
        TC rt_load_x
        TS rt_exponent
.loaded:
        DCS rt_xx
        TCF rt_quick_move.store
rt_quick_move:
        QXCH runtime_return
        TC rt_load_x
        TS rt_exponent
.loaded:
        DCA rt_xx
.store: DXCH rt_high
        CA ZERO
        TS rt_guard
        TC rt_finish
        TCF rt_unary_again
        INDEX runtime_return
        TC 5

.fixed rt_quick_multiply
rt_quick_multiply:
        QXCH runtime_return
        TC rt_load_both
        AD rt_y_exponent
        TS rt_exponent
        TC rt_short_product
        TC rt_finish
        TCF rt_multiply_again
        INDEX runtime_return
        TC 7

; The first three words of rt_xx times rt_yy, and the first in A as well.
rt_short_product:
        CA rt_xx+1
        MP rt_yy+1
        TS rt_guard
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

.fixed rt_quick_add
rt_quick_subtract:
        QXCH runtime_return
        TC rt_load_both
        TS rt_exponent
        DCS rt_yy
        DXCH rt_yy
        TCF rt_quick_add.loaded
rt_quick_add:
        QXCH runtime_return
        TC rt_load_both
        TS rt_exponent
.loaded:
        TC rt_short_sum
        TC rt_finish_carried
        TCF rt_add_again
        INDEX runtime_return
        TC 7

rt_quick_compare:
        QXCH runtime_return
        TC rt_load_both
        TS rt_exponent
        DCS rt_yy
        DXCH rt_yy
        TC rt_short_sum
        BZF .no_carry
        TCF .known
.no_carry:
        CA rt_high
        MP =RT_HALF
        BZF rt_add_again
.known: INDEX runtime_return
        TC 7

; The first three words of rt_xx plus rt_yy, at the greater scale, and the carry from them in A.
rt_short_sum:
        CA ZERO
        TS rt_high
        TS rt_guard
        CS rt_y_exponent
        AD rt_exponent
        BZMF .exchange
.shift: AD =-RT_BITS
        BZMF .by_bits
        AD =-RT_BITS
        BZMF .by_word
        AD =-RT_BITS
        BZMF .by_words
        TCF .lost
.exchange:
        BZF .level
        TS rt_spare_word
        CA rt_y_exponent
        TS rt_exponent
        DXCH rt_xx
        DXCH rt_yy
        DXCH rt_xx
        CS rt_spare_word
        TCF .shift
.level: DCA rt_yy
        DXCH rt_high
        TCF .add
.by_words:
        COM
        INDEX A
        CA rt_powers
        MP rt_yy
        TS rt_guard
.lost:  CA ZERO
        TS rt_low
        TCF .add
.by_word:
        COM
        INDEX A
        CA rt_powers
        TS rt_multiplier
        MP rt_yy
        DXCH rt_low
        CA rt_multiplier
        MP rt_yy+1
        ADS rt_guard
        TCF .add
.by_bits:
        COM
        INDEX A
        CA rt_powers
        TS rt_multiplier
        MP rt_yy+1
        DXCH rt_low
        CA rt_multiplier
        MP rt_yy
        DAS rt_high
.add:   DCA rt_xx
        DAS rt_high
        RETURN

.fixed rt_quick_dot
; Of two vectors of three elements.
rt_quick_dot:
        QXCH runtime_return
        TC rt_load_pointers
        AD rt_y_exponent
        TS rt_exponent
        CA ZERO
        TC rt_clear_words+3
% for element in range(3)
        TC rt_product_22
% if not loop.last
        DCA =2,2
        DAS rt_pointers
% endif
% endfor
        CA rt_sum
        TC rt_finish_carried
        TCF rt_matrix_again
        INDEX runtime_return
        TC 7

