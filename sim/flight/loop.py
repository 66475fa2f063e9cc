"""The run loop: a computer, its devices and the world, from one event to the next."""

import bisect
import functools
import math
import operator
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable

from hw_model.devices import wiring
from hw_model.devices.device import NEVER, Bus
from hw_model.devices.noise import Noise
from hw_model.errors import InputError, RunError
from hw_model.profile import Profile
from sim.common.arrays import Whole
from sim.common.units import HOUR_S
from sim.engines import engine_named
from sim.flight.devices import make_devices, with_force_errors
from sim.flight.faults import Injector
from sim.flight.onboard import FlightComputer, Onboard
from sim.flight.preparation import Preparation, prepare
from sim.flight.result import Result, assess
from sim.flight.world import TrueWorld
from sim.scenario import ScenarioSource, load_scenario

SNAPSHOT_FORMAT = 1
MAX_SILENT_CYCLES = 1 << 27
"""A program that is awake so long, with nothing asked of any device, has hung.

That is on Block II. Another computer has as many ticks of its scaler.
"""
MAX_RESTARTS = 1000


@dataclass(eq=False)
class _Event:
    cycle: int
    action: Callable[["Flight"], None]
    sequels: list["_Event"] = field(default_factory=list)
    """Those that its action scheduled when it was last called."""


@runtime_checkable
class _Restorable(Protocol):
    def snapshot(self) -> dict[str, Any]: ...

    def restore(self, snapshot: Mapping[str, Any]) -> None: ...


