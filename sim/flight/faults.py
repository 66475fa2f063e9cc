"""A scenario's faults, done to the computer and its devices as their times come."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from hw_model.board import Counter
from hw_model.devices.device import NEVER
from hw_model.devices.sextant import NEAREST_STAR
from hw_model.errors import InputError
from sim import truth
from sim.common.units import HOUR_S
from sim.engines import Engine, engine_named
from sim.flight.bit_flips import FlippableMemory, memory_of
from sim.scenario.faults import Fault

if TYPE_CHECKING:
    from sim.flight.loop import Flight

STORM_COUNTER = Counter(0o35)
"""One of the two that counted the radar's angles on Apollo 11. Our programs do not read it."""
_STORM_PERIOD_CYCLES = 1 << 12
_WAKING_CYCLES = 1000
"""A restart that has waited for the end of a standby comes this long after it."""
_OVERSHOOT_CYCLES = 1000
"""A pause comes a little after its time, and a branch may still have a fault at that time."""


@runtime_checkable
class _Memory(Protocol):
    def flip(self, address: int, bit: int) -> None: ...


@dataclass
class _Progress:
    """How far a fault has got."""

    fault: Fault
    due: int
    struck_cycle: int | None = None
    in_standby: bool | None = None
    effect: str | None = None
    lasting: bool = False


