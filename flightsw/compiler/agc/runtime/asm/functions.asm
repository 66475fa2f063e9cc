% set t = Operand("rt_t", 3, none)
% set u = Operand("rt_u", 3, none)
% set v = Operand("rt_v", 3, none)
% set z = Operand("rt_z", 3, 0)
% set p = Operand("rt_z", 3, series.SERIES_SCALE)
% set n = Operand("rt_n", 1, bits)
% set one = Operand("rt_unity", 1, 1)
% set half = Operand("rt_unity", 1, 0)
% set pi = Operand("rt_pi", 3, 2)
% set half_pi = Operand("rt_pi", 3, 1)
% set quarter_pi = Operand("rt_pi", 3, 0)
% macro table(name)
% set terms = series.coefficients(name, 2 * bits + 4)
rt_{{ name }}_series:
        .word {{ terms | length - 1 }}
% for term in terms
        .word {{ number(term, 3, series.SERIES_SCALE) }}
% endfor
% endmacro
.fixed rt_function
; The elementary functions live in a switched bank. Each takes rt_t to rt_t by calling the rest
; of the runtime, having first made sure that none of those calls can raise an alarm.
;
; Error: their series are cut four bits below the second word, whatever the result's format.
rt_u = rt_work + 16                     ; normalised, of three words, as rt_t
rt_v = rt_work + 20                     ; likewise
rt_z = rt_work + 24                     ; three words of fixed point
rt_n = rt_work + 27                     ; a whole number
rt_caller = rt_work + 28                ; the return address and FB

; Calls the function in A, with L in rt_n.
rt_function:
        QXCH rt_caller
        LXCH rt_n
        TS L
        CA =bank(rt_t_zero)
        XCH FB
        TS rt_caller+1
        TC L
rt_function_done:
        CA rt_caller+1
        TS FB
        TC rt_caller
rt_function_refused:
        CA rt_caller+1
        TS FB
        CA rt_caller
        TS runtime_return
        CA =RT_DOMAIN
        TC arithmetic_alarm
        TC rt_caller

.banked rt_functions
; Makes rt_t zero.
rt_t_zero:
        CA ZERO
% for word in range(4)
        TS rt_t+{{ word }}
% endfor
        RETURN

.banked rt_functions
; Sums the series at the address in A by Horner's rule, from rt_z (within ±1) to rt_z (within ±8).
rt_series_at = rt_work
rt_series_left = rt_work + 1
rt_partial = rt_work + 2                ; three words

rt_series:
        QXCH rt_saved
        TS rt_series_at
        DCA =rt_z,rt_partial
        DXCH rt_pointers
        TC rt_clear_sum
        INDEX rt_series_at
        CA 0
.term:  TS rt_series_left
        INDEX rt_series_at
        DCA 1
        DAS rt_sum+1
        INDEX rt_series_at
        CA 3
        TS L
        CA ZERO
        DAS rt_sum+2
        ADS rt_sum+1
        CCS rt_series_left
        TCF .more
        CA rt_sum+3
        TS rt_z+2
        DCA rt_sum+1
        DXCH rt_z
        TC rt_saved
.more:  TS rt_series_left
        DCA rt_sum+1
        DXCH rt_partial
        CA rt_sum+3
        TS rt_partial+2
        TC rt_clear_sum
        TC rt_product_33
        CA NEWJOB                       ; for the night watchman
        CA =3
        ADS rt_series_at
        CA rt_series_left
        TCF .term

.banked rt_functions
; sin t = ±sin πv, where v is the distance of t / π from a whole number n; cos t = sin(t + π/2).
; The reduction has three words, so it adds |t| 2^(1 − 3 RT_BITS) to the error.
; From |t| = 2^RT_BITS, where n no longer fits a word: zero, and alarm RT_DOMAIN.
% set per_pi = Operand("rt_per_pi", 3, -1)
rt_cos: INCR rt_n
rt_sin: CA rt_t+3
        AD =-RT_BITS
        BZMF .reduce
        TC rt_t_zero
        TCF rt_function_refused
.reduce:
        {{ call("multiply", t, t, per_pi) }}
        CA rt_n
        BZF .turns
        {{ call("add", t, t, half) }}
.turns: {{ call("move", n, t) }}
        {{ call("subtract", t, t, n) }}
        {{ call("multiply", z, t, t) }}
        CA =rt_sine_series
        TC rt_series
        {{ call("multiply", t, t, p) }}
        CA rt_n
        MP =RT_HALF
        CA L
        BZF rt_function_done
        {{ call("negate", t, t) }}
        TCF rt_function_done
rt_per_pi:
        .word {{ number(1 / series.PI, 3, -1) }}
{{ table("sine") }}

.banked rt_functions
; asin t = atan2(t, √(1 − t²)), and acos t with the two exchanged.
; Beyond ±1 the argument counts as ±1; by 2^rt_n or more, with alarm RT_DOMAIN.
rt_asin:
        TC rt_other_side
        TCF rt_angle
rt_acos:
        TC rt_other_side
