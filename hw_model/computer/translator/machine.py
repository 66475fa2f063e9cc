"""The Apollo computer as one instruction sees it during translation."""

from types import SimpleNamespace
from typing import Any, NoReturn

from hw_model.computer import decode, instructions, interrupts, state
from hw_model.computer.state import FIXED, ZERO, A, Machine, Z
from hw_model.translator.machine import Effects, Record, Source
from hw_model.translator.values import Function, Value

_SWITCHED_PAGES = range(3, 8)
_WIRED_TABLES = "pages", "opcodes", "rope_instructions", "kept_bits"
_NOT_TRANSLATED = state.log, state.end_burst, interrupts.enter, interrupts.resume


class UntranslatedError(Exception):
    """This path through an instruction is left to the interpreter."""


def _leave_to_interpreter(*_: object) -> NoReturn:
    raise UntranslatedError


class Elapsed:
    """The cycle, counted from the start of the instruction. It may only be added to."""

    def __init__(self, cycles: int = 0) -> None:
        self.cycles = cycles

    def __add__(self, cycles: Value | int) -> "Elapsed":
        return Elapsed(self.cycles + int(str(cycles)))

    __rmul__ = _leave_to_interpreter


class ApolloEffects(Effects):
    """Knows what the design and the wiring fix."""

    def __init__(self, wired: Machine, function: Function, way_out: str) -> None:
        super().__init__(Record(function, state.MACHINE), way_out)
        self._wired = wired

    def write(self, field: str, index: Value, value: Value | int | Elapsed) -> None:
        if isinstance(value, Elapsed):
            raise UntranslatedError
        super().write(field, index, value)

    def constant(self, field: str, index: int) -> int | None:
        """What no program can change."""
        if field in state.DESIGN_FIELDS:
            return int(self._wired[field])
        if field == "pages" and index in _SWITCHED_PAGES:
            return None
        if field == "flags":
            return int(self._wired[field][index]) & ~(state.WATCHED | state.BREAKPOINT)
        if field in _WIRED_TABLES or (field == "memory" and index >= FIXED):
            return int(self._wired[field][index])
        return None


class BlockEffects(ApolloEffects):
    """A and Z stay out of memory, so an address that is not known must not be a register's."""

    def __init__(self, wired: Machine, a: Value, z: int, place: int, way_out: str) -> None:
        super().__init__(wired, a.function, way_out)
        self.registers = {A: a, Z: a.like(z)}
        self._fixed_pages = place ^ z - 1 if 0o2000 <= z - 1 < 0o4000 else None

    def read(self, field: str, index: Value) -> Value:
        if field == "memory":
            if index.known in self.registers:
                return self.registers[index.known]
            self._require_no_register(index)
        return super().read(field, index)

    def write(self, field: str, index: Value, value: Value | int | Elapsed) -> None:
        if field == "memory" and not isinstance(value, Elapsed):
            if index.known in self.registers:
                self.registers[index.known] = self.value(value)
                return
            self._require_no_register(index)
        super().write(field, index, value)

    def _require_no_register(self, place: Value) -> None:
        if place.known is None:
            self.give_up_if(place <= ZERO)

    def constant(self, field: str, index: int) -> int | None:
        """The fixed bank too, if this instruction lies in it."""
        if field == "pages" and index in _SWITCHED_PAGES[1:]:
            return self._fixed_pages
        return super().constant(field, index)

    def may_coincide(self, field: str, stored: int | None, read: int | None) -> bool:
        if field != "memory" or stored == read:
            return True
        return (stored is None or stored > ZERO) == (read is None or ZERO < read < FIXED)


class Interpreter(Source):
    """The source of `execute`, on `Value`s."""

    def __init__(self) -> None:
        left_out = [(each, _leave_to_interpreter) for each in _NOT_TRANSLATED]
        numpy = SimpleNamespace(uint64=lambda x: self.effects.value(x).unsigned())
        names = {"np": numpy, "max": self._max}
        super().__init__([(decode.decode, self._decode), *left_out], names)

    def execute(self, effects: Effects, instruction: object, at: object) -> Any:
        return self.run(instructions.execute, effects, instruction, at, Elapsed())

    def _max(self, one: Value, other: Value | int) -> Value:
        return (one > other).choose(one, one.like(other))

    def _decode(self, word: Value, extended: int) -> tuple[Value, Value]:
        index = word & decode.INSTRUCTION_MASK | extended
        if index.known is not None:
            return word.like(int(decode.OPCODES[index.known])), word
        return self.effects.read("decoding", index), word
