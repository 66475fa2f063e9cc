"""The devices, between a scripted board and a world with closed forms."""

import json
import math

import numpy as np
import pytest
from scipy import stats

from hw_model.devices import wiring
from hw_model.devices.accelerometers import Accelerometers
from hw_model.devices.clock import Clock
from hw_model.devices.device import Bus
from hw_model.devices.harness import Harness
from hw_model.devices.noise import Noise
from hw_model.devices.sextant import Sextant
from hw_model.devices.thrusters import Thrusters
from hw_model.devices.wiring import Body, Measurement, SextantStatus, ThrusterStatus
from tests.hw_model.scripted_board import ScriptedBoard

CYCLE_S = 1e-5
TICK_S = 2.0**wiring.TIME_QUANTUM_LOG2
MASS_KG = 1000.0
RANGE_M = 2e7


def in_plane(degrees):
    return np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees)), 0.0])


class FlatWorld:
    """The Earth along x, 30° in radius; the Moon at 90°; star n at n degrees. Nothing orbits."""

    obstacles = (Body.EARTH, Body.MOON)

    def __init__(self):
        self.sun_deg = 120
        self.receding_m_s = 0.0
        self.pushes = []

    def radius_m(self, body):
        return {Body.EARTH: RANGE_M / 2, Body.MOON: 1e7}.get(body, 7e8)

    def star(self, number):
        return in_plane(number) if 0 <= number < 360 else None

    def relative_state(self, body, time_s):
        if body == Body.EARTH:
            velocity = np.array([self.receding_m_s, 0, 0])
            return RANGE_M * in_plane(0) + velocity * time_s, velocity
        far = {Body.MOON: 4e8 * in_plane(90), Body.SUN: 1.5e11 * in_plane(self.sun_deg)}
        return far.get(body, 5e12 * in_plane(200)), np.zeros(3)

    def set_thrust(self, time_s, force_n, impulse=1.0):
        self.pushes.append((time_s, np.zeros(3) if force_n is None else force_n))

    def sensed_velocity(self, time_s):
        ends = [start for start, _ in self.pushes[1:]] + [time_s]
        spans = zip(self.pushes, ends, strict=True)
        return sum(force * (end - start) for (start, force), end in spans) / MASS_KG


class Bench(Harness):
    def __init__(self, seed=0):
        self.board, self.world = ScriptedBoard(CYCLE_S), FlatWorld()
        bus = Bus(self.board, self.world, Noise(seed), CYCLE_S)
        clock, accelerometers = Clock(bus), Accelerometers(bus)
        thrusters = Thrusters(bus, clock, accelerometers, 2000.0, 20.0, 0.05)
        super().__init__(bus, clock, Sextant(bus, clock, latency_s=0.1), thrusters, accelerometers)

    @property
    def now_s(self):
        return self.board.cycle * CYCLE_S

    def run(self, time_s):
        while self.board.cycle < (until := round(time_s / CYCLE_S)):
            self.board.run(min(until, self.update_due()), self.output)
            self.catch_up(self.board.cycle)

    def ask(self, kind, body=Body.EARTH, target=0, due_s=None):
        self.board.write(self.now_s, wiring.SEXTANT_KIND, kind)
        self.board.write(self.now_s, wiring.SEXTANT_BODY, body)
        self.board.write(self.now_s, wiring.SEXTANT_TARGET, target)
        if due_s is not None:
            self.board.write(self.now_s, wiring.SEXTANT_DUE, due_s)
        self.board.write(self.now_s, wiring.SEXTANT_REQUEST)

    def sight(self, kind, body=Body.EARTH, target=0, due_s=None):
        self.ask(kind, body, target, due_s)
        self.run((due_s or self.now_s) + 1)
        return self.board.read(wiring.SEXTANT_STATUS)

    def angle(self, *request, **due):
        assert self.sight(*request, **due) == SextantStatus.MARKED
        return self.board.read(wiring.SEXTANT_ANGLE)

    def burn(self, direction, on_s, off_s, number=1, point_s=0):
        self.board.write(point_s, wiring.THRUSTER_DIRECTION, *direction)
        self.board.write(point_s, wiring.THRUSTER_BURN, number)
        self.board.write(point_s, wiring.THRUSTER_POINT)
        self.board.write(on_s, wiring.THRUSTER_VALVE, 1)
        self.board.write(off_s, wiring.THRUSTER_VALVE, 0)

    def pulses(self):
        log = [entry[2:] for entry in self.board.log if entry[1] == "pulse"]
        return [sum(n for at, n in log if at == axis.address) for axis in wiring.ACCELEROMETERS]


