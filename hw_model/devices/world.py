"""All that devices know of the world. Units are SI, vectors ICRF, and times are true ones."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from hw_model.devices.wiring import Body

Vector = NDArray[np.float64]


class World(Protocol):
    """Calls come in order of time. Any of them raises `RunError` if the flight has ended badly."""

    @property
    def obstacles(self) -> Sequence[Body]:
        """The bodies that come near enough to hide something."""

    def radius_m(self, body: Body) -> float: ...

    def pole(self, body: Body, time_s: float) -> Vector:
        """The direction of a body's north pole."""

    def star(self, number: int) -> Vector | None:
        """The direction of a star in the catalogue, or None if it has no such number."""

    def landmark(self, body: Body, number: int, time_s: float) -> Vector | None:
        """A landmark's position from the body's centre, or None if the body has no such number."""

    def relative_state(self, body: Body, time_s: float) -> tuple[Vector, Vector]:
        """A body's position and velocity as seen from the spacecraft."""

    def set_thrust(self, time_s: float, force_n: Vector | None, impulse: float = 1.0) -> None:
        """Ask for a force from now on, with a share of the rated specific impulse; None cuts off.

        The engine follows as fast as it can rise, turn and die.
        """

    def sensed_velocity(self, time_s: float) -> Vector:
        """The velocity that thrust has given since the start of the flight."""
