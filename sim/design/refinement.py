"""A transfer or a tour in the full force model, from burnout to the last periapsis (Battin 6.6).

The path is flown both ways from each periapsis, and the hyperbolas are varied until the halves of
every leg meet. Flown in one piece it would be far too sensitive to be solved.
"""

import dataclasses
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hw_model.errors import RunError
from sim import truth
from sim.astro.checks import within
from sim.astro.geometry import roll_for
from sim.astro.hyperbolas import PARKING_DEG, PARKING_KM, PERIAPSIS_KM, Hyperbola, approach
from sim.common.arrays import Floats
from sim.common.units import DAY_S
from sim.design.solving import find_root
from sim.design.tours import Tour
from sim.design.transfers import EphemerisFile, Transfer
from sim.results.designs import Burnout, EndsJson, PassJson, RefinedJson

_ALWAYS_PULLING = ("venus", "earth", "moon", "mars", "jupiter")
_GAP_KM_S = 1e-8
"""Between the halves of a leg: in velocity, and in position over the time of a half."""
_TIME_SCALE_S = 1e6


@dataclass(frozen=True, eq=False)
class Pass:
    time_s: float
    hyperbola: Hyperbola
    """It osculates at periapsis. That of the departure is flown backwards."""

    def state(self, sky: truth.Ephemeris) -> Floats:
        """At periapsis, about the Sun."""
        local = self.hyperbola.periapsis_state
        local[3:] *= 1 if self.time_s else -1
        return sky.state(self.hyperbola.body.name, "sun", self.time_s) + local


@dataclass(frozen=True, eq=False)
class RefinedPath:
    departure: truth.Epoch
    forces: truth.ForceModel
    ephemeris: EphemerisFile
    passes: tuple[Pass, ...]
    """Burnout, each flyby and the arrival."""

    @property
    def states(self) -> Floats:
        """At each pass, about the Sun."""
        sky = truth.Ephemeris(self.departure, self.ephemeris)
        return np.array([each.state(sky) for each in self.passes])

    def to_json(self) -> RefinedJson:
        first, *later = self.passes
        passes = list(map(self._pass_json, later))
        return {**_burnout(first.hyperbola), "state": self.states[0].tolist(), "passes": passes}

    def _pass_json(self, near: Pass) -> PassJson:
        date = self.departure.after(near.time_s).iso()
        return {"date": date, "days": near.time_s / DAY_S, **near.hyperbola.to_json()}


@dataclass(frozen=True)
class Ends:
    """How a flight between planets begins and ends. Inclinations are to the planets' equators.

    Where an asymptote does not allow an inclination, the nearest that it allows is taken.
    """

    parking_km: float = PARKING_KM
    inclination_deg: float = PARKING_DEG
    altitude_km: float = PERIAPSIS_KM
    """Of the last periapsis."""
    arrival_inclination_deg: float = 0.0

    def __post_init__(self) -> None:
        within(self.inclination_deg, 0, 180, "an inclination, in degrees,")

    def hyperbolas(self, design: Transfer | Tour) -> tuple[Hyperbola, Hyperbola]:
        """That of the departure, flown backwards, and that of the arrival."""
        first, last = _legs(design)[0], _legs(design)[-1]
        backwards = -first.v_inf_departure_km_s, self.parking_km, 180 - self.inclination_deg
        arriving = last.v_inf_arrival_km_s, self.altitude_km, self.arrival_inclination_deg
        return approach(first.origin, *backwards), approach(last.target, *arriving)

    def to_json(self, design: Transfer | Tour) -> EndsJson:
        leaving, arriving = self.hyperbolas(design)
        return {**_burnout(leaving), "approach": arriving.to_json()}


