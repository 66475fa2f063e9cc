"""The records and tables that a program turns out to use; the rest take no memory."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from flightsw.compiler import parts
from flightsw.compiler.code import words_of
from flightsw.compiler.source import Refusal
from flightsw.compiler.values import Part, Stored, describe
from flightsw.language import Load, Record, Table
from flightsw.language.data import fields_of, name_of
from flightsw.language.formats import Form
from hw_model.errors import suggestion
from hw_model.profile import Profile


class Storage:
    def __init__(self, load: Load, profile: Profile) -> None:
        self.fields: dict[tuple[type[Record], str], Stored] = {}
        self._load = load
        self._profile = profile
        self._columns: dict[tuple[Table[Any], str], tuple[Part, list[int]]] = {}
        self._annotations: dict[type, dict[str, Any]] = {}

    def form(self, annotation: object, overridden: bool = True) -> Form:
        try:
            return self._load.form(annotation, overridden=overridden)
        except TypeError as error:
            raise Refusal(error) from None

    def field(self, record: Record, name: str) -> Stored:
        if (key := (type(record), name)) not in self.fields:
            symbol = _symbol(name_of(type(record)), name, len(self.fields))
            self.fields[key] = Stored(symbol, self._form_of_field(type(record), name))
        return self.fields[key]

    def column(self, table: Table[Any], name: str) -> Part:
        """One field of every row, side by side; if normalised, each with its own shift count."""
        if (key := (table, name)) not in self._columns:
            form = self._form_of_field(table.row, name)
            rows = self._load.rows(table)
            words = []
            for number, row in enumerate(rows):
                try:
                    if np.shape(value := getattr(row, name)) != form.shape:
                        raise Refusal(f"it must be {describe(form)}")
                    words += words_of(value, form, self._profile)
                except (Refusal, TypeError) as cause:
                    raise Refusal(f"{table.name}[{number}].{name}: {cause}") from None
            symbol = _symbol(f"table.{table.name}", name, len(self._columns))
            one = parts.whole(Stored(symbol, form))
            shape, strides = (len(rows), *one.shape), (form.size, *one.strides)
            part = Part(one.whole, shape, strides, in_table=True)
            self._columns[key] = part, words or [0] * form.size
        return self._columns[key][0]

    def table_source(self) -> Iterator[str]:
        for part, words in self._columns.values():
            yield f".table {part.whole.symbol}\n{part.whole.symbol}:"
            for start in range(0, len(words), 64):
                yield f".word {', '.join(map(str, words[start : start + 64]))}"

    def _form_of_field(self, declaration: type, name: str) -> Form:
        if declaration not in self._annotations:
            self._annotations[declaration] = fields_of(declaration)
        if name not in (fields := self._annotations[declaration]):
            raise Refusal(f"{declaration.__name__} has no field {name}{suggestion(name, fields)}")
        return self.form(fields[name])


def _symbol(owner: str, field: str, number: int) -> str:
    """Readable in the listing, and unique although two modules may use one name."""
    name = "".join(
        each if each.isascii() and each.isalnum() else "_" for each in f"{owner}_{field}"
    )
    return f"{name}.{number}"
