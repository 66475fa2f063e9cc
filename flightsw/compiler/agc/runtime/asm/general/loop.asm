.fixed rt_begin
; The general loop, which takes any formats. Every operation is a kernel that leaves one
; element in the accumulator, exactly where it can; store.asm then rounds it into the result.
;
; A call is   TC entry
;             .word plan, result, its scale's address, x, its scale's address [, y, likewise]

; Reads the call site and its plan, clears the accumulator, and switches to the bank of the loop.
rt_begin_binary:
        INDEX runtime_return
        DCA 5
        TS rt_y
        INDEX L
        CA 0
        TS rt_y_exponent
        CA =7
        TCF rt_begin
rt_begin_unary:
        INDEX runtime_return
        CA 4
        INDEX A
        CA 0
        TS rt_y_exponent                ; for rt_sqrt
        CA =5
rt_begin:
        AD runtime_return
        TS rt_resume
        INDEX runtime_return
        DCA 3
        TS rt_x
        INDEX L
        CA 0
        TS rt_exponent
        INDEX runtime_return
        DCA 1
        TS rt_r
        TS rt_first
        LXCH rt_scale_at
        CA FB
        TS rt_bank
        INDEX runtime_return
        CA 0
        TS FB
        TS rt_drop
        MASK =0o1777
        TS rt_saved
% for at in range(0, 10, 2)
        INDEX rt_saved
        DCA 0o2000+{{ at }}
        DXCH rt_plan+{{ at }}
% endfor
        CA =bank(rt_run)
        TS FB
        TCF rt_clear_padding
rt_clear_sum:
        CA ZERO
rt_clear_words:
% for word in range(7, -1, -1)
        TS rt_sum+{{ word }}
% endfor
        RETURN

rt_unary:
        QXCH runtime_return
        TC rt_begin_unary
        TCF rt_run

; The kernels have a bank of their own.
rt_element:
        CA =bank(rt_gather)
        TS FB
        INDEX rt_kernel
        TC 0
rt_computed:
        CA =bank(rt_deliver)
        TS FB
        TCF rt_deliver

; Returns from the bank of the loop to a kernel.
rt_to_kernel:
        CA =bank(rt_gather)
        TS FB
        RETURN

; Raises the alarm in A, from the caller's bank.
rt_alarm:
        QXCH rt_saved
        TS L
        TC rt_home
        CA L
        TC arithmetic_alarm
        CA =bank(rt_run)
        TS FB
        TC rt_saved

; Ends the call, keeping A.
rt_leave:
        XCH rt_bank
        TS FB
        CA rt_bank
        TC rt_resume

.banked rt_loop
rt_clear_padding:
        CA =RT_OVERFLOW
        TS rt_fault
        CA ZERO
% for word in (-4, -3, -2, -1, 8, 9, 10, 11)
        TS rt_sum+{{ word }}
% endfor
        TCF rt_clear_words

; Runs the kernel for each element, once an entry has set rt_exponent.
rt_run: CCS rt_normalised
        TCF .unscaled
        INDEX rt_scale_at
        CA 0
        TS rt_scale
        TC rt_aim
        CA =rt_store
        TS rt_put
        TCF rt_element
.unscaled:
        CS =RT_LIMIT
        TS rt_scale
        CA =rt_grow
        TS rt_put
        TCF rt_element

rt_deliver:
        TC rt_agree
        TCF rt_zero
        TC rt_put

rt_zero:
        CA ZERO
; Sets every word of the element to A.
rt_fill:
        INDEX rt_r_words
        TCF .words-1
.words: TCF .one
        TCF .two
        INDEX rt_r
        TS 2
.two:   INDEX rt_r
        TS 1
.one:   INDEX rt_r
        TS 0

rt_next:
        CCS rt_left
        TCF .more
        CCS rt_normalised
        TCF .scale
        TCF rt_leave
.scale: CA rt_scale
        INDEX rt_scale_at
        TS 0
        TCF rt_leave
.more:  TS rt_left
        CA NEWJOB                       ; a large array could outlast the night watchman
        DCA rt_steps
        DAS rt_pointers
        CA rt_r_words
        ADS rt_r
        CA ZERO
        INDEX rt_unused
        TC rt_clear_words
        TCF rt_element

; Gives every word of the accumulator the sign of the whole, and rt_unit that sign. Returns to
; the word after the call if the accumulator is zero, and otherwise to the next.
rt_agree:
% for word in range(8)
        CCS rt_sum+{{ word }}
        TCF .positive
        TCF $+2
        TCF .negative
% endfor
        RETURN
.negative:
        DCS =1,RT_FULL
        TCF .lend
.positive:
        DCA =1,RT_FULL
; The integer word lends one. Spread over the fraction, that is a full word in each place and one
; more in the last; whatever a word does not need goes back up as a carry.
.lend:  TS rt_unit
        INDEX rt_unused
        TCF .entries
.entries:
% for word in range(7, 0, -1)
        TCF .word_{{ word }}
% endfor
% for word in range(7, 0, -1)
.word_{{ word }}:
        AD rt_sum+{{ word }}
        AD L
        TS rt_sum+{{ word }}
        CA ZERO
% endfor
        SU rt_unit
        ADS rt_sum
        INDEX Q
        TC 1

% for bank, name in (("rt_loop", "rt_negate_sum"), ("rt_kernels", "rt_negate_terms"))
.banked {{ bank }}
{{ name }}:
% for word in range(0, 8, 2)
        DCS rt_sum+{{ word }}
        DXCH rt_sum+{{ word }}
% endfor
        RETURN
% endfor