class Flight:
    """One flight of a scenario, which can be paused anywhere without changing its result.

    `board` flies in place of the engine's own computer; it must be fresh from power-up.
    `preparation` is that of a checkpoint, in place of one made from the scenario.
    """

    def __init__(
        self,
        scenario: ScenarioSource,
        seed: Whole = 0,
        engine: str = "cycle",
        *,
        board: FlightComputer | None = None,
        preparation: Preparation | None = None,
    ) -> None:
        self.scenario = scenario = load_scenario(scenario)
        self.seed = operator.index(seed)
        self.engine = engine_named(engine).name
        self.preparation = preparation or prepare(scenario)
        self.board = self.preparation.power_up(engine_named(engine)) if board is None else board

        noise, intended = Noise(self.seed, scenario.errors.scale), scenario.mission.initial_state
        error = scenario.errors.injection.covariance_root(intended) @ noise.normal("injection", 6)
        propagator = with_force_errors(self.preparation.propagator, scenario, noise)
        self.world = TrueWorld(scenario, propagator, intended + error)
        self.cycle_time_s = scenario.computer.profile.cycle_time_s
        self.devices = make_devices(scenario, Bus(self.board, self.world, noise, self.cycle_time_s))

        self.ended = False
        self.failure: str | None = None
        """Why the flight ended badly, if it did."""
        self.branched_from: list[dict[str, Any]] = []
        """The earlier legs of the flight, if they were flown with other random errors."""
        self.seconds = 0.0
        """The host's time in `run`."""
        self._arrival_cycle = self.cycle_at(scenario.mission.arrival_s)
        self._last_cycle = self.cycle_at(scenario.mission.arrival_s + scenario.overtime_s)
        relative_rate = scenario.computer.profile.cycles_a_tick / Profile().cycles_a_tick
        # A user's firmware may sleep for long on a timer of its own. Its board sees if it polls.
        silent_cycles = NEVER if scenario.program.elf else MAX_SILENT_CYCLES * relative_rate
        self._silent_cycles = int(silent_cycles)
        self._events: list[_Event] = []
        self._events_done_before = 0
        self._acting: _Event | None = None
        self.faults = Injector(self)
        self._event_cycle = NEVER
        """Of the next event or fault."""

    @functools.cached_property
    def onboard(self) -> Onboard:
        """Made late, since a flight with its own board may never need a program."""
        return self.preparation.onboard(engine_named(self.engine))

    @property
    def cycle(self) -> int:
        return self.board.cycle

    @property
    def time_s(self) -> float:
        return self.board.cycle * self.cycle_time_s

    def cycle_at(self, time_s: float) -> int:
        """The first cycle that is not before a true time."""
        return math.ceil(float(time_s) / self.cycle_time_s)

    def schedule(self, time_s: float, action: Callable[["Flight"], None]) -> None:
        """Call `action(flight)` between two instructions at a true time, and in any replay of it.

        An action that raises `RunError` ends the flight with that cause. One may schedule later
        events; in a replay, they take the place of those that it scheduled before.
        """
        event = _Event(self.cycle_at(time_s), action)
        if event.cycle < self._events_done_before:
            raise InputError(f"{time_s:g} s is past; the flight has reached {self.time_s:g} s")
        bisect.insort(self._events, event, key=_cycle_of)
        if self._acting:
            self._acting.sequels.append(event)
        self._event_cycle = self._next_event_cycle()

    def run(self, until_cycle: int | None = None, *, until_s: float | None = None) -> "Flight":
        """Fly to the end, or pause at the first instruction from a cycle or a true time on."""
        until = NEVER if until_cycle is None else int(until_cycle)
        if until_s is not None:
            until = min(until, self.cycle_at(until_s))
        started = time.perf_counter()
        if not self.ended and self.board.cycle < until:
            self._loop(until, once=False)
        self.seconds += time.perf_counter() - started
        return self

    def advance(self, until_cycle: int = NEVER) -> None:
        """One turn of the loop: the board runs once, to whatever comes first, and is answered."""
        if not self.ended:
            self._loop(until_cycle, once=True)

    def _loop(self, until_cycle: int, once: bool) -> None:
        # A turn for each command to a device, so what seldom changes is kept in locals.
        board, devices = self.board, self.devices
        run, output = board.run, devices.output
        cycle, due, self._event_cycle = board.cycle, devices.update_due(), self._next_event_cycle()
        deadline = self._deadline(due)
        try:
            while True:
                active_before = devices.last_active_cycle
                if (stop := min(until_cycle, due, self._event_cycle, deadline)) > cycle:
                    run(stop, output)
                cycle, due = board.cycle, devices.due
                if due <= cycle or self._event_cycle <= cycle:
                    self._catch_up()
                    cycle, due = board.cycle, devices.due
                self._events_done_before = cycle + 1
                # Looked at only when a device has been busy, as a pause could come at any time.
                was_busy = devices.last_active_cycle != active_before
                if was_busy and board.restart_count > MAX_RESTARTS:
                    raise RunError(f"the computer restarted more than {MAX_RESTARTS:,} times")
                if cycle >= (deadline := self._deadline(due)):
                    self._end(self._overdue())
                if once or self.ended or cycle >= until_cycle:
                    return
        except RunError as error:
            self._end(str(error))

    def _catch_up(self) -> None:
        """Do all that is due by the board's cycle, in order."""
        cycle = self.board.cycle
        while self._event_cycle <= cycle:
            self.devices.catch_up(self._event_cycle)
            self._fire(self._event_cycle)
            self._event_cycle = self._next_event_cycle()
            cycle = self.board.cycle
        self._events_done_before = cycle + 1
        self.devices.catch_up(cycle)

    def result(self) -> Result:
        """Fly to the end, if that is still to come, and say how it went."""
        return assess(self.run())

    def snapshot(self) -> dict[str, Any]:
        """All that changes in flight, as nested dictionaries of plain data and arrays."""
        return {
            "format": SNAPSHOT_FORMAT,
            "engine": self.engine,
            "board": self._restorable_board().snapshot(),
            "devices": self.devices.snapshot(),
            "world": self.world.snapshot(),
            "faults": self.faults.snapshot(),
            "branched_from": list(self.branched_from),
            "leg": self._leg(),
            "ended": self.ended,
            "failure": self.failure,
            "events_done_before": self._events_done_before,
        }

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        """Go to a snapshot of this scenario. What is still to come follows this flight's own seed
        and faults.
        """
        if snapshot.get("format") != SNAPSHOT_FORMAT:
            raise InputError(f"this is not a flight's snapshot of format {SNAPSHOT_FORMAT}")
        if snapshot["engine"] != self.engine:
            raise InputError(f"the snapshot is of the {snapshot['engine']} engine; fly it on that")
        self._restorable_board().restore(snapshot["board"])
        self.devices.restore(snapshot["devices"])
        self.world.restore(snapshot["world"])
        self.ended, self.failure = snapshot["ended"], snapshot["failure"]
        self._events_done_before = snapshot["events_done_before"]
        self.faults.restore(snapshot["faults"])
        self.branched_from = list(snapshot["branched_from"])
        if snapshot["leg"] != self._leg():
            self.branched_from.append(snapshot["leg"])

    def _leg(self) -> dict[str, Any]:
        """What has decided the random errors up to now."""
        scale = self.scenario.errors.scale
        return {"seed": self.seed, "errors_scale": scale, "until_cycle": self.cycle}

    def _restorable_board(self) -> _Restorable:
        if not isinstance(self.board, _Restorable):
            raise InputError("this flight's board cannot save or restore its state")
        return self.board

    def _next_event_cycle(self) -> int:
        if not self._events:
            return self.faults.due
        at = bisect.bisect_left(self._events, self._events_done_before, key=_cycle_of)
        return min(self._events[at].cycle if at < len(self._events) else NEVER, self.faults.due)

    def _fire(self, cycle: int) -> None:
        due = [each for each in self._events if self._events_done_before <= each.cycle <= cycle]
        self._events_done_before = max(self._events_done_before, cycle + 1)
        self.faults.act(cycle)
        for event in due:
            self._forget_sequels(event)
            self._acting = event
            try:
                event.action(self)
            finally:
                self._acting = None

    def _forget_sequels(self, event: _Event) -> None:
        """An action that is replayed schedules them anew, and so do theirs."""
        stale = set()
        while event.sequels:
            stale.add(sequel := event.sequels.pop())
            event.sequels += sequel.sequels
        if stale:
            self._events = [each for each in self._events if each not in stale]

    def _deadline(self, devices_due: int) -> int:
        """The cycle at which the flight ends, well or badly, unless the program acts first."""
        if self.devices.clock.shut_down:
            ends_now = self._shutdown_cause() or self.scenario.mission.orbit_altitude_km
            return self.devices.last_active_cycle if ends_now else self._arrival_cycle
        if devices_due == NEVER:
            return min(self._last_cycle, self.devices.last_active_cycle + self._silent_cycles)
        return self._last_cycle

    def _shutdown_cause(self) -> int:
        return self.devices.bus.read_integer(wiring.CLOCK_SHUTDOWN_CAUSE)

    def _overdue(self) -> str | None:
        if self.devices.clock.shut_down:
            if not (code := self._shutdown_cause()):
                return None
            alarm = self.onboard.dictionary.alarms.get(code)
            cause = f"{alarm.meaning} ({alarm.name})" if alarm else f"alarm {code}"
            return f"the flight program gave up at {self.time_s / HOUR_S:.4f} h: {cause}"
        if self.cycle >= self._last_cycle:
            overtime_h = self.scenario.overtime_s / HOUR_S
            return f"the flight program had not ended {overtime_h:.3g} h after arrival"
        since_h = self.devices.last_active_cycle * self.cycle_time_s / HOUR_S
        return (
            f"the flight program stopped answering at {since_h:.4f} h: it stayed awake for"
            f" {self._silent_cycles:,} cycles and asked nothing of any device"
        )

    def _end(self, failure: str | None) -> None:
        self.ended, self.failure = True, failure
        arrival_s = self.scenario.mission.arrival_s
        try:
            self.world.advance(arrival_s if self.cycle >= self._arrival_cycle else self.time_s)
        except RunError as error:
            # What befell the spacecraft while nothing looked came first, so it is the cause.
            self.failure = str(error)


def _cycle_of(event: _Event) -> int:
    return event.cycle