@pytest.fixture
def bench():
    return Bench()


def test_noise_is_standard_normal_across_seeds_names_and_places():
    by_seed = [Noise(seed).normal("a")[0] for seed in range(20_000)]
    by_name = [Noise(0).normal(f"burn {number}")[0] for number in range(20_000)]
    for draws in by_seed, by_name, Noise(1).normal("a", 20_000):
        assert stats.kstest(draws, "norm").pvalue > 0.01
        assert abs(np.corrcoef(draws[1:], draws[:-1])[0, 1]) < 0.025


def test_noise_scales():
    assert Noise(5, 3.0).normal("a", 2) == pytest.approx(3 * np.array(Noise(5).normal("a", 2)))
    assert Noise(5, 0.0).normal("a", 2) == [0, 0]


def test_the_clock_reads_true_time_with_its_offset_and_drift(bench):
    bench.clock.offset_s, bench.clock.drift = -3.0, 1e-3
    bench.board.write(1000, wiring.CLOCK_LATCH)
    bench.run(2000)
    assert bench.board.read(wiring.CLOCK_TIME) == pytest.approx(998.0, abs=TICK_S)


def test_standby_lasts_until_the_clock_reads_the_wake_time(bench):
    bench.clock.offset_s = 7.0
    bench.board.write(1, wiring.CLOCK_WAKE_TIME, 500)
    bench.board.write(1, wiring.CLOCK_STANDBY)
    bench.run(600)
    assert bench.board.times_s("wake") == pytest.approx([493], abs=2 * CYCLE_S)
    assert bench.board.cycles_executed * CYCLE_S == pytest.approx(108, abs=1e-3)


def test_a_wake_time_in_the_past_wakes_at_once(bench):
    bench.board.write(9, wiring.CLOCK_WAKE_TIME, 2)
    bench.board.write(9, wiring.CLOCK_STANDBY)
    bench.run(10)
    assert bench.board.times_s("wake") == pytest.approx([9])


def test_a_later_alarm_replaces_an_earlier_one(bench):
    for time_s, alarm_s in (1, 5), (2, 8):
        bench.board.write(time_s, wiring.CLOCK_WAKE_TIME, alarm_s)
        bench.board.write(time_s, wiring.CLOCK_SET_ALARM)
    bench.run(10)
    assert bench.board.times_s("interrupt", 0o4050) == pytest.approx([8], abs=1e-4)


@pytest.mark.parametrize(
    ("kind", "target", "degrees"),
    [
        (Measurement.STAR_HORIZON, 50, 20),
        (Measurement.STAR_FAR_HORIZON, 50, 80),
        (Measurement.STAR_BODY, 310, 50),
        (Measurement.BODY_BODY, Body.SUN, 120),
        (Measurement.DIAMETER, 0, 60),
    ],
)
def test_angles(bench, kind, target, degrees):
    assert bench.angle(kind, Body.EARTH, target) == pytest.approx(math.radians(degrees), abs=2e-8)


def test_the_radar_measures_at_the_mark_and_answers_after_its_latency(bench):
    bench.world.receding_m_s = 1234.5
    bench.ask(Measurement.RANGE, due_s=100)
    bench.run(100.05)
    assert bench.board.read(wiring.SEXTANT_STATUS) == SextantStatus.BUSY
    bench.run(101)
    assert bench.board.times_s("interrupt", 0o4030) == pytest.approx([100.1], abs=1e-4)
    assert bench.board.read(wiring.SEXTANT_MARK_TIME) == 100
    assert bench.board.read(wiring.SEXTANT_RANGE) == pytest.approx(RANGE_M + 123_450, abs=0.25)
    bench.sight(Measurement.RANGE_RATE)
    assert bench.board.read(wiring.SEXTANT_RANGE_RATE) == 1234.5
    assert bench.board.read(wiring.SEXTANT_MARK_TIME) == pytest.approx(101, abs=TICK_S)


@pytest.mark.parametrize(("star", "receding_m_s"), [(29, 3000), (31, -3000), (31, 3000)])
def test_an_occultation_is_marked_when_the_star_crosses_the_limb(bench, star, receding_m_s):
    bench.world.receding_m_s = receding_m_s
    bench.ask(Measurement.OCCULTATION, Body.EARTH, star)
    bench.run(700)
    crossing_s = (RANGE_M / 2 / math.sin(math.radians(star)) - RANGE_M) / receding_m_s
    status = SextantStatus.MARKED if crossing_s > 0 else SextantStatus.NOT_VISIBLE
    mark_s = crossing_s if crossing_s > 0 else 600
    assert bench.board.read(wiring.SEXTANT_STATUS) == status
    assert bench.board.read(wiring.SEXTANT_MARK_TIME) == pytest.approx(mark_s, abs=TICK_S)
    assert bench.board.times_s("interrupt", 0o4030) == pytest.approx([mark_s + 0.1], abs=1e-4)


