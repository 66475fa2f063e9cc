"""What the flight software makes of each fault."""

import functools
import math

import numpy as np
import pytest

from sim import Flight, fly
from sim.flight.reports import messages
from tests.experiments.faults import Trunk, bit_flips, classify, restarts, wrong_stars

HOUR_S = 3600.0
SEED = 1
NO_BURN_ERRORS = {"errors__burn": {"size": 0, "direction_rad": 0}}


def alarms(result):
    return [(alarm.name, alarm.detail) for alarm in result.downlink.alarms]


def apart_km(one, other):
    return math.dist(one.truth["final_state"][:3], other.truth["final_state"][:3])


def speeds_m_s(result):
    return [math.hypot(*burn.delta_v_m_s) for burn in result.burns]


def believed_m_s(result):
    return np.array([burn["delta_v"] for burn in messages(result.downlink, "burn")])


@pytest.fixture(scope="module")
def trunk(short):
    return Trunk(short(), SEED)


@pytest.fixture(scope="module")
def calm_flight(short):
    """With no fault, on an engine, with all the errors or with some left out."""
    choices = {None: {}, "errors": {"errors__scale": 0}, "burn errors": NO_BURN_ERRORS}
    return functools.cache(
        lambda engine, without=None: fly(short(**choices[without]), SEED, engine)
    )


@pytest.mark.parametrize("when", ["awake", "in a filter update", "in a burn"])
def test_a_restart_repeats_no_sighting_or_burn(trunk, when):
    for case in restarts(trunk, when, 8):
        assert (case.restarts, case.repeated, case.lost_sightings) == (1, False, 0)
        assert case.moved_km < 0.1


def test_no_flip_in_standby_does_harm(trunk):
    outcomes = {case.outcome for case in bit_flips(trunk, "in standby", 20)}
    assert outcomes == {"harmless", "recovered"}


def test_a_bad_copy_is_mended_from_the_other_and_two_end_the_program(short, trunk):
    copy_a, copy_b = (Flight(short()).preparation.build.assembly.symbols[f"copy_{x}"] for x in "ab")
    first, second = ({"kind": "bit-flip", "at_h": 1, "address": at + 70} for at in (copy_a, copy_b))
    in_turn = fly(short(first, second | {"at_h": 1.3}), SEED)
    assert alarms(in_turn) == [("copy_corrupt", 0), ("copy_corrupt", 1)]
    assert apart_km(in_turn, trunk.result) < 0.1
    at_once = fly(short(first, second), SEED)
    assert (alarms(at_once)[-1], at_once.burns) == (("state_lost", 0), [])


@pytest.mark.parametrize(
    ("job", "run", "cycles", "variable"),
    [("next_event", 3, 30_000, "conic.position"), ("navigate", 2, 4_000, "estimate.position")],
)
def test_a_flip_in_a_job_is_caught_by_a_check_or_a_second_run(short, job, run, cycles, variable):
    def flown(**settings):
        settings = {f"program__settings__{name}": value for name, value in settings.items()}
        calm = fly(short(**settings), SEED)
        span = [span for span in calm.downlink.spans if span.name == job][run]
        at_s = (span.begin_cycle + cycles) * calm.scenario.computer.profile.cycle_time_s
        flip = {"kind": "bit-flip", "variable": variable, "word": 1, "bit": 14}
        result = fly(short(flip | {"at_s": at_s}, **settings), SEED)
        assert alarms(calm) == []
        return classify(bool(alarms(result)), apart_km(result, calm)), alarms(result)

    assert flown(checks_records=False) == ("silently wrong", [])
    assert flown() == ("recovered", [("records_corrupt", 0)])
    assert flown(runs_twice=True) == ("recovered", [("runs_differ", 1)])


COUNTING_KEPLER = """
from flightsw.language import Record, routine
from flightsw.public import MOON, Real, RealVector, kepler


class Tally(Record):
    calls: int


tally = Tally()


@routine
def counted(
    mu: Real, position: RealVector, velocity: RealVector, elapsed_s: Real, guess: Real
) -> tuple[RealVector, RealVector, Real]:
    tally.calls += 1
    return kepler(mu, position, velocity, elapsed_s, guess)


PROGRAM = MOON.replacing(kepler, counted)
"""


