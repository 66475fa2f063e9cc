"""Sightings spread over a whole flight, so that the navigation error never grows for long."""

import math
from collections.abc import Sequence

import numpy as np

from hw_model.errors import InputError
from sim.common.arrays import Floats
from sim.forecast.moments import Moments, guidance_laws, trace
from sim.forecast.process_noise import noise_roots
from sim.forecast.sky import Sky
from sim.ground.reference import Reference
from sim.scenario import Scenario, Sighting

MARGIN_RAD = math.radians(2)
"""A planned sighting is so far inside each of the sextant's limits."""
NOTHING_VISIBLE = "nothing is ever visible; widen the sextant's limits or allow more stars"

_SLOTS_FOR_EACH = 4
_SAMPLES = 4000


def with_spread_sightings(
    scenario: Scenario,
    options: Sequence[Sighting],
    count: int,
    spacing_s: float,
    times_s: Floats | None = None,
) -> Scenario:
    """With so many of the options in place of its sightings, at given times or at chosen ones."""
    reference = Reference(scenario.as_assumed())
    if times_s is None:
        bodies = {each.body for each in options}
        times_s = _paced_slots_s(reference, bodies, count, spacing_s)
    sky = Sky(reference, scenario.errors, times_s, MARGIN_RAD)
    if not (sightings := _best_of_each_run(sky, options, count)):
        raise InputError(NOTHING_VISIBLE)
    return scenario.model_copy(update={"sightings": sightings})


def _paced_slots_s(reference: Reference, bodies: set[str], count: int, spacing_s: float) -> Floats:
    """Whole seconds from which to choose so many sightings, closest where a body goes by fastest.

    They are at least `spacing_s` from each other, from the burns and from both ends.
    """
    scenario, mission = reference.scenario, reference.scenario.mission
    times_s = np.linspace(0, mission.arrival_s, _SAMPLES)
    states, ephemeris = reference.states(times_s), reference.propagator.ephemeris
    relative = [states - ephemeris.state(body, mission.centre, times_s) for body in bodies]
    sizes = np.linalg.norm(np.reshape(relative, (len(bodies), -1, 2, 3)), axis=-1)
    pace = np.sqrt(np.max(sizes[..., 1] / sizes[..., 0], axis=0))
    taken_s = np.array([0.0, *(burn.at_s for burn in scenario.burns), mission.arrival_s])

    gaps_s = mission.arrival_s * pace.mean() / pace / (_SLOTS_FOR_EACH * count)
    while True:
        slots_s, time_s = [], 0.0
        while time_s < mission.arrival_s:
            if abs(taken_s - time_s).min() >= spacing_s:
                slots_s.append(time_s)
            time_s += math.ceil(max(spacing_s, float(np.interp(time_s, times_s, gaps_s))))
        if len(slots_s) >= count or gaps_s.max() <= spacing_s:
            break
        gaps_s /= 2
    if len(slots_s) < count:
        raise InputError(
            f"the flight has room for {len(slots_s)} sightings {spacing_s:g} s apart, not {count};"
            " lower --spacing-s or --sightings"
        )
    return np.array(slots_s)


def _best_of_each_run(sky: Sky, options: Sequence[Sighting], count: int) -> tuple[Sighting, ...]:
    """The best in each of `count` equal runs of the sky's times, if anything is visible in it.

    The best takes the greatest shares from two variances of position: the present one, and that
    which the estimate's errors will grow to by the next aim point. The scenario's burns are made.
    """
    reference = sky.reference
    visible, rows, noises = sky.measure_each(options)
    to_aim = reference.onwards(sky.points)[:, :3]
    walk = _Walk(sky)
    moments, at = Moments(reference, sky.errors, by_source=False), 0
    chosen: list[tuple[float, int]] = []
    for run in np.array_split(np.arange(len(sky.times_s)), count):
        trial, trial_at, best = moments, at, None
        for slot in run.tolist():
            trial, trial_at = walk.to_slot(trial, trial_at, slot)
            merits = _merits(trial.believed, rows[slot], to_aim[slot])
            # The same sighting at the same time would meet the same error, and tell nothing new.
            taken = [option for time_s, option in chosen if time_s == sky.times_s[slot]]
            merits[~visible[slot]] = merits[taken] = -1
            if merits.max() > (best[0] if best else -1):
                best = merits.max(), slot, int(merits.argmax()), trial, trial_at
        if best:
            _, slot, option, moments, at = best
            moments = moments.sighted(rows[slot, [option]], noises[slot, [option]])
            chosen.append((float(sky.times_s[slot]), option))
    return tuple(options[option].model_copy(update={"at_s": time_s}) for time_s, option in chosen)


def _merits(belief: Floats, rows: Floats, to_aim: Floats) -> Floats:
    seen = rows @ belief
    spreads = 1 + np.einsum("ni,ni->n", seen, rows)
    shares = [
        np.sum((seen[:, :6] @ goal.T) ** 2, axis=1) / (trace(goal @ belief[:6, :6] @ goal.T) or 1)
        for goal in (np.eye(3, 6), to_aim)
    ]
    return np.asarray(sum(shares) / spreads)


class _Walk:
    """The slots and the burns in order of time, and the coast that leads to each."""

    def __init__(self, sky: Sky) -> None:
        reference, self._slots = sky.reference, len(sky.times_s)
        self._burns_s = [burn.at_s for burn in reference.scenario.burns]
        events_s = np.concatenate([sky.times_s, self._burns_s])
        self._order = np.argsort(events_s, kind="stable")
        self._places = np.argsort(self._order)
        times_s = np.concatenate([[0.0], events_s[self._order]])
        self._coasts = [
            *zip(reference.coasts(times_s), noise_roots(reference, times_s), strict=True)
        ]
        self._laws = guidance_laws(reference, reference.at(self._burns_s))
        self._planned = reference.planned_km_s

    def to_slot(self, moments: Moments, done: int, slot: int) -> tuple[Moments, int]:
        """From after so many events to a slot. Also how many events are then done."""
        for step in range(done, end := self._places[slot] + 1):
            moments = moments.coasted(*self._coasts[step])
            if (burn := self._order[step] - self._slots) >= 0:
                planned = self._planned.get(self._burns_s[burn])
                moments, _ = moments.corrected(self._laws[burn], planned)
        return moments, int(end)
