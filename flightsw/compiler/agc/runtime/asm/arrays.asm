% from "macros.asm" import store, sum_of_products, switch_bank
% set three_terms = [(("rt_x", 0), ("rt_y", 0)), (("rt_x", 2), ("rt_y", 2)), (("rt_x", 4), ("rt_y", 4))]
.banked rt_loops
; Products of arrays of two words, which must be in erasable memory. Each loop works from rt_x and
; rt_y, rounds an element with the finish in rt_put, and stores it at rt_r. scaling.asm and stage.asm
; enter them for a block-floating result.
rt_r_step = rt_steps + 1
rt_counts = rt_work + 4
rt_rows_left = rt_counts                ; after the present one
rt_columns = rt_counts + 1              ; after the first
rt_columns_to_go = rt_work + 6
rt_row_start = rt_work + 7
rt_stage = rt_work + 9                  ; 27 words
rt_carries = rt_sum + 5                 ; two words, into rt_high and rt_low
rt_peak = rt_sum + 7                    ; the greatest magnitude of a first word, less one
rt_loops_begin:

; For rt_refuse: whether Q lies in a loop, or in compiled code that shares their bank.
rt_beside_loops:
        CS =rt_loops_begin
        AD Q
        BZMF rt_refuse.site
        CS Q
        AD =rt_loops_end
        BZMF rt_refuse.site
        TCF rt_refuse.in_loop

.fixed rt_fixed_array
; Runs a loop for a fixed-point result, with rt_multiplier and rt_put in A and L.
; A call is   TC rt_fixed_array
;             .word x, y, result, loop, rows and columns after the first
rt_fixed_array:
        DXCH rt_multiplier
        QXCH runtime_return
% for at, pair in ((0, "rt_pointers"), (4, "rt_counts"))
        INDEX runtime_return
        DCA {{ at }}
        DXCH {{ pair }}
% endfor
        INDEX runtime_return
        DCA 2
        TS rt_r
        CA =2
        TS rt_r_step
        CA =bank(rt_loops_begin)
        XCH FB
        TS rt_bank
        INDEX L
        TC 0
        CA rt_bank
        TS FB
        INDEX runtime_return
        TC 6

.fixed rt_fixed_scaling
; The same for rt_xx times a vector of three. The call names only that and the result.
rt_fixed_scaling:
        DXCH rt_multiplier
        QXCH runtime_return
        INDEX runtime_return
        DCA 0
        DXCH rt_y
.elements:
% for offset in (0, 2, 4)
        INDEX rt_y
        DCA {{ offset }}
        TC rt_pair_product
{{ store("RT_PAST_CARRY", offset) }}
% endfor
        INDEX runtime_return
        TC 2

.banked rt_loops
; Each element of x times each of y. A scalar times an array is the same with one row.
rt_outer_products:
        QXCH rt_outer_back
        CA =2
        TS rt_steps
        CA rt_y
        TS rt_row_start
.row:   INDEX rt_x
        DCA 0
        DXCH rt_xx
        CA rt_columns
.element:
        TS rt_columns_to_go
        INDEX rt_y
        DCA 0
        TC rt_pair_product
{{ store("RT_PAST_CARRY") }}
        DCA rt_steps
        DAS rt_y
        CCS rt_columns_to_go
        TCF .element
        CCS rt_rows_left
        TCF .next_row
        TC rt_outer_back
.next_row:
        TS rt_rows_left
        CA NEWJOB                       ; for the night watchman
        CA =2
        ADS rt_x
        CA rt_row_start
        TS rt_y
        TCF .row

.banked rt_loops
; The same for a scalar, when the finish shifts left by rt_multiplier. The scalar is shifted once
; instead, which may give it a whole part.
rt_whole = rt_work + 8

rt_shifted_scaling:
        INDEX rt_x
        DCA 0
        TS rt_xx
        CA L
        MP rt_multiplier
        DXCH rt_xx
        MP rt_multiplier
        TS rt_whole
        CA L
        ADS rt_xx
.shifted:
        CA =rt_xx
        TS rt_x
        CA rt_whole
        BZF .fraction
        CA =.finish-RT_PAST_CARRY
        TCF $+2
.fraction:
        CA =rt_round_sum
        TS rt_put
        TCF rt_outer_products
.finish:
        CA rt_whole
        MP rt_yy+1
        DAS rt_high
        TS rt_carry
        CA rt_whole
        MP rt_yy
        DAS rt_carry
        CA rt_carry
        TCF rt_round_sum

.banked rt_loops
; The same for a word more, unless the scalar is too large for it.
rt_far_scaling:
        INDEX rt_x
        DCA 0
        LXCH rt_xx
        MP rt_multiplier
        BZF .fits
        TCF rt_outer_products
.fits:  LXCH rt_whole
        TS rt_xx+1
        CA rt_xx
        MP rt_multiplier
        ADS rt_whole
        LXCH rt_xx
        TCF rt_shifted_scaling.shifted

