; The executive's kernel: vectors, the idle loop, and the primitives of primitives.py.

kernel.POSMAX = (1 << (WORD_BITS - 1)) - 1
kernel.TRACE = {{ wiring.TRACE.channel }}
kernel.SCALER_HIGH = 3
kernel.SCALER = 4
kernel.SUPERBANK = 7
kernel.TIMER_CONTROL = 0o13
kernel.HARDWARE_ALARMS = 0o77

; The rupt lock wants an interrupt in every 14 counts of TIME4.
kernel.HEARTBEAT_COUNTS = 12

        .space kernel.superbank, 1
        .space kernel.alarm, 2          ; the code and the return address
        .space kernel.seal, 1           ; the checksum of the copy last stored or loaded
        .space kernel.sum, 1
        .space kernel.last_sum, 1
        .space kernel.index, 1          ; within the saved records
        .space kernel.offset, 1         ; within the bank of a copy
        .space kernel.copy, 1
        .space kernel.caller, 2         ; Q and EB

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
{{ call_serve_interrupt }}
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
{{ call_boot }}
kernel.work:
{{ call_work }}
; Touching NEWJOB satisfies the night watchman, and the mix of orders the TC trap.
kernel.idle:
        CCS NEWJOB
        TCF kernel.work
        TCF kernel.idle
        TCF kernel.work
        TCF kernel.work


; Alarms of the arithmetic. They keep L, and give zero.
integer_overflow:
        CA ={{ alarms.INTEGER_OVERFLOW.code }}
        TCF kernel.compiled_alarm
index_error:
        CA ={{ alarms.INDEX_ERROR.code }}
kernel.compiled_alarm:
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
        CA ZERO
        RELINT
        RETURN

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
        TCF unsigned_zero

kernel.scaler_turns:
        READ kernel.SCALER_HIGH
        RETURN

kernel.latch_clock:
        INHINT
        WRITE {{ wiring.CLOCK_LATCH.channel }}
        READ kernel.SCALER
        RELINT
        AD =-{{ HALF_TURN }}
        TCF unsigned_zero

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


; A copy is the saved records, then their checksum, then a mark: +0 if it was never written,
; -1 while it is being written, and YES when it is whole. The checksum is a sum with its overflows
; dropped, which any one flipped bit changes. Only the executive's atomic routines come here.

; Points EB and kernel.offset at the word of a copy whose place in it is in A.
kernel.seek:
        AD kernel.copy
        TS EB
        MASK =0o377
        TS kernel.offset
        RETURN

% macro open_copy()
        QXCH kernel.caller
        INDEX A
        CA kernel.copies
        TS kernel.copy
        CA EB
        TS kernel.caller + 1
% endmacro

% macro at(place, order)
        CA ={{ place }}
        TC kernel.seek
        INDEX kernel.offset
        {{ order }} 0o1400
% endmacro

; Moves every word, from the last down, and leaves their sum in kernel.seal.
% macro move(from_index, from_base, to_index, to_base)
        CA =saved_words - 1
        TC kernel.seek
        CA ={{ YES }}
        TS kernel.seal
        CA =saved_words - 1
.word_by_word:
        TS kernel.index
        INDEX {{ from_index }}
        CA {{ from_base }}
        INDEX {{ to_index }}
        TS {{ to_base }}
        ADS kernel.seal
        CCS kernel.offset
        TCF .next
        CS =0o400
        ADS EB
        CA =0o377
.next:  TS kernel.offset
        CCS kernel.index
        TCF .word_by_word
% endmacro

kernel.copies:
        .word copy_a, copy_b

kernel.store_copy:
{{ open_copy() }}
        CS =1
        TS L
{{ at("saved_words + 1", "LXCH") }}
{{ move("kernel.index", "saved_records", "kernel.offset", "0o1400") }}
        CA kernel.seal
        TS L
{{ at("saved_words", "LXCH") }}
        CA ={{ YES }}
        TS L
{{ at("saved_words + 1", "LXCH") }}
kernel.close_copy:
        CA kernel.caller + 1
        TS EB
        CA L
        TC kernel.caller

kernel.load_copy:
{{ open_copy() }}
{{ move("kernel.offset", "0o1400", "kernel.index", "saved_records") }}
{{ at("saved_words + 1", "CA") }}
        TS L
        BZF .empty
        AD =1
        BZF .torn
        CA L
        AD =-{{ YES }}
        BZF .whole
        TCF .corrupt
.whole:
{{ at("saved_words", "CS") }}
        AD kernel.seal
        BZF .good
% for condition in (Copy.CORRUPT, Copy.EMPTY, Copy.TORN, Copy.GOOD)
.{{ condition.name.lower() }}:
        CA ={{ condition.value }}
        TS L
        TCF kernel.close_copy
% endfor

kernel.records_changed:
        CA ={{ YES }}
        TS kernel.sum
        CA =saved_words - 1
.word_by_word:
        TS kernel.index
        INDEX A
        CA saved_records
        ADS kernel.sum
        CCS kernel.index
        TCF .word_by_word
        CS kernel.sum
        AD kernel.seal
        BZF .same
        CA =1
        RETURN
.same:  CA ZERO
        RETURN

kernel.records_repeat:
        QXCH kernel.caller
        TC kernel.records_changed
        CS kernel.sum
        XCH kernel.last_sum
        AD kernel.sum
        BZF .same
        CA ZERO
        TC kernel.caller
.same:  CA =1
        TC kernel.caller
