; The executive's primitives for the two copies of the saved records.

        .space kernel.seal, 1           ; the checksum of the copy last stored or loaded
        .space kernel.sum, 2
        .space kernel.last_sum, 1
        .space kernel.index, 1          ; within the saved records
kernel.offset = kernel.sum              ; within the bank of a copy
        .space kernel.copy, 1
        .space kernel.caller, 2         ; Q and EB

        .space kernel.return, 2         ; Q and FB

        .fixed kernel
; They work in a switched bank, since fixed-fixed memory is scarce.
% for name in ("store_copy", "load_copy", "records_changed", "records_repeat")
kernel.{{ name }}:
        TS L
        CA =copies.{{ name }}
        TCF kernel.in_bank
% endfor
kernel.in_bank:
        QXCH kernel.return
        TS kernel.index
        CA =bank(copies.store_copy)
        XCH FB
        TS kernel.return + 1
        CA L
        INDEX kernel.index
        TC 0
        LXCH kernel.return + 1
        LXCH FB
        TC kernel.return

        .banked copies
; A copy is the saved records, then their checksum, then a mark: +0 if it was never written,
; -1 while it is being written, and YES when it is whole. Only the executive's atomic routines
; come here, and no task writes a saved record.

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

; The records and the copies are whole blocks of words, and no block crosses a bank.
; Moves every word, from the last down.
% macro move(from_index, from_base, to_index, to_base)
        CA =saved_words - {{ BLOCK_WORDS }}
        TC kernel.seek
        CA =saved_words - {{ BLOCK_WORDS }}
.block: TS kernel.index
% for word in range(0, BLOCK_WORDS, 2)
        INDEX {{ from_index }}
        DCA {{ from_base }} + {{ word }}
        INDEX {{ to_index }}
        DXCH {{ to_base }} + {{ word }}
% endfor
        CCS kernel.offset
        TCF .within_bank
        NOOP
        NOOP
        CS =0o400
        ADS EB
        CA =0o377
.within_bank:
        AD =1 - {{ BLOCK_WORDS }}
        TS kernel.offset
        CA kernel.index
        BZF .moved
        AD =-{{ BLOCK_WORDS }}
        TCF .block
.moved:
% endmacro

; Leaves in A the checksum of the saved records: their sum, modulo a number that is chosen so that
; a flipped bit always changes it, and so does the same flip in a word and in its duplicate. A block
; is summed in A, where an overflow holds interrupts back, so the blocks are short.
% macro add_block(first, index="")
% for word in range(first, first + BLOCK_WORDS)
        {{ index }}
        {{ "CA" if loop.first else "AD" }} saved_records + {{ word }}
% endfor
        TS L
        CA ZERO
        DAS kernel.sum
% endmacro
kernel.checksum:
        DCA =0, {{ YES }}
        DXCH kernel.sum
% if written_out
% for first in range(0, written_out, BLOCK_WORDS)
{{ add_block(first) }}
        {{ "NOOP" if loop.index % 8 == 0 }}
% endfor
% else
        CA =saved_words
.block: AD =-{{ BLOCK_WORDS }}
        TS kernel.index
{{ add_block(0, "INDEX kernel.index") }}
        CA kernel.index
        BZF .summed
        TCF .block
% endif
.summed:
        CA ={{ 2 ** bits - 3 }}
        XCH kernel.sum
        LXCH kernel.sum + 1
        DV kernel.sum
        CA L
        RETURN

kernel.copies:
        .word copy_a, copy_b

copies.store_copy:
{{ open_copy() }}
        TC kernel.checksum
        TS kernel.seal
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

copies.load_copy:
{{ open_copy() }}
{{ move("kernel.offset", "0o1400", "kernel.index", "saved_records") }}
        TC kernel.checksum
        TS kernel.seal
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

copies.records_changed:
        QXCH kernel.caller
        TC kernel.checksum
        SU kernel.seal
        BZF copies.false
        TCF copies.true

copies.records_repeat:
        QXCH kernel.caller
        TC kernel.checksum
        XCH kernel.last_sum
        SU kernel.last_sum
        BZF copies.true
copies.false:
        CA ZERO
        TC kernel.caller
copies.true:
        CA =1
        TC kernel.caller
