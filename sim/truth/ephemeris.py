"""Where the bodies are."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hw_model.errors import InputError
from sim.common.arrays import Floats, Records
from sim.common.units import DAY_S
from sim.truth.bodies import body
from sim.truth.epoch import J2000, Epoch
from sim.truth.spk import Segment, de421_path, open_spk

_SEGMENT = np.dtype(
    [(name, np.int64) for name in ("first_word", "record_words", "records", "terms")]
    + [("epoch_record", np.int64), ("phase_s", np.float64), ("interval_s", np.float64)]
)


@dataclass(frozen=True)
class Series:
    """What compiled code needs to place some bodies about a centre, and when it can."""

    words: Floats
    segments: Records
    signs: Floats
    """For each body, the sign with which each segment adds to its state."""
    first_s: float
    last_s: float


class Ephemeris:
    """The bodies' motion, in seconds from `epoch`, from DE421 or the SPK file at `path`."""

    def __init__(self, epoch: Epoch, path: str | os.PathLike[str] | None = None) -> None:
        self.epoch = epoch
        self.name = "DE421" if path is None else os.fspath(path)
        self._file = open_spk(de421_path() if path is None else Path(path))
        self._epoch_s = epoch.seconds_since(J2000)
        # Of a body's segments the last that holds the epoch wins; failing that, the nearest.
        ranked = sorted(self._file.segments, key=lambda each: -self._seconds_away(each))
        self._segment_of = {each.target: each for each in ranked}
        self._pairs: dict[tuple[str, str], Series] = {}

    def state(self, body: str, centre: str, t_s: ArrayLike) -> Floats:
        """Position and velocity of `body` about `centre`: six numbers, or six for each time."""
        from sim.truth.kernels.chebyshev import tabulate

        if (series := self._pairs.get((body, centre))) is None:
            series = self._pairs[body, centre] = self._series([body], centre)
        times_s = np.array(t_s, dtype=np.float64)
        flat_s, states = times_s.ravel(), np.empty((times_s.size, 6))
        if flat_s.size:
            self._require(series, flat_s[flat_s.argmin()], flat_s[flat_s.argmax()])
        tabulate(series.words, series.segments, series.signs[0], flat_s, states)
        return states.reshape(*times_s.shape, 6)

    def position(self, body: str, centre: str, t_s: ArrayLike) -> Floats:
        """The first half of `state`."""
        return self.state(body, centre, t_s)[..., :3]

    def require(self, bodies: Sequence[str], centre: str, *times_s: float) -> None:
        """Raise `InputError` unless the file places these bodies at these times. Needs no numba."""
        self._require(self._series(bodies, centre), *times_s)

    def _series(self, bodies: Sequence[str], centre: str) -> Series:
        routes = [self._route(name, centre) for name in bodies]
        used = list(dict.fromkeys(segment for route in routes for segment in route))
        return Series(
            self._file.words,
            np.array([self._record(segment) for segment in used], dtype=_SEGMENT),
            np.array([[route.get(segment, 0.0) for segment in used] for route in routes]),
            max((each.first_s for each in used), default=-math.inf) - self._epoch_s,
            min((each.last_s for each in used), default=math.inf) - self._epoch_s,
        )

    def _require(self, series: Series, *times_s: float) -> None:
        for t_s in times_s:
            if not math.isfinite(t_s):
                raise InputError(f"a time must be a finite number of seconds, not {t_s}")
            if not series.first_s <= t_s <= series.last_s:
                span = f"{self._date(series.first_s)} to {self._date(series.last_s)}"
                raise InputError(
                    f"{self._date(t_s)} is outside the ephemeris {self.name}, which covers {span};"
                    " choose another date, or give an SPK file that covers it"
                )

    def _date(self, t_s: float) -> str:
        try:
            return self.epoch.after(t_s).iso(digits=0).removesuffix("T00:00:00")
        except InputError:
            return f"JD {self.epoch.jd + t_s / DAY_S:.9g}"

    def _seconds_away(self, segment: Segment) -> float:
        return max(segment.first_s - self._epoch_s, self._epoch_s - segment.last_s, 0.0)

    def _route(self, name: str, centre: str) -> dict[Segment, float]:
        if body(name) is body(centre):
            return {}
        (up, root), (down, other_root) = self._ancestry(name), self._ancestry(centre)
        if root != other_root:
            raise InputError(
                f"the ephemeris {self.name} does not link {name} to {centre};"
                " give an SPK file of the whole solar system"
            )
        added = {segment: 1.0 for segment in up if segment not in down}
        return added | {segment: -1.0 for segment in down if segment not in up}

    def _ancestry(self, name: str) -> tuple[list[Segment], int]:
        """The segments from a body up to the root of the file's tree, and that root."""
        known = {*self._segment_of, *(each.centre for each in self._segment_of.values())}
        number = next((each for each in body(name).naif_ids if each in known), None)
        if number is None:
            raise InputError(
                f"the ephemeris {self.name} has no {name} (as a segment of type 2 or 3 on J2000"
                " axes); give an SPK file that has, or none to use DE421"
            )
        chain: list[Segment] = []
        while (segment := self._segment_of.get(number)) and segment not in chain:
            chain.append(segment)
            number = segment.centre
        return chain, number

    def _record(self, segment: Segment) -> tuple[float, ...]:
        # Whole records come off before the fraction of a day goes on, which keeps its digits.
        whole_s = (self.epoch.jd_whole - J2000.jd_whole) * DAY_S - segment.start_s
        epoch_record, phase_s = divmod(whole_s, segment.interval_s)
        phase_s += self.epoch.jd_fraction * DAY_S
        layout = segment.first_word, segment.record_words, segment.records, segment.terms
        return *layout, int(epoch_record), phase_s, segment.interval_s