class Injector:
    """Faults strike between two instructions. Neither the ground nor the program is told."""

    def __init__(self, flight: "Flight") -> None:
        self._flight = flight
        self._devices = flight.devices
        for fault in flight.scenario.faults:
            self._check(fault)
        self._rewind()

    @property
    def due(self) -> int:
        return min([progress.due for progress in self._faults]) if self._faults else NEVER

    def act(self, cycle: int) -> None:
        for progress in self._faults:
            if progress.due > cycle:
                continue
            progress.due = NEVER
            if progress.struck_cycle is None:
                self._strike(progress, cycle)
            elif cycle >= self._end_cycle(progress.fault):
                progress.lasting = False
                self._set_conditions(cycle)
            if progress.lasting:
                progress.due = self._end_cycle(progress.fault)
                if progress.fault.kind == "counter-storm":
                    self._steal_cycles(progress, cycle)

    def report(self) -> list[dict[str, Any]]:
        """Each fault's keys, and when it struck and what it did; None if it never came to that."""
        return [
            progress.fault.model_dump(exclude_none=True)
            | {
                "struck_s": progress.struck_cycle
                and self._devices.bus.seconds(progress.struck_cycle),
                "in_standby": progress.in_standby,
                "effect": progress.effect,
            }
            for progress in self._faults
        ]

    def snapshot(self) -> list[dict[str, Any]]:
        return [
            vars(progress) | {"fault": progress.fault.model_dump(exclude_none=True)}
            for progress in self._faults
        ]

    def restore(self, snapshot: Sequence[Mapping[str, Any]]) -> None:
        """The snapshot's flight may have had other faults ahead of it, but not behind it."""
        self._rewind()
        unmatched = list(self._faults)
        past = f"and the flight has reached {self._flight.time_s / HOUR_S:g} h (faults)"
        for saved in snapshot:
            fault = Fault(**saved["fault"])
            progress = next((each for each in unmatched if each.fault == fault), None)
            if progress is not None:
                vars(progress).update(saved, fault=fault)
                unmatched = [each for each in unmatched if each is not progress]
            elif saved["struck_cycle"] is not None:
                raise InputError(f"{fault} has struck, {past}; keep it in the list")
        for progress in unmatched:
            if progress.due < self._flight.cycle - _OVERSHOOT_CYCLES:
                raise InputError(f"{progress.fault} is new, {past}; move it later")

    def _rewind(self) -> None:
        flight = self._flight
        self._faults = [_Progress(it, flight.cycle_at(it.at_s)) for it in flight.scenario.faults]

    def _check(self, fault: Fault) -> None:
        flight = self._flight
        engine = engine_named(flight.engine)
        if fault.kind == "counter-storm" and not engine.counts_cycles:
            raise _unsuitable(engine, "takes no cycles, so none can be stolen", fault)
        if fault.kind == "counter-storm" and flight.scenario.computer.processor != "agc":
            cause = "the counters of hazard3 take no cycles from its program"
            raise InputError(f"{cause}: it cannot suffer {fault} (faults); lower its clock instead")
        if fault.kind != "bit-flip":
            return
        if not engine.has_memory:
            raise _unsuitable(engine, "has no words of memory", fault)
        if not isinstance(flight.board, _Memory):
            cause = "the memory of this board is out of reach"
            raise InputError(f"{cause}: it cannot suffer {fault} (faults); leave it out")
        self._memory.words(fault)

    @functools.cached_property
    def _memory(self) -> FlippableMemory:
        return memory_of(self._flight.preparation, self._flight.scenario.computer.profile)

    def _strike(self, progress: _Progress, cycle: int) -> None:
        fault, asleep = progress.fault, self._devices.clock.in_standby
        if fault.kind == "restart" and asleep:
            progress.due = self._next_look(_WAKING_CYCLES)
            return
        progress.struck_cycle, progress.in_standby = cycle, asleep
        if fault.kind in _EVENTS:
            progress.effect = _EVENTS[fault.kind](self, progress)
            return
        progress.lasting = True
        self._set_conditions(cycle)
        span = f"for {fault.duration_s:g} s" if fault.duration_s else "to the end"
        progress.effect = f"{_CONDITIONS[fault.kind].format_map(vars(fault))} {span}"

    def _next_look(self, after_wake_cycles: int) -> int:
        """When the standby will be over, or sooner if a jump of the clock will change that."""
        jumps = (each.due + 1 for each in self._faults if each.fault.kind == "clock-jump")
        return min(self._devices.clock.wake_cycle + after_wake_cycles, NEVER, *jumps)

    def _end_cycle(self, fault: Fault) -> int:
        if fault.duration_s is None:
            return NEVER
        return self._flight.cycle_at(fault.at_s + fault.duration_s)

    def _set_conditions(self, cycle: int) -> None:
        """From all that last, so that faults which overlap add up and end apart."""

        def lasting(kind: str) -> list[Fault]:
            return [it.fault for it in self._faults if it.lasting and it.fault.kind == kind]

        sextant = self._devices.sextant
        sextant.added_bias_rad = sum(fault.bias_rad or 0.0 for fault in lasting("sextant-bias"))
        sextant.set_power(not lasting("sextant-outage"))
        left = math.prod(1 - (fault.share or 0.0) for fault in lasting("thruster-dead"))
        self._devices.thrusters.set_strength(cycle, left)

    def _steal_cycles(self, progress: _Progress, cycle: int) -> None:
        if self._devices.clock.in_standby:
            progress.due = min(progress.due, self._next_look(0))
            return
        progress.due = min(progress.due, cycle + _STORM_PERIOD_CYCLES)
        span = progress.due - cycle
        self._flight.board.pulse(STORM_COUNTER, int((progress.fault.share or 0.0) * span), span)

    def _restart(self, _: _Progress) -> str:
        self._flight.board.restart()
        return "the computer was restarted"

    def _flip_bit(self, progress: _Progress) -> str:
        flight, fault = self._flight, progress.fault
        twins = [each for each in self._faults if each.fault.at_s == fault.at_s]
        place = [each is progress for each in twins].index(True)
        of_word, of_bit = self._devices.bus.noise.uniform(f"bit flip {place} at {fault.at_s}", 2)
        words = self._memory.words(fault)
        address, bits = words[int(of_word * len(words))]
        bit = fault.bit or 1 + int(of_bit * bits)
        assert isinstance(flight.board, _Memory)
        flight.board.flip(address, bit - 1)
        owner = fault.variable or self._memory.owner_of(address) or "unused"
        return f"bit {bit} of word {address:{self._memory.address_format}} ({owner}) flipped"

    def _mistake_star(self, progress: _Progress) -> str:
        star = progress.fault.star
        number = truth.star(star, self._flight.scenario.catalogue).number if star else NEAREST_STAR
        self._devices.sextant.wrong_stars.append(number)
        return f"the next star sighted is mistaken for {star or 'its neighbour'}"

    def _jump_clock(self, progress: _Progress) -> str:
        by_s = progress.fault.by_s or 0.0
        self._devices.clock.jump(progress.struck_cycle or 0, by_s)
        return f"the clock jumped {abs(by_s):g} s {'back' if by_s < 0 else 'ahead'}"

    def _stick_valve(self, progress: _Progress) -> str:
        self._devices.thrusters.overrun_s += progress.fault.overrun_s or 0.0
        return f"the valve next closes {progress.fault.overrun_s:g} s late"


def _unsuitable(engine: Engine, reason: str, fault: Fault) -> InputError:
    cause = f"the {engine.name} engine {reason}"
    return InputError(f"{cause}: it cannot suffer {fault} (faults); use --engine cycle")


_EVENTS: dict[str, Callable[[Injector, _Progress], str]] = {
    "restart": Injector._restart,
    "bit-flip": Injector._flip_bit,
    "wrong-star": Injector._mistake_star,
    "clock-jump": Injector._jump_clock,
    "thruster-stuck": Injector._stick_valve,
}
"""The faults that are over in an instant. Each says what it did."""
_CONDITIONS = {
    "sextant-bias": "angles are off by {bias_rad:g} rad",
    "sextant-outage": "the sextant is dead",
    "thruster-dead": "{share:.0%} of the thrust is lost",
    "counter-storm": "{share:.0%} of the cycles are stolen",
}
