"""A board at the other end of the link, as the run loop sees it."""

import zlib
from collections.abc import Sequence

from hw_model.board import (
    DIGIT_BITS,
    FIRST_DEVICE_CHANNEL,
    FIRST_STROBE_CHANNEL,
    Counter,
    Interrupt,
    Output,
)
from hw_model.profile import Profile
from sim.link import packets
from sim.link.listener import Listener
from sim.link.pacing import Pacer
from sim.link.packets import Action, Fetch, Piece, Ready, Report, Run, Welcome
from sim.link.peer import Peer

_CHANNELS = range(FIRST_DEVICE_CHANNEL, 0o1000)
_MOST_OVERSHOOT_CYCLES = 256


class RemoteBoard:
    """What the devices do to it is kept until it next runs, so a run costs one round trip."""

    _peer: Peer
    _listener: Listener

    def __init__(self, timeout_s: float, pacer: Pacer | None) -> None:
        self.cycle = self.cycles_executed = self.restart_count = 0
        self.in_standby = False
        self.foreign = False
        self._timeout_s, self._pacer = timeout_s, pacer
        self._commands: list[tuple[int, int, int, int]] = []

    def welcome(
        self, peer: Peer, listener: Listener, scenario: str, rope: bytes, profile: Profile
    ) -> None:
        """Answer a hello, and hand over as much of the rope as is asked for."""
        self._peer, self._listener = peer, listener
        rope_check = len(rope), zlib.crc32(rope)
        timeout_ms = round(1000 * self._timeout_s)
        cycle_time_us = (
            profile.cycle_time_us if profile.processor == "agc" else 1e6 * profile.cycle_time_s
        )
        sizes = profile.word_bits, profile.fixed_words, profile.erasable_words
        design = *sizes, cycle_time_us, profile.multiply_cycles, profile.divide_cycles
        peer.send(Welcome(0, design, *rope_check, timeout_ms, scenario))
        while not isinstance(answer := peer.receive(self._timeout_s, Ready, Fetch), Ready):
            if not rope:
                raise peer.sent("FETCH after the rope's last piece")
            peer.send(Piece(0, rope[: packets.MAX_BODY_BYTES]))
            rope = rope[packets.MAX_BODY_BYTES :]
        self.foreign = answer.foreign
        if self._pacer is not None:
            self._pacer.start()

    def run(self, until_cycle: int, output: Output) -> None:
        while len(self._commands) > packets.MAX_COMMANDS:
            self._exchange(self.cycle)
        pacer, strobed = self._pacer, False
        while self.cycle < until_cycle and not strobed:
            step_ends = until_cycle if pacer is None else self.cycle + pacer.step_cycles
            writes = self._exchange(min(until_cycle, step_ends))
            if pacer is not None:
                pacer.reach(self.cycle)
            for cycle, channel, digit in writes:
                output(cycle, channel, digit)
                strobed = channel >= FIRST_STROBE_CHANNEL

    def set_channels(self, first_channel: int, digits: Sequence[int]) -> None:
        self._commands += [(Action.SET, *each, 0) for each in enumerate(digits, first_channel)]

    def interrupt(self, interrupt: Interrupt) -> None:
        if not self.in_standby:
            self._commands.append((Action.INTERRUPT, interrupt.vector, 0, 0))

    def pulse(self, counter: Counter, pulses: int, over_cycles: int = 0) -> None:
        if not self.in_standby:
            self._commands.append((Action.PULSE, counter.address, pulses, max(0, over_cycles)))

    def standby(self) -> None:
        self.in_standby = True
        self._commands.append((Action.STANDBY, 0, 0, 0))

    def wake(self) -> None:
        if self.in_standby:
            self.in_standby = False
            self._commands.append((Action.WAKE, 0, 0, 0))

    def restart(self) -> None:
        if not self.in_standby:
            self._commands.append((Action.RESTART, 0, 0, 0))

    def flip(self, address: int, bit: int) -> None:
        """Invert one bit, counted from 0, at a physical erasable address."""
        self._commands.append((Action.FLIP, address, bit, 0))

    def _exchange(self, until_cycle: int) -> Sequence[Sequence[int]]:
        commands = self._commands[: packets.MAX_COMMANDS]
        del self._commands[: packets.MAX_COMMANDS]
        self._peer.send(Run(self.cycle, until_cycle, commands))
        self._listener.refuse_others()
        report = self._peer.receive(self._timeout_s, Report)
        if fault := self._error_in_stamp(report, until_cycle) or self._error_in_writes(report):
            raise self._peer.sent(f"a REPORT {fault}")
        if not self.in_standby:
            self.cycles_executed += report.cycle - self.cycle
        self.cycle, self.restart_count = report.cycle, report.restarts
        return report.writes

    def _error_in_stamp(self, report: Report, until_cycle: int) -> str | None:
        runs = until_cycle > self.cycle
        overshoot = _MOST_OVERSHOOT_CYCLES if runs and not self.in_standby else 0
        if self.cycle + runs <= report.cycle <= until_cycle + overshoot:
            return None
        return f"stamped {report.cycle:,} for a RUN from {self.cycle:,} to {until_cycle:,}"

    def _error_in_writes(self, report: Report) -> str | None:
        if report.writes and self.in_standby:
            return "with a write in standby"
        last_cycle, last_channel = self.cycle, 0
        for cycle, channel, digit in report.writes:
            if not last_cycle < cycle <= report.cycle:
                return f"stamped {report.cycle:,} with a write at {cycle:,}, after {last_cycle:,}"
            if channel not in _CHANNELS:
                return f"with a write to channel {channel:#o}, which is no device's"
            if abs(digit) >> DIGIT_BITS:
                return f"with the digit {digit}, which does not fit {DIGIT_BITS} bits"
            if last_channel >= FIRST_STROBE_CHANNEL:
                return f"that goes on after the strobe of channel {last_channel:#o}"
            last_cycle, last_channel = cycle, channel
        return None
