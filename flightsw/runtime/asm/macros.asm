{# Goes on in a switched bank, to spare fixed-fixed memory. The code there cannot see the call site
   or constant operands, and comes back through rt_home. -#}
% macro switch_bank(name, section=none)
        CA =bank({{ name }}_far)
        XCH FB
        TS rt_bank
        TCF {{ name }}_far
.banked {{ section or name }}_far
{{ name }}_far:
% endmacro