def test_an_angle_is_biased_and_then_rounded_to_the_quantum(bench):
    bench.sextant.bias_rad, bench.sextant.quantum_rad = 0.01, 1 / 64
    assert bench.angle(Measurement.DIAMETER) == 68 / 64  # (π/3 + 0.01) × 64 = 67.66


def test_the_spread_of_an_angle_has_the_horizon_in_it(bench):
    bench.sextant.angle_sigma_rad = 3e-5
    bench.sextant.horizon_sigmas_m[Body.EARTH] = 4e-5 * RANGE_M
    angles = [bench.angle(Measurement.STAR_HORIZON, Body.EARTH, 50) for _ in range(1000)]
    assert np.std(angles) == pytest.approx(5e-5, rel=0.07)
    assert np.mean(angles) == pytest.approx(math.radians(20), abs=5e-6)


def test_one_more_sighting_changes_no_other_error():
    def errors(seed, extra):
        bench = Bench(seed)
        bench.sextant.angle_sigma_rad, bench.thrusters.size_sigma = 1e-3, 0.01
        if extra:
            bench.sight(Measurement.DIAMETER, due_s=10)
        angle = bench.angle(Measurement.DIAMETER, due_s=20)
        bench.burn((1, 0, 0), 50, 51, point_s=25)
        bench.run(60)
        return angle, bench.world.pushes[0][1][0]

    assert errors(3, extra=True) == errors(3, extra=False)
    assert not set(errors(3, extra=False)) & set(errors(4, extra=False))


@pytest.mark.parametrize(
    ("limits", "request_", "visible"),
    [
        ({}, (Measurement.STAR_HORIZON, Body.EARTH, 29), False),  # Behind the Earth.
        ({}, (Measurement.STAR_HORIZON, Body.EARTH, 91), False),  # Behind the Moon.
        ({}, (Measurement.STAR_HORIZON, Body.EARTH, 92), True),
        ({}, (Measurement.RANGE, Body.PLUTO), False),
        ({"max_angle_rad": 0.5}, (Measurement.STAR_HORIZON, Body.EARTH, 58), True),
        ({"max_angle_rad": 0.5}, (Measurement.STAR_HORIZON, Body.EARTH, 59), False),
        ({"sun_avoidance_rad": 0.26}, (Measurement.STAR_BODY, Body.EARTH, 106), False),
        ({"sun_avoidance_rad": 0.26}, (Measurement.STAR_BODY, Body.EARTH, 104), True),
        ({"sun_avoidance_rad": 0.26}, (Measurement.BODY_BODY, Body.EARTH, Body.SUN), True),
        ({"needs_lit_horizon": True}, (Measurement.STAR_HORIZON, Body.EARTH, 50), True),
        ({"needs_lit_horizon": True}, (Measurement.STAR_HORIZON, Body.EARTH, 310), False),
        ({"needs_lit_horizon": True}, (Measurement.STAR_FAR_HORIZON, Body.EARTH, 310), True),
    ],
)
def test_visibility(bench, limits, request_, visible):
    vars(bench.sextant).update(limits)
    expected = SextantStatus.MARKED if visible else SextantStatus.NOT_VISIBLE
    assert bench.sight(*request_) == expected


@pytest.mark.parametrize(
    "request_",
    [
        (99, Body.EARTH, 0),
        (Measurement.DIAMETER, -1, 0),
        (Measurement.STAR_HORIZON, Body.EARTH, 400),
        (Measurement.BODY_BODY, Body.EARTH, Body.EARTH),
        (Measurement.BODY_BODY, Body.EARTH, 77),
    ],
)
def test_a_bad_request_is_answered(bench, request_):
    assert bench.sight(*request_) == SextantStatus.BAD_REQUEST
    assert len(bench.board.times_s("interrupt", 0o4030)) == 1


