% from "macros.asm" import horner_step, quadrant, switch_bank
{# Leaves z P(z) in rt_xx, where P is a series and z is in rt_z. -#}
% macro polynomial(name)
% set terms = series.coefficients(name, 2 * bits - 1)
        DCA ={{ number(terms[0], 2, 0) }}
        DXCH rt_xx
% for term in terms[1:] + (0,)
        DCA ={{ number(term, 2, 0) }}
        TC .step
% endfor
% endmacro
.fixed rt_fixed_sine
; rt_sin in fixed point throughout, for a result whose last place is twice that of two words or
; more. x is rt_xx times A, plus L right angles.
% set step = number(series.PI / 2 - 1, 3, 0).split(",")
rt_fixed_sine:
        TS rt_multiplier
        LXCH rt_n
        QXCH rt_caller
{{ switch_bank("rt_sine_of_pair") }}
.banked rt_sine_of_pair
rt_sine_of_pair:
        CA rt_xx+1
        MP rt_multiplier
        DXCH rt_high
        CA rt_xx
        MP rt_multiplier
        TS rt_carry
        CA L
        ADS rt_high
        MP ={{ number(2 / series.PI, 1, 0) }}
        TS rt_z
        CA rt_carry
        MP ={{ number(2 / series.PI, 1, 0) }}
        TS rt_z+1
        CA L
        AD rt_z
        TS L
        CA ZERO
        ADS rt_z+1
        CA L
        DOUBLE
        TS L
        CA ZERO
        AD rt_z+1
        TS rt_z                         ; the nearest number of right angles
        MP =-{{ step[2] }}
        TS rt_z+1
        CS rt_z
        MP ={{ step[1] }}
        DAS rt_high
        SU rt_z
        ADS rt_carry
        CS rt_z
        MP ={{ step[0] }}
        DAS rt_carry
        CA rt_carry                     ; at most ±1, which the high word makes up for
        MP =RT_HALF
        CA L
        DOUBLE
        AD rt_high
        XCH rt_z+1
        AD rt_low
        TS L
        CA ZERO
        AD rt_z+1
        DXCH rt_v
        CA rt_z
{{ quadrant("rt_n") }}
        TS rt_n

        DCA rt_v
        DXCH rt_z
        DCA rt_v
        DXCH rt_xx
        DCA =0,0
        TC .step
        DXCH rt_xx
        DXCH rt_z
        CCS rt_n
        TCF .cosine
{{ polynomial("sine") }}
        DCA rt_v
        DXCH rt_z
        DCA rt_v
        TC .step
        TCF .done
.cosine:
{{ polynomial("cosine") }}
        DCA =RT_FULL,RT_FULL            ; all but 1
        DAS rt_xx
.done:  DCA rt_xx
        TC rt_load
        TCF rt_function_signed
.step:
{{ horner_step() }}
        RETURN

