% from "macros.asm" import far_jump
.banked rt_loop
; What division and the square root share.
rt_divisor = rt_work                    ; three words, from 1/2 to 1
rt_remainder = rt_work + 3              ; four words
rt_x_exponent = rt_work + 7
rt_link = rt_work + 8
rt_digit = rt_work + 9
rt_digits_left = rt_work + 10
rt_digit_at = rt_work + 11

; Takes the accumulator, agreed and not zero, to three words from 1/2 to 1 at the address in A,
; and leaves their scale in rt_exponent and the accumulator clear. Exact.
rt_unpack:
        XCH rt_r
        TS rt_saved
        QXCH rt_link
        TC rt_measure
        TS rt_drop
        TC rt_aim
        CA rt_multiplier
        MP rt_unit
        LXCH rt_multiplier
        TC rt_shift+3
        CA rt_drop
        TS rt_exponent
        CA rt_saved
        TS rt_r
        CA ZERO
        TC rt_clear_words+4
        TC rt_link

; Delivers an element whose kernel has changed rt_exponent.
rt_deliver_rescaled:
        CA rt_scale
        TC rt_aim
        TCF rt_deliver

.fixed rt_divide
; x / y, correctly rounded or truncated.
; A zero divisor: the largest magnitude, with the sign of x, and alarm RT_ZERO_DIVISOR.
rt_divisor_sign = rt_work + 12

rt_divide:
        QXCH runtime_return
rt_divide_again:
        TC rt_begin_binary
        CA rt_exponent
        TS rt_x_exponent
        TCF rt_run

.banked rt_kernels
rt_quotient:
        CA rt_y
        XCH rt_x
        TS rt_digit
        INDEX rt_y_words
        TC rt_gather
        CA rt_digit
        TS rt_x
        TC .switch
        INDEX rt_x_words
        TC rt_gather
{{ far_jump("rt_take_dividend") }}
.switch:
{{ far_jump("rt_take_divisor") }}
.banked rt_loop
rt_take_divisor:
        QXCH rt_digit
        CA rt_y_exponent
        TS rt_exponent
        TC rt_agree
        TCF .zero
        CA =rt_divisor
        TC rt_unpack
        CS rt_exponent
        AD rt_x_exponent
        TS rt_exponent
        CA rt_unit
.zero:  TS rt_divisor_sign
        QXCH rt_digit
        TCF rt_to_kernel

rt_take_dividend:
        CA rt_divisor_sign
        BZF .by_zero
        TC rt_agree
        TCF rt_zero
        CA =rt_remainder+1
        TC rt_unpack
        TC rt_long_division
        CA rt_unit
        AD rt_divisor_sign
        BZF .negative
        TCF rt_deliver_rescaled
.negative:
        TC rt_negate_sum
        TCF rt_deliver_rescaled
.by_zero:
        CA =RT_ZERO_DIVISOR
        TS rt_fault
        CA =2*RT_LIMIT                  ; x, made too large for any format
        TS rt_exponent
        TC rt_agree
        INCR rt_sum
        TCF rt_deliver_rescaled

.banked rt_loop
; Divides the last three words of rt_remainder by rt_divisor, a word at a time (Knuth's algorithm
; D). The accumulator gets the quotient, truncated one word below the result's last.
rt_long_division:
        CA ZERO
        TS rt_remainder
        TS rt_digit_at
        CA rt_r_words
        AD =1
.digit: TS rt_digits_left
        CS rt_divisor
        AD rt_remainder
        BZF .largest
        DCA rt_remainder
        DV rt_divisor                   ; at most two too large
        TS rt_digit
        BZF .right
.subtract:
% for word in (2, 1, 0)
        CS rt_digit
        MP rt_divisor+{{ word }}
        DAS rt_remainder+{{ word }}
% endfor
        CA =1                           ; as in rt_agree: only the first word may stay negative
% for word in (3, 2, 1)
        AD rt_remainder+{{ word }}
        AD =RT_FULL
        TS rt_remainder+{{ word }}
        CA ZERO
% endfor
        AD =-1
.test:  ADS rt_remainder
        BZF .right
        DIM rt_digit
        DCA rt_divisor+1
        DAS rt_remainder+2
        AD rt_divisor
        AD rt_remainder+1
        TS rt_remainder+1
        CA ZERO
        TCF .test
.largest:
        CA =RT_FULL
        TS rt_digit
        TCF .subtract
.right: CA rt_digit
        INDEX rt_digit_at
        TS rt_sum
        INCR rt_digit_at
        CA ZERO
% for word in (3, 2, 1)
        XCH rt_remainder+{{ word }}
% endfor
        TS rt_remainder
        CCS rt_digits_left
        TCF .digit
        RETURN