% for word in (0, 2)
        DXCH rt_t+{{ word }}
        DXCH rt_u+{{ word }}
        DXCH rt_t+{{ word }}
% endfor
        TCF rt_angle

rt_other_side:
        QXCH rt_z
        CA =rt_function_done
        TS rt_ending
        {{ call("abs", v, t) }}
        {{ call("subtract", u, one, v) }}
        CA rt_u
        BZMF .edge
        {{ call("add", v, one, v) }}
        {{ call("multiply", u, u, v) }}
        {{ call("sqrt", u, u) }}
        TC rt_z
.edge:  CA rt_u+3
        SU rt_n
        BZMF .forgiven
        CA =rt_function_refused
        TS rt_ending
.forgiven:
        {{ call("subtract", u, u, u) }}
        TC rt_z

.banked rt_functions
; The angle from −π to π of the point (u, t); that of the origin is zero. Symmetry brings it
; below π/4, and atan r = π/4 + atan((r − 1) / (r + 1)) below π/8.
rt_ending = rt_work + 30                ; where to go with the answer
rt_signs = rt_work + 31                 ; of t and u
rt_steep = rt_work + 33                 ; positive if |t| > |u|

rt_atan2:
        CA =rt_function_done
        TS rt_ending
rt_angle:
        CA rt_t
        TS rt_signs
        CA rt_u
        TS rt_signs+1
        {{ call("abs", t, t) }}
        {{ call("abs", u, u) }}
        {{ call("compare", none, t, u) }}
        TS rt_steep
        BZMF .shallow
        {{ call("divide", t, u, t) }}
        TCF .ratio
.shallow:
        CA rt_u
        BZF .end
        {{ call("divide", t, t, u) }}
.ratio: {{ call("compare", none, t, Operand("rt_tan_eighth", 2, 0)) }}
        TS rt_n
        BZMF .small
        {{ call("add", u, t, one) }}
        {{ call("subtract", t, t, one) }}
        {{ call("divide", t, t, u) }}
.small: {{ call("multiply", z, t, t) }}
        CA =rt_arctangent_series
        TC rt_series
        {{ call("multiply", t, t, p) }}
        CA rt_n
        BZMF .octant
        {{ call("add", t, t, quarter_pi) }}
.octant:
        CA rt_steep
        BZMF .quadrant
        {{ call("subtract", t, half_pi, t) }}
.quadrant:
        CS rt_signs+1
        BZMF .half
        {{ call("subtract", t, pi, t) }}
.half:  CS rt_signs
        BZMF .end
        {{ call("negate", t, t) }}
.end:   TC rt_ending
rt_pi:  .word {{ number(series.PI, 3, 2) }}
rt_tan_eighth:
        .word {{ number(2 ** 0.5 - 1, 2, 0) }}
{{ table("arctangent") }}

.banked rt_functions
; log t = n log 2 + log((1 + s) / (1 − s)), where t = m 2^n, m is near 1 and s = (m − 1) / (m + 1).
; Zero or less: the logarithm of the least normalised number, and alarm RT_DOMAIN.
% set ln_2 = Operand("rt_ln_2", 3, 0)
rt_log: CA rt_t
        BZMF .refuse
        AD ={{ number(-(0.5 ** 0.5), 1, 0) }}
        BZMF .low
        CA ZERO
        TCF .split
.low:   CA =1
.split: XCH rt_t+3
        SU rt_t+3
        TS rt_n
        {{ call("add", u, t, one) }}
        {{ call("subtract", t, t, one) }}
        {{ call("divide", t, t, u) }}
        {{ call("multiply", z, t, t) }}
        CA =rt_logarithm_series
        TC rt_series
        {{ call("multiply", t, t, p) }}
        {{ call("multiply", u, ln_2, n) }}
        {{ call("add", t, t, u) }}
        TCF rt_function_done
.refuse:
        CS =RT_LIMIT
        TS rt_n
        {{ call("multiply", t, ln_2, n) }}
        TCF rt_function_refused
rt_ln_2:
        .word {{ number(series.LN_2, 3, 0) }}
{{ table("logarithm") }}

.banked rt_functions
; exp t = 2^n 2^z, where n is the whole number nearest to t / log 2. A result beyond the range of
; exponents overflows or vanishes when the caller stores it.
rt_exp: CA rt_t+3
        AD =-11
        BZMF .reduce
        CA =11                          ; 2048 is as much too large as any more
        TS rt_t+3
        CA rt_t
        BZMF .vanish
        CA =RT_FULL
        TS rt_t
.reduce:
        {{ call("multiply", t, t, Operand("rt_per_ln_2", 3, 1)) }}
        {{ call("move", n, t) }}
        {{ call("subtract", z, t, n) }}
        CA =rt_power_series
        TC rt_series
        {{ call("move", t, p) }}
        CA rt_n
        ADS rt_t+3
        TCF rt_function_done
.vanish:
        TC rt_t_zero
        TCF rt_function_done
rt_per_ln_2:
        .word {{ number(1 / series.LN_2, 3, 1) }}
{{ table("power") }}
