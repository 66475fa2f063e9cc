"""What an orbit file holds, and what that means in our frame, time scale and bodies."""

import bisect
import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hw_model.errors import InputError
from sim import truth
from sim.common.arrays import Floats
from sim.common.text import with_place
from sim.orbits import frames
from sim.orbits.interpolation import NODES, Interpolated, interpolate

_CENTRES = {body.name.upper(): body.name for body in truth.BODIES}
# A planet whose number is below 10 is its whole system to us.
_CENTRES |= {
    f"{body.name.upper()} BARY{spelling}": body.name
    for body in truth.BODIES
    for spelling in ("CENTER", "CENTRE")
    if min(body.naif_ids) < 10
}

_SAME_TIME_S = 1e-6
_INTERPOLATION_KM = 0.1


def _lacking(what: str, name: str, known: tuple[str, ...], remedy: str = "") -> str:
    shown = f"'{name}'" if ";" in name else name
    return f"the {what} {shown} is not supported; {remedy or 'use one of ' + ', '.join(known)}"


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


class Manoeuvre(NamedTuple):
    """One that an OPM plans."""

    date: str
    """Of ignition."""
    duration_s: float
    frame: str
    delta_v_km_s: Floats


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
    frame_date: str | None = None
    """The date at which a frame of date is held still."""

    @property
    def centre(self) -> str:
        return _CENTRES[self.centre_name]

    def epoch(self, date: str) -> truth.Epoch:
        return truth.Epoch.parse(date, self.time_system)

    def unsupported(self) -> Iterator[tuple[str, str]]:
        """Each keyword whose value we lack, with the cause and the remedy."""
        if not self._can_turn(self.frame):
            yield "REF_FRAME", self._why_not("frame", self.frame, frames.FRAMES)
        if self.time_system not in truth.SCALES:
            yield "TIME_SYSTEM", _lacking("time system", self.time_system, truth.SCALES)
        if self.centre_name not in _CENTRES:
            remedy = "give the states about the Sun, the Moon or a planet"
            yield "CENTER_NAME", _lacking("centre", self.centre_name, (), remedy)

    def covers(self, epoch: truth.Epoch) -> bool:
        def after_s(date: str) -> float:
            return epoch.seconds_since(self.epoch(date))

        begun_s = min(after_s(self.start), after_s(self.dates[0]))
        ended_s = max(after_s(self.stop), after_s(self.dates[-1]))
        return begun_s >= -_SAME_TIME_S and ended_s <= _SAME_TIME_S

    def times_s(self, origin: truth.Epoch) -> Floats:
        """Of every state, to within the 2 ms by which TDB strays from other scales."""
        first_s, last_s = (self.epoch(self.dates[row]).seconds_since(origin) for row in (0, -1))
        with contextlib.suppress(ValueError):  # Numpy is far quicker, but knows no leap second.
            dates = np.array(self.dates, "datetime64[us]")
            since_s = (dates - dates[0]) / np.timedelta64(1, "s")
            if abs(first_s + since_s[-1] - last_s) < 0.01:
                return np.asarray(np.interp(since_s, since_s[[0, -1]], [first_s, last_s]))
        return np.array([self.epoch(date).seconds_since(origin) for date in self.dates])

    def usable_rows(self) -> range:
        start = self.epoch(self.start).after(-_SAME_TIME_S)
        stop = self.epoch(self.stop).after(_SAME_TIME_S)
        return range(*(bisect.bisect(self.dates, end, key=self.epoch) for end in (start, stop)))

    def listed(self, row: int) -> Floats:
        """One of its states, in the ICRF."""
        if self.frame in frames.INERTIAL:
            return np.array(self.states[row])
        return np.asarray(self._to_icrf(self.frame, self.dates[row]) @ self.states[row])

    def state(self, epoch: truth.Epoch) -> Floats:
        """In the ICRF."""
        return self.interpolated(epoch).state

    def interpolated(self, epoch: truth.Epoch) -> Interpolated:
        """A listed state or one between them, if that can be trusted, with its likely error."""
        after = bisect.bisect(self.dates, epoch, key=self.epoch)
        rows = range(max(0, after - NODES), min(len(self.dates), after + NODES))
        offsets_s = np.array([self.epoch(self.dates[row]).seconds_since(epoch) for row in rows])
        nearest = rows[abs(offsets_s).argmin()]
        if abs(offsets_s).min() <= 2 * _SAME_TIME_S:
            return Interpolated(self.listed(nearest), 0.0, 0.0)
        found = interpolate(offsets_s, np.array([self.listed(row) for row in rows]))
        if not found.position_error_km <= _INTERPOLATION_KM:
            raise InputError(
                f"the states around {self.date_of(epoch)} are too far apart to interpolate, or a"
                " burn lies between them; write them more densely, or choose a listed time such"
                f" as {self.dates[nearest]} {self.time_system}"
            )
        return found

    def date_of(self, epoch: truth.Epoch) -> str:
        """As this segment would write it."""
        return f"{epoch.iso(self.time_system)} {self.time_system}"

    def covariance(self, epoch: truth.Epoch) -> Floats | None:
        """In the ICRF, if one is given for just that time."""
        for each in self.covariances:
            if abs(self.epoch(each.date).seconds_since(epoch)) > _SAME_TIME_S:
                continue
            if not each.is_possible:
                remedy = "correct it, write it with more digits, or remove it"
                raise InputError(f"the covariance is not positive semidefinite; {remedy}")
            if not self.can_use(each):
                known = *frames.FRAMES, *frames.LOCAL_FRAMES
                raise InputError(self._why_not("COV_REF_FRAME", each.frame, known))
            if each.frame in frames.LOCAL_FRAMES:
                turn = frames.local_to_icrf(each.frame, self.state(epoch))
            else:
                turn = self._to_icrf(each.frame, each.date)
            return np.asarray(turn @ each.matrix @ turn.T, np.float64)
        return None

    def middle_of(self, manoeuvre: Manoeuvre) -> truth.Epoch:
        return self.epoch(manoeuvre.date).after(manoeuvre.duration_s / 2)

    def velocity_change(self, manoeuvre: Manoeuvre, state: Floats) -> Floats:
        """In the ICRF, for a manoeuvre that is made from a state."""
        if manoeuvre.frame in frames.LOCAL_FRAMES:
            turn = frames.local_to_icrf(manoeuvre.frame, state)
        elif self._can_turn(manoeuvre.frame):
            turn = self._to_icrf(manoeuvre.frame, manoeuvre.date)
        else:
            known = *frames.FRAMES, *frames.LOCAL_FRAMES
            raise InputError(self._why_not("MAN_REF_FRAME", manoeuvre.frame, known))
        return np.asarray(turn[3:, 3:] @ manoeuvre.delta_v_km_s)

    def can_use(self, covariance: Covariance) -> bool:
        return covariance.frame in frames.LOCAL_FRAMES or self._can_turn(covariance.frame)

    def _can_turn(self, frame: str) -> bool:
        """About another body, a frame of date would be of that body's equator."""
        of_the_earth = frame in frames.OF_DATE or frames.is_earth_fixed(frame)
        return frame in frames.INERTIAL or (of_the_earth and self.centre_name == "EARTH")

    def _why_not(self, what: str, frame: str, known: tuple[str, ...]) -> str:
        if frame in frames.OF_DATE or frames.is_earth_fixed(frame):
            return f"the {what} {frame} is the Earth's, but the centre is not; use ICRF"
        return _lacking(what, frame, known)

    def _to_icrf(self, frame: str, date: str) -> Floats:
        held = self.frame_date if frame == self.frame and frame in frames.OF_DATE else None
        return frames.to_icrf(frame, self.epoch(held or date))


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
    """What else it holds, which `mission.opm` and `mission.oem` do not take."""
    manoeuvres: tuple[Manoeuvre, ...] = ()
    mass_kg: float | None = None

    @property
    def first_date(self) -> str:
        """Where its usable states begin, with the time scale."""
        return f"{self.segments[0].start} {self.segments[0].time_system}"

    def unsupported(self) -> list[str]:
        """A message for each feature that keeps a scenario from using it."""
        found = dict.fromkeys(each for segment in self.segments for each in segment.unsupported())
        return [with_place(text, f"{self.file}, {key}") for key, text in found]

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
            f"{self.file} has no usable state at {last.date_of(epoch)}; choose a time within one of"
            f" its segments, whose states run from {first.dates[0]} to {last.dates[-1]}"
            f" {last.time_system}"
        )
