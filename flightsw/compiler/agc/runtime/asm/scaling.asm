% from "macros.asm" import measure, note_peak
.fixed rt_floating_scaling
; rt_xx times an array of two words, or that array alone, into block floating point. The first words
; foretell the largest element to within 4 %, so the exponent is chosen beforehand, and the elements
; are then rounded as for fixed point. A holds the exponent of the product.
; A call is   TC rt_floating_scaling
;             .word elements after the first, array, result
rt_floating_move:
        TS rt_exponent
        CA =rt_normalised_copy
        TCF rt_floating_scaling.either
rt_floating_scaling:
        TS rt_exponent
        CA =rt_normalised_products
.either:
        TS rt_kernel
        INDEX Q
        CA 0
        TS rt_columns
        INCR Q
        INDEX Q
        DCA 0
        DXCH rt_y
        QXCH runtime_return
        CA =bank(rt_loops_begin)
        XCH FB
        TS rt_bank
        TC rt_kernel
.three: TS FB
        TCF rt_fixed_scaling.elements
.done:  TC rt_home
        INDEX runtime_return
        TC 2

.banked rt_loops
rt_walk = rt_work + 7                   ; two pointers

rt_normalised_products:
        TC rt_find_peak
        CCS rt_xx
        TCF $+3
        TCF $+2
        NOOP
        MP rt_peak
        AD =5                           ; room for the lower words of both, and for this product's
        TC rt_headroom
        AD =-6
        BZMF .chosen
        CA rt_xx
        DOUBLE
        OVSK
        TCF .small_scalar
        TC rt_lift_array
        TCF rt_normalised_products
.small_scalar:
        DCA rt_xx
        TC rt_load
        TC rt_lift
        DCA rt_high
        DXCH rt_xx
        CA rt_xx
        BZF .zero
        TCF rt_normalised_products

.zero:  TS rt_places
        CS =RT_LIMIT
        TS rt_exponent
.chosen:
        CS rt_places
        ADS rt_exponent
        MP =1<<(RT_BITS-10)
        BZF .within
        CA rt_exponent
        AD =RT_LIMIT
        BZMF .beyond
        AD =-2*RT_LIMIT
        BZMF .within
.beyond:                                ; the elements take what the exponent cannot
        TS L
        ADS rt_places
        CS L
        ADS rt_exponent
.within:
        CA rt_exponent
        INDEX rt_walk+1
        TS 0
        CA rt_places
        TC rt_choose_finish
        DXCH rt_multiplier
        CS =2
        AD rt_columns
        BZF .three
        DCA =rt_xx,2
        TS rt_x
        LXCH rt_r_step
        ZL
        LXCH rt_rows_left
        TC rt_outer_products
        TCF rt_floating_scaling.done
.three: CA rt_bank
        TCF rt_floating_scaling.three

rt_normalised_copy:
        DCA rt_unity
        DXCH rt_xx
.again: TC rt_find_peak
        TC rt_lift_array
        CS rt_places
        AD =8
        BZF .again
        CA rt_exponent
        INDEX rt_walk+1
        TS 0
        MP =1<<(RT_BITS-10)
        BZF rt_floating_scaling.done
        INCR rt_exponent                ; near its limit, as a product with rt_unity
        TCF rt_normalised_products

; Of the array at rt_y. Leaves rt_walk past both it and the result.
rt_find_peak:
        DCA rt_y
        DXCH rt_walk
        CA ZERO
        TS rt_peak
        CA rt_columns
.element:
        TS L
        INDEX rt_walk
{{ note_peak(0) }}
        CA =2
        ADS rt_walk
        CCS L
        TCF .element
        CS rt_y
        AD rt_walk
        ADS rt_walk+1
        RETURN

; Leaves in A and rt_places the leading zeros of A, which may have overflowed; eight at the most.
rt_headroom:
        OVSK
        TCF .measure
        CA ZERO
        TCF .done
.small: CA L
        MP =8
        INDEX A
        CA rt_leading_zeros
        AD =3
        TCF .done
.measure:
{{ measure(0, ".small") }}
.done:  TS rt_places
        RETURN

; Copies the array to the result, shifted left as far as rt_peak allows, and points rt_y there.
; If it is all zeros this does not return.
rt_lift_array:
        QXCH rt_outer_back
        CA rt_columns
        DOUBLE
        AD =1
.look:  TS L
        AD rt_y
        INDEX A
        CA 0
        BZF .blank
        CA rt_peak
        AD =2
        TC rt_headroom
        COM
        ADS rt_exponent
        INDEX rt_places
        CA rt_powers
        TS rt_multiplier
        DCA rt_y
        DXCH rt_walk
        CA rt_r
        TS rt_y
        CA rt_columns
.element:
        TS rt_columns_to_go
        INDEX rt_walk
        DCA 0
        TS rt_high
        CA L
        MP rt_multiplier
        DXCH rt_high
        MP rt_multiplier
        CA L
        AD rt_high
        LXCH rt_low
        INDEX rt_walk+1
        DXCH 0
        DCA =2,2
        DAS rt_walk
        CCS rt_columns_to_go
        TCF .element
        TC rt_outer_back
.blank: CCS L
        TCF .look
        TCF rt_normalised_products.zero