def test_a_users_routine_may_change_a_record_within_a_coast(short, calm_flight, tmp_path):
    (file := tmp_path / "counting.py").write_text(COUNTING_KEPLER)
    own, calm = {"program__file": str(file)}, calm_flight("float")
    assert alarms(fly(short(**own), SEED, "float")) == []
    # With the check forced on, a coast is undone once and then trusted.
    checked = fly(short(**own, program__settings__checks_records=True), SEED, "float")
    assert set(alarms(checked)) == {("records_corrupt", 0)}
    assert len(checked.downlink.records) == len(calm.downlink.records)
    assert apart_km(checked, calm) < 0.1


def test_running_twice_reports_each_thing_once(short, calm_flight, engine):
    twice = fly(short(program__settings__runs_twice=True), SEED, engine)
    once = calm_flight(engine)
    assert [each.name for each in twice.downlink.records] == [
        each.name for each in once.downlink.records
    ]
    assert apart_km(twice, once) < 0.1


def test_a_wrong_star_costs_only_its_sighting(short, engine):
    # The engines may round an angle apart, and the usual quantum moves this arrival by 0.4 km.
    short = functools.partial(short, sextant__quantum_rad=2**-26)
    result = fly(short({"kind": "wrong-star", "at_h": 1}), SEED, engine)
    assert (alarms(result), result.sightings) == ([("sighting_refused", 2)], 3)
    others = [each for each in short().to_table()["sightings"] if each["star"] != "Deneb"]
    assert apart_km(result, fly(short(sightings=others), SEED, "float")) < 0.2


def test_a_wrong_star_changes_the_miss_but_does_not_treble_it(short):
    calm_km, faulted_km = wrong_stars(short(), 8, "float")
    assert calm_km != faulted_km < 3 * calm_km


@pytest.mark.parametrize("at_s", [HOUR_S, 1.2 * HOUR_S - 0.2])
def test_an_outage_is_reported_and_slept_through(short, engine, at_s):
    result = fly(short({"kind": "sextant-outage", "at_s": at_s, "duration_h": 1}), SEED, engine)
    assert alarms(result) == [("sighting_lost", 2), ("sighting_lost", 3)]
    assert (result.failure, result.sightings, len(result.burns)) == (None, 2, 2)
    assert result.computer["cycles_executed"] < 0.02 * result.computer["cycles_elapsed"]


@pytest.mark.parametrize(("at_h", "by_s"), [(1.6, 500), (1.6, 9000), (3.5, 1), (0.2, -300)])
def test_a_jump_of_the_clock_is_measured_and_taken_out(short, calm_flight, engine, at_h, by_s):
    jump = {"kind": "clock-jump", "at_h": at_h, "by_s": by_s}
    result = fly(short(jump, errors__scale=0), SEED, engine)
    assert alarms(result)[0] == ("clock_jumped", by_s)
    assert {name for name, _ in alarms(result)[1:]} <= ({"deadline_missed"} if by_s < 0 else set())
    assert result.sightings == 4
    calm = calm_flight(engine, "errors")
    assert result.knowledge_km < calm.knowledge_km + 0.1
    # A clock that is set back makes a sighting late, whose angle then rounds differently.
    assert by_s < 0 or result.knowledge_km > calm.knowledge_km - 0.1
    last = messages(result.downlink, "sighting")[-1]
    assert last["time"] == pytest.approx(3 * HOUR_S, abs=0.01)


def test_a_jump_within_a_burn_leaves_it_whole(short, calm_flight, engine):
    result = fly(short({"kind": "clock-jump", "at_h": 2, "by_s": 100}), SEED, engine)
    calm = calm_flight(engine)
    assert alarms(result) == [("clock_jumped", 100)]
    assert result.burns[0].duration_s == pytest.approx(calm.burns[0].duration_s, abs=0.003)
    assert believed_m_s(result)[0] == pytest.approx(believed_m_s(calm)[0], abs=0.01)


def test_drift_that_the_filter_is_told_of_is_no_jump(short):
    drifting = short(errors__clock={"offset_s": 5, "drift": 1e-3}, filter__states=["clock"])
    assert "clock_jumped" not in dict(alarms(fly(drifting, SEED, "float")))


