% from "macros.asm" import far_jump, note_peak, round_to_word, shift_right
.fixed rt_begin_staging
; Block-floating results of up to nine elements, from operands of two words. Three words of each
; element wait in rt_stage until the largest is known, so each is rounded once. If the largest lies
; below 2^−8, where the guard word is too short, or the exponent is near its limit, nothing is
; stored, and the general loop starts afresh.
;
; So a call is that of the general loop, with rt_counts in A and L.
; Error: 0.6 of a last place.
rt_fallback = rt_fault

; Reads the call, and returns in the bank of the loops.
rt_begin_staging:
        DXCH rt_counts
        INDEX runtime_return
        DCA 5
        TS rt_y
        INDEX L
        CA 0
        TS rt_y_exponent
        CA =7
        AD runtime_return
        TS rt_resume
        INDEX runtime_return
        CA 1
        TS rt_first
        INDEX runtime_return
        DCA 3
        TS rt_x
        INDEX L
        CA 0
        TS rt_exponent
        CA =bank(rt_loops_begin)
        XCH FB
        TS rt_bank
rt_empty_stage:
        CA ZERO
        TS rt_peak
        CA =rt_stage
        TS rt_r
        RETURN

.fixed rt_staged_sum
rt_staged_sum:
        QXCH runtime_return
        TC rt_begin_staging
        CA =bank(rt_stage_sums)
        TS FB
        TC rt_stage_sums
        TCF rt_add_again

% for name in ("outer", "cross", "rows")
.fixed rt_staged_{{ name }}
rt_staged_{{ name }}:
        QXCH runtime_return
        TC rt_begin_staging
        TC rt_stage_{{ name }}
        TCF rt_matrix_again

% endfor
.fixed rt_staged_matrix
; A holds the places that a sum may gain.
rt_staged_matrix:
        TS rt_count
        QXCH runtime_return
        TC rt_begin_matrix
        CA =bank(rt_stage_matrix)
        TS FB
        TC rt_stage_matrix
        TCF rt_matrix_again

.banked rt_loops
; In place of a finish: these stage the guard word, and leave the others to the loop.
rt_stage_sum:                           ; shifted right by rt_multiplier, which leaves no carry
{{ shift_right() }}
        CA rt_carry
        MP rt_multiplier
        CA L
        ADS rt_high
rt_stage_product:
        CA rt_guard
        INDEX rt_r
        TS 2
        CA rt_high
{{ note_peak() }}
        DCA rt_high
        RETURN

; Readies rt_stage_sum for sums of up to 2^A products, and adds that to rt_exponent.
rt_make_room:
        TS L
        ADS rt_exponent
        CS L
        INDEX A
        CA rt_powers+RT_BITS
        TS rt_multiplier
        CA =rt_stage_sum
        TS rt_put
        RETURN

.banked rt_staging
; Normalises and stores the stage, which ends at rt_r.
rt_store_stage:
        CA rt_peak
        AD =2                           ; room for the lower words and the rounding
        OVSK
        TCF .measure
.refuse:
        QXCH rt_fallback
        TCF rt_home
.small: CA L
        MP =8
        BZF .refuse
        INDEX A
        CA rt_leading_zeros
        AD =3
        TCF .shift
.measure:
        MP =32
        BZF .small
        INDEX A
        CA rt_leading_zeros
.shift: TS L
        INDEX A
        CA rt_powers
        TS rt_multiplier
        CS L
        ADS rt_exponent
        MP =1<<(RT_BITS-10)
        BZF .store
        TCF .refuse
.store: CA rt_exponent
        INDEX rt_r
        TCF address(.ends)-address(rt_stage)-3
.ends:
% for element in range(9)
        INDEX rt_first
        TS {{ 2 * element + 2 }}
        TCF .element_{{ element }}
% endfor
% for element in range(8, -1, -1)
.element_{{ element }}:
        CA rt_stage+{{ 3 * element + 2 }}
        MP rt_multiplier
{{ round_to_word("rt_low") }}
        INDEX rt_first
        TS {{ 2 * element + 1 }}
        CA rt_stage+{{ 3 * element }}
        MP rt_multiplier
        INDEX rt_first
        LXCH {{ 2 * element }}
        CA rt_stage+{{ 3 * element + 1 }}
        MP rt_multiplier
        INDEX rt_first
        DAS {{ 2 * element }}
% endfor
        TCF rt_leave

