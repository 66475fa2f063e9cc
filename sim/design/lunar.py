"""One way to the Moon, from a parking orbit to a perilune, in a given time (Battin 5.5, 6.6).

The unknown is the excess velocity at the Moon, from whose hyperbola the path is followed back.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hw_model.errors import RunError
from sim import truth
from sim.astro import geometry
from sim.astro.checks import within
from sim.astro.conics import period_s, since_periapsis_s
from sim.astro.hyperbolas import Hyperbola, approach
from sim.common.arrays import Floats
from sim.common.units import DAY_S
from sim.design.circumlunar import FORCES, End, TimedState, by_conics, by_integration
from sim.design.corrections import Route
from sim.design.refinement import Ends
from sim.design.solving import find_root
from sim.design.transfers import Date, EphemerisFile, epoch_of
from sim.results.designs import LunarTransferJson

_EARTH = truth.body("earth")
_TIME_SCALE_S = 1e5
_TOLERANCE = 1e-9

_Follow = Callable[[truth.Ephemeris, TimedState, End], TimedState]


@dataclass(frozen=True, eq=False)
class LunarTransfer:
    route: Route
    approach: Hyperbola
    """It osculates at perilune."""

    def to_json(self) -> LunarTransferJson:
        route, mu = self.route, _EARTH.mu_km3_s2
        out, speed_km_s = truth.Elements.from_state(mu, route.state), math.hypot(*route.state[3:])
        return {
            "depart": route.start.iso(),
            "arrive": route.start.after(route.arrival_s).iso(),
            "days": route.arrival_s / DAY_S,
            "state": route.state.tolist(),
            "burnout_m_s": 1000 * speed_km_s,
            "injection_m_s": 1000 * (speed_km_s - math.sqrt(mu / out.periapsis_km)),
            "inclination_deg": math.degrees(out.inclination_rad),
            "approach": self.approach.to_json(),
        }


def lunar_transfer(
    depart: Date, days: float, ends: Ends | None = None, *, ephemeris: EphemerisFile = None
) -> LunarTransfer:
    """From a level injection at this date to a perilune so many days later, in `moon`'s forces.

    Of the two planes with the parking orbit's inclination, that nearer to the Moon's is taken.
    """
    ends = ends or Ends()
    arrival_s = DAY_S * within(days, 1, 6, "the time of a flight to the Moon, in days,")
    parking_km = within(ends.parking_km, 100, 2_000, "the height of the parking orbit, in km,")
    out_rad = math.radians(within(ends.inclination_deg, 0, 180, "an inclination, in degrees,"))
    sky = truth.Ephemeris(epoch_of(depart), ephemeris)
    sky.require(FORCES.perturbers, "earth", -8 * DAY_S, arrival_s)
    moon = sky.state("moon", "earth", arrival_s)
    side = math.copysign(1, geometry.roll_of(moon[:3], _EARTH.pole, np.cross(moon[:3], moon[3:])))
    injection = End(-1, _EARTH.radius_km + parking_km, 0.0, out_rad, side)

    def at_moon(v_inf_km_s: Floats) -> Hyperbola:
        return approach("moon", v_inf_km_s, ends.altitude_km, ends.arrival_inclination_deg)

    def start(v_inf_km_s: Floats, follow: _Follow) -> TimedState:
        perilune = TimedState(arrival_s, moon + at_moon(v_inf_km_s).periapsis_state)
        return follow(sky, perilune, injection)

    def solution(guess: Floats, follow: _Follow) -> Floats | None:
        def errors(v_inf_km_s: Floats) -> Floats:
            time_s, state = start(v_inf_km_s, follow)
            return np.array([*injection.errors(state), time_s / _TIME_SCALE_S])

        return find_root(errors, guess, _TOLERANCE)

    at_moon(guess := _first_guess(moon, injection, arrival_s))  # It checks the arrival's options.
    patched = solution(guess, by_conics)
    if (found := solution(guess if patched is None else patched, _in_full)) is None:
        raise RunError(
            "no flight to the Moon was found with this length, these heights and these"
            " inclinations; try 2 to 5 days, or a lower pass of the Moon"
        )
    path, state = at_moon(found), start(found, _in_full).state
    route = Route(
        description=f"To the Moon in {days:g} days, from burnout to a perilune"
        f" {path.altitude_km:,.0f} km up",
        start=sky.epoch,
        forces=FORCES,
        ephemeris=ephemeris,
        state=state,
        target="moon",
        arrival_s=arrival_s,
        aim_km=(moon + path.periapsis_state)[:3],
    )
    return LunarTransfer(route, path)


def _in_full(sky: truth.Ephemeris, perilune: TimedState, injection: End) -> TimedState:
    """Perigee is sought only from halfway, as the pass of the Moon may itself have one."""
    halfway_s = perilune.time_s / 2
    arc = truth.Propagator(FORCES, sky).propagate(perilune.state, perilune.time_s, halfway_s)
    return by_integration(sky, TimedState(halfway_s, arc.state), injection)


def _first_guess(moon: Floats, injection: End, arrival_s: float) -> Floats:
    """The excess velocity of the conic that reaches the Moon's centre on time."""
    from scipy.optimize import brentq

    mu, place, distance_km = _EARTH.mu_km3_s2, moon[:3], math.hypot(*moon[:3])
    across = np.cross(injection.momentum(place, 0), place) / distance_km**2

    def velocity(outward_km_s: float) -> Floats:
        return np.asarray(across + outward_km_s * place / distance_km)

    def late_s(outward_km_s: float) -> float:
        state = np.append(place, velocity(outward_km_s))
        if (since_s := since_periapsis_s(mu, state)) < 0:
            since_s += period_s(mu, state)
        return since_s - arrival_s

    return np.asarray(velocity(brentq(late_s, -1.0, 10.0)) - moon[3:])
