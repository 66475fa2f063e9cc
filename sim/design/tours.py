"""Round trips that turn at each planet by its gravity alone (Battin 5.4)."""

import contextlib
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hw_model.errors import InputError, RunError
from sim import truth
from sim.astro.checks import positive
from sim.astro.hyperbolas import Hyperbola
from sim.common.arrays import Floats
from sim.common.units import DAY_S
from sim.design.transfers import Date, EphemerisFile, Transfer, epoch_of, legs, planet
from sim.results.designs import TourJson

MAX_LEGS = 6

_CONICS = [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1)]
"""What a leg may be: its whole revolutions, and which of their solutions."""
_CHOICES_TRIED = 6
_MATCH_KM_S = 1e-7


@dataclass(frozen=True, eq=False)
class Tour:
    legs: tuple[Transfer, ...]

    @property
    def flybys(self) -> list[Hyperbola]:
        """The passes at which each planet turns the velocity as the next leg needs."""
        return [
            Hyperbola.between(truth.body(to.target), to.v_inf_arrival_km_s, on.v_inf_departure_km_s)
            for to, on in itertools.pairwise(self.legs)
        ]

    @property
    def flyby_altitudes_km(self) -> list[float]:
        return [each.altitude_km for each in self.flybys]

    def to_json(self) -> TourJson:
        return {
            "legs_days": [leg.days for leg in self.legs],
            "flyby_altitudes_km": self.flyby_altitudes_km,
            "legs": [leg.to_json() for leg in self.legs],
        }


def flyby(
    planets: Sequence[str],
    depart: Date,
    speed_km_s: float,
    guesses_days: Sequence[float],
    *,
    ephemeris: EphemerisFile = None,
) -> Tour:
    """The tour nearest to the guesses that leaves at this excess speed and needs no more thrust."""
    stops = [planet(name) for name in planets]
    if not 2 <= len(stops) - 1 <= MAX_LEGS:
        raise InputError(f"a tour names 3 to {MAX_LEGS + 1} planets, as in: earth venus earth")
    if len(guesses_days) != len(stops) - 1:
        raise InputError(f"{len(stops) - 1} legs need as many guesses, not {len(guesses_days)}")
    guesses = np.array([positive(days, "the days of a leg") for days in guesses_days])
    speed_km_s = positive(speed_km_s, "the speed of departure")
    sky = truth.Ephemeris(epoch_of(depart), ephemeris)
    sky.require(stops, "sun", 0.0, guesses.sum() * DAY_S)
    from scipy.optimize import root

    def tour(days: Floats, conics: Sequence[tuple[int, int]]) -> Tour:
        starts = np.cumsum(days) - days
        return Tour(
            tuple(
                legs(sky, stops[n], stops[n + 1], float(starts[n]), float(days[n]), turns)[which]
                for n, (turns, which) in enumerate(conics)
            )
        )

    def mismatch_km_s(days: Floats, conics: Sequence[tuple[int, int]]) -> Floats:
        flown = tour(days, conics).legs
        given = [speed_km_s, *(math.hypot(*leg.v_inf_arrival_km_s) for leg in flown[:-1])]
        pairs = zip(flown, given, strict=True)
        return np.array([math.hypot(*leg.v_inf_departure_km_s) - speed for leg, speed in pairs])

    choices = []
    for conics in itertools.product(_CONICS, repeat=len(guesses)):
        with contextlib.suppress(InputError):  # No time for the revolutions.
            choices.append((math.hypot(*mismatch_km_s(guesses, conics)), conics))
    found = []
    for _, conics in sorted(choices)[:_CHOICES_TRIED]:
        with contextlib.suppress(InputError):  # The search has left the range of these conics.
            days = root(mismatch_km_s, guesses, args=(conics,), tol=1e-13).x
            if abs(mismatch_km_s(days, conics)).max() < _MATCH_KM_S:
                found.append((math.hypot(*(days - guesses)), tour(days, conics)))
    if not found:
        raise RunError("no tour is near these guesses; try other days, or a higher speed")
    nearest = min(found, key=lambda each: each[0])[1]
    for leg, altitude_km in zip(nearest.legs, nearest.flyby_altitudes_km, strict=False):
        if altitude_km <= 0:
            days_text = ", ".join(f"{each.days:.1f}" for each in nearest.legs)
            raise RunError(
                f"the nearest tour, with legs of {days_text} days, would pass "
                f"{-altitude_km:,.0f} km below the surface of {leg.target}; try other days"
            )
    return nearest
