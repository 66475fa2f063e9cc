{# Goes from the caller's bank to a label in another. Fixed-fixed memory is scarce, so it holds
   only the code that reads call sites, and what scalars most often need. -#}
% macro switch_bank(label, saved="rt_bank")
        CA =bank({{ label }})
        XCH FB
        TS {{ saved }}
        TCF {{ label }}
% endmacro

{# Goes from one switched bank to another, changing A and L. -#}
% macro far_jump(label)
        DCA =bank({{ label }}),address({{ label }})
        DTCF
% endmacro

{# Leaves in A the leading zeros of A, and of so many bits before it. With five or more, goes to a
   label with the next bits in L. -#}
% macro measure(before, otherwise)
        MP =32
        BZF {{ otherwise }}
        INDEX A
        CA rt_leading_zeros
% if before
        AD ={{ before }}
% endif
% endmacro

{# Shifts the accumulator's four words left, exactly, given the high word times rt_multiplier in
   A and L. The two parts that meet in a word have no bit in common, so no sum overflows. -#}
% macro shift_left()
        LXCH rt_high
% for word, above in (("rt_low", "rt_high"), ("rt_guard", "rt_low"), ("rt_tail", "rt_guard"))
        CA {{ word }}
        MP rt_multiplier
        ADS {{ above }}
        LXCH {{ word }}
% endfor
% endmacro

{# Multiplies the accumulator's first three words by a fraction that is a power of two. -#}
% macro shift_right(factor="rt_multiplier")
        CA rt_guard
        MP {{ factor }}
        XCH rt_low
        MP {{ factor }}
        DXCH rt_low
        ADS rt_guard
        CA ZERO
        XCH rt_high
        MP {{ factor }}
        DAS rt_high
% endmacro

{# Sets the accumulator and its carry to a sum of products of two-word numbers, exactly. A term is
   (x, y), and an operand is (pointer, offset) or ("", address). The lowest words go first, so that
   each carry lands in a word that is still small. -#}
% macro sum_of_products(terms)
% for pairs, above in (([(1, 1)], "rt_low"), ([(0, 1), (1, 0)], "rt_high"), ([(0, 0)], "rt_carry"))
% set lowest = loop.first
% for x, y in terms
% set first_term = loop.first
% for i, j in pairs
% for instruction, (pointer, base), word in (("CA", x, i), ("MP", y, j))
% if pointer
        INDEX {{ pointer }}
% endif
        {{ instruction }} {{ base }}+{{ word }}
% endfor
% if lowest and first_term
        DXCH rt_guard
% else
        DAS {{ above }}+1
        {{ "TS" if loop.first and (first_term or lowest and (x, y) == terms[1]) else "ADS" }} {{ above }}
% endif
% endfor
% endfor
% endfor
% endmacro

{# Finishes the element in the accumulator and stores it, so many words after rt_r. -#}
% macro store(entry, offset=0)
        INDEX rt_put
        TC {{ entry }}
        INDEX rt_r
        DXCH {{ offset }}
% endmacro

{# Takes rt_xx to A and L plus rt_xx times rt_z, to within two last places. -#}
% macro horner_step()
        DXCH rt_xx
        TS rt_spare_word
        CA L
        MP rt_z
        DXCH rt_spare_pair
        CA rt_spare_word
        MP rt_z+1
        DAS rt_spare_pair
        LXCH rt_spare_pair
        DAS rt_xx
        CA rt_spare_word
        MP rt_z
        DAS rt_xx
% endmacro

{# From a number of right angles, in A and in a word: sets rt_negative, and leaves 1 in A if
   it is odd. -#}
% macro quadrant(word)
        AD {{ word }}
        AD =RT_FULL                     ; and 1 make whole turns, so that A may be negative
        AD =1
        TS L
        NOOP
        CS L
        MASK =2
        AD =-2
        TS rt_negative
        CA L
        MASK =1
% endmacro

{# Leaves in A and rt_n the whole number nearest to the accumulator and its carry over a step,
   which is from 1 to 2, and in the accumulator what is left. -#}
% macro reduce(step, often_none=false)
% set inverse = number(1 / step, 2, 0).split(",")
% set fraction = number(step - 1, 3, 0).split(",")
        CA rt_carry
        BZF .below_one
        MP ={{ inverse[0] }}
        DXCH rt_z
        CA rt_carry
        MP ={{ inverse[1] }}
        TS rt_n
        CA rt_high
        MP ={{ inverse[0] }}
        AD rt_n
        TS L
        CA ZERO
        DAS rt_z
        CA rt_z+1
        TCF .fraction
.below_one:
        TS rt_z
        CA rt_high
        MP ={{ inverse[0] }}
.fraction:
        DOUBLE
        TS L
        CA ZERO
        AD rt_z
        TS rt_n
% if often_none
        BZF .none
% endif
        MP =-{{ fraction[2] }}
        DAS rt_low
        TS rt_z+1
        CS rt_n
        ADS rt_carry
        CS rt_n
        MP ={{ fraction[1] }}
        DAS rt_high
        ADS rt_carry
        CS rt_n
        MP ={{ fraction[0] }}
        DAS rt_carry
.fold:  CA rt_carry                     ; at most ±1, which the high word makes up for
        MP =RT_HALF
        CA L
        DOUBLE
        AD rt_z+1
        ADS rt_high
% if often_none
        TCF .reduced
.none:  TS rt_z+1
        CA rt_carry
        BZF .reduced
        TCF .fold
.reduced:
% endif
        CA rt_n
% endmacro

{# Rounds the accumulator, given its guard word in A, and returns two words in A and L. -#}
% macro round_and_return(on_overflow)
        DOUBLE
        TS L
        TCF .exact
        AD rt_low
        TS L
        TCF .rounded
        AD rt_high
        OVSK
        RETURN
        TCF {{ on_overflow }}
.rounded:
        CA rt_high
        RETURN
.exact: DCA rt_high
        RETURN
% endmacro

{# Notes in rt_peak the magnitude of a word, less one, if it is the greatest so far. -#}
% macro note_peak(word="A")
        CCS {{ word }}
        TCF $+3
        TCF $+2
        NOOP
        SU rt_peak
        BZMF $+2
        ADS rt_peak
% endmacro

{# Rounds A and L to a whole number in A: twice the number, less its whole part. -#}
% macro round_to_word(spare)
        TS {{ spare }}
        DDOUBL
        SU {{ spare }}
% endmacro
