"""Threaded code for any rope: a handler for each opcode, made from the interpreter's source.

It is quicker than the interpreter's loop because the design's figures are constants in it, and
because each handler chooses the next one itself, in a few branches that the host can foresee.
"""

from typing import NamedTuple

from hw_model.computer.decode import INSTRUCTION_MASK, Op
from hw_model.computer.memory import ADDRESS_MASK, ERASABLE_MASK
from hw_model.computer.state import EB, FB, MACHINE, NEWJOB, ZERO, Machine, Q, Z
from hw_model.computer.translator.machine import ApolloEffects, Interpreter, UntranslatedError
from hw_model.translator.blocks import Blocks, call
from hw_model.translator.machine import Record
from hw_model.translator.values import Value

_HANDLED = [op for op in Op if Op.EXTEND <= op < Op.READ]
_LIKELY_NEXT = {
    Op.EXTEND: "MP XINDEX DCA BZF BZMF QXCH SU DV",
    Op.TC: "TC INDEX DXCH EXTEND CA TS",
    Op.TCF: "TS EXTEND CA INDEX AD",
    Op.BZF: "CA EXTEND CS INDEX TCF AD",
    Op.BZMF: "EXTEND CA INDEX CS AD",
    Op.CA: "EXTEND TS INDEX AD TC ADS",
    Op.CS: "AD EXTEND ADS",
    Op.AD: "TS EXTEND AD TC ADS TCF",
    Op.INDEX: "CA TS DXCH TC",
    Op.XINDEX: "MP DCA",
    Op.DCA: "DXCH TC DAS INDEX TS",
    Op.CCS: "TCF CCS EXTEND",
    Op.TS: "EXTEND CA TCF ADS INDEX TS TC AD",
    Op.XCH: "TS EXTEND AD DAS",
    Op.LXCH: "CA LXCH TS CS",
    Op.ADS: "INDEX CA TC LXCH TCF CCS",
    Op.DXCH: "CA EXTEND DXCH INDEX",
    Op.DAS: "ADS INDEX TS TC CCS",
    Op.MP: "DAS DXCH EXTEND ADS XCH LXCH",
}
"""What follows most often in compiled programs, the likeliest first. Only speed depends on it."""
_SPECIAL_OPERANDS = {
    Op.TC: [Q],
    Op.CA: [NEWJOB],
    Op.CCS: [NEWJOB],
    Op.TS: [FB, EB],
    Op.XCH: [FB],
    Op.LXCH: [ZERO, FB],
    Op.DXCH: [Z],
}
"""Not plain memory, yet too common to leave to the interpreter. Each has a handler of its own."""
_COUNT_BITS = 16
"""For the instructions of a burst, which no timer lets last 500 cycles."""


class _Live(NamedTuple):
    """What the handlers keep in the host's registers."""

    clock: Value
    """The cycle less the burst's end, above the count of instructions: one sum for both."""
    opcodes_seen: Value
    word: Value
    address: Value
    place: Value


class _UndecodedEffects(ApolloEffects):
    """For a fetch from erasable memory, or of a bank's first word, which is not decoded ahead."""

    def read(self, field: str, index: Value) -> Value:
        return self.value(0) if field == "opcodes" else super().read(field, index)


def threaded_code(wired: Machine) -> bytes:
    """For any machine of this one's design. Its key is the cursor: address << 16 | place.

    It runs until the burst ends, or until an instruction that it leaves to the interpreter.
    """
    return _Handlers(wired).object_code()


class _Handlers:
    def __init__(self, wired: Machine) -> None:
        self._wired, self._interpreter = wired, Interpreter()
        self._functions = Blocks(_Live._fields)

    def object_code(self) -> bytes:
        self._write_entry()
        *live, opcode = self._functions.define_dispatch({op: op.name for op in _HANDLED})
        opcode.function.emit(call("leave", live, opcode))
        self._write_exit()
        for op in _HANDLED:
            self._write_handlers(op)
        return self._functions.object_code()

    def _define(self, name: str) -> tuple[_Live, Value]:
        *live, opcode = self._functions.define(name)
        return _Live(*live), opcode

    def _write_entry(self) -> None:
        function = self._functions.define_entry()
        load, key = Record(function, MACHINE).load, Value(function, "%key")
        clock = load("cycle") - load("burst_end") << _COUNT_BITS
        live = _Live(clock, load("opcodes_seen"), load("instruction"), key >> 16, key & 0xFFFF)
        self._functions.enter(function, live, load("opcode"))

    def _write_exit(self) -> None:
        live, opcode = self._define("leave")
        record, count = Record(opcode.function, MACHINE), live.clock & (1 << _COUNT_BITS) - 1
        record.store("cycle", record.load("burst_end") + (live.clock >> _COUNT_BITS))
        record.store("instructions", record.load("instructions") + count)
        record.store("opcodes_seen", live.opcodes_seen)
        record.store("opcode", opcode)
        record.store("instruction", live.word & INSTRUCTION_MASK)
        opcode.function.emit("ret void")

    def _write_handlers(self, op: Op) -> None:
        """The usual one, and those to which it passes its rare cases."""
        live = self._write_handler(op.name, op, ApolloEffects)
        mask = ERASABLE_MASK if op >= Op.TS else ADDRESS_MASK
        for operand in _SPECIAL_OPERANDS.get(op, []):
            _call_if(live.word & mask == operand, name := f"{op.name}.{operand:o}", live)
            _leave(self._write_handler(name, op, ApolloEffects, operand), op)
        live.word.function.emit(call(name := f"{op.name}.undecoded", live))
        _leave(self._write_handler(name, op, _UndecodedEffects), op)

    def _write_handler(
        self, name: str, op: Op, kind: type[ApolloEffects], operand: int | None = None
    ) -> _Live:
        """The caller ends its block for rare cases, with the values that this gives."""
        live, _ = self._define(name)
        function, value = live.word.function, live.word.like
        instruction = value(op), live.word if operand is None else value(operand)
        for _ in function.paths():
            effects = kind(self._wired, function, "rare")
            try:
                ((opcode, word), at), elapsed = self._interpreter.execute(
                    effects, instruction, (live.address, live.place)
                )
            except UntranslatedError:
                _leave(live, op)
                continue
            effects.commit()
            clock = live.clock + ((elapsed.cycles << _COUNT_BITS) + 1)
            after = _Live(clock, live.opcodes_seen | 1 << op, word, *map(value, at))
            _write_sequel(after, opcode, _LIKELY_NEXT.get(op, "") if kind is ApolloEffects else "")
        function.start_shared("rare")
        return live


def _leave(live: _Live, op: Op) -> None:
    live.word.function.emit(call("leave", live, op.value))


def _write_sequel(live: _Live, opcode: Value, likely: str) -> None:
    function = opcode.function
    function.leave_if((live.clock >= 0).flag(), function.aside(call("leave", live, opcode)))
    for name in likely.split():
        _call_if(opcode == Op[name], name, live)
    function.emit(call("dispatch", live, opcode))


def _call_if(condition: Value, name: str, live: _Live) -> None:
    function = condition.function
    function.leave_if(condition.flag(), function.aside(call(name, live)), rarely=False)
