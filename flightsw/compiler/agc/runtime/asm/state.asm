.fixed rt_constants
; A word is a sign and RT_BITS bits. Read as a fraction, it lies within ±1.
RT_BITS = {{ bits }}
RT_FULL = (1 << RT_BITS) - 1
RT_HALF = 1 << (RT_BITS - 1)
RT_PER_BITS = RT_FULL / RT_BITS + 1     ; times a small count of bits: words in A, a fraction in L
RT_LIMIT = {{ exponent_limit }}

; What A holds on a call of arithmetic_alarm.
RT_OVERFLOW = 1
RT_ZERO_DIVISOR = 2
RT_DOMAIN = 3

.space runtime_return, 1                ; the word after the TC of a call that raises an alarm
.space rt_spare_word, 1                 ; lives only between calls of subroutines
rt_unity:
        .word RT_HALF, 0                ; at a scale of 1
rt_powers:
% for place in range(bits)
        .word 1 << {{ place }}
% endfor

.fixed rt_state
; Nothing here lasts from one call to the next, so a bit that flips between calls does no harm.
;
; The accumulator is an integer word and seven of fraction, times 2^rt_exponent. The general loop
; clears four words on either side, so that a shift may look past its ends and find zeros.
.space rt_padded_sum, 16
rt_sum = rt_padded_sum + 4
.space rt_exponent, 1

; The call being served.
.space rt_pointers, 3
rt_x = rt_pointers                      ; the present element of each operand
rt_y = rt_pointers + 1
rt_r = rt_pointers + 2                  ; and of the result
.space rt_first, 1                      ; the result's first element
.space rt_scale_at, 1                   ; the address of the result's scale
.space rt_scale, 1
.space rt_y_exponent, 1
.space rt_resume, 1                     ; the order after the call site
.space rt_bank, 1                       ; the caller's FB

; Its plan.
.space rt_plan, 10
rt_kernel = rt_plan                     ; puts one element in the accumulator
rt_normalised = rt_plan + 1             ; 1 if the runtime chooses the result's scale
rt_steps = rt_plan + 2                  ; added to rt_x and rt_y after each element
rt_x_words = rt_plan + 4                ; negative for an operand that is subtracted
rt_y_words = rt_plan + 5
rt_r_words = rt_plan + 6
rt_rounding = rt_plan + 7               ; 2 to round, 0 to truncate
rt_left = rt_plan + 8                   ; elements after this one
rt_unused = rt_plan + 9                 ; low words of the accumulator that the kernel leaves zero

; The way from the accumulator to the result.
.space rt_unit, 1                       ; ±1, the sign of the accumulator
.space rt_window, 1                     ; the address of the first word to be stored
.space rt_multiplier, 2                 ; 2^k, to shift it k places left
rt_put = rt_multiplier + 1              ; the routine that rounds an element
.space rt_check, 1                      ; where to begin checking the words above the window
.space rt_fault, 1                      ; the alarm for an element that does not fit
.space rt_drop, 1
.space rt_saved, 1

; Each kernel names these for itself.
.space rt_work, 36

; Returns from code in a switched bank.
rt_home:
        CA rt_bank
        TS FB
        RETURN

.fixed rt_temporary
; A normalised number, between the calls that make up one operation.
.space rt_t, 4

.fixed rt_spilled
; An operand or a result that is passed in A and L, for a call that needs it in memory.
.space rt_spilled, 3

