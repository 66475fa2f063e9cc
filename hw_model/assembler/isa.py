"""The instruction set and the address map, as the assembler and the disassembler both see them."""

from dataclasses import dataclass, field
from enum import Enum

from hw_model.profile import ERASABLE_BANK_WORDS, FIXED_BANK_WORDS

ERASABLE_WINDOW = range(0o1400, 0o2000)
FIXED_WINDOW = range(0o2000, 0o4000)
FIXED_FIXED = range(0o4000, 0o10000)
FIRST_SUPERBANK = 0o40
NIGHT_WATCHMAN = 0o67


class Operand(Enum):
    NONE = "no operand"
    ANY = "an address"
    ERASABLE = "an erasable address"
    FIXED = "a fixed address"
    CHANNEL = "a channel"
    DATA = "a value"


@dataclass(frozen=True, eq=False, slots=True)
class Instruction:
    name: str
    code: int
    operand: Operand
    extracode: bool = False
    pair: bool = False
    """Written with the address of the high word, encoded with that of the low."""
    reach: range = field(init=False)
    """The numbers that its address field can hold."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "reach", _REACH.get(self.operand, range(0)))


_REACH = {
    Operand.NONE: range(1),
    Operand.ANY: range(0o10000),
    Operand.ERASABLE: range(0o2000),
    Operand.FIXED: range(0o2000, 0o10000),
    Operand.CHANNEL: range(0o1000),
}

DATA = Instruction(".word", 0, Operand.DATA)
EXTEND = Instruction("EXTEND", 6, Operand.NONE)
RESUME = Instruction("RESUME", 0o50017, Operand.NONE)
CCS = Instruction("CCS", 0o10000, Operand.ERASABLE)
INDEX = Instruction("INDEX", 0o50000, Operand.ERASABLE)
EXTENDED_INDEX = Instruction("INDEX", 0o50000, Operand.ANY, extracode=True)

_CHANNEL_INSTRUCTIONS = "READ", "WRITE", "RAND", "WAND", "ROR", "WOR", "RXOR", "EDRUPT"

# Instructions without an operand come first: they are special cases of later ones.
INSTRUCTIONS = (
    Instruction("RELINT", 3, Operand.NONE),
    Instruction("INHINT", 4, Operand.NONE),
    EXTEND,
    RESUME,
    Instruction("TC", 0o00000, Operand.ANY),
    CCS,
    Instruction("TCF", 0o10000, Operand.FIXED),
    Instruction("DAS", 0o20000, Operand.ERASABLE, pair=True),
    Instruction("LXCH", 0o22000, Operand.ERASABLE),
    Instruction("INCR", 0o24000, Operand.ERASABLE),
    Instruction("ADS", 0o26000, Operand.ERASABLE),
    Instruction("CA", 0o30000, Operand.ANY),
    Instruction("CS", 0o40000, Operand.ANY),
    INDEX,
    Instruction("DXCH", 0o52000, Operand.ERASABLE, pair=True),
    Instruction("TS", 0o54000, Operand.ERASABLE),
    Instruction("XCH", 0o56000, Operand.ERASABLE),
    Instruction("AD", 0o60000, Operand.ANY),
    Instruction("MASK", 0o70000, Operand.ANY),
    *(
        Instruction(name, number << 9, Operand.CHANNEL, extracode=True)
        for number, name in enumerate(_CHANNEL_INSTRUCTIONS)
    ),
    Instruction("DV", 0o10000, Operand.ERASABLE, extracode=True),
    Instruction("BZF", 0o10000, Operand.FIXED, extracode=True),
    Instruction("MSU", 0o20000, Operand.ERASABLE, extracode=True),
    Instruction("QXCH", 0o22000, Operand.ERASABLE, extracode=True),
    Instruction("AUG", 0o24000, Operand.ERASABLE, extracode=True),
    Instruction("DIM", 0o26000, Operand.ERASABLE, extracode=True),
    Instruction("DCA", 0o30000, Operand.ANY, extracode=True, pair=True),
    Instruction("DCS", 0o40000, Operand.ANY, extracode=True, pair=True),
    EXTENDED_INDEX,
    Instruction("SU", 0o60000, Operand.ERASABLE, extracode=True),
    Instruction("BZMF", 0o60000, Operand.FIXED, extracode=True),
    Instruction("MP", 0o70000, Operand.ANY, extracode=True),
)

PSEUDO_INSTRUCTIONS = {
    "RETURN": ("TC", "Q"),
    "XXALQ": ("TC", "A"),
    "XLQ": ("TC", "L"),
    "NOOP": ("TCF", "$+1"),
    "COM": ("CS", "A"),
    "DCOM": ("DCS", "A"),
    "DOUBLE": ("AD", "A"),
    "DDOUBL": ("DAS", "A"),
    "SQUARE": ("MP", "A"),
    "ZL": ("LXCH", "ZERO"),
    "ZQ": ("QXCH", "ZERO"),
    "OVSK": ("TS", "A"),
    "TCAA": ("TS", "Z"),
    "DTCB": ("DXCH", "Z"),
    "DTCF": ("DXCH", "FB"),
}

REGISTERS = {
    name: first + offset
    for first, names in (
        (0o00, "A L Q EB FB Z BB ZERO ARUPT LRUPT QRUPT"),
        (0o15, "ZRUPT BBRUPT BRUPT CYR SR CYL EDOP TIME2 TIME1 TIME3 TIME4 TIME5 TIME6"),
        (NIGHT_WATCHMAN, "NEWJOB"),
    )
    for offset, name in enumerate(names.split())
}


def fixed_address(physical: int) -> int:
    """The address by which an instruction names a fixed word, once its bank is selected."""
    return physical if physical in FIXED_FIXED else FIXED_WINDOW.start + physical % FIXED_BANK_WORDS


def erasable_address(physical: int) -> int:
    """The address by which an instruction names an erasable word, once its bank is selected."""
    start = ERASABLE_WINDOW.start
    return physical if physical < start else start + physical % ERASABLE_BANK_WORDS
