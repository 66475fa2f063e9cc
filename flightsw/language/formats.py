"""How a flight variable is held: its words, its scale and its shape."""

import functools
import math
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

from flightsw.language.data import Setting
from hw_model.errors import InputError

MAX_WORDS = 3

Size: TypeAlias = int | Setting[int]


@dataclass(frozen=True)
class Format:
    """A value within ±2^scale, in one to three words.

    Without a scale it is normalised: a mantissa, and a shift count that a whole array shares.
    """

    scale: int | None = None
    words: int = 2
    unit: str = ""
    _: KW_ONLY
    shape: tuple[Size, ...] | None = None
    """In place of the 3 of a `Vector` or the 3 × 3 of a `Matrix`."""
    name: str = ""
    group: str = ""
    """A program or a scenario can override a format by its name or by its group."""
    rounding: bool = True
    keep_bits: int | None = None
    """If given, the magnitude bits below this many are masked off at every store."""

    def __post_init__(self) -> None:
        if not 1 <= self.words <= MAX_WORDS:
            raise InputError(f"a format has 1 to {MAX_WORDS} words, not {self.words}")


@dataclass(frozen=True)
class Override:
    """Changes to every format of one name or group."""

    key: str
    words: int | None = None
    scale: int | None = None
    rounding: bool | None = None
    keep_bits: int | None = None


@dataclass(frozen=True)
class Form:
    """A type as one load fixes it: overrides applied and sizes known."""

    words: int = 2
    scale: int | None = None
    shape: tuple[int, ...] = ()
    rounding: bool = True
    keep_bits: int | None = None
    integer: bool = False
    """One word that counts; its scale is the word's."""
    unit: str = ""
    name: str = ""
    group: str = ""
    whole: bool = False
    """A real that in Python is an integer, as `n ** 2` is, and so may be used as one."""

    @property
    def normalised(self) -> bool:
        return self.scale is None and not self.integer

    @functools.cached_property
    def count(self) -> int:
        return math.prod(self.shape)

    @functools.cached_property
    def size(self) -> int:
        """Words of memory, with the shift count if there is one."""
        return self.count * self.words + self.normalised


@dataclass(frozen=True)
class Shape:
    """Marks an array type with the shape that it has unless its format says otherwise."""

    sizes: tuple[Size, ...]
    integer: bool = False


Vector: TypeAlias = Annotated[NDArray[np.float64], Shape((3,))]
Matrix: TypeAlias = Annotated[NDArray[np.float64], Shape((3, 3))]
Integers: TypeAlias = Annotated[NDArray[np.int64], Shape((3,), integer=True)]
Time: TypeAlias = Annotated[float, Format(28, 3, "s", name="time")]
"""Seconds from the start of the mission, as the clock gives them."""
