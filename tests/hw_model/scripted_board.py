"""A board that plays a list of writes, and notes all that the devices do to it."""

import copy

from hw_model.board import FIRST_STROBE_CHANNEL

ORDER_CYCLES = 3
"""Like a computer, it stops only between orders."""


class ScriptedBoard:
    def __init__(self, cycle_time_s):
        self.cycle_time_s = cycle_time_s
        self.cycle = self.cycles_executed = 0
        self.asleep = False
        self.script = []
        self.channels = [0] * 0o400
        self.log = []
        self.restarts = []

    def write(self, time_s, port, *values):
        cycle = round(time_s / self.cycle_time_s)
        digits = port.encode(values or [0])
        self.script += [(cycle, *write) for write in zip(port.channels, digits, strict=True)]
        self.script.sort(key=lambda write: write[0])

    def read(self, port):
        values = port.decode([self.channels[channel] for channel in port.channels])
        return values if port.count > 1 else values[0]

    def times_s(self, *event):
        return [cycle * self.cycle_time_s for cycle, *what in self.log if tuple(what) == event]

    def run(self, until_cycle, output):
        if self.asleep:
            self.cycle = max(self.cycle, until_cycle)
            return
        until_cycle += -until_cycle % ORDER_CYCLES
        while self.script and self.script[0][0] <= until_cycle:
            cycle, channel, digit = self.script.pop(0)
            self._work_until(cycle)
            output(self.cycle, channel, digit)
            if channel >= FIRST_STROBE_CHANNEL:
                return
        self._work_until(until_cycle)

    def _work_until(self, cycle):
        self.cycles_executed += max(0, cycle - self.cycle)
        self.cycle = max(self.cycle, cycle)

    def set_channels(self, first_channel, digits):
        self.channels[first_channel : first_channel + len(digits)] = digits

    def interrupt(self, interrupt):
        if not self.asleep:
            self.log.append((self.cycle, "interrupt", interrupt.vector))

    def pulse(self, counter, pulses, over_cycles=0):
        self.log.append((self.cycle, "pulse", counter.address, pulses))

    def standby(self):
        self.asleep = True

    def wake(self):
        self.asleep = False
        self.log.append((self.cycle, "wake"))

    def restart(self):
        self.restarts.append((self.cycle, "forced"))

    @property
    def restart_count(self):
        return len(self.restarts)

    def snapshot(self):
        return copy.deepcopy(vars(self))

    def restore(self, snapshot):
        vars(self).update(copy.deepcopy(snapshot))
