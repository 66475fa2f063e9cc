"""The thrusters: a turn that takes time, then a valve that stays open for a least time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from hw_model.board import Port
from hw_model.devices import wiring
from hw_model.devices.accelerometers import Accelerometers
from hw_model.devices.clock import Clock
from hw_model.devices.device import NEVER, Command, Device
from hw_model.devices.wiring import ThrusterStatus
from hw_model.vectors import cross, plus, times


@dataclass
class Thrusters(Device):
    clock: Clock = field(repr=False)
    accelerometers: Accelerometers = field(repr=False)
    force_n: float
    pointing_time_s: float = 0.0
    minimum_on_s: float = 0.0
    tail_s: float = 0.0
    impulse: float = 1.0
    """The share of the rated specific impulse, and so of the force, that the flow gives."""

    size_sigma: float = 0.0
    direction_sigma_rad: float = 0.0
    """The RMS of both axes together."""

    status: int = field(default=ThrusterStatus.IDLE, init=False)
    direction: list[float] = field(default_factory=lambda: [1.0, 0.0, 0.0], init=False)
    valve_open: bool = field(default=False, init=False)
    ignition_cycle: int = field(default=0, init=False)
    unnumbered_burns: int = field(default=0, init=False)
    burn_errors: list[float] = field(default_factory=list, init=False)
    """The draws of the burn that was lit last: its size, then a turn about each axis."""

    strength: float = field(default=1.0, init=False)
    """The share of the force that a fault has left. The status tells of the valve, not of this."""
    overrun_s: float = field(default=0.0, init=False)
    """How long the valve will stick when it is next closed."""
    stuck_until: int = field(default=0, init=False)

    def set_strength(self, cycle: int, strength: float) -> None:
        changed, self.strength = strength != self.strength, strength
        if changed and self.status == ThrusterStatus.FIRING:
            self._apply_thrust(cycle)

    def commands(self) -> Mapping[Port[int], Command]:
        return {wiring.THRUSTER_POINT: self._point, wiring.THRUSTER_VALVE: self._set_valve}

    def act(self, cycle: int) -> None:
        """A turn is over, or the least time of a burn whose valve was closed too soon."""
        self.due = NEVER
        if self.status == ThrusterStatus.FIRING:
            self._cut_off(cycle)
        elif self.valve_open:
            self._ignite(cycle)
        else:
            self._set_status(ThrusterStatus.READY)

    def _point(self, cycle: int, _: int) -> None:
        asked = self.bus.read(wiring.THRUSTER_DIRECTION)
        if length := math.hypot(*asked):
            self.direction = [part / length for part in asked]
        if self.status == ThrusterStatus.FIRING:
            self._apply_thrust(cycle)
        else:
            self._set_status(ThrusterStatus.POINTING)
            self.due = cycle + self.bus.cycles(self.pointing_time_s)
            self.accelerometers.align(self.due)

    def _set_valve(self, cycle: int, digit: int) -> None:
        self.valve_open = digit != 0
        if self.status == ThrusterStatus.FIRING:
            if self.overrun_s and not self.valve_open:
                self.stuck_until, self.overrun_s = cycle + self.bus.cycles(self.overrun_s), 0.0
            earliest = self.ignition_cycle + self.bus.cycles(self.minimum_on_s)
            self.due = NEVER if self.valve_open else max(cycle, earliest, self.stuck_until)
        elif self.valve_open and self.status != ThrusterStatus.POINTING:
            self._ignite(cycle)

    def _ignite(self, cycle: int) -> None:
        number = self.bus.read_integer(wiring.THRUSTER_BURN) % (1 << 14)
        self.unnumbered_burns += not number
        self.burn_errors = self.bus.noise.normal(f"burn {number or -self.unnumbered_burns}", 4)
        self.ignition_cycle = cycle
        self._apply_thrust(cycle)
        self.accelerometers.switch_on(cycle)
        self.bus.write(wiring.THRUSTER_LAST_BURN, number)
        self.bus.write(wiring.THRUSTER_IGNITION_TIME, self.clock.reading_s(cycle))
        self._set_status(ThrusterStatus.FIRING)

    def _apply_thrust(self, cycle: int) -> None:
        size, *turn = self.burn_errors
        # A turn about the thrust axis does nothing, which leaves the two axes that are stated.
        tilt = times(self.direction_sigma_rad, cross(turn, self.direction))
        tilt = [part / math.sqrt(2) for part in tilt]
        direction = self.accelerometers.to_icrf(cycle, plus(self.direction, tilt))
        force_n = self.strength * self.force_n * max(0.0, 1 + self.size_sigma * size)
        force = np.array(times(self.impulse * force_n / math.hypot(*direction), direction))
        self.bus.world.set_thrust(self.bus.seconds(cycle), force, self.impulse)

    def _cut_off(self, cycle: int) -> None:
        self.bus.world.set_thrust(self.bus.seconds(cycle), None)
        self.accelerometers.switch_off(cycle, self.tail_s)
        self.bus.write(wiring.THRUSTER_CUTOFF_TIME, self.clock.reading_s(cycle))
        self._set_status(ThrusterStatus.IDLE)

    def _set_status(self, status: ThrusterStatus) -> None:
        self.status = status
        self.bus.write(wiring.THRUSTER_STATUS, status)
