"""What an orbit file holds, and what that means in our frame, time scale and bodies."""

import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hw_model.errors import InputError
from sim import truth
from sim.common.arrays import Floats

FRAMES = "ICRF", "GCRF", "EME2000", "J2000"
"""Taken as one, as JPL's ephemerides take them."""
COVARIANCE_FRAMES = *FRAMES, "RTN", "RSW", "TNW"
_CENTRES = {body.name.upper(): body.name for body in truth.BODIES}
# A planet whose number is below 10 is its whole system to us.
_CENTRES |= {
    f"{body.name.upper()} BARY{spelling}": body.name
    for body in truth.BODIES
    for spelling in ("CENTER", "CENTRE")
    if min(body.naif_ids) < 10
}

_SAME_TIME_S = 1e-6
_NODES = 4
_INTERPOLATION_KM = 0.1


def _lacking(what: str, name: str, known: tuple[str, ...]) -> str:
    return f"the {what} {name} is not supported; use one of {', '.join(known)}"


class Covariance(NamedTuple):
    date: str
    frame: str
    matrix: Floats
    """Of position and velocity, in km and km/s."""

    @property
    def is_possible(self) -> bool:
        """Whether it is positive semidefinite, but for rounding."""
        scales = np.sqrt(abs(np.diag(self.matrix)))
        scales[scales == 0] = 1e-15
        return bool(np.linalg.eigvalsh(self.matrix / np.outer(scales, scales))[0] >= -1e-6)

    def in_icrf(self, state: Floats) -> Floats:
        """A local frame is that of the state, and is taken not to turn."""
        if self.frame in FRAMES:
            return self.matrix
        if self.frame not in COVARIANCE_FRAMES:
            raise InputError(_lacking("COV_REF_FRAME", self.frame, COVARIANCE_FRAMES))
        first = state[3:] if self.frame == "TNW" else state[:3]
        normal = np.cross(state[:3], state[3:])
        if not normal.any():
            raise InputError(f"a vertical flight has no frame {self.frame}; use ICRF")
        axes = np.column_stack([first, np.cross(normal, first), normal])
        turn = np.kron(np.eye(2), axes / np.linalg.norm(axes, axis=0))
        return np.asarray(turn @ self.matrix @ turn.T, np.float64)


@dataclass(frozen=True, eq=False)
class Segment:
    """An unbroken run of states. Dates stay as text, as few of them are ever needed."""

    object_name: str
    centre_name: str
    frame: str
    time_system: str
    dates: list[str]
    states: Floats
    """A row to each date, in km and km/s."""
    start: str
    stop: str
    """The span that its maker calls usable."""
    covariances: list[Covariance]

    @property
    def centre(self) -> str:
        return _CENTRES[self.centre_name]

    def epoch(self, date: str) -> truth.Epoch:
        return truth.Epoch.parse(date, self.time_system)

    def unsupported(self) -> Iterator[tuple[str, str]]:
        """Each keyword whose value we lack, with the cause and the remedy."""
        if self.frame not in FRAMES:
            yield "REF_FRAME", _lacking("frame", self.frame, FRAMES)
        if self.time_system not in truth.SCALES:
            yield "TIME_SYSTEM", _lacking("time system", self.time_system, truth.SCALES)
        if self.centre_name not in _CENTRES:
            remedy = "give the states about the Sun, the Moon or a planet"
            yield "CENTER_NAME", f"the centre {self.centre_name} is not supported; {remedy}"

    def covers(self, epoch: truth.Epoch) -> bool:
        def after_s(date: str) -> float:
            return epoch.seconds_since(self.epoch(date))

        begun_s = min(after_s(self.start), after_s(self.dates[0]))
        ended_s = max(after_s(self.stop), after_s(self.dates[-1]))
        return begun_s >= -_SAME_TIME_S and ended_s <= _SAME_TIME_S

    def covariance(self, epoch: truth.Epoch) -> Floats | None:
        """In the ICRF, if one is given for just that time."""
        for each in self.covariances:
            if abs(self.epoch(each.date).seconds_since(epoch)) <= _SAME_TIME_S:
                if not each.is_possible:
                    remedy = "correct it, write it with more digits, or remove it"
                    raise InputError(f"the covariance is not positive semidefinite; {remedy}")
                return each.in_icrf(self.state(epoch))
        return None

    def state(self, epoch: truth.Epoch) -> Floats:
        """A listed state, or Hermite's polynomial through the nearest, if that can be trusted."""
        after = bisect.bisect(self.dates, epoch, key=self.epoch)
        rows = range(max(0, after - _NODES), min(len(self.dates), after + _NODES))
        offsets_s = {row: self.epoch(self.dates[row]).seconds_since(epoch) for row in rows}
        nearest = sorted(rows, key=lambda row: abs(offsets_s[row]))[:_NODES]
        if abs(offsets_s[nearest[0]]) <= 2 * _SAME_TIME_S:
            return np.array(self.states[nearest[0]])
        times_s, states = np.array([offsets_s[row] for row in nearest]), self.states[nearest]
        state, cruder = _hermite(times_s, states), _hermite(times_s[:-1], states[:-1])
        if not np.linalg.norm((state - cruder)[:3]) <= _INTERPOLATION_KM:
            raise InputError(
                f"the states around {epoch} are too far apart to interpolate; write them more"
                f" densely, or choose a listed time such as {self.dates[nearest[0]]}"
            )
        return state


def _hermite(times_s: Floats, states: Floats) -> Floats:
    """At time zero."""
    from scipy.interpolate import KroghInterpolator

    curve = KroghInterpolator(np.repeat(times_s, 2), states.reshape(-1, 3))
    return np.asarray(curve.derivatives(0.0, 2), np.float64).ravel()


@dataclass(frozen=True, eq=False)
class Orbit:
    """An OEM, or an OPM as one segment of one state."""

    file: str
    message: str
    """OPM or OEM."""
    version: str
    notation: str
    """KVN or XML."""
    originator: str
    segments: list[Segment]
    unused: list[str]
    """What else it holds, which no scenario takes."""

    def unsupported(self) -> list[str]:
        """A message for each feature that keeps a scenario from using it."""
        found = dict.fromkeys(each for segment in self.segments for each in segment.unsupported())
        return [text.replace(";", f" ({self.file}, {key});", 1) for key, text in found]

    def check(self) -> None:
        if unsupported := self.unsupported():
            raise InputError(". Also, ".join(unsupported))

    def segment_at(self, epoch: truth.Epoch) -> Segment:
        """Where two meet or overlap, the later one."""
        for segment in reversed(self.segments):
            if segment.covers(epoch):
                return segment
        first, last = self.segments[0], self.segments[-1]
        raise InputError(
            f"{self.file} has no usable state at {epoch}; choose a time within one of its segments,"
            f" whose states run from {first.dates[0]} to {last.dates[-1]} {last.time_system}"
        )
