; The interrupt vectors, start-up and the idle loop.

kernel.SUPERBANK = 7

; The rupt lock wants an interrupt in every 14 counts of TIME4.
kernel.HEARTBEAT_COUNTS = 12

        .space kernel.superbank, 1

        .fixed kernel at 0o4000
        TCF kernel.boot
        .word 0, 0, 0
% for address in range(0o4004, 0o4054, 4)
%   if address == 0o4020
        TS ARUPT                        ; TIME4
        CA =kernel.POSMAX + 1 - kernel.HEARTBEAT_COUNTS
        TS TIME4
        TCF kernel.resume
%   elif address == wiring.CLOCK_ALARM.vector
        TS ARUPT                        ; the clock's alarm
        CA =1
        TS NEWJOB
%   else
        DXCH ARUPT
        CA ={{ "%#o" % address }}
        TCF kernel.interrupt
        .word 0
%   endif
% endfor
kernel.resume:
        CA ARUPT
        RESUME

kernel.interrupt:
        TS {{ vector }}
        QXCH QRUPT
        CA BB
        TS BBRUPT
        READ kernel.SUPERBANK
        TS kernel.superbank
        CA ZERO
        WRITE kernel.SUPERBANK
        CA =bank_of_{{ INTERRUPT_PRIORITY }}
        TS EB
{{ call_interrupt }}
        CA kernel.superbank
        WRITE kernel.SUPERBANK
        CA BBRUPT
        TS BB
        QXCH QRUPT
        DXCH ARUPT
        RESUME

kernel.boot:
        CA ={{ BOOTED }}
        WRITE kernel.TRACE
        CA =kernel.POSMAX               ; the first heartbeat comes at once
        TS TIME4
        CA ZERO
        WRITE kernel.SUPERBANK
        CA =bank_of_{{ IDLE_PRIORITY }}
        TS EB
{{ call_boot }}
kernel.work:
{{ call_work }}
; Touching NEWJOB satisfies the night watchman, and the mix of instructions the TC trap.
kernel.idle:
        CCS NEWJOB
        TCF kernel.work
        TCF kernel.idle
        TCF kernel.work
        TCF kernel.work
kernel.end:
