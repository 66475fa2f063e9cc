"""The host's side of the core: the `Board`, and what a debugger or a profiler needs."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hw_model.board import DIGIT_BITS, FIRST_DEVICE_CHANNEL, Counter, Interrupt, Output
from hw_model.computer import sequencer, snapshots, state
from hw_model.computer.channels import CHANNEL_MASK
from hw_model.computer.decode import EXTRACODES
from hw_model.computer.memory import ADDRESS_MASK
from hw_model.computer.power_up import power_up, sign_extend
from hw_model.computer.reports import CycleProfile, Registers, Restart, Stop, TraceRow
from hw_model.computer.state import DEVICE_WRITE, FIXED, MOST_PULSES, NEVER, START, Machine
from hw_model.computer.translator import hot_code, threaded_address
from hw_model.errors import InputError
from hw_model.jit import specialised
from hw_model.jit.ahead import compiled_meanwhile
from hw_model.profile import Profile
from hw_model.rope import Rope
from hw_model.translator.policy import Translation

_CAUSES = {
    state.PARITY: "parity",
    state.TC_TRAP: "tc-trap",
    state.RUPT_LOCK: "rupt-lock",
    state.NIGHT_WATCHMAN: "night-watchman",
    state.FORCED: "forced",
}
_EVENTS = {state.STEP: "step", state.COUNT: "count", state.RUPT: "rupt"}
_STOPS = state.AT_BREAKPOINT | state.AT_WATCHPOINT | state.AT_INSTRUCTION | state.AT_RESTART
_ENDS = ~(state.LOG_FULL | state.SAMPLES_FULL)
_CYCLES = range(state.CYCLES)
_DEVICE_CHANNELS = range(FIRST_DEVICE_CHANNEL, state.CHANNELS)
_STRUCTURE: Any = np.ctypeslib.as_ctypes_type(state.MACHINE)  # type: ignore[arg-type]
_SLICE_CYCLES = 1 << 26
"""The core returns to Python this often, so that Ctrl-C is heard."""


class Computer:
    """A Block II computer with a rope in it, just powered up.

    Without a profile it is the real machine, at the rope's word length. With `alarms` off nothing
    restarts it, which suits a test program that has no executive. With `skip_idle` the turns of
    a loop that only waits are counted without being run, which saves host time and changes nothing.
    Nor does `translate`, with which code that has run for long becomes the host's machine code.
    """

    def __init__(
        self,
        rope: Rope,
        profile: Profile | None = None,
        *,
        alarms: bool = True,
        skip_idle: bool = False,
        translate: bool = True,
    ) -> None:
        self.rope = rope
        self.profile = profile or Profile(word_bits=rope.word_bits)
        self.stopped: Stop | None = None
        """Why the last run ended early, if it was for one of `set_stops`."""
        self.on_channel: Callable[[int, int, int], None] | None = None
        """Takes the cycle, channel and 15 bits of each write to channels 0, 5, 6 and 010-077."""
        self.on_interrupt: Callable[[int, int], None] | None = None
        """Takes the cycle and vector of each entry: 04000 for a restart, 0 after a RESUME."""
        self._machine = power_up(rope, self.profile, alarms)
        # Two views of one record: numpy's for arrays, and the quicker one of ctypes for numbers.
        self._tables: Machine = self._machine[0]
        self._m: Machine = _STRUCTURE.from_buffer(self._machine)
        self._m.skips_idle, self._m.translates = skip_idle, translate
        self._translation: Translation | None = None
        self._memory = self._tables["memory"]
        self._events = self._tables["log"][:, : state.EVENT_COLUMNS]
        self._channels = memoryview(self._tables["channels"])
        self._trains = [memoryview(self._tables[field]) for field in state.TRAIN_FIELDS]
        self._word_mask = (1 << self.profile.word_bits) - 1

    # Running.

    def run(self, until_cycle: int, output: Output | None = None) -> None:
        """Run to the cycle and finish the instruction; return sooner at a strobe or a stop."""
        self.stopped, until_cycle = None, int(until_cycle)
        while self._run_slice(until_cycle, output):
            pass

    def trace(self, until_cycle: int, output: Output | None = None) -> Iterator[TraceRow]:
        """Run to the cycle or a stop, with a row for each instruction, count and interrupt."""
        self._m.tracing = True
        try:
            self.stopped = None
            while self.cycle < until_cycle and not self.stopped:
                self._m.log_length = 0  # In standby the core does not run, and so leaves it.
                self._run_slice(int(until_cycle), output)
                yield from self._traced()
        finally:
            self._m.tracing = False

    def step(self, output: Output | None = None) -> None:
        """Run one instruction, after any counts and interrupt before it. In standby, nothing."""
        m = self._m
        before, target = (m.debugging, m.stop_instruction), self.orders_executed + 1
        m.debugging, m.stop_instruction = True, target
        try:
            # Bounded, since a computer that restarts at every fetch never runs an instruction.
            until_cycle = self.cycle + _SLICE_CYCLES
            while self.orders_executed < target and self.cycle < until_cycle:
                if self.in_standby:
                    break
                self.run(until_cycle, output)
        finally:
            m.debugging, m.stop_instruction = before

    def _run_slice(self, until_cycle: int, output: Output | None) -> bool:
        """Run the core once and empty its log. True if only the log or the slice ended that."""
        m = self._m
        if (cycle := m.cycle) >= until_cycle:
            return False
        if m.in_standby:
            _require("the end of a standby", until_cycle, _CYCLES)
            m.standby_cycles += until_cycle - cycle
            m.cycle = until_cycle
            return False
        m.logs_channels = self.on_channel is not None
        m.logs_interrupts = self.on_interrupt is not None
        exits, rows = self._core(self._machine, min(until_cycle, cycle + _SLICE_CYCLES))
        if exits & state.SAMPLES_FULL:
            m.threaded = m.threaded or threaded_address(self._tables)
            code = hot_code(self._identity.tobytes())
            self._translation = code.review(self._tables, self._translation)
        if exits & _STOPS:
            self.stopped = self._stop(exits)
        for kind, cycle, subject, value in self._events[:rows].tolist():
            if kind == DEVICE_WRITE:
                if output:
                    output(cycle, subject, value)
            elif kind == state.CHANNEL_WRITE and self.on_channel:
                self.on_channel(cycle, subject, value)
            elif kind == state.CONTEXT_SWITCH and self.on_interrupt:
                self.on_interrupt(cycle, subject)
        return not exits & _ENDS

    @cached_property
    def _core(self) -> Callable[[NDArray[np.void], int], tuple[int, int]]:
        return specialised(sequencer.run, self._machine, 0)

    def _traced(self) -> list[TraceRow]:
        """The steps, counts and interrupts in the log."""
        word, long_word = self._word_mask, 2 * self._word_mask + 1
        rows = self._tables["log"][: self._m.log_length].tolist()
        return [
            TraceRow(cycle, _EVENTS[kind], at, a & long_word, low & word, q & long_word, bb & word)
            for kind, cycle, at, a, low, q, bb in rows
            if kind in _EVENTS
        ]

    @property
    def cycle(self) -> int:
        """Cycles since power-up, standby included."""
        cycle: int = self._m.cycle
        return cycle

    @property
    def cycles_executed(self) -> int:
        """Cycles since power-up, standby left out."""
        return self.cycle - int(self._m.standby_cycles)

    @property
    def orders_executed(self) -> int:
        return int(self._m.instructions)

    @property
    def in_standby(self) -> bool:
        return bool(self._m.in_standby)

    @property
    def restart_count(self) -> int:
        """Waking from standby is not counted."""
        count: int = self._m.restart_count
        return count

    @property
    def restarts(self) -> list[Restart]:
        """The first thousand restarts."""
        kept = self._tables["restarts"][: self.restart_count].tolist()
        return [Restart(cycle, _CAUSES[alarm]) for cycle, alarm in kept]

    # The wires.

    def set_channels(self, first_channel: int, digits: Sequence[int]) -> None:
        """Put signed digits on consecutive device channels."""
        for channel, digit in enumerate(digits, first_channel):
            if channel not in _DEVICE_CHANNELS:
                _require("a device channel", channel, _DEVICE_CHANNELS)
            if abs(digit) >> DIGIT_BITS:
                raise InputError(f"{digit} does not fit the {DIGIT_BITS} bits of a device channel")
            self._channels[channel] = digit - (digit < 0)

    def set_input(self, channel: int, bits: int, mask: int = CHANNEL_MASK) -> None:
        """Set the masked bits of a channel below 0100."""
        _require("a low channel", channel, range(FIRST_DEVICE_CHANNEL))
        pattern = (self.channel(channel) & ~mask | bits & mask) & CHANNEL_MASK
        sequencer.set_input(self._machine, channel, pattern)

    def channel(self, channel: int) -> int:
        """The bit pattern that the program would read from a channel."""
        _require("a channel", channel, range(state.CHANNELS))
        return sequencer.peek_channel(self._machine, channel) & self._word_mask

    def interrupt(self, interrupt: Interrupt) -> None:
        """Ask for an interrupt; in standby it is lost."""
        _require("a vector", interrupt.vector, range(START + 4, START + 4 * state.VECTORS, 4))
        if not self.in_standby:
            self._m.requests |= 1 << (interrupt.vector - START) // 4

    def pulse(self, counter: Counter, pulses: int, over_cycles: int = 0) -> None:
        """Step a counter by signed pulses, spread evenly over the coming cycles; lost in standby.

        Those of the same sign that an earlier call has yet to send are spread with them.
        """
        m, span = self._m, over_cycles if over_cycles > 0 else 0
        if counter.address not in state.COUNTERS or span >= state.CYCLES:
            _require("a counter", counter.address, state.COUNTERS)
            _require("the span of pulses", span, _CYCLES)
        if not pulses or m.in_standby:
            return
        counts, sent, starts, spans, dues = self._trains
        queue, count, now = 2 * (counter.address - state.TIME2) + (pulses < 0), abs(pulses), m.cycle
        if m.train_queues >> queue & 1:
            count += counts[queue] - sent[queue]
            span = max(span, starts[queue] + spans[queue] - now)
        if count > MOST_PULSES:
            raise InputError(f"a counter takes at most {MOST_PULSES} pulses at once, not {count}")
        counts[queue], sent[queue], starts[queue], spans[queue] = count, 0, now, span
        dues[queue] = due = now + span // (2 * count)
        m.train_queues |= 1 << queue
        m.pulse_due = min(m.pulse_due, due)

    def standby(self) -> None:
        """Cut the power to everything but the scaler and erasable memory."""
        m = self._m
        m.in_standby = True
        m.alarms = m.waiting_queues = m.train_queues = self._tables["waiting_counts"][:] = 0
        m.pulse_due = m.downlink_due = NEVER

    def wake(self, *, restart: bool = True) -> None:
        """Leave standby; the program starts again at 04000.

        Without `restart` it goes on where it stopped. No hardware does that: it skips idle time.
        """
        if self.in_standby:
            sequencer.wake(self._machine)
            if not restart:
                self._m.alarms = 0

    def restart(self) -> None:
        """Force a hardware restart, as a voltage transient would; in standby nothing feels it."""
        if not self.in_standby:
            self._m.alarms |= state.FORCED

    # Looking inside.

    def peek(self, address: int) -> int:
        """The bit pattern at a physical erasable address, 256 × bank + offset."""
        _require("an erasable address", address, range(self.profile.erasable_words))
        word, magnitude = int(self._memory[address]), self._word_mask >> 1
        return word & magnitude | (word < 0) * (magnitude + 1)

    def poke(self, address: int, pattern: int) -> None:
        """Put a bit pattern at a physical erasable address, unseen by editing and watchpoints."""
        _require("an erasable address", address, range(self.profile.erasable_words))
        _require("a word", pattern, range(self._word_mask + 1))
        sequencer.poke(self._machine, address, sign_extend(pattern, self.profile.word_bits))

    def flip(self, address: int, bit: int) -> None:
        """Invert a bit, counted from 0, of the word at a physical erasable address."""
        _require("a bit", bit, range(self.profile.word_bits))
        self.poke(address, self.peek(address) ^ 1 << bit)

    @property
    def registers(self) -> Registers:
        m, long_word = self._m, 2 * self._word_mask + 1
        a, q = (int(self._memory[register]) & long_word for register in (state.A, state.Q))
        low, eb, fb, z, bb = map(self.peek, (state.L, state.EB, state.FB, state.Z, state.BB))
        extended = bool(EXTRACODES >> m.opcode & 1)
        flags = extended, bool(m.inhibited), bool(m.in_interrupt)
        return Registers(a, low, q, eb, fb, z, bb, m.instruction, *flags)

    @property
    def location(self) -> int | None:
        """The physical fixed address of the next instruction; None if that is in erasable."""
        address = int(self._memory[state.Z]) - 1 & ADDRESS_MASK
        place = int(self._tables["pages"][address >> 8]) ^ address
        return place - FIXED if place >= FIXED else None

    def set_stops(
        self,
        breakpoints: Iterable[int] = (),
        watchpoints: Iterable[int] = (),
        order: int | None = None,
        restart: bool = False,
    ) -> None:
        """Replace the reasons for a run to end early, which it then names in `stopped`.

        It stops before an instruction at a breakpoint and after one that stores to a watchpoint,
        both physical addresses; when `orders_executed` reaches `order`; and after a restart.
        """
        m, breakpoints, watchpoints = self._m, list(breakpoints), list(watchpoints)
        for address in breakpoints:
            _require("a breakpoint", address, range(state.FIXED_WORDS))
        for address in watchpoints:
            _require("a watchpoint", address, range(self.profile.erasable_words))
        self._tables["flags"] &= 0xFF ^ (state.BREAKPOINT | state.WATCHED)
        self._tables["flags"][FIXED:][breakpoints] |= state.BREAKPOINT
        self._tables["flags"][watchpoints] |= state.WATCHED
        m.debugging = bool(breakpoints) or order is not None
        m.stop_instruction = -1 if order is None else order
        m.watching, m.stops_at_restart = bool(watchpoints), restart

    def _stop(self, exits: int) -> Stop:
        if exits & state.AT_WATCHPOINT:
            return Stop("watchpoint", self._m.watched_place)
        if exits & state.AT_RESTART:
            return Stop("restart", self.location)
        if (location := self.location) is not None:
            self._m.passed_instruction, self._m.passed_place = (
                self.orders_executed,
                FIXED + location,
            )
        return Stop("order" if exits & state.AT_INSTRUCTION else "breakpoint", location)

    def start_profile(self, routines: Sequence[range] = ()) -> None:
        """Account for every cycle from now on, starting from nothing.

        `routines` are spans of fixed addresses. Code outside them is charged to its caller.
        """
        m, tables = self._m, self._tables
        for table in state.PROFILE_TABLES:
            tables[table][:] = 0
        for number, addresses in enumerate(routines, 1):
            tables["routines"][addresses.start : addresses.stop] = number
        m.call_site = m.interrupted_site = state.NO_SITE
        m.call = m.interrupted_call = m.counter_cycles = m.weighted_instructions = 0
        m.profiling, m.call_count, m.weight = True, 1, 1

    def cycle_profile(self) -> CycleProfile:
        """Where the cycles went since `start_profile`."""
        m, tables = self._m, self._tables
        entries = enumerate(tables["entry_cycles"].tolist())
        return CycleProfile(
            cycles=tables["address_cycles"].copy(),
            executions=tables["executions"].copy(),
            site_cycles=tables["site_cycles"][: state.NO_SITE].copy(),
            entry_cycles={START + 4 * number: cycles for number, cycles in entries if cycles},
            counter_cycles=m.counter_cycles,
            _calls=tables["calls"][: m.call_count, [state.CALLER, state.ROUTINE]],
            _call_cycles=tables["call_cycles"][: m.call_count].copy(),
        )

    def snapshot(self) -> dict[str, NDArray[Any]]:
        """A copy of all that the program's future depends on; stops and profile are left out."""
        return snapshots.take(self._tables, self._identity)

    def restore(self, snapshot: Mapping[str, NDArray[Any]]) -> None:
        """Go back, or forward, to a snapshot of a computer with the same rope and profile."""
        snapshots.put(self._tables, self._identity, snapshot)
        self.poke(state.BB, self.peek(state.BB))  # The banks follow.
        self._m.passed_instruction, self.stopped = -1, None

    @cached_property
    def _identity(self) -> NDArray[np.uint8]:
        return snapshots.identity(self._tables)


def core_compiled_meanwhile() -> AbstractContextManager[None]:
    """For a block of other slow work before the first computer runs."""
    return compiled_meanwhile(sequencer.run, np.zeros(1, state.MACHINE), 0)


def _require(what: str, value: int, allowed: range) -> None:
    if int(value) not in allowed:
        raise InputError(f"{what} is {allowed[0]:#o} to {allowed[-1]:#o}, not {value:#o}")
