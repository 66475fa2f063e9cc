% from "macros.asm" import switch_bank
% for count in (3, 7)
.fixed rt_copy_{{ count }}
; The shortest call that copies a block-floating {{ "scalar or a time" if count == 3 else "vector" }}: its two addresses follow it.
rt_copy_{{ count }}:
        INDEX Q
        DCA 0
        DXCH rt_pointers
% for at in range(0, count, 2)
        INDEX rt_x
        {{ "CA" if loop.last else "DCA" }} {{ at }}
        INDEX rt_y
        {{ "TS" if loop.last else "DXCH" }} {{ at }}
% endfor
        INDEX Q
        TC 2

% endfor
.fixed rt_copy
; As rt_copy, but both addresses come before the count.
rt_copy_between:
        INDEX Q
        DCA 0
        INCR Q
        INCR Q
; Copies words from the address in A to the address in L. The count follows the call.
rt_copy:
        DXCH rt_pointers
        INDEX Q
        CA 0
        INCR Q

; Copies A words from rt_x to rt_y, and leaves both pointers past them.
rt_move_words:
        AD =-5
        BZMF .rest
.six:   TS rt_left
% for at in (0, 2, 4)
        INDEX rt_x
        DCA {{ at }}
        INDEX rt_y
        DXCH {{ at }}
% endfor
        DCA =6,6
        DAS rt_pointers
        CS =6
        AD rt_left
        BZMF .rest
        TCF .six
.rest:  AD =5
.one:   CCS A
        TCF .word
        RETURN
        NOOP
        RETURN
.word:  TS L
        INDEX rt_x
        CA 0
        INDEX rt_y
        TS 0
        INCR rt_x
        INCR rt_y
        CA L
        TCF .one

.fixed rt_clear
; Clears words from the address in A. The count follows the call.
rt_clear:
        TS rt_x
        INDEX Q
        CA 0
        CCS A
.next:  TS L
        CA ZERO
        INDEX rt_x
        TS 0
        INCR rt_x
        CCS L
        TCF .next
        INDEX Q
        TC 1

.fixed rt_write
; Writes words from the address in A to the channel in L. Their count, less one, follows the call.
rt_write:
        DXCH rt_pointers
        INDEX Q
        CA 0
.next:  TS L
        INDEX rt_x
        CA 0
        INDEX rt_y
        WRITE 0
        INCR rt_x
        CCS L
        TCF .next
        INDEX Q
        TC 1

.fixed rt_fetch
; Copies words of a table, from the offset in A to the address in L, a bank at a time.
; A call is   TC rt_fetch
;             .word the table's place in its bank, the number of that bank, count
rt_table_bank = rt_work
rt_words_left = rt_work + 1
rt_superbank = rt_work + 2

rt_fetch:
        LXCH rt_y
        QXCH runtime_return
        INDEX runtime_return
        AD 0
        TS rt_x
        INDEX runtime_return
        DCA 1
        DXCH rt_table_bank
{{ switch_bank("rt_fetch_by_banks") }}
.move:  XCH rt_superbank
        WRITE 7
        LXCH FB
        LXCH rt_inner_bank
        CA rt_superbank
        TC rt_move_words
        CA ZERO
        WRITE 7
        CA rt_words_left
        BZMF .done
        LXCH rt_inner_bank
        LXCH FB
        TCF rt_fetch_by_banks.next
.done:  TC rt_home
        INDEX runtime_return
        TC 3

.banked rt_fetch_by_banks
rt_fetch_by_banks:
        CCS rt_x                        ; -0 would give a mask all its bits
        AD =1
        TCF .plus
        NOOP
.plus:  TS rt_x
        MP =1<<(RT_BITS-10)
        ADS rt_table_bank
        CA rt_x
        MASK =0o1777
.bank:  AD =0o2000
        TS rt_x
        CA rt_table_bank
        MASK =0o40
        DOUBLE
        TS rt_superbank
        BZF .select
        CS =0o10                        ; banks 040 and up answer to 030 and up
.select:
        AD rt_table_bank
        MP =512
        LXCH CYL                        ; a rotation reaches bit 15, where a product cannot
        CA CYL
        TS L
        CA rt_x
        AD =-0o4000
        ADS rt_words_left               ; what the next banks must give
        BZMF .last
        CA ZERO
.last:  AD =0o4000
        SU rt_x
        TCF rt_fetch.move
.next:  INCR rt_table_bank
        CA ZERO
        TCF .bank

% for count in (1, 2, 3)
.fixed rt_fetch_{{ count }}
; Returns in A{{ ["", " and L", ", L and rt_spare_word"][count - 1] }} what a table within one bank holds at the offset in A.
; A call is   TC rt_fetch_{{ count }}
;             .word the table's address, its bank and superbank
rt_fetch_{{ count }}:
        INDEX Q
        AD 0
        TS rt_x
        INDEX Q
        CA 1
        WRITE 7
        XCH FB
        TS rt_bank
% if count == 3
        INDEX rt_x
        CA 2
        TS rt_spare_word
% endif
        INDEX rt_x
        {{ "DCA" if count > 1 else "CA" }} 0
        XCH rt_bank
        TS FB
        WRITE 7                         ; no bit of FB selects the superbank
        CA rt_bank
        INDEX Q
        TC 2

% endfor
.fixed rt_mask
; Clears low bits of the magnitude of one word of each element.
; A call is   TC rt_mask
;             .word the word's address, mask, words of an element, elements after the first
rt_mask:
        INDEX Q
        DCA 0
        DXCH rt_pointers
        INDEX Q
        DCA 2
        DXCH rt_steps
{{ switch_bank("rt_mask_each") }}
.done:  CA rt_bank
        TS FB
        INDEX Q
        TC 4
.banked rt_mask_each
rt_mask_each:
        CA rt_steps+1
.next:  TS rt_left
        INDEX rt_x
        CA 0
        BZMF .negative
        MASK rt_y
        TCF .store
.negative:
        BZF .store
        COM
        MASK rt_y
        COM
.store: INDEX rt_x
        TS 0
        CA rt_steps
        ADS rt_x
        CCS rt_left
        TCF .next
        TCF rt_mask.done

