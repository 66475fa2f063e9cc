"""From the 15 bits of an order to the operation that it names."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from hw_model.jit import jit

ORDER_MASK = 0o77777
EXTENDED = 0o100000
"""Set above an order's bits while EXTEND is in force."""
OPCODE_SHIFT = 16


class Op(IntEnum):
    """Numbered by family, so that `execute` finds one in a few comparisons."""

    RELINT, INHINT, EXTEND, TC, TCF, BZF, BZMF = range(1, 8)
    CA, CS, AD, SU, INDEX, XINDEX, DCA, DCS, CCS, MSU = range(8, 18)
    TS, XCH, QXCH, LXCH, ADS, DIM, INCR, AUG = range(18, 26)
    DXCH, DAS = range(26, 28)
    MASK, MP, DV = range(28, 31)
    READ, RAND, ROR, RXOR, WRITE, WAND, WOR = range(31, 38)
    RESUME, EDRUPT = range(38, 40)


# A row for each code, divided evenly among its operations.
_BASIC = (
    "TC",
    "CCS TCF TCF TCF",
    "DAS LXCH INCR ADS",
    "CA",
    "CS",
    "INDEX DXCH TS XCH",
    "AD",
    "MASK",
)
_EXTRA = (
    "READ WRITE RAND WAND ROR WOR RXOR EDRUPT",
    "DV BZF BZF BZF",
    "MSU QXCH AUG DIM",
    "DCA",
    "DCS",
    "XINDEX",
    "SU BZMF BZMF BZMF",
    "MP",
)


def _opcodes() -> NDArray[np.uint8]:
    rows = ([Op[name] for name in row.split()] for row in _BASIC + _EXTRA)
    table = np.concatenate([np.repeat(row, 0o10000 // len(row)) for row in rows])
    table[[3, 4, 6, 0o50017]] = Op.RELINT, Op.INHINT, Op.EXTEND, Op.RESUME
    return table.astype(np.uint8)


_OPCODES = _opcodes()


@jit(forceinline=True, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
def decode(bits: int) -> int:
    """An order's bits, with EXTENDED, under its opcode. The result is never 0."""
    return np.int64(_OPCODES[bits & 0xFFFF]) << OPCODE_SHIFT | bits & 0xFFFF  # type: ignore[return-value]


def decode_ahead(words: NDArray[np.int64]) -> NDArray[np.int64]:
    """`decode` for all of fixed memory at once."""
    bits = words & ORDER_MASK
    return _OPCODES[bits].astype(np.int64) << OPCODE_SHIFT | bits
