% for x_words in (1, 2, 3)
% for y_words in (1, 2, 3)
.banked rt_kernels
; Adds to the accumulator the product of {{ x_words }} words at rt_x and {{ y_words }} at rt_y. Exact.
rt_product_{{ x_words }}{{ y_words }}:
% for i in range(x_words)
% for j in range(y_words)
        INDEX rt_x
        CA {{ i }}
        INDEX rt_y
        MP {{ j }}
        DAS rt_sum+{{ i + j + 1 }}
% for word in range(i + j, -1, -2)
% if word
        XCH L
        DAS rt_sum+{{ word - 1 }}
% else
        ADS rt_sum
% endif
% endfor
% endfor
% endfor
        RETURN

% endfor
% endfor
.fixed rt_multiply
rt_multiply:
        QXCH runtime_return
        TC rt_begin_binary
        CA rt_y_exponent
        ADS rt_exponent
        TCF rt_run

.fixed rt_matrix
; Sums of products, each exact until it is stored. The plan goes on with:
rt_term = rt_work                       ; the routine that adds one product
rt_terms_after = rt_work + 1            ; terms of a sum after the first
rt_term_steps = rt_work + 2             ; added to rt_x and rt_y between terms
rt_row_steps = rt_work + 4              ; added to them, beside rt_steps, after each row
rt_columns_after = rt_work + 6          ; columns after the first
rt_columns_left = rt_work + 7
rt_terms_left = rt_work + 8

rt_matrix:
        QXCH runtime_return
rt_matrix_again:
        TC rt_begin_matrix
        TCF rt_run

rt_begin_matrix:
        QXCH rt_terms_left
        TC rt_begin_binary
        CA rt_drop                      ; the plan's bank
        TS FB
% for at in (0, 2, 4)
        INDEX rt_saved
        DCA 0o2000+{{ 10 + at }}
        DXCH rt_work+{{ at }}
% endfor
        INDEX rt_saved
        CA 0o2000+16
        TS rt_columns_after
        TS rt_columns_left
        CA =bank(rt_run)
        TS FB
        CA rt_y_exponent
        ADS rt_exponent
        TC rt_terms_left

.banked rt_kernels
; The kernel of matrix and outer products. With rt_gather for a term, it transposes.
rt_terms:
        CA rt_terms_after
        TS rt_terms_left
.term:  INDEX rt_term
        TC 0
        CCS rt_terms_left
        TCF .more
        CCS rt_columns_left
        TCF .column
        CA rt_row_steps
        ADS rt_x
        CA rt_row_steps+1
        ADS rt_y
        CA rt_columns_after
.column:
        TS rt_columns_left
        TCF rt_computed
.more:  TS rt_terms_left
        DCA rt_term_steps
        DAS rt_pointers
        TCF .term

.banked rt_kernels
; The kernel of x × y. The pointers return to the first elements after each term.
rt_cross:
        DCA rt_pointers
        DXCH rt_row_steps
        INDEX rt_left
        DCA .others
        TC .term
        TC rt_negate_terms
        INDEX rt_left
        DCA .others
        XCH L
        TC .term
        DCA rt_row_steps
        DXCH rt_pointers
        TCF rt_computed
.term:  LXCH rt_spare_word              ; element A of x times element L of y
        MP rt_term_steps
        CA L
        AD rt_row_steps
        TS rt_x
        CA rt_spare_word
        MP rt_term_steps+1
        CA L
        AD rt_row_steps+1
        TS rt_y
        INDEX rt_term
        TCF 0
.others:
        .word 1, 0, 2, 1                ; the other two axes, for the z, y and x components

