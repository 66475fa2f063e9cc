; Calls one routine, with no executive. Interrupts are allowed, and do nothing.

        .fixed kernel at 0o4000
        TCF begin
        .word 0, 0, 0
% for vector in range(10)
        RESUME
        .word 0, 0
% endfor
begin:
{{ call_routine }}
finished:
        TCF finished
