% from "macros.asm" import far_jump
.banked rt_kernels
; Indexed by the words of the element at rt_x: adds it to the accumulator's fraction, or for a
; negative index subtracts it. Exact.
        TCF rt_gather_minus_3
        TCF rt_gather_minus_2
        TCF rt_gather_minus_1
rt_gather:
        RETURN
        TCF rt_gather_1
        TCF rt_gather_2
        TCF rt_gather_3
% for name, load in (("rt_gather", "CA"), ("rt_gather_minus", "CS"))
{{ name }}_1:
        INDEX rt_x
        {{ load }} 0
        TS L
        CA ZERO
        DAS rt_sum
        RETURN
{{ name }}_3:
        INDEX rt_x
        {{ load }} 2
        TS L
        CA ZERO
        DAS rt_sum+2
        XCH L
        DAS rt_sum
{{ name }}_2:
        INDEX rt_x
        D{{ load }} 0
        DAS rt_sum+1
        ADS rt_sum
        RETURN
% endfor

.banked rt_kernels
rt_abs: INDEX rt_x_words
        TC rt_gather
{{ far_jump("rt_magnitude") }}
.banked rt_loop
rt_magnitude:
        TC rt_agree
        TCF rt_zero
        CS rt_unit
        BZMF .store
        TC rt_negate_sum
        CA =1
        TS rt_unit
.store: TC rt_put

.fixed rt_add
; x ± y. The operand of the lesser scale is shifted right to meet the other. Exact, except that
; it is dropped when it lies more than four words below the other, and that one is not zero.
rt_offset = rt_work                     ; where in the accumulator the shifted operand begins
rt_factor = rt_work + 1                 ; ±2^k, the rest of its shift

rt_add: QXCH runtime_return
rt_add_again:
        TC rt_begin_binary
        TCF rt_align

.banked rt_loop
rt_align:
        CS rt_exponent
        AD rt_y_exponent
        BZMF .ordered
% for pair in ("rt_pointers", "rt_steps", "rt_x_words")
        DCA {{ pair }}
        XCH L
        DXCH {{ pair }}
% endfor
        CA rt_exponent
        XCH rt_y_exponent
        TS rt_exponent
.ordered:
        CS rt_y_exponent
        AD rt_exponent
        AD =RT_BITS-1
        MP =RT_PER_BITS                 ; words to shift by, rounded up
        TS rt_offset
        SU rt_unused
        BZMF .near

        CCS rt_x_words                  ; look through x for a word that is not zero
        TCF .span
        NOOP
.span:  TS rt_spare_word
        CA rt_left
        MP rt_steps
        CA L
        AD rt_spare_word
.look:  TS rt_spare_word
        AD rt_x
        INDEX A
        CA 0
        BZF .blank
        CA ZERO
        TS rt_offset
        TCF .factor                     ; of zero
.blank: CCS rt_spare_word
        TCF .look
        CA rt_y_exponent                ; zero is zero at any scale
        TS rt_exponent
        TCF .ordered

.near:  COM
        TS rt_unused
        CS L
        MP =RT_BITS
        INDEX A
        CA rt_powers+RT_BITS-1
.factor:
        TS rt_factor
        CS rt_y_words
        BZMF rt_run
        TS rt_y_words
        CS rt_factor
        TS rt_factor
        TCF rt_run

.banked rt_kernels
rt_aligned:
        INDEX rt_y_words
        TCF .words-1
.words: TCF .word_0
        TCF .word_1
% for word in (2, 1, 0)
.word_{{ word }}:
        INDEX rt_y
        CA {{ word }}
        MP rt_factor
        INDEX rt_offset
        DAS rt_sum+{{ word }}
% endfor
        INDEX rt_x_words
        TCF rt_gather

.banked rt_kernels
; A kernel of rt_add that stores nothing, and leaves the sign of x − y in A.
rt_compare:
        TC rt_aligned
{{ far_jump("rt_answer") }}
.banked rt_loop
rt_answer:
        TC rt_agree
        TCF rt_leave                    ; A is zero
        CA rt_unit
        TCF rt_leave