def refine(
    design: Transfer | Tour, ends: Ends | None = None, *, ephemeris: EphemerisFile = None
) -> RefinedPath:
    """The coast from a parking orbit to a periapsis, on the design's first and last dates."""
    ends, legs = ends or Ends(), _legs(design)
    leaving, arriving = ends.hyperbolas(design)
    hyperbolas = [leaving, *(design.flybys if isinstance(design, Tour) else ()), arriving]
    times_s = itertools.accumulate((leg.days * DAY_S for leg in legs), initial=0.0)
    passes = list(map(Pass, times_s, hyperbolas))
    visited = [each.body for each in hyperbolas]
    forces = truth.ForceModel(
        "sun",
        list(dict.fromkeys([*_ALWAYS_PULLING, *(body.name for body in visited)])),
        {body.name: 2 for body in visited if body.zonals},
    )
    propagator = truth.Propagator(forces, truth.Ephemeris(legs[0].departure, ephemeris))
    for _ in range(2):  # The first round moves the asymptotes, and with them the inclinations.
        passes[0] = _inclined(passes[0], 180 - ends.inclination_deg)
        passes[-1] = _inclined(passes[-1], ends.arrival_inclination_deg)
        passes = _joined(propagator, passes)
    for each in passes:
        if (height_km := each.hyperbola.altitude_km) <= 0:
            raise RunError(
                f"in the full force model the tour would pass {-height_km:,.0f} km below the"
                f" surface of {each.hyperbola.body.name}; try other days"
            )
    return RefinedPath(legs[0].departure, forces, ephemeris, tuple(passes))


def _legs(design: Transfer | Tour) -> tuple[Transfer, ...]:
    return design.legs if isinstance(design, Tour) else (design,)


def _burnout(backwards: Hyperbola) -> Burnout:
    return {
        "burnout_m_s": 1000 * backwards.periapsis_km_s,
        "injection_m_s": 1000 * backwards.capture_km_s(),
        "inclination_deg": 180 - backwards.to_json()["inclination_deg"],
    }


def _inclined(end: Pass, inclination_deg: float) -> Pass:
    path = end.hyperbola
    roll_rad = roll_for(path.v_inf_km_s, path.body.pole, math.radians(inclination_deg))
    return Pass(end.time_s, dataclasses.replace(path, roll_rad=roll_rad))


def _joined(propagator: truth.Propagator, passes: Sequence[Pass]) -> list[Pass]:
    """Each leg has six conditions: each end varies its excess velocity, and a flyby everything."""
    halves: dict[tuple[bytes, float], Floats] = {}

    def varied(changes: Floats) -> list[Pass]:
        rows = np.insert(changes, [3] * 3 + [len(changes)] * 3, 0.0).reshape(-1, 6)
        return list(map(_changed, passes, rows))

    def half(start: Pass, to_s: float) -> Floats:
        state = start.state(propagator.ephemeris)
        if (key := (state.tobytes(), to_s)) not in halves:  # A trial changes only one pass.
            halves[key] = propagator.propagate(state, start.time_s, to_s).state
        return halves[key]

    def gaps(changes: Floats) -> Floats:
        trial, found = varied(changes), []
        for leg, (start, end) in enumerate(itertools.pairwise(passes)):
            half_s = (end.time_s - start.time_s) / 2
            gap = half(trial[leg], end.time_s - half_s) - half(trial[leg + 1], end.time_s - half_s)
            found += [gap[:3] / half_s, gap[3:]]
        return np.concatenate(found)

    changes = find_root(gaps, np.zeros(6 * len(passes) - 6), _GAP_KM_S)
    if changes is None:
        raise RunError(
            "no path in the full force model is near these conics, as happens when a leg is"
            " close to half a revolution or passes the Moon; move a date by a few days"
        )
    return varied(changes)


def _changed(old: Pass, changes: Floats) -> Pass:
    path, (growth, roll_rad, delay) = old.hyperbola, changes[3:].tolist()
    periapsis_km = path.periapsis_km * math.exp(growth)
    new = Hyperbola(
        path.body, path.v_inf_km_s + changes[:3], periapsis_km, path.roll_rad + roll_rad
    )
    return Pass(old.time_s + delay * _TIME_SCALE_S, new)
