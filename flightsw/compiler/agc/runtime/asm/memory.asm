.fixed rt_copy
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
        TS L
        MASK =0o1777
        TS rt_x
        CA L
        MP =1<<(RT_BITS-10)
        INDEX runtime_return
        AD 1
        TS rt_table_bank
        INDEX runtime_return
        CA 2
        TS rt_words_left
        CA FB
        TS rt_bank
        READ 7
        TS rt_superbank

.bank:  CA rt_table_bank
        MASK =0o40
        DOUBLE
        WRITE 7
        BZF .select
        CS =0o10                        ; banks 040 and up answer to 030 and up
.select:
        AD rt_table_bank
        MP =512
        LXCH CYL                        ; a rotation reaches bit 15, where a product cannot
        CA CYL
        TS FB
        CA =0o2000
        ADS rt_x
        AD =-0o4000
        ADS rt_words_left               ; what the next banks must give
        BZMF .last
        CA ZERO
.last:  AD =0o4000
        SU rt_x
        TC rt_move_words
        CA rt_words_left
        BZMF .done
        INCR rt_table_bank
        CA ZERO
        TS rt_x
        TCF .bank
.done:  CA rt_superbank
        WRITE 7
        CA rt_bank
        TS FB
        INDEX runtime_return
        TC 3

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
        CA 3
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
        INDEX Q
        CA 2
        ADS rt_x
        CCS rt_left
        TCF .next
        INDEX Q
        TC 4

