"""Words back to orders."""

from collections.abc import Iterable, Mapping

from hw_model.assembler import orders
from hw_model.assembler.orders import Operand, Order
from hw_model.profile import FIXED_BANK_WORDS
from hw_model.rope import Rope

_REGISTER_NAMES = {address: name for name, address in orders.REGISTERS.items()}
_PSEUDO_NAMES = {" ".join(meaning): name for name, meaning in orders.PSEUDO_ORDERS.items()}


def disassemble(
    words: Iterable[int], *, extended: bool = False, names: Mapping[int, str] | None = None
) -> list[str]:
    """One statement for each of consecutive bit patterns; the statements assemble to the same.

    `extended` says that EXTEND is in force at the first word. `names` maps addresses, as orders
    hold them, to the symbols to show instead. What no order can spell is shown as `.word`.
    """
    names = _REGISTER_NAMES | dict(names or {})
    statements = []
    for word in words:
        order = _decode(word, extended)
        statements.append(_spell(order, word, names))
        extended = order in (orders.EXTEND, orders.EXTENDED_INDEX)
    return statements


def disassemble_rope(rope: Rope) -> str:
    """A line for each word in use, as `bank,address word  statement`; data reads as orders too."""
    statements = disassemble(word for bank in rope.banks for word in bank)
    return "".join(
        f"{show_word(rope, at)}  {statement}\n"
        for at, statement in enumerate(statements)
        if rope.word(at) or at not in rope.bad_parity
    )


def show_word(rope: Rope, at: int) -> str:
    """A word's bank, address and bits, in octal."""
    digits = -(-rope.word_bits // 3)
    return f"{at // FIXED_BANK_WORDS:02o},{orders.fixed_address(at):04o} {rope.word(at):0{digits}o}"


def _decode(word: int, extended: bool) -> Order:
    for order in orders.ORDERS:
        field = word - order.code
        if order.extracode == extended and field in order.reach and field >= order.pair:
            return order
    return orders.DATA


def _spell(order: Order, word: int, names: Mapping[int, str]) -> str:
    if order.operand is Operand.NONE:
        return order.name
    field = word - order.code - order.pair
    if order.operand in (Operand.DATA, Operand.CHANNEL):
        return f"{order.name} {field:#o}"
    statement = f"{order.name} {names.get(field, f'{field:#o}')}"
    return _PSEUDO_NAMES.get(statement, statement)
