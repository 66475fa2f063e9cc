# The compiler is that of `pip install ziglang`. For another:
#   make RISCV_CC="riscv64-unknown-elf-gcc -march=rv32imc -misa-spec=2.2 -mabi=ilp32" \
#       LIBS="-nostdlib -lgcc"
PYTHON ?= python3
RISCV_CC ?= $(PYTHON) -m ziglang cc -target riscv32-freestanding-none \
	-mcpu=generic_rv32+m+c+zicsr+zifencei
CFLAGS ?= -std=c11 -O2 -g -Wall -Wextra

firmware.elf: $(wildcard *.c *.h) link.ld
	$(RISCV_CC) $(CFLAGS) -ffreestanding -Wl,-T,link.ld $(filter %.c,$^) $(LIBS) -o $@