def test_a_burn_goes_through_its_states_and_can_be_read_back(bench):
    bench.burn((0.3, 0, -0.4), 30, 35, number=7)
    seen = []
    for time_s in 19, 21, 31, 36:
        bench.run(time_s)
        seen.append(ThrusterStatus(bench.board.read(wiring.THRUSTER_STATUS)).name)
    assert seen == ["POINTING", "READY", "FIRING", "IDLE"]
    assert bench.world.sensed_velocity(40) == pytest.approx([6, 0, -8], abs=1e-6)
    assert bench.board.read(wiring.THRUSTER_LAST_BURN) == 7
    assert bench.board.read(wiring.THRUSTER_IGNITION_TIME) == 30
    assert bench.board.read(wiring.THRUSTER_CUTOFF_TIME) == 35


@pytest.mark.parametrize(
    ("on_s", "off_s", "fired_s"), [(5, 25, [20, 25]), (5, 10, []), (30, 30.01, [30, 30.05])]
)
def test_the_valve_waits_for_the_turn_and_has_a_minimum_impulse(bench, on_s, off_s, fired_s):
    bench.burn((1, 0, 0), on_s, off_s)
    bench.run(40)
    assert [time_s for time_s, _ in bench.world.pushes] == pytest.approx(fired_s)


def test_pointing_while_firing_steers_at_once(bench):
    bench.burn((1, 0, 0), 30, 33)
    bench.board.write(31, wiring.THRUSTER_DIRECTION, 0, 1, 0)
    bench.board.write(31, wiring.THRUSTER_POINT)
    bench.run(40)
    assert bench.world.sensed_velocity(40) == pytest.approx([2, 4, 0])


def test_burn_errors_have_their_stated_sizes(bench):
    bench.thrusters.size_sigma, bench.thrusters.direction_sigma_rad = 0.02, 0.01
    bench.accelerometers.latency_s = 1e9
    for number in range(1, 801):
        bench.burn((0, 0.6, 0.8), 30 * number + 21, 30 * number + 22, number, 30 * number)
        bench.run(30 * number + 25)
    forces = np.array([force for _, force in bench.world.pushes[::2]])
    sizes = np.linalg.norm(forces, axis=1)
    assert np.std(sizes / 2000) == pytest.approx(0.02, rel=0.08)
    angles = np.arccos(forces @ [0, 0.6, 0.8] / sizes)
    assert np.sqrt(np.mean(angles**2)) == pytest.approx(0.01, rel=0.06)


def test_accelerometers_count_the_burn_late_with_scale_and_bias(bench):
    bench.accelerometers.scale_errors = [0.01, 0, 0]
    bench.accelerometers.biases_m_s2 = [0, 0.1, 0]
    bench.burn((0.6, 0, -0.8), 30, 35.03)
    bench.run(30.09)
    assert bench.pulses() == [0, 0, 0]
    bench.run(100)
    expected_m_s = np.array([6.036 * 1.01, 0.503, -8.048])
    assert bench.pulses() == list(np.round(expected_m_s * 128))
    assert bench.due > 1e12


def test_the_recorder_keeps_each_stream_with_its_cycles(bench):
    bench.board.write(1, wiring.RECORDER, -5)
    bench.board.write(2, wiring.TRACE, 9)
    bench.run(3)
    assert bench.recorder.telemetry == [(100_000, -5)]
    assert bench.recorder.trace == [(200_000, 9)]


def test_a_snapshot_is_plain_data_that_carries_a_sighting_and_a_burn_over(bench):
    bench.thrusters.size_sigma = bench.sextant.angle_sigma_rad = 0.01
    bench.burn((1, 1, 0), 30, 35)
    bench.ask(Measurement.DIAMETER, due_s=33)
    bench.run(31)
    snapshot = bench.snapshot()
    tapes = snapshot.pop("recorder")

    other = Bench()
    other.restore(json.loads(json.dumps(snapshot)) | {"recorder": tapes})
    other.board.restore(bench.board.snapshot())
    other.world.pushes = list(bench.world.pushes)
    for each in bench, other:
        each.run(40)
    assert other.board.read(wiring.SEXTANT_STATUS) == SextantStatus.MARKED
    assert vars(other.board) == vars(bench.board)


def test_an_alignment_reads_the_platforms_turn_once_and_takes_it_out():
    bench = Bench()
    bench.accelerometers.drift_rad_s = [1e-3, 0.0, -2e-3]
    for time_s, number, drifted_s in (10, 1, 10), (12, 1, 10), (15, 2, 5):
        bench.board.write(time_s, wiring.PLATFORM_ALIGN, number)
        bench.run(time_s + 1)
        turn = [1e-3 * drifted_s, 0, -2e-3 * drifted_s]
        assert bench.board.read(wiring.PLATFORM_TURN) == pytest.approx(turn, abs=1e-7)
