"""Three integrating accelerometers on the ICRF axes, powered while the thrusters fire."""

from dataclasses import dataclass, field

from hw_model.devices import wiring
from hw_model.devices.device import NEVER, Device


@dataclass
class Accelerometers(Device):
    pulse_m_s: float = wiring.ACCELEROMETER_PULSE_M_S
    latency_s: float = 0.1
    """What is sensed in one such period is counted out during the next."""

    scale_errors: list[float] = field(default_factory=lambda: [0.0] * 3)
    biases_m_s2: list[float] = field(default_factory=lambda: [0.0] * 3)

    on_since: int = field(default=NEVER, init=False)
    earlier_cycles_on: int = field(default=0, init=False)
    pulses: list[int] = field(default_factory=lambda: [0] * 3, init=False)
    """The totals so far. What is less than a pulse is carried over, never lost."""

    def switch_on(self, cycle: int) -> None:
        self.on_since = cycle
        self.due = min(self.due, cycle + self._period_cycles)

    def switch_off(self, cycle: int) -> None:
        """The period under way is still counted out."""
        self.earlier_cycles_on += cycle - self.on_since
        self.on_since = NEVER

    def act(self, cycle: int) -> None:
        bus = self.bus
        on_s = bus.seconds(self.earlier_cycles_on + max(0, cycle - self.on_since))
        for axis, true_m_s in enumerate(bus.world.sensed_velocity(bus.seconds(cycle)).tolist()):
            read_m_s = true_m_s * (1 + self.scale_errors[axis]) + self.biases_m_s2[axis] * on_s
            if fresh := round(read_m_s / self.pulse_m_s) - self.pulses[axis]:
                self.pulses[axis] += fresh
                bus.board.pulse(wiring.ACCELEROMETERS[axis], fresh, self._period_cycles)
        self.due = NEVER if self.on_since == NEVER else cycle + self._period_cycles

    @property
    def _period_cycles(self) -> int:
        return max(1, self.bus.cycles(self.latency_s))
