{# Goes from the caller's bank to a label in another. Fixed-fixed memory is scarce, so it holds
   little but the code that reads call sites and operands, which may be in the caller's bank. -#}
% macro switch_bank(label)
        CA =bank({{ label }})
        XCH FB
        TS rt_bank
        TCF {{ label }}
% endmacro
