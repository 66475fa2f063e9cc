"""The rope's variables: where each lies in erasable memory, and how it is scaled.

The rope counts metres and centiseconds, on the mean equator and equinox of 1970.0.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import erfa
import numpy as np
from numpy.typing import ArrayLike

from hw_model.words import from_word, join, split, to_word
from sim.common.arrays import Floats

WORD_BITS = 15
_DIGIT_BITS = WORD_BITS - 1
CS_PER_S = 100
FROM_ICRF: Floats = erfa.pmat06(*erfa.epb2jd(1970.0))


class Memory(Protocol):
    def peek(self, address: int) -> int: ...

    def poke(self, address: int, pattern: int) -> None: ...


@dataclass(frozen=True)
class Variable:
    """`count` numbers, each a fraction of 2 to the power `scale`, in `words` words."""

    address: int
    scale: int
    count: int = 1
    words: int = 2

    @property
    def addresses(self) -> range:
        return range(self.address, self.address + self.count * self.words)

    @property
    def limit(self) -> float:
        return 2.0**self.scale

    def about(self, moon: bool) -> "Variable":
        """A state about the Moon has a quarter of the range, and its deviation a sixteenth."""
        finer = 4 if self in (DELTACSM, NUVCSM) else 2
        return replace(self, scale=self.scale - finer) if moon else self

    def read(self, memory: Memory) -> Floats:
        digits = [from_word(memory.peek(address), WORD_BITS) for address in self.addresses]
        numbers = (digits[at : at + self.words] for at in range(0, len(digits), self.words))
        return np.array([self._quantum * join(each, _DIGIT_BITS) for each in numbers])

    def write(self, memory: Memory, values: ArrayLike) -> None:
        quanta = (round(value / self._quantum) for value in np.ravel(values).tolist())
        digits = [digit for each in quanta for digit in split(each, self.words, _DIGIT_BITS)]
        for address, digit in zip(self.addresses, digits, strict=True):
            memory.poke(address, to_word(digit, WORD_BITS))

    @property
    def _quantum(self) -> float:
        return 2.0 ** (self.scale - _DIGIT_BITS * self.words)


class Flag(NamedTuple):
    address: int
    bit: int
    """From 1."""

    def read(self, memory: Memory) -> bool:
        return bool(memory.peek(self.address) >> self.bit - 1 & 1)

    def write(self, memory: Memory, value: ArrayLike) -> None:
        mask = 1 << self.bit - 1
        memory.poke(self.address, memory.peek(self.address) & ~mask | mask * bool(value))


# The names are the rope's own.
TIME2 = Variable(0o24, 28)
"""The clock."""
FAILREG = Variable(0o375, 14, count=3, words=1)
"""The codes of the first two alarms since RSET, and of the last."""

# The state is a conic and a deviation from it (Encke's method).
RRECTCSM, VRECTCSM = Variable(0o1554, 29, 3), Variable(0o1562, 7, 3)
"""Where the conic began."""
TETCSM = Variable(0o1570, 28)
"""The time of the state."""
DELTACSM, NUVCSM = Variable(0o1572, 22, 3), Variable(0o1600, 3, 3)
RCVCSM, VCVCSM = Variable(0o1606, 29, 3), Variable(0o1614, 7, 3)
"""The conic at that time."""
TCCSM, XKEPCSM = Variable(0o1622, 28), Variable(0o1624, 17)
"""The time and the universal anomaly since the conic began."""
CMOONFLG = Flag(0o104, 12)
"""The state is about the Moon."""

# The square root of the covariance, column by column.
W_POSITION, W_VELOCITY = Variable(0o2400, 19, 18), Variable(0o2466, 0, 18)
ORBWFLAG = Flag(0o77, 6)
"""W is valid. If it is not, the next mark starts it from these two on its diagonal."""
WMIDPOS, WMIDVEL = Variable(0o3000, 19, words=1), Variable(0o3001, 0, words=1)

TEPHEM = Variable(0o1706, 42, words=3)
"""The clock's zero, from 0 h on 1 July 1969."""
TIMEMO = Variable(0o2033, 42, words=3)
"""The time, from that date, about which the Moon and the Sun are given."""
VECOEM = Variable(0o2036, 31, 30)
"""The Moon from the Earth: ten vectors of a polynomial, the ninth power first."""
MOON_TIME_UNIT_CS = 2.0**26
RESO, VESO = Variable(0o2132, 38, 3), Variable(0o2140, 9, 3)
OMEGAES = Variable(0o2146, -26)
"""The Sun from the Earth, and its turns in a centisecond."""
HORIZALT = Variable(0o1354, 29)
"""The height of the Earth's horizon."""

# What the program P23 has worked out for a mark.
DELTAQ = Variable(0o3523, 29)
"""The residual, as a distance at the horizon."""
VARIANCE = Variable(0o3525, 40, words=3)
"""Of its noise."""
RZC = Variable(0o3626, 29, 3)
"""The spacecraft from the body that is sighted."""
UCLSTAR, USSTAR = Variable(0o3642, 1, 3), Variable(0o3650, 1, 3)
"""The directions of the horizon and of the star."""

VARIABLES = {name: each for name, each in globals().items() if isinstance(each, Variable)}
