; The executive's primitives for the trace, the scaler and the timers.

kernel.SCALER_HIGH = 3
kernel.SCALER = 4
kernel.TIMER_CONTROL = 0o13
kernel.HARDWARE_ALARMS = 0o77

        .fixed kernel
kernel.trace:
        INHINT
        WRITE kernel.TRACE
        CA L
        WRITE kernel.TRACE
        RELINT
        RETURN


kernel.scaler:
        READ kernel.SCALER
        AD =-{{ HALF_TURN }}
        RETURN

kernel.scaler_turns:
        READ kernel.SCALER_HIGH
        RETURN

kernel.latch_clock:
        INHINT
        WRITE {{ wiring.CLOCK_LATCH.channel }}
        READ kernel.SCALER
        RELINT
        AD =-{{ HALF_TURN }}
        RETURN

; The tick before the wanted one is subtracted, since a difference of nothing is -0.
kernel.wait_for:
        AD ={{ HALF_TURN - 1 }}
        TS L
.look:  READ kernel.SCALER
        SU L
        MASK ={{ 2 * HALF_TURN - 1 }}
        AD =-{{ HALF_TURN - 1 }}
        BZMF .come
        TCF .look
.come:  AD ={{ HALF_TURN - 2 }}
        RETURN

kernel.set_fine_timer:
        TS TIME6
        CA =0o40000
        WOR kernel.TIMER_CONTROL
        RETURN

kernel.restart_cause:
        READ kernel.HARDWARE_ALARMS
        WRITE kernel.HARDWARE_ALARMS
        RETURN
