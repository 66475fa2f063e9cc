.banked rt_loop
; From the accumulator, its signs agreed, to an element of the result.
;
; Error: half a last place, ties away from zero; or less than one, toward zero, when truncating.
; When a later element raises the scale of a normalised array, the earlier ones are rounded
; again, and their error stays below one place.
; Overflow: the largest magnitude of the format is stored, and the alarm raised.
rt_store:
        INDEX rt_r_words
        TC rt_shift
        TC rt_check

; Where to go for each place of the window, to add up the words above it.
rt_checks:
% for window in range(-4, 9)
        TCF .above_{{ [window, 0] | max }}
% endfor
% for window in range(8, 0, -1)
.above_{{ window }}:
        AD rt_sum+{{ window - 1 }}
% if window in (7, 4)
        TS L                            ; an overflow becomes ±1, lest the sum wrap to zero
        NOOP
% endif
% endfor
.above_0:
        BZF rt_next

; The element does not fit the scale: raise the scale if it is ours to choose.
rt_grow:
        CCS rt_normalised
        TCF .measure
.saturate:
        CA =RT_OVERFLOW
        XCH rt_fault
        TC rt_alarm
        CA rt_unit
        MP =RT_FULL
        CA L
        TCF rt_fill
.measure:
        TC rt_measure
        SU rt_scale
        BZMF .carried
.raise: TS rt_drop
        AD rt_scale
        AD =-RT_LIMIT
        BZMF .allowed
        CS rt_scale
        AD =RT_LIMIT
        BZF .saturate
        TCF .raise
.carried:
        CA =1                           ; it was the rounding that overflowed
        TCF .raise
.allowed:
        CA rt_drop
        ADS rt_scale
        CA =rt_store
        XCH rt_put
        AD =-rt_grow
        BZF .again                      ; only zeros have been stored so far
        TC rt_rescale
.again: CA rt_scale
        TC rt_aim
        TCF rt_store

; Indexed by n. Multiplies the n + 1 words at rt_window by rt_multiplier, rounds off the lowest
; word of the product, stores the next n at rt_r, and returns with the highest in A.
rt_shift:
% for n in range(4)
        TCF .round_{{ n }}
% endfor
% for n in range(4)
.round_{{ n }}:
        INDEX rt_window
        CA {{ n }}
        MP rt_multiplier
        TS rt_spare_word
        CA L
        MP rt_rounding
        AD rt_spare_word
% if n < 3
        {{ "TCF .store_%d" % n if n else "RETURN" }}
% endif
% endfor
% for n in (3, 2, 1)
.store_{{ n }}:
        TS rt_spare_word
        INDEX rt_window
        CA {{ n - 1 }}
        MP rt_multiplier
        XCH L
        AD rt_spare_word
        INDEX rt_r
        TS {{ n - 1 }}
        CA ZERO
        AD L
% endfor
        RETURN

; Sets the window and the multiplier that bring the accumulator to the scale in A.
rt_aim: COM
        AD rt_exponent
        AD =5*RT_BITS                   ; the shift, from the highest place of the window
        BZMF .highest
        AD =-12*RT_BITS
        BZMF .within
        CA ZERO
.within:
        AD =12*RT_BITS
.split: MP =RT_PER_BITS
        AD =rt_padded_sum
        TS rt_window
        AD =address(rt_checks)-address(rt_padded_sum)
        TS rt_check
        CA L
        MP =RT_BITS
        INDEX A
        CA rt_powers
        TS rt_multiplier
        RETURN
.highest:
        CA ZERO
        TCF .split

; Shifts the earlier elements rt_drop places right, a word's worth at most in each pass.
rt_rescale:
        QXCH rt_check
        CA rt_r
        TS rt_saved
        CA rt_drop
        AD =-4*RT_BITS
        BZMF .pass
        CA =4*RT_BITS
        TS rt_drop
.pass:  CS =RT_BITS
        ADS rt_drop
        BZMF .last_pass
        CA ZERO
.last_pass:
        COM
        INDEX A
        CA rt_powers
        TS rt_multiplier
        CA rt_first
        TS rt_window
.earlier:
        SU rt_saved
        BZF .passed
        CA rt_window
        AD =1
        TS rt_r
        INDEX rt_r_words
        TC rt_shift-1
        INDEX rt_window
        TS 0
        CA rt_r_words
        ADS rt_window
        TCF .earlier
.passed:
        CA rt_saved
        TS rt_r
        CCS rt_drop
        TCF .pass
        NOOP
        NOOP
        TC rt_check                     ; which rt_aim will set afresh

; Returns in A the scale at which the accumulator, agreed and not zero, is from 1/2 to 1.
rt_measure:
        CA =rt_sum-1
        TS rt_window
        CA rt_exponent
        AD =2*RT_BITS
        TS rt_spare_word
.next:  INCR rt_window
        CS =RT_BITS
        ADS rt_spare_word
        INDEX rt_window
        CCS 0
        TCF .found
        TCF .next
        TCF .found
        TCF .next
.found: AD =1
.look:  MP =32                          ; five bits at a time
        BZF .empty
        INDEX A
        CS rt_leading_zeros
        AD rt_spare_word
        RETURN
.empty: CS =5
        ADS rt_spare_word
        CA L
        TCF .look
