"""The devices wired together: the computer's writes go in, and what is due is done in order."""

from collections.abc import Mapping
from typing import Any

from hw_model.board import FIRST_STROBE_CHANNEL
from hw_model.devices.accelerometers import Accelerometers
from hw_model.devices.clock import Clock
from hw_model.devices.device import NEVER, Bus, Device
from hw_model.devices.recorder import Recorder
from hw_model.devices.sextant import Sextant
from hw_model.devices.thrusters import Thrusters


class Harness:
    def __init__(
        self,
        bus: Bus,
        clock: Clock,
        sextant: Sextant,
        thrusters: Thrusters,
        accelerometers: Accelerometers,
    ) -> None:
        self.bus = bus
        self.clock = clock
        self.sextant = sextant
        self.thrusters = thrusters
        self.accelerometers = accelerometers
        self.recorder = Recorder()
        self.last_active_cycle = 0
        """When a device last took a command or acted."""
        self.due = NEVER
        """The next cycle at which a device acts by itself."""
        # On one cycle the clock goes first, so that a computer it wakes hears the others.
        self._devices: dict[str, Device] = {
            "clock": clock,
            "sextant": sextant,
            "thrusters": thrusters,
            "accelerometers": accelerometers,
        }
        self._latches, self._tapes = bus.latches, self.recorder.tapes
        self._commands = {
            port.channel: command
            for device in self._devices.values()
            for port, command in device.commands().items()
        }

    def update_due(self) -> int:
        """Find `due` again, as whoever changes a device from outside must."""
        self.due = min(
            self.clock.due, self.sextant.due, self.thrusters.due, self.accelerometers.due
        )
        return self.due

    def catch_up(self, cycle: int) -> None:
        """Let the devices do all that is due by a cycle, each at its own time."""
        while (due := self.update_due()) <= cycle:
            self.last_active_cycle = due
            for device in self._devices.values():
                if device.due == due:
                    device.act(due)
                    break

    def output(self, cycle: int, channel: int, digit: int) -> None:
        """Take a write from the computer: this is the `Output` of `Board.run`."""
        if channel < FIRST_STROBE_CHANNEL:
            self._latches[channel] = digit
            if channel in self._tapes:
                self._tapes[channel].append((cycle, digit))
        elif (command := self._commands.get(channel)) is not None:
            if self.due <= cycle:  # The instruction may have ended after something fell due.
                self.catch_up(cycle)
            self.last_active_cycle = cycle
            command(cycle, digit)
            self.update_due()

    def snapshot(self) -> dict[str, Any]:
        return {name: device.snapshot() for name, device in self._devices.items()} | {
            "recorder": self.recorder.snapshot(),
            "latches": list(self.bus.latches),
            "last_active_cycle": self.last_active_cycle,
        }

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        for name, device in self._devices.items():
            device.restore(snapshot.get(name, {}))
        self.recorder.restore(snapshot["recorder"])
        self.bus.latches[:] = snapshot["latches"]
        self.last_active_cycle = snapshot["last_active_cycle"]
        self.update_due()
