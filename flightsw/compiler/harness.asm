; Calls one routine, with no executive. Alarms stop at `noted`, for the host to see.
        .fixed harness at 0o4000
        INHINT
begin:
{call}
finished:
        TCF finished

arithmetic_alarm:
        TS alarm_kind
        CA runtime_return
        TCF note
integer_overflow:
        CA =1
        TCF note_caller
index_error:
        CA =4
note_caller:
        TS alarm_kind
        CA Q
note:   TS alarm_return
noted:  CA ZERO
        RETURN

        .space alarm_kind, 1
        .space alarm_return, 1