def test_a_stuck_valve_is_reported_and_its_burn_known(short, calm_flight, engine):
    stuck = {"kind": "thruster-stuck", "at_h": 1, "overrun_s": 3}
    result = fly(short(stuck, **NO_BURN_ERRORS), SEED, engine)
    calm = calm_flight(engine, "burn errors")
    assert alarms(result) == [("burn_overran", 1)]
    assert result.burns[0].duration_s == pytest.approx(calm.burns[0].duration_s + 3, abs=0.002)
    applied = np.array([burn.delta_v_m_s for burn in result.burns])
    assert believed_m_s(result) == pytest.approx(applied, abs=0.01)
    assert result.miss_km == pytest.approx(calm.miss_km, abs=1)


def test_a_valve_that_never_closes_is_reported_before_the_tanks_are_dry(short):
    result = fly(short({"kind": "thruster-stuck", "at_h": 1, "overrun_h": 1}), SEED, "float")
    assert alarms(result) == [("burn_overran", 1)]
    assert "the propellant ran out" in result.failure


def test_a_dead_thruster_is_reported_and_the_next_burn_makes_up_for_it(short, engine):
    result = fly(short({"kind": "thruster-dead", "at_h": 1, "duration_h": 2}), SEED, engine)
    assert alarms(result) == [("thrust_wrong", 1)]
    assert believed_m_s(result)[0].tolist() == [0, 0, 0]
    assert apart_km(result, fly(short(burns=[{"at_h": 4}]), SEED, "float")) < 5
    assert result.knowledge_km < 3 * result.sigma_km


@pytest.mark.parametrize("at_s", [HOUR_S, 2 * HOUR_S - 1])
def test_a_weak_burn_is_cut_off_by_the_accelerometers(short, calm_flight, engine, at_s):
    weak = {"kind": "thruster-dead", "at_s": at_s, "share": 0.5}
    result = fly(short(weak, **NO_BURN_ERRORS), SEED, engine)
    calm = calm_flight(engine, "burn errors")
    assert alarms(result)[0] == ("thrust_wrong", 1)
    assert result.burns[0].duration_s > 1.4 * calm.burns[0].duration_s
    assert speeds_m_s(result)[0] == pytest.approx(speeds_m_s(calm)[0], abs=0.02)
    assert believed_m_s(result)[0] == pytest.approx(result.burns[0].delta_v_m_s, abs=0.01)


def test_every_burn_can_be_cut_off_by_them_restarts_or_not(short, engine):
    def first_m_s(*faults, size, **settings):
        errors = {"errors__burn": {"size": size, "direction_rad": 0}}
        return speeds_m_s(fly(short(*faults, **errors, **settings), SEED, engine))[0]

    wanted_m_s = first_m_s(size=0)
    assert abs(first_m_s(size=0.1) - wanted_m_s) > 0.3
    restart_faults = [
        {"kind": "restart", "at_s": 2 * HOUR_S + 0.77 * step} for step in range(-4, 4)
    ]
    for faults in [], restart_faults:
        found_m_s = first_m_s(*faults, size=0.1, program__settings__cutoff_by_accelerometers=True)
        assert found_m_s == pytest.approx(wanted_m_s, abs=0.05)


BUSY = """
from flightsw.executive import cancel, now, start_at
from flightsw.language import job, sqrt
from flightsw.programs.moon import PROGRAM as MOON


@job(1, at_power_up=True)
def switch_on() -> None:
    start_at(display, 7185.0)


@job(1, period_s=2.0, sheddable=True)
def display() -> None:
    root = 2.0
    for _ in range(80):
        root = sqrt(root + 1.0)
    if now() > 7208.0:
        cancel(display)


PROGRAM = MOON.adding(switch_on, display)
"""


def test_a_storm_sheds_the_least_job_and_spares_the_burn(short, tmp_path):
    (tmp_path / "busy.py").write_text(BUSY)
    program = {"program__file": str(tmp_path / "busy.py")}
    storm = {"kind": "counter-storm", "at_s": 7184, "duration_s": 20, "share": 0.7}
    calm, result = fly(short(**program), SEED), fly(short(storm, **program), SEED)

    def shed_by(result, time_s):
        found = result.computer["alarms"]
        return [it["place"] for it in found if it["name"] == "job_shed" and it["time_s"] < time_s]

    assert shed_by(calm, 7204) == []
    assert set(shed_by(result, 7204)) == {"display"}
    assert result.burns[0].duration_s == pytest.approx(calm.burns[0].duration_s, abs=0.02)
