"""Functions that numba compiles once, and that later runs load without importing numba.

Importing and starting numba takes longer than a whole flight, so it is done only to compile.
"""

from hw_model.jit.functions import (
    called,
    inlined,
    inlined_early,
    intrinsic,
    jit,
    specialised,
    unchecked,
)
from hw_model.jit.hints import forbid_jump_tables, lowest_bit, unlikely

__all__ = [
    "called",
    "forbid_jump_tables",
    "inlined",
    "inlined_early",
    "intrinsic",
    "jit",
    "lowest_bit",
    "specialised",
    "unchecked",
    "unlikely",
]
