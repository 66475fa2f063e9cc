"""Where the bodies are."""

import itertools
import math
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hw_model.errors import InputError
from hw_model.jit import unchecked
from sim.common.arrays import Floats, Records
from sim.common.units import DAY_S
from sim.truth.bodies import body
from sim.truth.epoch import J2000, Epoch
from sim.truth.kernels.chebyshev import tabulate
from sim.truth.spk import Segment, de421_path, open_spk

_SEGMENT = np.dtype(
    [(name, np.int64) for name in ("first_word", "record_words", "records", "terms", "ecliptic")]
    + [("epoch_record", np.int64)]
    + [(name, np.float64) for name in ("phase_s", "interval_s", "from_s", "until_s")]
)

_tabulate = unchecked(tabulate)

_Route = dict[Segment, float]
"""The sign with which each segment adds to the state of one body about another."""


class _Span(NamedTuple):
    """A time through which the same segments place some bodies."""

    from_s: float
    until_s: float
    routes: list[_Route]


@dataclass(frozen=True)
class Series:
    """What compiled code needs to place some bodies about a centre, and when it can."""

    bodies: Sequence[str]
    centre: str
    words: Floats
    segments: Records
    signs: Floats
    """For each body, the sign with which each segment adds to its state."""
    covered_s: list[tuple[float, float]]
    """Each unbroken span, from its first time until just after its last."""

    def covers(self, first_s: float, last_s: float) -> bool:
        for from_s, until_s in self.covered_s:
            if from_s <= first_s < until_s and from_s <= last_s < until_s:
                return True
        return False


