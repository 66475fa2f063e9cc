"""What a flight program keeps, is loaded with and sends down."""

import dataclasses
import re
import typing
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar, dataclass_transform

_Value = TypeVar("_Value")


def fields_of(declaration: type) -> dict[str, Any]:
    """The annotations of a record, row or telemetry class, in order."""
    hints = typing.get_type_hints(declaration, include_extras=True)
    return {name: hint for name, hint in hints.items() if typing.get_origin(hint) is not ClassVar}


def name_of(declaration: type) -> str:
    """`BurnDone` is known to users as `burn_done`."""
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", declaration.__name__).lower().lstrip("_")


@dataclass(frozen=True, eq=False)
class Setting(Generic[_Value]):
    """A constant that the ground may change. A branch that it rules out is not compiled."""

    name: str
    value: _Value
    """The default here; in flight code, the load's value."""


class Record:
    """Global variables, zero at power-up. Subclass it with annotations, and make one instance."""

    saved: ClassVar[bool]

    def __init_subclass__(cls, saved: bool = True) -> None:
        """A restart returns a saved record to the last restart point; it leaves the others."""
        cls.saved = saved


@dataclass_transform(frozen_default=True)
class Row:
    """The fields of each row of a `Table`. Subclass it with annotations."""

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True, eq=False)(cls)


_Row = TypeVar("_Row", bound=Row)


@dataclass(frozen=True, eq=False)
class Table(Generic[_Row]):
    """Rows that the ground computes, in fixed memory. Read one field: `STARS[n].direction`."""

    name: str
    row: type[_Row]

    def __getitem__(self, index: int) -> _Row:
        raise TypeError(f"table {self.name} has rows only in flight")

    def __len__(self) -> int:
        raise TypeError(f"table {self.name} has rows only in flight")

    def __bool__(self) -> bool:
        return True


@dataclass_transform(frozen_default=True)
class Telemetry:
    """A message to the ground. Subclass it with annotations, of integers and fixed formats.

    On the wire it is its code, then each element of each field as one 14-bit digit for each word
    of its declared format, whatever the word length and the overrides.
    """

    code: ClassVar[int]

    def __init_subclass__(cls, code: int) -> None:
        cls.code = code
        dataclasses.dataclass(frozen=True, eq=False)(cls)


@dataclass(frozen=True)
class Alarm:
    """A condition that the program reports. In flight code it stands for its code."""

    code: int
    name: str
    meaning: str

    def __index__(self) -> int:
        return self.code
