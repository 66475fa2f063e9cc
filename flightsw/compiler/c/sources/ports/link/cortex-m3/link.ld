/* The program has no variable with an initial value, so nothing is copied to RAM. */
ENTRY(on_reset)
SECTIONS {
    .text 0 : { KEEP(*(.vectors)) *(.text .text.* .rodata .rodata.*) }
    .bss 0x20000000 : {
        bss_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(4);
        bss_end = .;
    }
    stack_top = 0x20400000;
    /DISCARD/ : { *(.ARM.exidx* .ARM.extab*) }
}
