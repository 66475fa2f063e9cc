; The executive's primitives for the two copies of the saved records.

        .space kernel.seal, 1           ; the checksum of the copy last stored or loaded
        .space kernel.sum, 1
        .space kernel.last_sum, 1
        .space kernel.index, 1          ; within the saved records
        .space kernel.offset, 1         ; within the bank of a copy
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

; The records and the copies are whole blocks of words, and no block crosses a bank.
; Moves every word, from the last down, and leaves their sum in kernel.seal.
% macro move(from_index, from_base, to_index, to_base)
        CA =saved_words - {{ BLOCK_WORDS }}
        TC kernel.seek
        CA ={{ YES }}
        TS kernel.seal
        CA =saved_words - {{ BLOCK_WORDS }}
.block: TS kernel.index
% for word in range(BLOCK_WORDS - 1, -1, -1)
        INDEX {{ from_index }}
        CA {{ from_base }} + {{ word }}
        INDEX {{ to_index }}
        TS {{ to_base }} + {{ word }}
        ADS kernel.seal
% endfor
        CA kernel.index
        BZF .moved
        CS ={{ BLOCK_WORDS }}
        ADS kernel.offset
        AD =1
        BZMF .bank_below
.next:  CS ={{ BLOCK_WORDS }}
        AD kernel.index
        TCF .block
.bank_below:
        CS =0o400
        ADS EB
        CA =0o400
        ADS kernel.offset
        TCF .next
.moved:
% endmacro

kernel.copies:
        .word copy_a, copy_b

copies.store_copy:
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

copies.load_copy:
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

copies.records_changed:
        CA ={{ YES }}
        TS kernel.sum
        CA =saved_words
.block: AD =-{{ BLOCK_WORDS }}
        TS L
% for word in range(BLOCK_WORDS - 1, -1, -1)
        INDEX L
        CA saved_records + {{ word }}
        ADS kernel.sum
% endfor
        CA L
        BZF .summed
        TCF .block
.summed:
        CS kernel.sum
        AD kernel.seal
        BZF .same
        CA =1
        RETURN
.same:  CA ZERO
        RETURN

copies.records_repeat:
        QXCH kernel.caller
        TC copies.records_changed
        CS kernel.sum
        XCH kernel.last_sum
        AD kernel.sum
        BZF .same
        CA ZERO
        TC kernel.caller
.same:  CA =1
        TC kernel.caller
