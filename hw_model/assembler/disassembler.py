"""Words back to instructions."""

from collections.abc import Iterable, Mapping

from hw_model.assembler import isa
from hw_model.assembler.isa import Instruction, Operand
from hw_model.profile import FIXED_BANK_WORDS
from hw_model.rope import Rope

_REGISTER_NAMES = {address: name for name, address in isa.REGISTERS.items()}
_PSEUDO_NAMES = {" ".join(meaning): name for name, meaning in isa.PSEUDO_INSTRUCTIONS.items()}


def disassemble(
    words: Iterable[int], *, extended: bool = False, names: Mapping[int, str] | None = None
) -> list[str]:
    """One statement for each of consecutive bit patterns; the statements assemble to the same.

    `extended` says that EXTEND is in force at the first word. `names` maps addresses, as
    instructions hold them, to the symbols to show instead. Any other word is shown as `.word`.
    """
    names = _REGISTER_NAMES | dict(names or {})
    statements = []
    for word in words:
        instruction = _decode(word, extended)
        statements.append(_spell(instruction, word, names))
        extended = instruction in (isa.EXTEND, isa.EXTENDED_INDEX)
    return statements


def disassemble_rope(rope: Rope) -> str:
    """A line for each word in use, as `bank,address word  statement`, even if it is data."""
    statements = disassemble(word for bank in rope.banks for word in bank)
    return "".join(
        f"{show_word(rope, at)}  {statement}\n"
        for at, statement in enumerate(statements)
        if rope.word(at) or at not in rope.bad_parity
    )


def show_word(rope: Rope, at: int) -> str:
    """A word's bank, address and bits, in octal."""
    digits = -(-rope.word_bits // 3)
    return f"{at // FIXED_BANK_WORDS:02o},{isa.fixed_address(at):04o} {rope.word(at):0{digits}o}"


def _decode(word: int, extended: bool) -> Instruction:
    for instruction in isa.INSTRUCTIONS:
        field = word - instruction.code
        if (
            instruction.extracode == extended
            and field in instruction.reach
            and field >= instruction.pair
        ):
            return instruction
    return isa.DATA


def _spell(instruction: Instruction, word: int, names: Mapping[int, str]) -> str:
    if instruction.operand is Operand.NONE:
        return instruction.name
    field = word - instruction.code - instruction.pair
    if instruction.operand in (Operand.DATA, Operand.CHANNEL):
        return f"{instruction.name} {field:#o}"
    statement = f"{instruction.name} {names.get(field, f'{field:#o}')}"
    return _PSEUDO_NAMES.get(statement, statement)
