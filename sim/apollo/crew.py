"""A scripted crew, who take star-horizon marks through the rope's program P23.

They work through a checklist of steps. A step is the name of a method with its arguments, so the
checklist is plain data, and a flight can be saved between any two keys.
"""

import copy
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from hw_model.board import Output, Port
from hw_model.devices import wiring
from hw_model.devices.device import NEVER
from hw_model.devices.wiring import SextantStatus
from hw_model.dsky.keyboard import KEY_BY_CHARACTER
from hw_model.errors import InputError, RunError
from sim.apollo import comanche, erasable, readings
from sim.apollo.cockpit import Cockpit
from sim.apollo.erasable import CS_PER_S
from sim.apollo.flight_plan import FlightPlan
from sim.common.units import HOUR_S

Step = list[Any]

FORMAT = 1
_KEY_S = 0.2
_HOLD_S = 0.25
_GLANCE_S = 0.25
_READING_S = 0.75
"""From a prompt to its answer. The relays take that long to show all its digits."""
_RECOVERY_S = 5.0
"""What the rope is given after a restart, and the sextant beyond its latency."""
_LEAD_S = 8.0
"""The crew begin a mark so long before its time."""
_CLOCK_TOLERANCE_CS = 2
_KM_PER_COUNT, _M_S_PER_COUNT = 0.1852, 0.03048
"""Noun 49 shows tenths of a nautical mile, and of a foot a second."""
_ALARM_CODE = (1 << 14) - 1


@dataclass
class Notes:
    """All that the crew remember."""

    steps: list[Step]
    due: int = 0
    """The cycle at which they next act."""
    awaited: str = ""
    """The device that calls them sooner: "clock" or "sextant"."""
    number: int = 0
    """Of the mark under way. The one after the last is the arrival."""
    restarts: int | None = None
    """How many there were when it began; None once it has been decided."""
    alarm_codes: list[int] | None = None
    """As they last saw them. Before the load they do not look, as blank memory raises 01107."""
    log: list[list[Any]] = field(default_factory=list)
    """The cycle, the kind and the fields of each entry."""


