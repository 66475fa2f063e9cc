"""Leaves out of the runtime whatever a program does not reach."""

import re
from collections.abc import Iterable

from hw_model.assembler.isa import INSTRUCTIONS

_PIECE_START = re.compile(r"^(?=\.fixed |\.banked )", re.MULTILINE)
_DEFINITION = re.compile(r"^(?:(\w+)(?::| +=)|\.space (\w+))", re.MULTILINE)
_COMMENT = re.compile(r";.*")
_NAME = re.compile(r"\b(?:rt|RT|runtime)_\w+")
_EXTRACODES = {each.name for each in INSTRUCTIONS if each.extracode} - {"INDEX"} | {"DCOM"}


def words_in(lines: Iterable[str]) -> int:
    """The words that the lines of a call site take, for a jump over them."""
    return sum(
        line.count(",") + 1 if line.startswith(".word") else 1 + (line.split()[0] in _EXTRACODES)
        for line in lines
    )


def names_in(assembly: str) -> set[str]:
    """The runtime's names that some assembly mentions."""
    return set(_NAME.findall(_COMMENT.sub("", assembly)))


def link(assembly: str, wanted: Iterable[str]) -> str:
    """The pieces that define the wanted names, and those that they need in turn.

    A piece runs from one `.fixed` or `.banked` line to the next.
    """
    pieces = _PIECE_START.split(assembly)
    home = {
        label or variable: number
        for number, piece in enumerate(pieces)
        for label, variable in _DEFINITION.findall(piece)
    }
    kept: set[int] = set()
    pending = list(wanted)
    while pending:
        number = home.get(pending.pop())
        if number is not None and number not in kept:
            kept.add(number)
            pending += names_in(pieces[number])
    return "".join(pieces[number] for number in sorted(kept))
