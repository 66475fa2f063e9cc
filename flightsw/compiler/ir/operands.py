"""What instructions read and write. Arrays are row-major, and positions count elements."""

import functools
import itertools
import operator
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple, TypeAlias

from flightsw.language.formats import Form

INTEGER = Form(words=1, integer=True)


class Kind(Enum):
    PARAMETER = "parameter"
    RESULT = "result"
    """What the function returns is what these hold at its `Return`."""
    LOCAL = "local"
    TEMPORARY = "temporary"
    """Made by the compiler, so no tool shows it. Its name is a hint, and may be empty."""
    SAVED_FIELD = "saved field"
    """Of a record that the executive commits. Fields are named `record.field`."""
    UNSAVED_FIELD = "unsaved field"


@dataclass(frozen=True, eq=False)
class Variable:
    """A field is zero at power-up, and a task or a call may change it at any time."""

    name: str
    form: Form
    kind: Kind

    @functools.cached_property
    def is_field(self) -> bool:
        return self.kind in (Kind.SAVED_FIELD, Kind.UNSAVED_FIELD)

    @property
    def is_named(self) -> bool:
        """Whether the source names it, so that each write of it is an assignment there."""
        return self.kind not in (Kind.TEMPORARY, Kind.RESULT)

    @functools.cached_property
    def ref(self) -> "Ref":
        return Ref(self, self.form)


class Ref(NamedTuple):
    """Consecutive elements of a variable, from `start` on.

    The form has the variable's words, but may have another shape. In fixed point it may also have
    another scale, which multiplies by a power of two at no cost. In block floating point it covers
    the whole variable.
    """

    variable: Variable
    form: Form
    start: int = 0

    @property
    def is_whole(self) -> bool:
        return self.form is self.variable.form or self.form.count == self.variable.form.count

    def overlaps(self, other: "Operand") -> bool:
        return (
            isinstance(other, Ref)
            and other.variable is self.variable
            and -other.form.count < other.start - self.start < self.form.count
        )


class Constant(NamedTuple):
    """Elements that fit the form. A back end rounds them to the nearest that it can hold."""

    values: tuple[float, ...]
    form: Form


Operand: TypeAlias = Ref | Constant


@dataclass(frozen=True, eq=False)
class Column:
    """One field of every row of a table. In block floating point each row has its own exponent."""

    name: str
    form: Form
    """Of one row."""
    rows: tuple[tuple[float, ...], ...]
    from_ground: bool
    """Otherwise it is a constant of the source that is indexed in flight."""


@dataclass(frozen=True)
class Part:
    """Some elements of an array, as an index or a slice picks them.

    Element (a, b, …) of the part is at `start + a·strides[0] + b·strides[1] + …`, plus each of the
    instruction's indexes times its entry in `steps`. Those have been checked by `Op.INDEX`.
    """

    shape: tuple[int, ...]
    strides: tuple[int, ...]
    start: int = 0
    steps: tuple[int, ...] = ()

    def runs(self) -> list[tuple[int, int, int]]:
        """For each stretch of neighbours: its position in the part and in the array; its length."""
        runs: list[tuple[int, int, int]] = []
        for number, indexes in enumerate(itertools.product(*map(range, self.shape))):
            at = self.start + sum(map(operator.mul, indexes, self.strides))
            if runs and runs[-1][1] + runs[-1][2] == at:
                runs[-1] = (*runs[-1][:2], runs[-1][2] + 1)
            else:
                runs.append((number, at, 1))
        return runs