% for name, products, places in (("outer", "outer", 0), ("cross", "cross", 1), ("rows", "row", 2))
.banked rt_loops
rt_stage_{{ name }}:
        QXCH rt_fallback
        CA rt_y_exponent
        ADS rt_exponent
        CA =3
        TS rt_r_step
% if places
        CA ={{ places }}
        TC rt_make_room
% else
        CA =rt_stage_product-RT_PAST_CARRY
        TS rt_put
% endif
        TC rt_{{ products }}_products
{{ far_jump("rt_store_stage") }}

% endfor
.banked rt_loops
rt_stage_matrix:
        QXCH rt_fallback
        TC rt_empty_stage
        CA =3
        TS rt_r_words
        CA rt_count
        TC rt_make_room
        TC rt_matrix_products
{{ far_jump("rt_store_stage") }}

.banked rt_staging
; x ± y, where rt_counts has the elements after the first and the sign, ±1. Both are shifted right,
; the greater by one place so that no carry is lost.
rt_factors = rt_work                    ; of x, of y, and of y's high word if it is far

{# Stages x + y for a vector. The low word of y reaches the second word if it is near, and only the
   guard word if not. -#}
% macro three_sums(near)
% for element in range(3)
% set at = 3 * element
        INDEX rt_x
        CA {{ 2 * element + 1 }}
        MP rt_factors
        DXCH rt_stage+{{ at + 1 }}
{{ add_low_word("rt_stage+" ~ (at + 1), 2 * element + 1, near) }}
        TS rt_stage+{{ at }}
{{ add_high_words("rt_stage+" ~ at, 2 * element, near) }}
{{ note_peak() }}
% endfor
        CA =9
        ADS rt_r
        TCF rt_store_stage
% endmacro
% macro add_low_word(to, offset, near)
        INDEX rt_y
        CA {{ offset }}
        MP rt_factors+1
% if not near
        TS L
        CA ZERO
% endif
        DAS {{ to }}
% endmacro
{# Leaves the first word of the sum in A. -#}
% macro add_high_words(to, offset, near)
        INDEX rt_x
        CA {{ offset }}
        MP rt_factors
        DAS {{ to }}
        INDEX rt_y
        CA {{ offset }}
        MP rt_factors+{{ 1 if near else 2 }}
        DAS {{ to }}{{ "" if near else "+1" }}
        {{ "CA" if near else "ADS" }} {{ to }}
% endmacro
{# Sets y's factor from its power in A. -#}
% macro factor()
        INDEX A
        CA rt_powers-1
        MP rt_columns
        LXCH rt_factors+1
% endmacro
{# The sums for any count. -#}
% macro sums(label, near)
        CS =2
        AD rt_rows_left
        BZF {{ label }}_of_three
        CA rt_rows_left
{{ label }}:
        TS rt_left
        INDEX rt_x
        CA 1
        MP rt_factors
        DXCH rt_low
{{ add_low_word("rt_low", 1, near) }}
        TS rt_high
{{ add_high_words("rt_high", 0, near) }}
        INDEX rt_r
        TS 0
{{ note_peak() }}
        DXCH rt_low
        INDEX rt_r
        DXCH 1
        DCA =2,3
        DAS rt_y
        CA =2
        ADS rt_x
        CCS rt_left
        TCF {{ label }}
        TCF rt_store_stage
{{ label }}_of_three:
{{ three_sums(near) }}
% endmacro
rt_stage_sums:
        QXCH rt_fallback
        CA =RT_HALF
        TS rt_factors
        CS rt_exponent
        AD rt_y_exponent
        BZMF .ordered
        TS rt_count
        ADS rt_exponent
        DCA rt_pointers
        XCH L
        DXCH rt_pointers
        CA =1
        XCH rt_columns
        MP =RT_HALF
        LXCH rt_factors
        CS rt_count
.ordered:
        INCR rt_exponent
        AD =RT_BITS
        BZMF .far
{{ factor() }}
{{ sums(".near_sum", true) }}
.far:   AD =RT_BITS
        BZMF .farther
{{ factor() }}
        CA rt_factors+1
.scaled:
        TS rt_factors+2
{{ sums(".far_sum", false) }}
.farther:
        AD =RT_BITS
        BZMF .lost
{{ factor() }}
        CS =1                           ; its high words take the place of the low
        ADS rt_y
        CA ZERO
        TCF .scaled
.lost:  CA ZERO                         ; y lies below the guard word
        TS rt_factors+1
        TCF .scaled

.banked rt_loops
rt_loops_end:
        .word 0

