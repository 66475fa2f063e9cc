"""The Block II Apollo Guidance Computer, exact to the memory cycle, with words of 15 to 32 bits."""

from hw_model.computer.computer import Computer
from hw_model.computer.reports import TRACE_HEADER as TRACE_HEADER
from hw_model.computer.reports import CycleProfile, Registers, Restart, Stop, TraceRow

__all__ = ["Computer", "CycleProfile", "Registers", "Restart", "Stop", "TraceRow"]
