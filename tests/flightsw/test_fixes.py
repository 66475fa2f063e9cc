"""The onboard fix and the estimates from fixes, against least squares done all at once."""

import math

import numpy as np
import pytest

import sim
from hw_model.errors import InputError
from sim.analysis import celestial_fix, covariance
from sim.flight.reports import Estimate, messages
from sim.ground.reference import Reference
from sim.scenario import load_scenario

YEAR_S = 365.25 * 86400
BOOK_ANGLES = [
    {"kind": "star-body", "body": "earth", "star": "Vega"},
    {"kind": "star-body", "body": "earth", "star": "Capella"},
    {"kind": "body-body", "body": "earth", "other": "sun"},
    {"kind": "star-body", "body": "moon", "star": "Sirius"},
    {"kind": "star-body", "body": "moon", "star": "Rigil Kentaurus"},
    {"kind": "diameter", "body": "earth"},
]


def fly(estimator, settings, seed=0, engine="float"):
    scenario = load_scenario("mars-1", {"filter.estimator": estimator} | settings)
    return sim.Flight(scenario, seed, engine).result()


def fixes_at(*years, angles=BOOK_ANGLES):
    return {
        "sightings": [angle | {"at_s": year * YEAR_S} for year in years for angle in angles],
        "burns": [],
        "sextant.sun_avoidance_deg": 0,
        "errors.injection.velocity_m_s": [1.0, 1.0, 1.0],
    }


@pytest.mark.parametrize("engine", ["float", "cycle"])
def test_the_fix_of_table_7_1(engine):
    result = fly("two-fixes", fixes_at(0.04), engine=engine)
    (fix,) = messages(result.downlink, "fix")
    assert (fix["angles"], result.computer["alarms"]) == (6, [])
    assert fix["sigma"] / 1000 == pytest.approx(2811, rel=0.005)
    assert fix["clock_sigma"] <= 1e-5 * 0.04 * YEAR_S


def test_a_fix_corrects_a_clock_that_is_hours_out():
    settings = fixes_at(0.04) | {"errors.clock": {"offset_s": 7200, "drift": 0}}
    flight = sim.Flight(
        load_scenario("mars-1", {"filter.estimator": "biased"} | settings), 1, "float"
    )
    (fix,) = messages(flight.result().downlink, "fix")
    ahead_s = flight.devices.clock.reading_s(0)
    assert abs(ahead_s) > 8 * fix["clock_sigma"]
    assert fix["clock_shift"] == pytest.approx(ahead_s, abs=3 * fix["clock_sigma"])


@pytest.mark.parametrize("estimator", ["two-fixes", "unbiased", "biased"])
def test_fix_by_fix_gives_the_books_sums_over_all_fixes(estimator):
    years = 0.01, 0.02, 0.04
    settings = fixes_at(*years) | {"errors.clock.drift": 0, "errors.injection.position_km": [9] * 3}
    result = fly(estimator, settings)
    scenario = result.scenario
    points = Reference(scenario.as_assumed()).at([0.0, *(year * YEAR_S for year in years)])
    estimates = [
        Estimate.from_telemetry(each, result.world)
        for each in messages(result.downlink, "estimate")
    ]

    # Each equation is divided by its error. The unknown is the deviation at the start.
    equations = [(np.eye(6)[:3] / 9, np.zeros(3))]
    for n, fix in enumerate(messages(result.downlink, "fix"), start=1):
        before = estimates[6 * n - 1]
        (reference,) = Reference(scenario.as_assumed()).at([before.time_s]).states
        found_km = (before.state - reference)[:3] + np.array(fix["shift"]) / 1000
        errors = celestial_fix(scenario, points.times_s[n], scenario.sightings[:6]).covariance
        whiten = np.linalg.inv(np.linalg.cholesky(errors[:3, :3]))
        equations.append((whiten @ points.transitions[n][:3], whiten @ found_km))
    if estimator == "two-fixes":
        equations = equations[-2:]
    if estimator == "biased":
        equations.append((np.eye(6)[3:] / 0.001, np.zeros(3)))
    rows, values = (np.concatenate(part) for part in zip(*equations, strict=True))
    weights = points.transitions[-1] @ np.linalg.pinv(rows)

    last = estimates[18]
    (reference,) = Reference(scenario.as_assumed()).at([last.time_s]).states
    off = last.state - reference - weights @ values
    assert last.sigma_km == pytest.approx(np.linalg.norm(weights[:3]), rel=0.01)
    assert last.sigma_m_s == pytest.approx(1000 * np.linalg.norm(weights[3:]), rel=0.01)
    assert math.hypot(*off[:3]) < 0.02 * last.sigma_km
    assert 1000 * math.hypot(*off[3:]) < 0.02 * last.sigma_m_s
    assert result.sigma_km == pytest.approx(covariance(scenario).sigma_km, rel=0.02)


def test_angles_to_one_body_are_no_fix_but_are_not_wasted():
    angles = [BOOK_ANGLES[0], BOOK_ANGLES[1], BOOK_ANGLES[0] | {"star": "Sirius"}]
    result, blind = fly("biased", fixes_at(0.04, angles=angles)), fly("biased", fixes_at())
    assert [alarm["name"] for alarm in result.computer["alarms"]] == ["fix_undetermined"]
    assert result.sigma_km < 0.9 * blind.sigma_km
    with pytest.raises(InputError, match=r"at 14\.61 d leave the position undetermined"):
        covariance(result.scenario)


def test_a_restart_within_a_fix_changes_nothing_much():
    settings = {"guidance.arrival": "fixed"}
    restart = {"faults": [{"kind": "restart", "at_s": 0.001 * YEAR_S + 20}]}
    calm, broken = (fly("unbiased", settings | more, engine="cycle") for more in ({}, restart))
    assert broken.computer["restarts"] == 1
    assert [fix["angles"] for fix in messages(broken.downlink, "fix")] == [6] * 4
    assert broken.miss_km == pytest.approx(calm.miss_km, abs=3)
