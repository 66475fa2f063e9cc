% from "macros.asm" import store
{# Adds to the accumulator element n of the row at rt_y times that of rt_column. The first sets it. -#}
% macro term(n)
% set column = "rt_column+" ~ 2 * n
        INDEX rt_y
        DCA {{ 2 * n }}
        TS rt_xx
        LXCH rt_xx+1
        MP {{ column }}
        {{ "DAS rt_high\n        ADS rt_carry" if n else "DXCH rt_high" }}
        CA rt_xx+1
        MP {{ column }}+1
        {{ "DAS rt_guard\n        ADS rt_carries+1" if n else "DXCH rt_guard" }}
% for word in (0, 1)
        CA rt_xx+{{ word }}
        MP {{ column }}+{{ 1 - word }}
        DAS rt_low
        {{ "ADS" if n or word else "TS" }} rt_carries
% endfor
% endmacro
{# Leaves in a word the address at which to enter a run of like parts, for rt_left of them. -#}
% macro entry(word, last, end)
        CA rt_left
        MP =address({{ last }})-address({{ end }})
        CA L
        AD ={{ end }}
        TS {{ word }}
% endmacro
.banked rt_loops
; A loop of rt_fixed_array: the matrix at rt_y times another, whose last row is at rt_x. Each sum
; has rt_left terms after its first. A column at a time is copied to a fixed place, so that a term
; needs one index and no loop.
rt_column = rt_stage
rt_starts = rt_work + 2                 ; of rt_y and rt_r, for the present column
rt_gatherer = rt_work + 7
rt_rows_to_go = rt_work + 6
rt_from = rt_work + 8

rt_column_products:
        QXCH rt_outer_back
{{ entry("rt_gatherer", ".gather_1", ".gather_0") }}
{{ entry("rt_kernel", ".term_1", ".summed") }}
        CA rt_columns
        TS L
        CA rt_left
        DDOUBL
        DXCH rt_steps
        DCA =2,2
        DAS rt_steps
        DCA rt_y
        DXCH rt_starts
.column:
        CA rt_x
        TS rt_from
        TC rt_gatherer
% for n in range(most_terms - 1, -1, -1)
.gather_{{ n }}:
        INDEX rt_from
        DCA 0
        DXCH rt_column+{{ 2 * n }}
% if n
        CS rt_r_step
        ADS rt_from
% endif
% endfor
        CA rt_rows_left
.row:   TS rt_rows_to_go
        CA ZERO
        TS rt_carry
        TS rt_carries+1
{{ term(0) }}
        TC rt_kernel
% for n in range(most_terms - 1, 0, -1)
.term_{{ n }}:
{{ term(n) }}
% endfor
.summed:
        DCA rt_carries
        DAS rt_high
        ADS rt_carry
{{ store(0) }}
        DCA rt_steps
        DAS rt_y
        CCS rt_rows_to_go
        TCF .row
        CCS rt_columns
        TCF .next
        TC rt_outer_back
.next:  TS rt_columns
        CA NEWJOB                       ; for the night watchman
        CA =2
        ADS rt_x
        CA =2
        ADS rt_starts+1
        DCA rt_starts
        DXCH rt_y
        TCF .column

.fixed rt_fixed_matrix
; Any other product of matrices. Its call and its plan are those of rt_matrix.
rt_fixed_matrix:
        QXCH runtime_return
        TC rt_begin_matrix
        CA =bank(rt_matrix_products)
        TS FB
        TCF rt_fixed_products
.banked rt_loops
rt_fixed_products:
        INDEX rt_scale_at
        CS 0
        AD rt_exponent
        TC rt_choose_finish
        DXCH rt_multiplier
        TC rt_matrix_products
        TCF rt_leave

.banked rt_loops
; The kernel of a sum of any number of products, as the plan of rt_matrix describes it. The carries
; of the lesser products are counted apart, until the sum is complete.
{# Loads word i of x times word j of y. -#}
% macro product(i, j)
        INDEX rt_x
        CA {{ i }}
        INDEX rt_y
        MP {{ j }}
% endmacro
rt_sum_of_terms:
        CA ZERO
        TS rt_carry
        TS rt_carries
        TS rt_carries+1
        CA rt_terms_after
        TS rt_terms_left
{{ product(1, 1) }}
        DXCH rt_guard
{{ product(0, 0) }}
        DXCH rt_high
.mixed:
% for word in (0, 1)
{{ product(word, 1 - word) }}
        DAS rt_low
        ADS rt_carries
% endfor
        CCS rt_terms_left
        TCF .term
        DCA rt_carries
        DAS rt_high
        ADS rt_carry
        RETURN
.term:  TS rt_terms_left
        DCA rt_term_steps
        DAS rt_pointers
{{ product(1, 1) }}
        DAS rt_guard
        ADS rt_carries+1
{{ product(0, 0) }}
        DAS rt_high
        ADS rt_carry
        TCF .mixed

.banked rt_loops
rt_matrix_products:
        QXCH rt_outer_back
.element:
        TC rt_sum_of_terms
{{ store(0) }}
        CA rt_r_words
        ADS rt_r
        DCA rt_steps
        DAS rt_pointers
        CCS rt_columns_left
        TCF .column
        DCA rt_row_steps
        DAS rt_pointers
        CA NEWJOB                       ; for the night watchman
        CA rt_columns_after
.column:
        TS rt_columns_left
        CCS rt_left
        TCF .more
        TC rt_outer_back
.more:  TS rt_left
        TCF .element
