; Alarms of the arithmetic. Each reports its caller's address, and gives L in A and in L.

kernel.POSMAX = (1 << (WORD_BITS - 1)) - 1
kernel.TRACE = {{ wiring.TRACE.channel }}

        .space kernel.alarm, 2          ; the code and the return address

        .fixed kernel
integer_overflow:
        CA ={{ alarms.INTEGER_OVERFLOW.code }}
kernel.fault:
        INHINT
        TS kernel.alarm
        CA Q
        TCF kernel.report
arithmetic_alarm:
        INHINT
        TS kernel.alarm
        CA runtime_return
kernel.report:
        TS kernel.alarm + 1
        CA FB                           ; its top bit does not fit a digit
        MASK =0o40000
        BZF .low_bank
        CA =1
.low_bank:
        AD ={{ Event.BANK.value }}
        WRITE kernel.TRACE
        CA FB
        MASK =0o36000
        WRITE kernel.TRACE
        CS kernel.alarm
        WRITE kernel.TRACE
        CA kernel.alarm + 1
        WRITE kernel.TRACE
        CA L
        RELINT
        RETURN
