"""Numbers as spreadsheets save them, with either decimal mark and with thousands set apart."""

import math
import re
from collections.abc import Iterable

from hw_model.errors import InputError

_PLAIN = str.maketrans(
    {"\u2212": "-", "\u2013": "-"} | dict.fromkeys("\u00a0\u2009\u202f'\u2019", " ")
)
_OTHER = {".": ",", ",": "."}
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other} ])\d{{3}}(\2\d{{3}})*)"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}


class Numerals:
    """Reads the numbers of one file. Whether 1,234 is about one or a thousand, the others tell."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        self._decimal, self._grouping = set[str](), set[str]()
        for cell in cells:
            if len(readings := _readings(cell)) == 1:
                (mark,) = readings
                self._decimal.add(mark)
                self._grouping |= {_OTHER[mark]} & set(cell)
        self._decimal = self._decimal or {"," if delimiter == ";" else "."}

    def read(self, cell: str) -> float:
        readings = _readings(cell)
        if not readings:
            raise InputError(f"{cell[:40]!r} is not a number; write it like 12.5, with no unit")
        if math.inf in map(abs, readings.values()):
            raise InputError(f"{cell[:40]} is too large a number; check its exponent")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        mark = "." if "." in cell else ","
        if self._decimal == {mark}:
            return readings[mark]
        if mark in self._grouping - self._decimal:
            return readings[_OTHER[mark]]
        either = f"{cell}0 or {cell.replace(mark, '')}"
        raise InputError(f"in {cell} the '{mark}' may mark decimals or thousands; write {either}")


def _readings(cell: str) -> dict[str, float]:
    """Its value under each decimal mark with which it is a number."""
    text = cell.translate(_PLAIN).removesuffix("°")
    return {
        mark: float(text.replace(" ", "").replace(_OTHER[mark], "").replace(mark, "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }
