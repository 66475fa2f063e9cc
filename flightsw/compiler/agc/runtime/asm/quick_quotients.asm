% from "macros.asm" import switch_bank
.fixed rt_quick_divide
; With y = y0 + y1 e, where e is one word down: x / 4y = q + (a − b) e + c e², where q and a are
; the words of x / 4y0, b = q y1 / y0, and c is what their remainders and (a − b) y1 leave.
rt_a = rt_work + 4                      ; each with its remainder
rt_b = rt_work + 6

rt_quick_divide:
        QXCH runtime_return
        TC rt_load_both
        SU rt_y_exponent
        AD =2
        TS rt_exponent
        CA rt_yy
        MP =2
        BZF rt_divide_again
        CA rt_xx
        MP =4
        BZF rt_divide_again
        TC .switch
        TC rt_finish
        TCF rt_divide_again
        INDEX runtime_return
        TC 7
.switch:
{{ switch_bank("rt_short_quotient") }}
.banked rt_short_quotient
rt_short_quotient:
        CA rt_xx+1
        MP =RT_HALF/2
        DXCH rt_a
        CA rt_xx
        MP =RT_HALF/2
        XCH L
        AD rt_a
        XCH L
        DV rt_yy
        TS rt_high
        CA rt_a+1
        XCH L
        DV rt_yy
        DXCH rt_a
        CS rt_high
        MP rt_yy+1
        DV rt_yy
        DXCH rt_b                       ; negated

        CS rt_yy+1                      ; c / 8, so that it fits a word
        MP =RT_HALF/4
        TS rt_multiplier
        MP rt_a
        TS rt_spare_word
        CA rt_multiplier
        MP rt_b
        ADS rt_spare_word
% for remainder in ("rt_a+1", "rt_b+1")
        CA {{ remainder }}
        MP =RT_HALF/4
        ADS rt_spare_word
% endfor
        ZL
        DV rt_yy
        MP =8
        LXCH rt_guard
% for digit in ("rt_a", "rt_b")
        AD {{ digit }}
        TS rt_low
        CA ZERO
        ADS rt_high
% if loop.first
        CA rt_low
% endif
% endfor
        TCF rt_home

.fixed rt_quick_sqrt
rt_quick_sqrt:
        QXCH runtime_return
        TC rt_load_x
        TS rt_exponent
        CA rt_xx
        MP =2
        BZMF rt_unary_again
        DCA rt_xx
        DXCH rt_remainder+1
        CA ZERO
        TS rt_remainder+3
        TC .switch
        TCF rt_unary_again
        CA rt_sum
        TC rt_finish_carried
        TCF rt_unary_again
        INDEX runtime_return
        TC 5
.switch:
{{ switch_bank("rt_short_root") }}
.banked rt_loop
rt_short_root:
        QXCH rt_link
        TC rt_estimate_root
        TCF $+2
        INCR rt_link
        QXCH rt_link
        TCF rt_home