class Crew:
    def __init__(self, plan: FlightPlan, cockpit: Cockpit, *, skips_idle: bool) -> None:
        self._plan, self._cockpit, self._computer = plan, cockpit, cockpit.computer
        self._cycle_time_s = cockpit.computer.profile.cycle_time_s
        self._wait_port = wiring.CLOCK_STANDBY if skips_idle else wiring.CLOCK_SET_ALARM
        self._output: Output = lambda *_: None
        fresh_start = [["pause", 2.0], *_keys("V36E"), ["pause", 8.0], *_keys("R")]
        self.notes = Notes([*fresh_start, ["load"], ["begin", 0]])

    def act(self, output: Output) -> None:
        """Take the next step, and set when the one after is due."""
        notes, self._output = self.notes, output
        self._note_alarms()
        if not notes.awaited and notes.restarts not in (None, self._computer.restart_count):
            let_go = ["proceed", False], ["mark", False], ["pause", _RECOVERY_S]
            notes.restarts, notes.steps = None, [*let_go, ["select_p23"]]
        notes.due, notes.awaited = self._computer.cycle, ""
        name, *arguments = notes.steps.pop(0)
        getattr(self, f"_{name}")(*arguments)

    def hear(self, device: str) -> None:
        if device == self.notes.awaited:
            self.notes.due = self._computer.cycle

    def snapshot(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self.notes)}

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        held = copy.deepcopy(dict(snapshot))
        if held.pop("format", None) != FORMAT:
            raise InputError(f"this is not a crew's snapshot of format {FORMAT}")
        for name, *_ in held["steps"]:
            if not callable(getattr(Crew, f"_{name}", None)):
                raise InputError(f"the snapshot is damaged: the crew has no step {name!r}")
        self.notes = Notes(**held)

    # The procedure.

    def _load(self) -> None:
        for variable, values in self._plan.load:
            variable.write(self._computer, values)
        self.notes.alarm_codes = [0] * erasable.FAILREG.count
        self._note_estimate()

    def _begin(self, number: int) -> None:
        self.notes.number = number
        drops_w = self._is_arrival and not self._plan.w_lasts
        self._next(*_keys("V93E" * drops_w), ["rest"], ["select_p23"])

    def _rest(self) -> None:
        self._write(wiring.CLOCK_WAKE_TIME, self._mark_time_s - _LEAD_S)
        self._write(self._wait_port, 1)
        self.notes.due, self.notes.awaited = NEVER, "clock"

    def _select_p23(self) -> None:
        """The platform is not aligned, so P23 offers a calibration, which ENTR skips."""
        self.notes.restarts = self._computer.restart_count
        self._set_clock()
        if not self._is_arrival:
            # Turned while they key, the sextant has only a few counts to go at the mark.
            self._cockpit.turn_sextant(self._plan.marks[self.notes.number].angle_rad)
        sight = ["await_arrival"] if self._is_arrival else ["sight"]
        self._next(*_keys("RV37E23E"), ["expect", "V59"], *_keys("E"), ["expect", "V51"], sight)

    def _sight(self) -> None:
        """They listen before they ask, since a sighting that is late is answered at once."""
        mark = self._plan.marks[self.notes.number]
        self._pause(max(0.0, mark.at_s - self._clock_s()) + self._plan.sextant_latency_s)
        self._pause(_RECOVERY_S)
        self.notes.awaited = "sextant"
        self._write(wiring.SEXTANT_KIND, mark.kind)
        self._write(wiring.SEXTANT_BODY, mark.body)
        self._write(wiring.SEXTANT_TARGET, mark.star)
        self._write(wiring.SEXTANT_DUE, mark.at_s)
        self._write(wiring.SEXTANT_REQUEST, 1)
        self._next(["read_sextant"])

    def _read_sextant(self) -> None:
        mark, cockpit = self._plan.marks[self.notes.number], self._cockpit
        status, angle_rad = cockpit.read(wiring.SEXTANT_STATUS), cockpit.read(wiring.SEXTANT_ANGLE)
        if status == SextantStatus.MARKED and angle_rad > comanche.MAX_ANGLE_RAD:
            status = SextantStatus.NOT_VISIBLE
        if status != SextantStatus.MARKED:
            self._note_sighting(mark.at_s, int(status))
            self._finish(*_keys("V34E"))
            return
        self.notes.due += cockpit.turn_sextant(angle_rad)
        self._next(*_marking(mark.star_code, mark.horizon_code), ["judge"])

    def _judge(self) -> None:
        """The rope takes any mark, however wild, so the crew look at the size of its correction."""
        mark, readout = self._plan.marks[self.notes.number], self._cockpit.readout
        accepted = (
            _size(readout.r1) * _KM_PER_COUNT <= mark.max_shift_km
            and _size(readout.r2) * _M_S_PER_COUNT <= mark.max_shift_m_s
        )
        time_s = erasable.TETCSM.read(self._computer).item() / CS_PER_S
        residual = readings.residual(self._computer, mark.body)
        self._note_sighting(time_s, SextantStatus.MARKED, accepted=accepted, **residual)
        if accepted:
            self._finish(["start_task"], *_PROCEED, task="update")
        else:
            self._finish(*_keys("V32E"))

    def _await_arrival(self) -> None:
        """Only a mark brings both the state and W up to a time, so they make one and reject it."""
        self._pause(max(0.0, self._plan.arrival_s - self._clock_s()))
        self._next(*_marking("01", comanche.HORIZONS["earth", "star-horizon"]), ["arrive"])

    def _arrive(self) -> None:
        self._note("estimate", readings.estimate(self._computer, with_w=self._plan.w_lasts))
        self._write(wiring.CLOCK_SHUTDOWN, 1)
        self.notes.due = NEVER

    def _finish(self, *answer: Step, task: str | None = None) -> None:
        """Every answer ends P23, and the rope then asks for the next program."""
        self.notes.restarts = None
        ending = [["end_task", task]] if task else []
        following = ["begin", self.notes.number + 1]
        self._next(*answer, ["expect", "V37"], *ending, ["note_estimate"], following)

    # Hands and eyes.

    def _pause(self, seconds: float) -> None:
        self.notes.due += round(seconds / self._cycle_time_s)

    def _key(self, character: str) -> None:
        self._cockpit.press(KEY_BY_CHARACTER[character])
        self._pause(_KEY_S)

    def _proceed(self, held: bool) -> None:
        self._cockpit.hold_proceed(held)
        self._pause(_HOLD_S * held)

    def _mark(self, held: bool) -> None:
        self._cockpit.hold_mark(held)
        self._pause(_HOLD_S * held)

    def _expect(self, prompt: str, waited_s: float = 0.0) -> None:
        if (shown := self._cockpit.prompt).startswith(prompt):
            self._pause(_READING_S)
        elif waited_s < self._plan.patience_s:
            self._pause(_GLANCE_S)
            self._next(["expect", prompt, waited_s + _GLANCE_S])
        else:
            now_h = self._computer.cycle * self._cycle_time_s / HOUR_S
            what = "the arrival" if self._is_arrival else f"mark {self.notes.number + 1}"
            instead = f"it asks {shown} instead" if shown else "it asks nothing"
            raise RunError(
                f"the crew gave up at {now_h:.4f} h, in {what}: they waited {waited_s:g} s"
                f" (program.settings.patience_s) for the display to ask {prompt}, and {instead}"
            )

    def _set_clock(self) -> None:
        """The rope's clock stands still while idle time is skipped."""
        reading_cs = CS_PER_S * self._clock_s()
        if abs(erasable.TIME2.read(self._computer).item() - reading_cs) > _CLOCK_TOLERANCE_CS:
            if abs(reading_cs) >= erasable.TIME2.limit:
                raise RunError(f"the rope's clock cannot hold {reading_cs / CS_PER_S:.4g} s")
            erasable.TIME2.write(self._computer, reading_cs)

    def _clock_s(self) -> float:
        self._write(wiring.CLOCK_LATCH, 1)
        return self._cockpit.read(wiring.CLOCK_TIME)

    def _write(self, port: Port[Any], value: float) -> None:
        for channel, digit in zip(port.channels, port.encode([value]), strict=True):
            self._output(self._computer.cycle, channel, digit)

    def _next(self, *steps: Step) -> None:
        self.notes.steps[:0] = steps

    @property
    def _is_arrival(self) -> bool:
        return self.notes.number == len(self._plan.marks)

    @property
    def _mark_time_s(self) -> float:
        plan = self._plan
        return plan.arrival_s if self._is_arrival else plan.marks[self.notes.number].at_s

    # The log.

    def _note(self, kind: str, fields: dict[str, Any]) -> None:
        self.notes.log.append([self._computer.cycle, kind, fields])

    def _note_estimate(self) -> None:
        self._note("estimate", readings.estimate(self._computer))

    def _note_sighting(self, time_s: float, status: int, **outcome: float) -> None:
        mark = self._plan.marks[self.notes.number]
        what = {"kind": int(mark.kind), "body": int(mark.body), "target": mark.star}
        fields = {"number": self.notes.number, "time": time_s, **what, "status": int(status)}
        self._note(
            "sighting", fields | {"residual": 0.0, "spread": 0.0, "accepted": False} | outcome
        )

    def _note_alarms(self) -> None:
        if self.notes.alarm_codes is None:
            return
        codes = [self._computer.peek(at) & _ALARM_CODE for at in erasable.FAILREG.addresses]
        for code, before in zip(codes, self.notes.alarm_codes, strict=True):
            if code not in (0, before):
                self._note("alarm", {"code": code})
        self.notes.alarm_codes = codes

    def _start_task(self) -> None:
        self._note("began", {"busy_cycles": self._cockpit.busy_cycles})

    def _end_task(self, name: str) -> None:
        self._note("ended", {"name": name, "busy_cycles": self._cockpit.busy_cycles})


_PROCEED: list[Step] = [["proceed", True], ["proceed", False]]


def _keys(characters: str) -> list[Step]:
    return [["key", character] for character in characters]


def _marking(star_code: str, horizon_code: str) -> list[Step]:
    """From the MARK button to the display of the correction."""
    steps: list[Step] = [["mark", True], ["mark", False], ["expect", "V50N25"], *_PROCEED]
    steps += [["expect", "V05N71"], *_keys(f"V25E{star_code}E0E{horizon_code}E")]
    steps += [["expect", "V05N71"], ["start_task"], *_PROCEED]
    return [*steps, ["expect", "V06N49"], ["end_task", "coast_and_expect"]]


def _size(register: str) -> float:
    """One that cannot be read is taken for too large."""
    try:
        return abs(int(register))
    except ValueError:
        return float("inf")