class Ephemeris:
    """The bodies' motion, in seconds from `epoch`, from DE421 or the SPK file at `path`.

    As in SPICE, of a body's segments the last that holds a time is used for it.
    """

    def __init__(self, epoch: Epoch, path: str | os.PathLike[str] | None = None) -> None:
        self.epoch = epoch
        self.name = "DE421" if path is None else os.fspath(path)
        self._file = open_spk(de421_path() if path is None else Path(path))
        self._epoch_s = epoch.seconds_since(J2000)
        self._pairs: dict[tuple[str, str], Series] = {}

    def state(self, body: str, centre: str, t_s: ArrayLike) -> Floats:
        """Position and velocity of `body` about `centre`: six numbers, or six for each time."""
        if (series := self._pairs.get((body, centre))) is None:
            series = self._pairs[body, centre] = self.series([body], centre)
        times_s = np.array(t_s, dtype=np.float64)
        flat_s, states = times_s.ravel(), np.empty((times_s.size, 6))
        if flat_s.size and not series.covers(*_extremes(flat_s)):
            for time_s in flat_s.tolist():
                self.require_span(series, time_s, time_s)
        _tabulate(series.words, series.segments, series.signs[0], flat_s, states)
        return states.reshape(*times_s.shape, 6)

    def position(self, body: str, centre: str, t_s: ArrayLike) -> Floats:
        """The first half of `state`."""
        return self.state(body, centre, t_s)[..., :3]

    def require(self, bodies: Sequence[str], centre: str, *times_s: float) -> None:
        """Raise `InputError` unless the file places these bodies at and between these times.

        It needs no numba.
        """
        series = self.series(bodies, centre)
        for time_s in times_s:
            self.require_span(series, times_s[0], time_s)

    def series(self, bodies: Sequence[str], centre: str) -> Series:
        spans = self._spans(bodies, centre)
        covered_s: list[tuple[float, float]] = []
        for from_s, until_s, _ in spans:
            joins = covered_s and covered_s[-1][1] == from_s
            covered_s.append((covered_s.pop()[0] if joins else from_s, until_s))
        # Compiled code keeps a segment past its end, where a rounded time may fall.
        seams_s = [-math.inf, *(span.from_s for span in spans[1:]), math.inf]
        records, signs = [], []
        for span, window_s in zip(spans, itertools.pairwise(seams_s), strict=False):
            for segment in dict.fromkeys(itertools.chain(*span.routes)):
                records.append((*self._record(segment), *window_s))
                signs.append([route.get(segment, 0.0) for route in span.routes])
        by_body = np.array(signs).reshape(len(records), len(bodies)).T.copy()
        table = np.array(records, dtype=_SEGMENT)
        return Series(bodies, centre, self._file.words, table, by_body, covered_s)

    def require_span(self, series: Series, first_s: float, last_s: float) -> None:
        if series.covers(first_s, last_s):
            return
        for t_s in first_s, last_s:
            if not math.isfinite(t_s):
                raise InputError(f"a time must be a finite number of seconds, not {t_s}")
        first_s, last_s = sorted((first_s, last_s))
        ends_s = [until_s for _, until_s in series.covered_s if first_s < until_s <= last_s]
        t_s = next(t_s for t_s in (first_s, last_s, *ends_s) if not series.covers(t_s, t_s))
        for at_s in t_s, *ends_s:
            self._refuse_unsupported(series.bodies, series.centre, at_s)
        spans = (f"{self._date(from_s)} to {self._date(to_s)}" for from_s, to_s in series.covered_s)
        raise InputError(
            f"{self._date(t_s)} is outside the ephemeris {self.name}, which covers"
            f" {' and '.join(itertools.islice(spans, 4))};"
            " choose another date, or give an SPK file that covers it"
        )

    def _spans(self, bodies: Sequence[str], centre: str) -> list[_Span]:
        """In order, those in which every body can be placed."""
        if all(body(name) is body(centre) for name in bodies):
            return [_Span(-sys.float_info.max, math.inf, [{} for _ in bodies])]
        changes_s = sorted({t_s for each in self._file.segments for t_s in self._window_s(each)})
        spans: list[_Span] = []
        for from_s, until_s in itertools.pairwise(changes_s):
            routes = self._routes(bodies, centre, from_s)
            if len(routes) < len(bodies) or any(map(_unsupported, routes)):
                continue
            joins = spans and spans[-1][1:] == (from_s, routes)
            spans.append(_Span(spans.pop().from_s if joins else from_s, until_s, routes))
        if not spans:
            self._refuse_bodies(bodies, centre, changes_s)
        return spans

    def _window_s(self, segment: Segment) -> tuple[float, float]:
        last_s = segment.last_s - self._epoch_s
        return segment.first_s - self._epoch_s, math.nextafter(last_s, math.inf)

    def _routes(self, bodies: Sequence[str], centre: str, t_s: float) -> list[_Route]:
        """Of those bodies that are linked to the centre at that time."""
        windows_s = ((each, *self._window_s(each)) for each in self._file.segments)
        segment_of = {each.target: each for each, first, end in windows_s if first <= t_s < end}
        routes = (_route(segment_of, name, centre) for name in bodies)
        return [route for route in routes if route is not None]

    def _refuse_unsupported(self, bodies: Sequence[str], centre: str, t_s: float) -> None:
        for route in self._routes(bodies, centre, t_s):
            if segment := _unsupported(route):
                raise InputError(
                    f"on {self._date(t_s)} the ephemeris {self.name} gives body {segment.target}"
                    f" by a segment {segment.unsupported}, which is not supported; give an SPK"
                    " file with segments of type 2 or 3, in the frame J2000 or ECLIPJ2000"
                )

    def _refuse_bodies(self, bodies: Sequence[str], centre: str, times_s: list[float]) -> None:
        known = {number for each in self._file.segments for number in (each.target, each.centre)}
        for name in *bodies, centre:
            if known.isdisjoint(body(name).naif_ids):
                remedy = "give an SPK file that has, or none to use DE421"
                raise InputError(f"the ephemeris {self.name} has no {name}; {remedy}")
        for t_s in times_s:
            self._refuse_unsupported(bodies, centre, t_s)
        apart = [n for n in bodies if not any(self._routes([n], centre, t_s) for t_s in times_s)]
        raise InputError(
            f"the ephemeris {self.name} does not link {' and '.join(apart or bodies)} to {centre};"
            " give an SPK file of the whole solar system"
        )

    def _date(self, t_s: float) -> str:
        try:
            return self.epoch.after(t_s).iso(digits=0).removesuffix("T00:00:00")
        except InputError:
            return f"JD {self.epoch.jd + t_s / DAY_S:.9g}"

    def _record(self, segment: Segment) -> tuple[float, ...]:
        # Whole records come off before the fraction of a day goes on, which keeps its digits.
        whole_s = (self.epoch.jd_whole - J2000.jd_whole) * DAY_S - segment.start_s
        epoch_record, phase_s = divmod(whole_s, segment.interval_s)
        phase_s += self.epoch.jd_fraction * DAY_S
        layout = segment.first_word, segment.record_words, segment.records, segment.terms
        return *layout, segment.is_ecliptic, int(epoch_record), phase_s, segment.interval_s


def _extremes(values: Floats) -> tuple[float, float]:
    """The least and the greatest. For a few values, this is quicker than `min` and `max`."""
    if values.size == 1:
        return values.item(), values.item()
    return values.item(values.argmin()), values.item(values.argmax())


def _route(segment_of: dict[int, Segment], name: str, centre: str) -> _Route | None:
    for numbers in itertools.product(body(name).naif_ids, body(centre).naif_ids):
        (up, root), (down, other_root) = (_ancestry(segment_of, number) for number in numbers)
        if root == other_root:
            added = {segment: 1.0 for segment in up if segment not in down}
            return added | {segment: -1.0 for segment in down if segment not in up}
    return None


def _ancestry(segment_of: dict[int, Segment], number: int) -> tuple[list[Segment], int]:
    """The segments from a body up to the root of the file's tree, and that root."""
    chain: list[Segment] = []
    while (segment := segment_of.get(number)) and segment not in chain:
        chain.append(segment)
        number = segment.centre
    return chain, number


def _unsupported(route: _Route) -> Segment | None:
    return next((segment for segment in route if segment.unsupported), None)
