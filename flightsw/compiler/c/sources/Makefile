# The flight program for each of its ports. ZIG is the compiler of `pip install ziglang`.
PYTHON ?= python3
ZIG ?= $(PYTHON) -m ziglang cc
CFLAGS ?= -O2 -g
COMMON = -std=c11 -Wall -Wextra -I. $(CFLAGS) $(filter %.c,$^) -o $@
BARE = -ffreestanding -nostdlib -Wl,-T,$(filter %.ld,$^)
PROGRAM = $(wildcard *.c *.h)

hazard3.elf: $(PROGRAM) ports/memory.c $(wildcard ports/hazard3/*)
	$(ZIG) -target riscv32-freestanding-none -mcpu=generic_rv32+m+c+zicsr $(BARE) $(COMMON)

cortex-m3.elf: $(PROGRAM) ports/memory.c $(wildcard ports/link/*.[ch] ports/link/cortex-m3/*)
	$(ZIG) -target thumb-freestanding-eabi -mcpu=cortex_m3 -Xclang -meabi -Xclang gnu $(BARE) $(COMMON)

posix: $(PROGRAM) $(wildcard ports/link/*.[ch] ports/link/posix/*)
	$(CC) $(COMMON)
