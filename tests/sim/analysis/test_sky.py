"""The ground's model of each measurement, against the sextant in the true world."""

import itertools
import math

import numpy as np
import pytest

from hw_model.devices import wiring
from hw_model.devices.clock import Clock
from hw_model.devices.device import Bus
from hw_model.devices.noise import Noise
from hw_model.devices.sextant import Sextant
from hw_model.devices.wiring import Body, SextantStatus
from hw_model.errors import InputError
from sim import truth
from sim.flight.world import TrueWorld
from sim.forecast.sky import BIAS, CLOCK_DRIFT, CLOCK_OFFSET, Sky, mark_time_s
from sim.ground.reference import Reference
from sim.scenario import Sighting, load_scenario
from tests.hw_model.scripted_board import ScriptedBoard

CYCLE_S = 1e-6
LANDMARKS = {
    "Quito": {"body": "earth", "latitude_deg": -0.2, "longitude_deg": -78.5, "height_km": 2.8},
    "Tycho": {"body": "moon", "latitude_deg": -43.3, "longitude_deg": -11.2},
}
SIGHTINGS = [
    Sighting(at_h=2, kind="star-horizon", body="earth", star="Pollux"),
    Sighting(at_h=62, kind="star-far-horizon", body="moon", star="Regulus"),
    Sighting(at_h=30, kind="star-body", body="moon", star="Antares"),
    Sighting(at_h=20, kind="body-body", body="sun", other="earth"),
    Sighting(at_h=40, kind="body-body", body="earth", other="moon"),
    Sighting(at_h=1, kind="diameter", body="earth"),
    Sighting(at_h=3, kind="star-landmark", body="earth", landmark="Quito", star="Sirius"),
    Sighting(at_h=58, kind="star-landmark", body="moon", landmark="Tycho", star="Vega"),
    Sighting(at_h=10, kind="range", body="earth"),
    Sighting(at_h=61, kind="range-rate", body="moon"),
]


def scenario_of(settings=None):
    plain = {"landmarks": LANDMARKS, "mission.aim_km": "coast"}
    return load_scenario("moon", plain | (settings or {}))


def reference_of(settings=None):
    return Reference(scenario_of(settings).as_assumed())


ERRORS = scenario_of().errors


def marked(reference, sighting, deviation=0.0, offset_s=0.0, drift=0.0, bias_rad=0.0, seed=None):
    """The sextant after a sighting, from a flight that is so far off the reference at its time."""
    scenario, propagator = reference.scenario, reference.propagator
    state = reference.at([sighting.at_s]).states[0] + deviation
    world = TrueWorld(scenario, propagator, propagator.propagate(state, sighting.at_s, 0).state)
    board, limits = ScriptedBoard(CYCLE_S), scenario.sextant
    bus = Bus(board, world, Noise(seed or 0, scale=seed is not None), CYCLE_S)
    errors = ERRORS.sextant
    sextant = Sextant(
        bus,
        Clock(bus, offset_s=offset_s, drift=drift),
        max_angle_rad=math.radians(limits.max_angle_deg),
        sun_avoidance_rad=math.radians(limits.sun_avoidance_deg),
        needs_lit_horizon=limits.needs_lit_horizon,
        bias_rad=bias_rad,
        angle_sigma_rad=errors.angle_rad,
        horizon_sigmas_m=[1000 * errors.horizon_km.get(body.name.lower(), 0) for body in Body],
    )
    board.write(0, wiring.SEXTANT_KIND, sighting.measurement)
    board.write(0, wiring.SEXTANT_BODY, Body[sighting.body.upper()])
    if sighting.star or sighting.other:
        other = truth.star(sighting.star).number if sighting.star else Body[sighting.other.upper()]
        board.write(0, wiring.SEXTANT_TARGET, other)
    if sighting.landmark:
        board.write(0, wiring.SEXTANT_LANDMARK, scenario.landmark_number(sighting.landmark))
    board.write(0, wiring.SEXTANT_DUE, sighting.at_s)
    board.run(1, lambda _, channel, digit: bus.latches.__setitem__(channel, digit))
    sextant.commands()[wiring.SEXTANT_REQUEST](0, 1)
    while sextant.outcome == SextantStatus.BUSY:
        sextant.act(sextant.due)
    return sextant


def reading(reference, sighting, **errors):
    sextant = marked(reference, sighting, **errors)
    assert sextant.outcome == SextantStatus.MARKED
    if sighting.kind == "occultation":
        return sextant.mark_time_s
    return sextant.value / (1000 if sighting.kind.startswith("range") else 1)


def slope(reference, sighting, name, step):
    ahead, behind = (reading(reference, sighting, **{name: sign * step}) for sign in (1, -1))
    return (ahead - behind) / (2 * np.linalg.norm(step))


