; The checks on integers. They use only A, L and Q, so that tasks may call them too.
        .fixed checks

; After a sum in A: an alarm if it overflowed, and +0 for -0.
checked_sum:
        TS L
        TCF unsigned_zero
        TCF integer_overflow

; After a product in A and L: the low word, or an alarm if the high one is in use.
checked_product:
        BZF .fits
        TCF integer_overflow
.fits:  CA L

unsigned_zero:
        BZF .zero
        RETURN
.zero:  CA ZERO
        RETURN

; An index in A becomes an offset. The call is followed by 2 - length, the stride, and an order
; that runs only after an alarm.
checked_index:
        TS L
        CCS A
        TCF .above
        TCF .inside
        TCF .outside
        TCF .inside
.above: INDEX Q
        AD 0
        BZMF .inside
.outside:
        INCR Q
        INCR Q
        TCF index_error
.inside:
        CA L
        INDEX Q
        MP 1
        CA L
        INDEX Q
        TC 3
