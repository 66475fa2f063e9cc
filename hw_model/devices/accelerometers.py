"""Three integrating accelerometers on an inertial platform, powered while the thrusters fire."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from hw_model.board import Port
from hw_model.devices import wiring
from hw_model.devices.device import NEVER, Command, Device
from hw_model.vectors import cross, minus, plus, times


@dataclass
class Accelerometers(Device):
    pulse_m_s: float = wiring.ACCELEROMETER_PULSE_M_S
    latency_s: float = 0.1
    """What is sensed in one such period is counted out during the next."""

    scale_errors: list[float] = field(default_factory=lambda: [0.0] * 3)
    biases_m_s2: list[float] = field(default_factory=lambda: [0.0] * 3)
    drift_rad_s: list[float] = field(default_factory=lambda: [0.0] * 3)
    """How the platform turns away from the ICRF axes."""
    alignment_sigma_rad: float = 0.0
    """Of the turn that an alignment reports, on each axis."""

    on_since: int = field(default=NEVER, init=False)
    earlier_cycles_on: int = field(default=0, init=False)
    pulses: list[int] = field(default_factory=lambda: [0] * 3, init=False)
    """The totals so far. What is less than a pulse is carried over, never lost."""
    counts_until: int = field(default=0, init=False)
    aligned_cycle: int = field(default=0, init=False)
    last_alignment: int = field(default=0, init=False)
    last_true_m_s: list[float] = field(default_factory=lambda: [0.0] * 3, init=False)
    misread_m_s: list[float] = field(default_factory=lambda: [0.0] * 3, init=False)
    """What the drift has added to the readings."""

    def commands(self) -> Mapping[Port[int], Command]:
        return {wiring.PLATFORM_ALIGN: self._align_on_stars}

    def align(self, cycle: int) -> None:
        self.aligned_cycle = cycle

    def _align_on_stars(self, cycle: int, number: int) -> None:
        if number == self.last_alignment:
            return
        turn = np.multiply(self.drift_rad_s, self.bus.seconds(max(0, cycle - self.aligned_cycle)))
        turn += self.alignment_sigma_rad * np.array(self.bus.noise.normal(f"alignment {number}", 3))
        if (angle_rad := math.hypot(*turn)) > math.pi:
            turn *= math.remainder(angle_rad, math.tau) / angle_rad
        self.bus.write(wiring.PLATFORM_TURN, *turn.tolist())
        self.last_alignment = number
        self.align(cycle)

    def to_icrf(self, cycle: int, on_platform: list[float]) -> list[float]:
        return self._rotated_by_drift(on_platform, self.bus.seconds(cycle - self.aligned_cycle))

    def switch_on(self, cycle: int) -> None:
        self.on_since = cycle
        self.due = min(self.due, cycle + self._period_cycles)

    def switch_off(self, cycle: int, tail_s: float = 0.0) -> None:
        """The period under way is still counted out, and so is the thrust's tail."""
        self.counts_until = cycle + self.bus.cycles(tail_s)
        self.earlier_cycles_on += cycle - self.on_since
        self.on_since = NEVER

    def act(self, cycle: int) -> None:
        bus, period_cycles = self.bus, self._period_cycles
        on_s = bus.seconds(self.earlier_cycles_on + max(0, cycle - self.on_since))
        for axis, true_m_s in enumerate(self._along_axes(cycle, period_cycles)):
            read_m_s = true_m_s * (1 + self.scale_errors[axis]) + self.biases_m_s2[axis] * on_s
            if fresh := round(read_m_s / self.pulse_m_s) - self.pulses[axis]:
                self.pulses[axis] += fresh
                bus.board.pulse(wiring.ACCELEROMETERS[axis], fresh, period_cycles)
        done = self.on_since == NEVER and cycle >= self.counts_until
        self.due = NEVER if done else cycle + period_cycles

    def _along_axes(self, cycle: int, period_cycles: int) -> list[float]:
        """The velocity that thrust has given along each of the platform's axes, as they were."""
        true_m_s: list[float] = self.bus.world.sensed_velocity(self.bus.seconds(cycle)).tolist()
        if not any(self.drift_rad_s):
            return true_m_s
        fresh_m_s, self.last_true_m_s = minus(true_m_s, self.last_true_m_s), true_m_s
        drifted_s = self.bus.seconds(cycle - period_cycles // 2 - self.aligned_cycle)
        misread_m_s = minus(self._rotated_by_drift(fresh_m_s, -drifted_s), fresh_m_s)
        self.misread_m_s = plus(misread_m_s, self.misread_m_s)
        return plus(true_m_s, self.misread_m_s)

    def _rotated_by_drift(self, vector: list[float], for_s: float) -> list[float]:
        """Rodrigues' rotation by the drift of so many seconds."""
        x, y, z = self.drift_rad_s
        if not (rate_rad_s := math.hypot(x, y, z)):
            return vector
        axis = x / rate_rad_s, y / rate_rad_s, z / rate_rad_s
        across = cross(axis, vector)
        sine, versine = math.sin(rate_rad_s * for_s), 1 - math.cos(rate_rad_s * for_s)
        return plus(vector, plus(times(sine, across), times(versine, cross(axis, across))))

    @property
    def _period_cycles(self) -> int:
        return max(1, self.bus.cycles(self.latency_s))
