"""Where a rope's blocks begin and end, and what passes from one to the next."""

from collections.abc import Iterable
from typing import NamedTuple

from hw_model.computer.decode import EXTENDED, INSTRUCTION_MASK, OPCODES, Op
from hw_model.computer.state import BB, FIXED, MACHINE, START, A, Machine, Z
from hw_model.computer.translator.machine import BlockEffects, Interpreter, UntranslatedError
from hw_model.profile import FIXED_BANK_WORDS
from hw_model.translator.blocks import Blocks, call
from hw_model.translator.machine import Record
from hw_model.translator.policy import Code
from hw_model.translator.values import Value

_PREFIXES = Op.EXTEND, Op.INDEX, Op.XINDEX
"""These change the instruction after them, so no block can begin with that one."""
_JUMPS = Op.TC, Op.TCF, Op.BZF, Op.BZMF
_LONGEST_BLOCK = 16


class _Live(NamedTuple):
    """What the translated code keeps in the host's registers."""

    a: Value
    clock: Value
    """The cycle less the burst's end, times 2^32, plus the instructions run: one sum for both."""
    opcodes_seen: Value


class _Next(NamedTuple):
    """The instruction that has been fetched."""

    opcode: Value
    word: Value
    z: Value
    place: Value

    def packed(self) -> Value:
        return self.z << 24 | self.opcode << 16 | self.word & INSTRUCTION_MASK

    def key(self) -> Value:
        """Z is a part of it, because banks 2 and 3 have two addresses."""
        return self.z << 16 | self.place


def translate(wired: Machine, places: list[int]) -> Code:
    """Code for any machine with the rope and design of this one. Its key is Z << 16 | place.

    It runs until the burst ends, or until an instruction that it lacks.
    """
    translator = _Translator(wired, places)
    return Code(translator.object_code(), translator.entries, places)


def _z_after(place: int) -> int:
    physical = place - FIXED
    return 1 + (physical if START <= physical < 2 * START else 0o2000 + physical % FIXED_BANK_WORDS)


def _key(place: int) -> int:
    return _z_after(place) << 16 | place


