"""The crew, before a stand-in for P23 that needs no rope."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest

from hw_model.computer import Computer
from hw_model.devices import wiring
from hw_model.devices.device import NEVER
from hw_model.devices.wiring import Body, Measurement, SextantStatus
from hw_model.dsky import Key, Readout
from hw_model.errors import InputError, RunError
from hw_model.profile import Profile
from hw_model.rope import Rope
from sim.apollo import erasable
from sim.apollo.cockpit import Cockpit
from sim.apollo.crew import Crew
from sim.apollo.flight_plan import FlightPlan, PlannedMark
from sim.apollo.log import downlink

MARK = PlannedMark(600.0, Measurement.STAR_FAR_HORIZON, Body.MOON, 5, "36", "220", 0.5, 92.6, 15.24)
PLAN = FlightPlan([(erasable.HORIZALT, 24e3)], [MARK], 900.0, True, 30.0, 0.0)
SAMPLE = Path(__file__).parents[2] / "formats" / "apollo-crew-1.json"
# By what has last been keyed; M is the MARK button and P is PRO.
PROMPTS = {
    "V37E23E": "V59",
    "V37E23EE": "V51",
    "M": "V50N25",
    "MP": "V05N71",
    "0E": "V05N71",
    "0EP": "V06N49",
    "0EPP": "V37",
    "V32E": "V37",
    "V34E": "V37",
}
BEGIN, ARRIVE = "V36ERRV37E23EE", "RV37E23EEMPV25E01E0E110EP"


class StandIn:
    """The cockpit, the computer and the devices in one."""

    profile = Profile()

    def __init__(self, shown=("+00100", "+00100"), status=SextantStatus.MARKED, angle_rad=0.51):
        self.computer, self.cycle, self.restart_count, self.busy_cycles = self, 0, 0, 0
        self.typed, self.turned, self.marked_s, self.words, self.latches = "", [], [], {}, {}
        self.readout = Readout("23", "06", "49", *shown, "")
        self.answers = {wiring.SEXTANT_STATUS: status, wiring.SEXTANT_ANGLE: angle_rad}

    def fly(self, crew, until=lambda: False):
        while wiring.CLOCK_SHUTDOWN.channel not in self.latches and not until():
            due = crew.notes.due
            if crew.notes.awaited == "clock":
                due = self._latched_cycle(wiring.CLOCK_WAKE_TIME)
            elif crew.notes.awaited and self.answers[wiring.SEXTANT_STATUS]:
                due = self._latched_cycle(wiring.SEXTANT_DUE)
            assert due != NEVER
            self.cycle = max(self.cycle, due)
            crew.act(lambda _, channel, digit: self.latches.update({channel: digit}))
        return downlink(crew.notes.log)

    def _latched_cycle(self, port):
        (time_s,) = port.decode([self.latches[channel] for channel in port.channels])
        return round(time_s / self.profile.cycle_time_s)

    @property
    def prompt(self):
        return next((shown for keys, shown in PROMPTS.items() if self.typed.endswith(keys)), "")

    def press(self, key):
        self.typed += str(key % 16) if key <= Key.ZERO else key.name[0]

    def hold_proceed(self, held):
        self.typed += "P" * held

    def hold_mark(self, held):
        self.typed += "M" * held
        self.marked_s += [self.read(wiring.CLOCK_TIME)] * held

    def turn_sextant(self, angle_rad):
        self.turned.append(angle_rad)
        return 0

    def read(self, port):
        return self.answers.get(port, self.cycle * self.profile.cycle_time_s)

    def peek(self, address):
        return self.words.get(address, 0)

    def poke(self, address, pattern):
        self.words[address] = pattern


def flown(plan=PLAN, **conditions):
    stand_in = StandIn(**conditions)
    return stand_in, stand_in.fly(Crew(plan, stand_in, skips_idle=True))


def names(alarms):
    return [alarm.name for alarm in alarms]


def test_a_mark_is_keyed_as_p23_asks_and_made_on_time():
    stand_in, told = flown()
    assert stand_in.typed == f"{BEGIN}MPV25E36E0E220EPP{ARRIVE}"
    assert stand_in.turned == [0.5, 0.51]
    assert stand_in.marked_s == pytest.approx([600, 900], abs=1e-3)
    assert [each.name for each in told.records] == ["estimate", "sighting", "estimate", "estimate"]
    assert (told.alarms, [task.runs for task in told.tasks]) == ([], [2, 1])
    assert (erasable.HORIZALT.read(stand_in), erasable.TIME2.read(stand_in)) == (24e3, 89_200)


@pytest.mark.parametrize(
    ("shown", "accepted"),
    [
        (("+00499", "+00499"), True),
        (("+00501", "+00000"), False),
        (("+00000", "+00501"), False),
        (("     ", "+00000"), False),
    ],
)
def test_a_correction_over_50_nmi_or_50_ft_s_is_rejected(shown, accepted):
    stand_in, told = flown(shown=shown)
    assert stand_in.typed.endswith(f"220EP{'P' if accepted else 'V32E'}{ARRIVE}")
    assert names(told.alarms) == ["sighting_refused"] * (not accepted)


@pytest.mark.parametrize(
    "conditions",
    [{"status": SextantStatus.NOT_VISIBLE}, {"status": SextantStatus.IDLE}, {"angle_rad": 1.14}],
)
def test_without_an_angle_that_the_counter_holds_they_leave_p23(conditions):
    stand_in, told = flown(**conditions)
    assert stand_in.typed == f"{BEGIN}V34E{ARRIVE}"
    assert names(told.alarms) == ["sighting_lost"]


def test_a_w_that_would_overflow_is_given_up_and_no_sigma_is_stated():
    stand_in, told = flown(replace(PLAN, marks=[], w_lasts=False))
    assert stand_in.typed == f"V36ERV93E{ARRIVE}"
    assert told.records[-1].fields["sigma"] == 0


def test_an_answer_that_comes_as_they_ask_is_marked_at_once():
    stand_in = StandIn()
    crew = Crew(PLAN, stand_in, skips_idle=True)
    stand_in.fly(crew, until=lambda: crew.notes.steps[0] == ["sight"])
    crew.act(
        lambda _, channel, __: channel == wiring.SEXTANT_REQUEST.channel and crew.hear("sextant")
    )
    assert crew.notes.due == stand_in.cycle


def test_they_give_up_on_a_display_that_never_comes(monkeypatch):
    monkeypatch.setitem(PROMPTS, "0EP", "V05N09")
    message = r"in mark 1: they waited 30 s \(.*patience_s\) .* ask V06N49, and it asks V05N09"
    with pytest.raises(RunError, match=message):
        flown()


def test_after_a_restart_they_begin_the_mark_again_and_report_its_alarm():
    stand_in = StandIn()
    crew = Crew(PLAN, stand_in, skips_idle=True)
    stand_in.fly(crew, until=lambda: stand_in.typed.endswith("V25"))
    stand_in.restart_count, stand_in.words[0o375] = 1, 0o1202
    (alarm,) = stand_in.fly(crew).alarms
    assert stand_in.typed == f"{BEGIN}MPV25RV37E23EEMPV25E36E0E220EPP{ARRIVE}"
    assert (alarm.name, alarm.meaning) == ("alarm_01202", "no core set was free for a new job")


@pytest.mark.parametrize("skips_idle", [True, False])
def test_between_marks_they_ask_for_standby_or_for_an_alarm(skips_idle):
    stand_in = StandIn()
    stand_in.fly(Crew(PLAN, stand_in, skips_idle=skips_idle))
    assert (wiring.CLOCK_STANDBY.channel in stand_in.latches) == skips_idle
    assert (wiring.CLOCK_SET_ALARM.channel in stand_in.latches) != skips_idle


def test_a_stored_crew_goes_on_between_two_keys():
    stored, stand_in = json.loads(SAMPLE.read_text()), StandIn()
    crew, stand_in.typed = Crew(PLAN, stand_in, skips_idle=True), "V25"
    crew.restore(stored)
    assert len(stand_in.fly(crew).records) == 4
    assert stand_in.typed == f"V25E36E0E220EPP{ARRIVE}"
    with pytest.raises(InputError, match="no step 'dance'"):
        crew.restore(stored | {"steps": [["dance"]]})


def test_the_trunnion_counts_in_twos_complement_both_ways_through_zero():
    computer = Computer(Rope.from_words({0o4000: 0o00004, 0o4001: 0o14001}), alarms=False)
    cockpit = Cockpit(computer)
    for degrees, word in (0, 0o61740), (45, 0o21740), (11.25, 0o71740):
        computer.run(computer.cycle + cockpit.turn_sextant(math.radians(degrees)) + 10)
        assert computer.peek(0o35) == word