@pytest.mark.parametrize("sighting", SIGHTINGS, ids=lambda each: f"{each.kind} {each.body}")
def test_a_sensitivity_is_the_slope_of_the_sextants_reading(sighting):
    reference = reference_of()
    model = Sky(reference, ERRORS, [sighting.at_s]).measure(sighting)
    (b,) = model.sensitivities
    assert model.values[0] == pytest.approx(reading(reference, sighting), rel=1e-8)
    steps = np.diag([1, 1, 1, 1e-3, 1e-3, 1e-3])
    slopes = np.array([slope(reference, sighting, "deviation", step) for step in steps])
    assert b[:6] @ steps == pytest.approx(slopes @ steps, abs=1e-5 * max(abs(slopes @ steps)))
    assert b[BIAS] == pytest.approx(slope(reference, sighting, "bias_rad", 1e-4))
    assert b[CLOCK_OFFSET] == pytest.approx(slope(reference, sighting, "offset_s", 1), rel=1e-4)
    assert b[CLOCK_DRIFT] == pytest.approx(slope(reference, sighting, "drift", 1e-5), rel=1e-4)


def test_an_occultation_comes_when_the_elevation_that_is_modelled_reaches_zero():
    reference = reference_of()
    sky = Sky(reference, ERRORS, np.arange(0.1, 62.5, 0.1) * 3600)
    for body, star in itertools.product(("moon", "earth"), truth.STARS):
        watch = Sighting(at_s=0, kind="occultation", body=body, star=star.name)
        if len(crossings := np.flatnonzero(np.diff(sky.measure(watch).values > 0))):
            break
    watch = watch.model_copy(update={"at_s": round(sky.times_s[crossings[0]]) - 60.0})
    time_s = mark_time_s(reference, ERRORS, watch)
    assert time_s == pytest.approx(reading(reference, watch), abs=0.01)

    # Equation 7.5, with the deviation carried from the start of the watch to the mark.
    (b,) = Sky(reference, ERRORS, [time_s]).measure(watch).sensitivities
    start, mark = reference.at([watch.at_s, time_s]).transitions
    delays_s = (b[:6] @ mark @ np.linalg.inv(start) / b[CLOCK_OFFSET])[:3]
    slopes = [slope(reference, watch, "deviation", step) for step in np.eye(6)[:3]]
    assert delays_s == pytest.approx(slopes, abs=1e-3 * max(np.abs(slopes)))
    assert b[BIAS] == slope(reference, watch, "bias_rad", 1e-3) == 0
    assert slope(reference, watch, "offset_s", 1) == pytest.approx(1, abs=1e-3)

    never = Sighting(at_h=30, kind="occultation", body="earth", star="Polaris")
    assert mark_time_s(reference, ERRORS, never) is None
    assert marked(reference, never).outcome == SextantStatus.NOT_VISIBLE


def test_the_ground_knows_what_the_sextant_can_see():
    limits = {"max_angle_deg": 110, "sun_avoidance_deg": 30, "needs_lit_horizon": True}
    reference = reference_of({"sextant": limits})
    sky = Sky(reference, ERRORS, [300, 1800, 9000, 50_000, 150_000, 224_000, 225_600])
    verdicts = []
    for sighting, star in itertools.product(SIGHTINGS, ("Aldebaran", "Antares", "Spica", "Altair")):
        sighting = sighting.model_copy(update={"star": sighting.star and star})
        for at_s, visible in zip(sky.times_s, sky.measure(sighting).visible, strict=True):
            sextant = marked(reference, sighting.model_copy(update={"at_s": at_s}))
            assert visible == (sextant.outcome == SextantStatus.MARKED), (sighting, at_s)
            verdicts.append(visible)
    assert 0.2 < np.mean(verdicts) < 0.8


def test_the_modelled_noise_is_the_sextants():
    reference, sighting = reference_of({"sextant.quantum_rad": 0}), SIGHTINGS[7]
    model = Sky(reference, ERRORS, [sighting.at_s]).measure(sighting)
    sextant = marked(reference, sighting, seed=1)
    error_rad = math.sqrt(model.true_variances.sum()) * Noise(1).normal(sextant.stream)[0]
    assert sextant.value - model.values[0] == pytest.approx(error_rad, rel=1e-4)


def test_the_moons_prime_meridian_faces_the_earth():
    ephemeris, times_s = load_scenario("moon").ephemeris(), np.arange(30) * 86400.0
    ups = truth.surface_state("moon", 0, 0, 0, ephemeris.epoch, times_s)[:, :3] / 1738
    earths = ephemeris.position("earth", "moon", times_s)
    cosines = (ups * earths).sum(axis=1) / np.linalg.norm(earths, axis=1)
    assert cosines.min() > math.cos(math.radians(12))  # The librations.


def test_a_landmark_of_another_body_is_refused():
    wrong = SIGHTINGS[6].model_copy(update={"body": "moon"})
    assert marked(reference_of(), wrong).outcome == SextantStatus.BAD_REQUEST
    with pytest.raises(InputError, match=r"moon has no landmark 'Quito'.*sightings\[0\]"):
        reference_of({"sightings": [wrong.model_dump(exclude_none=True)]})
