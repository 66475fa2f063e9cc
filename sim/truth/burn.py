"""A finite burn, as data."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hw_model.errors import InputError
from hw_model.vectors import cross, dot
from sim.common.arrays import Floats, Vector


@dataclass(frozen=True)
class Turn:
    """A steady swing of the thrust towards `across`, a unit vector square to its direction."""

    start_s: float = 0.0
    end_s: float = 0.0
    rate_rad_s: float = 0.0
    across: Vector = (0.0, 0.0, 0.0)


_STEADY = Turn()


@dataclass(frozen=True)
class Burn:
    """Thrust that rises evenly for `rise_s` from `start_s`, and dies for `tail_s` from `end_s`.

    `end_s` is infinite while the cutoff is not known. `direction` is inertial, of any length.
    """

    start_s: float
    end_s: float
    force_n: float
    exhaust_m_s: float
    direction: Vector | Floats
    rise_s: float = 0.0
    tail_s: float = 0.0
    turn: Turn = _STEADY

    def __post_init__(self) -> None:
        if not (math.isfinite(self.start_s) and self.start_s <= self.end_s):
            raise InputError(f"a burn cannot run from {self.start_s} s to {self.end_s} s")
        if not self.exhaust_m_s > 0:
            raise InputError(f"a burn's exhaust_m_s must be above 0, not {self.exhaust_m_s}")
        for name in ("force_n", "rise_s", "tail_s"):
            if not 0 <= (value := getattr(self, name)) < math.inf:
                raise InputError(f"a burn's {name} must be finite and not negative, not {value}")
        object.__setattr__(self, "direction", _unit(self.direction))

    def cut(self, at_s: float) -> Self:
        """This burn, shut down at a time."""
        return replace(self, end_s=at_s)

    def steered(self, at_s: float, toward: Vector | Floats, rate_rad_s: float = math.inf) -> Self:
        """This burn from `at_s` on, swinging to a new direction by the shortest way."""
        if not rate_rad_s > 0:
            raise InputError(f"a burn's rate of turn must be above 0, not {rate_rad_s}")
        goal = _unit(toward)
        if rate_rad_s == math.inf:
            return replace(self, direction=goal, turn=_STEADY)
        now = self.direction_at(at_s)
        cosine = dot(now, goal)
        normal = cross(now, goal)
        sine = math.hypot(*normal)
        if sine < 1e-12:  # straight ahead or straight back, where any plane will do
            normal = cross(now, (1.0, 0.0, 0.0) if abs(now[0]) < 0.5 else (0.0, 1.0, 0.0))
        end_s = at_s + math.atan2(sine, cosine) / rate_rad_s
        turn = Turn(at_s, end_s, rate_rad_s, _unit(cross(normal, now)))
        return replace(self, direction=now, turn=turn)

    def direction_at(self, t_s: float) -> Vector:
        """The unit vector of the thrust at a time."""
        from sim.truth.kernels.thrust import pointing

        return pointing(self._engine, float(t_s))

    @functools.cached_property
    def _engine(self) -> Floats:
        """The numbers in the order that `_thrust` reads them."""
        turn = self.turn
        timing = self.start_s, self.end_s, self.rise_s, self.tail_s
        swing = turn.start_s, turn.end_s, turn.rate_rad_s, *turn.across
        numbers = *timing, self.force_n, self.exhaust_m_s, *self.direction, *swing
        return np.array(numbers, dtype=np.float64)


def _unit(vector: Iterable[float]) -> Vector:
    parts = list(map(float, vector))
    length = math.hypot(*parts)
    if len(parts) != 3 or not 0 < length < math.inf:
        raise InputError(f"a direction is three finite numbers, not all zero; {parts} is none")
    return parts[0] / length, parts[1] / length, parts[2] / length
