"""The float engine's channels and counters, and the intrinsics that use them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from flightsw.downlink.layout import Layout, layout_of
from flightsw.executive import alarms
from flightsw.floating.host import Host
from flightsw.language import Telemetry, Vector
from hw_model.board import DIGIT_BITS, Counter, Port
from hw_model.devices.wiring import RECORDER

_CHANNELS = 0o1000
_LARGEST_DIGIT = (1 << DIGIT_BITS) - 1


class Wires:
    def __init__(self, host: Host, emit: Callable[[int, int], None]) -> None:
        self.channels = [0] * _CHANNELS
        self.counts: dict[int, int] = {}
        self.trains: list[list[int]] = []
        """Pulses under way: the counter, the first and last cycles, how many, and how many came."""
        self._host = host
        self._emit = emit
        self._layouts: dict[type, Layout] = {}

    def read(self, port: Port[Any]) -> float:
        if port.quantum_log2 is None:
            return self.channels[port.channel]
        return port.decode(self.channels[port.channel : port.channel + port.digits])[0]

    def read_vector(self, port: Port[Any]) -> Vector:
        return np.array(port.decode(self.channels[port.channel : port.channels.stop]))

    def write(self, port: Port[Any], value: Any) -> None:
        for channel, digit in enumerate(self._digits(port, value), port.channel):
            self.channels[channel] = digit
            self._emit(channel, digit)

    def send(self, message: Telemetry) -> None:
        if (layout := self._layouts.get(type(message))) is None:
            layout = self._layouts[type(message)] = layout_of(type(message), self._host.load)
        digits = [message.code]
        for field in layout.fields:
            digits += self._digits(field.port, getattr(message, field.name))
        for digit in digits:
            self._emit(RECORDER.channel, digit)

    def take(self, counter: Counter, cycle: int) -> int:
        self.count_pulses(cycle)
        return self.counts.pop(counter.address, 0)

    def pulse(self, counter: Counter, pulses: int, cycle: int, over_cycles: int) -> None:
        self.trains.append([counter.address, cycle, cycle + over_cycles, pulses, 0])
        self.count_pulses(cycle)

    def count_pulses(self, cycle: int) -> None:
        for train in self.trains:
            address, first, last, pulses, counted = train
            train[-1] = pulses if cycle >= last else int(pulses * (cycle - first) / (last - first))
            self.counts[address] = self.counts.get(address, 0) + train[-1] - counted
        self.trains = [train for train in self.trains if train[2] > cycle]

    def _digits(self, port: Port[Any], value: Any) -> Sequence[int]:
        """What does not fit saturates, with an alarm, as on the computer."""
        if type(value) is int and port.quantum_log2 is None and abs(value) <= _LARGEST_DIGIT:
            return (value,)
        values: Iterable[float] = value.flat if isinstance(value, np.ndarray) else (value,)
        values = list(map(float, values))
        try:
            return port.encode(values)
        except (OverflowError, ValueError):
            self._host.alarm(alarms.OVERFLOW)
            (largest,) = port.decode([_LARGEST_DIGIT] * port.digits)
            return port.encode(np.clip(np.nan_to_num(values), -largest, largest).tolist())
