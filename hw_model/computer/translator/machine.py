"""The machine as one instruction sees it during translation, and the source that runs on it."""

import functools
from types import FunctionType, SimpleNamespace
from typing import Any, NoReturn

from hw_model.computer import decode, instructions, interrupts, state
from hw_model.computer.state import FIXED, ZERO, A, Machine, Z
from hw_model.computer.translator.values import Function, Value
from hw_model.jit import unlikely

_SWITCHED_PAGES = range(3, 8)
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


class Record:
    """Loads from, and stores to, the record that the translated code is given."""

    def __init__(self, function: Function) -> None:
        self._base = Value(function, "%machine")

    def load(self, field: str, index: Value | int = 0) -> Value:
        pointer, kind = self._pointer(field, index)
        loaded = self._base.computed(f"load {kind}, {kind}* {pointer}")
        return loaded if kind == "i64" else loaded.computed(f"zext {kind} {loaded} to i64")

    def store(self, field: str, value: Value, index: Value | int = 0) -> None:
        pointer, kind = self._pointer(field, index)
        if kind != "i64":
            value = value.computed(f"trunc i64 {value} to {kind}")
        value.function.emit(f"store {kind} {value}, {kind}* {pointer}")

    def _pointer(self, field: str, index: Value | int) -> tuple[Value, str]:
        size, offset = _layout(field)
        address, kind = self._base + (self._base.like(index) * size + offset), f"i{8 * size}"
        return address.computed(f"inttoptr i64 {address} to {kind}*"), kind


@functools.cache
def _layout(field: str) -> tuple[int, int]:
    assert state.MACHINE.fields
    dtype, offset = state.MACHINE.fields[field][:2]
    return dtype.base.itemsize, offset


class Effects:
    """What an instruction reads and writes. Its stores wait for `commit`, so it may yet give up.

    A and Z stay out of memory, so an address that is not known must not be a register's.
    """

    def __init__(self, wired: Machine, a: Value, z: int, place: int, way_out: str) -> None:
        self.registers = {A: a, Z: a.like(z)}
        self._way_out = way_out
        self.value = a.like
        self._wired, self._record = wired, Record(a.function)
        self._stores: list[tuple[str, Value, Value]] = []
        self._fixed_pages = place ^ z - 1 if 0o2000 <= z - 1 < 0o4000 else None

    def read(self, field: str, index: Value) -> Value:
        if field == "memory":
            if index.known in self.registers:
                return self.registers[index.known]
            self._require_no_register(index)
        stores = [(at, value) for name, at, value in self._stores if name == field]
        constant = self._constant(field, index.known)
        word = self._record.load(field, index) if constant is None else self.value(constant)
        for at, value in stores:
            if field != "memory" or _may_coincide(at.known, index.known):
                word = (at == index).choose(value, word)
        return word

    def write(self, field: str, index: Value, value: Value | int | Elapsed) -> None:
        if isinstance(value, Elapsed):
            raise UntranslatedError
        if field == "memory":
            if index.known in self.registers:
                self.registers[index.known] = self.value(value)
                return
            self._require_no_register(index)
        self._stores.append((field, index, self.value(value)))

    def give_up_if(self, condition: Value) -> None:
        """If it holds, the interpreter runs this instruction instead."""
        condition.function.leave_if(condition.flag(), self._way_out)

    def commit(self) -> None:
        for field, index, value in self._stores:
            self._record.store(field, value, index)

    def _require_no_register(self, place: Value) -> None:
        if place.known is None:
            self.give_up_if(place <= ZERO)

    def _constant(self, field: str, index: int | None) -> int | None:
        """What no program can change, or what follows from where this instruction lies."""
        if index is None:
            return None
        if field in state.DESIGN_FIELDS:
            return int(self._wired[field])
        if field == "pages" and index in _SWITCHED_PAGES:
            return None if index == _SWITCHED_PAGES[0] else self._fixed_pages
        if field == "flags":
            return int(self._wired[field][index]) & ~(state.WATCHED | state.BREAKPOINT)
        if field in ("pages", "opcodes", "kept_bits") or (field == "memory" and index >= FIXED):
            return int(self._wired[field][index])
        return None


def _may_coincide(one: int | None, other: int | None) -> bool:
    """Whether a store to one place may change what is read from the other."""
    return (one is None or one > ZERO) == (other is None or ZERO < other < FIXED) or one == other


class _Array:
    def __init__(self, effects: Effects, field: str) -> None:
        self._effects, self._field = effects, field

    def __getitem__(self, index: Value | int) -> Value:
        return self._effects.read(self._field, self._effects.value(index))

    def __setitem__(self, index: Value | int, value: Value | int) -> None:
        self._effects.write(self._field, self._effects.value(index), value)


class _StandIn:
    """What the interpreter's source gets as `m`."""

    def __init__(self, effects: Effects) -> None:
        vars(self)["_effects"] = effects

    def __getattr__(self, field: str) -> Value | _Array:
        array = _Array(self._effects, field)  # type: ignore[arg-type]
        return array if state.MACHINE[field].shape else array[0]

    def __setattr__(self, field: str, value: Value | int) -> None:
        _Array(self._effects, field)[0] = value  # type: ignore[arg-type]


class Interpreter:
    """A copy of `execute`, and of all that it calls, that works on `Value`s."""

    def __init__(self) -> None:
        self._modules: dict[str, dict[str, Any]] = {}
        self._effects: Effects
        self._execute = self._copy(instructions.execute)

    def execute(self, effects: Effects, instruction: object, at: object) -> Any:
        self._effects = effects
        return self._execute(_StandIn(effects), instruction, at, Elapsed())

    def _copy(self, thing: Any) -> Any:
        if thing is unlikely:
            return self._unlikely
        if thing is decode.decode:
            return self._decode
        if any(thing is each for each in _NOT_TRANSLATED):
            return _leave_to_interpreter
        if (source := getattr(thing, "py_func", None)) is None:
            return thing
        if source.__module__ not in self._modules:
            names = self._modules[source.__module__] = {}
            names.update({name: self._copy(each) for name, each in source.__globals__.items()})
            names["np"] = SimpleNamespace(uint64=lambda x: self._effects.value(x).unsigned())
            names["max"], names["int"] = self._max, lambda x: x
        return FunctionType(source.__code__, self._modules[source.__module__])

    def _unlikely(self, condition: Value | int) -> bool:
        condition = self._effects.value(condition)
        if condition.known is None:
            self._effects.give_up_if(condition)
        return bool(condition.known)

    def _max(self, one: Value, other: Value | int) -> Value:
        return (one > other).choose(one, one.like(other))

    def _decode(self, word: Value, extended: int) -> tuple[Value, Value]:
        index = word & decode.INSTRUCTION_MASK | extended
        if index.known is not None:
            return word.like(int(decode.OPCODES[index.known])), word
        return self._effects.read("decoding", index), word
