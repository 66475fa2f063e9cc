"""From the 15 bits of an instruction to the operation that it names."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from hw_model.jit import inlined

INSTRUCTION_MASK = 0o77777
EXTENDED = 0o100000
"""Set above an instruction's bits to decode it while EXTEND is in force."""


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


OPCODES = _opcodes()
EXTRACODES = sum(1 << op for op in set(OPCODES[EXTENDED:].tolist()))

Instruction = tuple[int, int]
"""An opcode, which is never 0, and a word whose low 15 bits are the instruction."""


@inlined
def decode(word: int, extended: int) -> Instruction:
    # Adding 0 widens the byte.
    return OPCODES[word & INSTRUCTION_MASK | extended & EXTENDED] + 0, word


@inlined
def decode_indexed(word: int, extended: int) -> Instruction:
    """RELINT, INHINT and EXTEND are recognised before an index is added: after it they are TCs."""
    return max(decode(word, extended)[0], Op.TC + 0), word