.banked rt_loops
; Each element is ab + cd, and keeps two of its four factors for the next.
rt_a = rt_work
rt_b = rt_work + 2
rt_c = rt_work + 4
rt_d = rt_work + 6

rt_cross_products:
        QXCH rt_outer_back
% for factors in ("+x1a +y2b +x2c -y1d", "+y0d -x0a", "-y1b -x1c")
% for sign, operand, axis, factor in factors.split()
        INDEX rt_{{ operand }}
        {{ "DCA" if sign == "+" else "DCS" }} {{ 2 * axis | int }}
        DXCH rt_{{ factor }}
% endfor
        TC .sum
{{ store(0) }}
        CA rt_r_step
        ADS rt_r
% endfor
        TC rt_outer_back
.sum:
{{ sum_of_products([(("", "rt_a"), ("", "rt_b")), (("", "rt_c"), ("", "rt_d"))]) }}
        RETURN

.fixed rt_dot
; The kernel of the dot product of two vectors of three, whose addresses are in A and L.
rt_dot: DXCH rt_pointers
        QXCH rt_back
        CA =bank(rt_three_products)
        XCH FB
        TS rt_bank
        TC rt_three_products
.done:  LXCH rt_bank
        LXCH FB
        TC rt_back
.banked rt_loops
rt_three_products:
{{ sum_of_products(three_terms) }}
        RETURN

.fixed rt_long_dot
; The same for any length. The number of elements after the first follows the call.
rt_long_dot:
        DXCH rt_pointers
        INDEX Q
        CA 0
        TS rt_terms_after
        INCR Q
{{ switch_bank("rt_one_sum") }}
.banked rt_loops
rt_one_sum:
        QXCH rt_back
        DCA =2,2
        DXCH rt_term_steps
        TC rt_sum_of_terms
        TCF rt_dot.done

.fixed rt_squares
; The kernel of the sum of the squares of a vector of three, whose address is in A. It goes on at
; the address in L: rt_squared, or a routine in the bank of the roots.
rt_squares:
        DXCH rt_pointers
{{ switch_bank("rt_three_squares", "rt_inner_bank") }}
rt_squared:
        LXCH rt_inner_bank
        LXCH FB
        RETURN
.banked rt_roots
rt_three_squares:
% for element in range(3)
        INDEX rt_x
        CA {{ 2 * element + 1 }}
        SQUARE
        {{ ["DXCH rt_guard", "DAS rt_guard\n        TS rt_low", "DAS rt_guard\n        ADS rt_low"][element] }}
        INDEX rt_x
        CA {{ 2 * element }}
        INDEX rt_x
        MP {{ 2 * element + 1 }}
        {{ ["DXCH rt_xx", "DAS rt_xx\n        TS rt_high", "DAS rt_xx\n        ADS rt_high"][element] }}
% endfor
        ADS rt_high                     ; the mixed products count twice
% for time in range(2)
        DCA rt_xx
        DAS rt_low
        ADS rt_high
% endfor
% for element in range(3)
        INDEX rt_x
        CA {{ 2 * element }}
        SQUARE
        DAS rt_high
        {{ "ADS" if element else "TS" }} rt_carry
% endfor
        INDEX rt_y
        TCF 0

.banked rt_loops
; A matrix of three columns times a vector.
rt_row_products:
        QXCH rt_outer_back
.row:   TC rt_three_products
{{ store(0) }}
        CA rt_r_step
        ADS rt_r
        CCS rt_rows_left
        TCF .next
        TC rt_outer_back
.next:  TS rt_rows_left
        CA =6
        ADS rt_x
        TCF .row

.banked rt_loops
; The elements of y over zero: the largest magnitude with the sign of each, and the alarm.
rt_zero_quotients:
        QXCH rt_outer_back
.element:
        INDEX rt_y
        DCA 0
        TC rt_sign
        BZF .zero
.signed:
        TS L
        CA =RT_ZERO_DIVISOR
        XCH L
        TC rt_largest
        INDEX rt_r
        DXCH 0
        DCA =2,2
        DAS rt_y
        CCS rt_columns
        TCF .next
        TC rt_outer_back
.next:  TS rt_columns
        TCF .element
.zero:  CA =1
        TCF .signed

.banked rt_loops
; Copies y by columns.
rt_transposed:
        CA rt_columns
        AD =1
        DOUBLE
        TS rt_steps
        CA rt_y
.column:
        TS rt_row_start
        TS rt_y
        CA rt_rows_left
.element:
        TS rt_left
        INDEX rt_y
        DCA 0
        INDEX rt_r
        DXCH 0
        DCA rt_steps
        DAS rt_y
        CCS rt_left
        TCF .element
        CCS rt_columns
        TCF .next
        RETURN
.next:  TS rt_columns
        CA =2
        AD rt_row_start
        TCF .column

