"""Hazard3, the RV32IMC core of the Raspberry Pi RP2350, exact to the clock cycle."""

from hw_model.riscv.bench import Bench
from hw_model.riscv.computer import Hazard3
from hw_model.riscv.elf import Firmware
from hw_model.riscv.reports import TRACE_HEADER as TRACE_HEADER
from hw_model.riscv.reports import CycleProfile as CycleProfile
from hw_model.riscv.reports import Stop as Stop
from hw_model.riscv.reports import TraceRow as TraceRow

__all__ = ["Bench", "Firmware", "Hazard3"]