class _Translator:
    def __init__(self, wired: Machine, places: Iterable[int]) -> None:
        self._wired, self._interpreter = wired, Interpreter()
        self._hot = {place for place in places if place >= FIXED and not wired["flags"][place]}
        self.entries = self._find_entries()
        self._blocks = {_key(place): f"at{place}" for place in self.entries}
        self._functions = Blocks(_Live._fields)

    def object_code(self) -> bytes:
        self._write_entry()
        self._write_dispatch()
        self._write_exit()
        for place in self.entries:
            live, _ = self._define(f"at{place}")
            known = self._opcode(place), int(self._wired["memory"][place]), _z_after(place), place
            self._write_instruction(live, _Next(*map(live.a.like, known)), 1)
        return self._functions.object_code()

    def _opcode(self, place: int, extended: int = 0) -> int:
        return int(OPCODES[int(self._wired["memory"][place]) & INSTRUCTION_MASK | extended])

    def _find_entries(self) -> list[int]:
        """Wherever a jump or a skip may land, and often enough between to bound each block."""
        entries: set[int] = set()
        prefixed: set[int] = set()
        extended: set[int] = set()
        for place in sorted(self._hot):
            opcode = self._opcode(place, EXTENDED * (place in extended))
            address = int(self._wired["memory"][place]) & 0o7777
            if place - 1 not in self._hot or not place % (_LONGEST_BLOCK // 2):
                entries.add(place)
            if opcode in _PREFIXES:
                prefixed.add(place + 1)
                if opcode != Op.INDEX:
                    extended.add(place + 1)
            elif opcode == Op.CCS:
                entries.update(range(place + 2, place + 5))
            elif opcode == Op.DXCH and address & 0o1777 in (Z, BB):  # A call to another bank
                entries.add(place + 1)
            elif opcode in _JUMPS:
                same_bank = place - place % FIXED_BANK_WORDS + address % FIXED_BANK_WORDS
                entries.add(FIXED + address if address >= START else same_bank)
                if opcode in (Op.TC, Op.TCF):
                    entries.add(place + 1)
        return sorted(entries & self._hot - prefixed)

    def _define(self, name: str) -> tuple[_Live, Value]:
        *live, extra = self._functions.define(name)
        return _Live(*live), extra

    def _write_entry(self) -> None:
        function = self._functions.define_entry()
        load = Record(function, MACHINE).load
        clock = load("cycle") - load("burst_end") << 32
        self._functions.enter(function, _Live(load("memory", A), clock, load("opcodes_seen")))

    def _write_dispatch(self) -> None:
        """For a jump whose target is known only when it runs."""
        *live, key = self._functions.define_dispatch(self._blocks)
        function, load, place = key.function, Record(key.function, MACHINE).load, key & 0xFFFF
        word = load("memory", place)
        fetched = _Next(load("decoding", word & INSTRUCTION_MASK), word, key >> 16, place)
        function.emit(call("leave", live, fetched.packed()))

    def _write_exit(self) -> None:
        (a, clock, opcodes_seen), packed = self._define("leave")
        record = Record(a.function, MACHINE)
        record.store("cycle", record.load("burst_end") + (clock >> 32))
        record.store("instructions", record.load("instructions") + (clock & 0xFFFF_FFFF))
        record.store("opcodes_seen", opcodes_seen)
        record.store("opcode", packed >> 16 & 0xFF)
        record.store("instruction", packed & INSTRUCTION_MASK)
        record.store("memory", packed >> 24, Z)
        record.store("memory", a, A)
        a.function.emit("ret void")

    def _write_instruction(self, live: _Live, this: _Next, length: int) -> None:
        """Its opcode and place are known, but an index or erasable memory may supply its word."""
        assert this.z.known is not None and this.place.known is not None
        function, leave = live.a.function, call("leave", live, this.packed())
        way_out = function.aside(leave)
        for _ in function.paths():
            function.leave_if((live.clock >= 0).flag(), way_out)
            effects = BlockEffects(self._wired, live.a, this.z.known, this.place.known, way_out)
            try:
                (instruction, (z, following)), elapsed = self._interpreter.execute(
                    effects, (this.opcode, this.word), (this.z, this.place + 1)
                )
            except UntranslatedError:
                function.emit(leave)
                continue
            effects.commit()
            clock = live.clock + ((elapsed.cycles << 32) + 1)
            after = _Live(effects.registers[A], clock, live.opcodes_seen | 1 << this.opcode)
            fetched = _Next(*map(clock.like, (*instruction, z, following - 1)))
            self._write_sequel(after, this, fetched, length)

    def _write_sequel(self, live: _Live, last: _Next, fetched: _Next, length: int) -> None:
        function, key = live.a.function, fetched.key()
        modified = last.opcode.known in _PREFIXES
        if key.known is None and not modified:
            function.emit(call("dispatch", live, key))
        elif key.known in self._blocks and not modified:
            function.emit(call(self._blocks[key.known], live))
        elif key.known is None or length == _LONGEST_BLOCK or not self._goes_on(last, fetched):
            function.emit(call("leave", live, fetched.packed()))
        elif fetched.opcode.known is None:
            guess = key.like(self._likely_opcode(last, key.known & 0xFFFF))
            way_out = function.aside(call("leave", live, fetched.packed()))
            function.leave_if((fetched.opcode != guess).flag(), way_out)
            self._write_instruction(live, fetched._replace(opcode=guess), length + 1)
        else:
            self._write_instruction(live, fetched, length + 1)

    def _goes_on(self, last: _Next, fetched: _Next) -> bool:
        """Whether the block takes in the next instruction too."""
        if last.opcode.known in _PREFIXES or fetched.word.known is None:
            return True
        return fetched.place.known in self._hot and bool(fetched.place == last.place + 1)

    def _likely_opcode(self, last: _Next, place: int) -> int:
        """An index seldom changes the opcode, and a word run from erasable is mostly a return."""
        extended = EXTENDED * (last.opcode.known in (Op.EXTEND, Op.XINDEX))
        return max(self._opcode(place, extended), Op.TC) if place >= FIXED else Op.TC
