% from "macros.asm" import switch_bank
.fixed rt_stage
; Short ways, as in quick.asm, for arrays of up to nine elements. Three words of each element wait
; in rt_stage until the largest is known, so each is rounded once.
;
; Error: 0.6 of a last place.
rt_peak = rt_work + 4                   ; the greatest magnitude of a first word, less one
rt_size = rt_work + 5                   ; elements after the first
rt_walk = rt_work + 6                   ; two pointers that advance together
rt_stage = rt_work + 9

; Readies the stage, reads the call site, and returns with the scale of x in A.
rt_begin_staging:
        CA ZERO
        TS rt_peak
        CA =rt_stage
        TS rt_walk
        TCF rt_load_pointers

{# Stages the three words, of which A holds the first. -#}
% macro stage()
        INDEX rt_walk
        TS 0
        CCS A
        TCF .compare
        TCF .compare
        NOOP
.compare:
        SU rt_peak
        BZMF .lesser
        ADS rt_peak
.lesser:
        DCA rt_low
        INDEX rt_walk
        DXCH 1
% endmacro
; Normalises and stores the stage, and ends the call; or stores nothing and returns.
rt_unstage:
        INDEX runtime_return
        CA 1
        TS rt_walk+1
{{ switch_bank("rt_store_stage") }}
.banked rt_loop
rt_store_stage:
        CA rt_peak
        AD =2                           ; room for the lower words and the rounding
        OVSK
        TCF .measure
        TCF rt_home
.measure:
        MP =32
        BZF .small
        INDEX A
        CA rt_leading_zeros
.shift: TS rt_spare_word
        INDEX A
        CA rt_powers
        TS rt_multiplier
        CS rt_spare_word
        ADS rt_exponent
        MP =1<<(RT_BITS-10)
        BZF .store
        TCF rt_home
.small: CA L
        MP =8
        BZF rt_home
        INDEX A
        CA rt_leading_zeros
        AD =3
        TCF .shift

.store: CA =rt_stage
        TS rt_walk
        CA rt_size
.element:
        TS rt_left
        INDEX rt_walk
        CA 2
        MP rt_multiplier
        TS rt_low
        DDOUBL                          ; twice the number less its whole part: it rounded
        SU rt_low
        TS rt_low
        INDEX rt_walk
        CA 0
        MP rt_multiplier
        LXCH rt_high
        INDEX rt_walk
        CA 1
        MP rt_multiplier
        DAS rt_high
        DXCH rt_high
        INDEX rt_walk+1
        DXCH 0
        DCA =3,2
        DAS rt_walk
        CCS rt_left
        TCF .element
        CA rt_exponent
        INDEX rt_walk+1
        TS 0
        CA runtime_return
        AD =7
        TS Q
        TCF rt_home

.fixed rt_quick_outer
; Each element of x times each of y, where A holds the elements of x after the first, and L those
; of y. A scalar times an array is the same with one row.
rt_rows_left = rt_work + 8
rt_columns = rt_drop                    ; after the first

rt_quick_outer:
        TS rt_rows_left
        LXCH rt_columns
        CA =rt_matrix_again
        TCF rt_quick_scale.begin
rt_quick_scale:
        TS rt_columns
        CA ZERO
        TS rt_rows_left
        CA =rt_multiply_again
.begin: TS rt_put
        QXCH runtime_return
        TC rt_begin_staging
        AD rt_y_exponent
        TS rt_exponent
        CS =1
        TS rt_size
.row:   INDEX rt_x
        DCA 0
        DXCH rt_xx
        CA rt_y
        TS rt_walk+1
        CA rt_columns
        AD =1
        ADS rt_size
        CA rt_columns
.element:
        TS rt_left
        INDEX rt_walk+1
        DCA 0
        DXCH rt_yy
        TC rt_short_product
{{ stage() }}
        DCA =3,2
        DAS rt_walk
        CCS rt_left
        TCF .element
        CCS rt_rows_left
        TCF .next_row
        TC rt_unstage
        TC rt_put
.next_row:
        TS rt_rows_left
        CA =2
        ADS rt_x
        TCF .row

.fixed rt_quick_sum
; x ± y, where A holds the elements after the first and L the sign, ±1. Both are shifted right,
; the greater by two places so that no carry is lost.
rt_factors = rt_work                    ; of x and of y

rt_quick_sum:
        TS rt_size
        CA =1
        DXCH rt_factors
        QXCH runtime_return
        TC rt_begin_staging
        TS rt_exponent
        TC .switch
        TCF rt_add_again
        CA rt_size
.element:
        TS rt_left
        INDEX rt_x
        CA 1
        MP rt_factors
        DXCH rt_low
        CA ZERO
        TS rt_high
        INDEX rt_x
        CA 0
        MP rt_factors
        DAS rt_high
        CS rt_drop
        BZMF .near
        INDEX rt_y
        CA 1
        MP rt_factors+1
        TS L
        CA ZERO
        DAS rt_low
        ADS rt_high
        INDEX rt_y
        CA 0
        TCF .last
.near:  INDEX rt_y
        CA 0
        MP rt_factors+1
        DAS rt_high
        INDEX rt_y
        CA 1
.last:  MP rt_factors+1
        DAS rt_low
        ADS rt_high
{{ stage() }}
        DCA =2,2
        DAS rt_pointers
        CA =3
        ADS rt_walk
        CCS rt_left
        TCF .element
        TC rt_unstage
        TCF rt_add_again
.switch:
{{ switch_bank("rt_choose_factors") }}
.banked rt_choose_factors
; Returns to the second word after the call; to the first if the operands lie too far apart.
rt_choose_factors:
        CA rt_exponent
        SU rt_y_exponent
        BZMF .exchange
.ordered:
        TS rt_drop
        CA =2
        ADS rt_exponent
        CA rt_factors
        MP =RT_HALF/2
        LXCH rt_factors
        CS rt_drop
        AD =RT_BITS-2
        TS rt_drop                      ; negative if y lies a word or more below x
        COM
        BZMF .factor
        AD =-RT_BITS
        BZMF .factor
        TCF rt_home
.exchange:
        TS rt_drop
% for pair in ("rt_pointers", "rt_factors")
        DCA {{ pair }}
        XCH L
        DXCH {{ pair }}
% endfor
        CA rt_y_exponent
        TS rt_exponent
        CS rt_drop
        TCF .ordered
.factor:
        COM
        INDEX A
        CA rt_powers
        MP rt_factors+1
        LXCH rt_factors+1
        INCR Q
        TCF rt_home

.fixed rt_load_pointers
; Points at both operands, and returns with the scale of x in A.
rt_load_pointers:
        INDEX runtime_return
        DCA 5
        TS rt_y
        INDEX L
        CA 0
        TS rt_y_exponent
        INDEX runtime_return
        DCA 3
        TS rt_x
        INDEX L
        CA 0
        RETURN

