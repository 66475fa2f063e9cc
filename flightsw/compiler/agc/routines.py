"""Chooses the instructions of one function, and notes when it needs each of its variables."""

from flightsw.compiler import ir
from flightsw.compiler.agc import calling, integers, moves, ports
from flightsw.compiler.agc.code import AT_A_CALL, Code
from flightsw.compiler.agc.runtime import Operand
from flightsw.compiler.agc.unit import Unit
from flightsw.compiler.debug import Arithmetic
from flightsw.compiler.ir import Op, Relation, flow
from flightsw.compiler.ir.forms import holds_alike
from flightsw.compiler.ir.graph import callee_of
from flightsw.compiler.source import CompileError, Place, Refusal
from flightsw.language.formats import Form

_RETURN_ADDRESS = Form(words=2, scale=0)
_ALWAYS = -1
_BRIEF_STEPS = 40
_IN_LINE = {"attention": "CA NEWJOB", "set_attention": "TS NEWJOB"}


def prepare(module: ir.Module) -> None:
    for function in module.functions:
        calling.return_in_place(function)
    for function in module.functions:
        calling.expose_transfers(function)


class Writer:
    """The code goes on in another bank whenever it has filled `section_words`."""

    def __init__(self, unit: Unit, function: ir.Function, section_words: int) -> None:
        self._unit, self._function, self._section_words = unit, function, section_words
        return_address = ir.Variable("return", _RETURN_ADDRESS, ir.Kind.TEMPORARY)
        self._frame = unit.new_frame(function, return_address)
        self._code = Code(unit, self._frame)
        self._names = {block: f"{n}{block.role}" for n, block in enumerate(function.blocks)}
        self._named = frozenset((*function.parameters, *function.locals))
        self._location: tuple[int, Arithmetic | None] | None = None
        self._moment = 1

    def write(self) -> None:
        code, frame, function = self._code, self._frame, self._function
        for variable in dict.fromkeys((*function.parameters, *function.results, *function.locals)):
            self._unit.add_variable(variable, frame)
        self._locate(function.place)
        code.emit(f"{frame.label}: DXCH {code.address(frame.return_address.ref)}")
        if not code.in_interrupt and not _is_brief(function):
            code.emit("CA NEWJOB")  # For the night watchman.
        frame.lives[frame.return_address] = _ALWAYS
        self._hold_together(function.parameters)
        liveness = flow.Liveness(function)
        for block, following in zip(function.blocks, [*function.blocks[1:], None], strict=True):
            if block is not function.blocks[0]:
                code.place(self._names[block])
            self._block(block, liveness.after_each(block), following)
        frame.source = code.text

    def _block(self, block: ir.Block, live: list[flow.Live], following: ir.Block | None) -> None:
        code, steps = self._code, block.instructions
        is_passing = False
        for at, step in enumerate(steps):
            if not is_passing and code.has_filled(self._section_words):
                self._change_bank()
            self._locate(step.place, Arithmetic.of(step))
            if isinstance(step, ir.Line):
                code.annotate(f"; {step.place.text}")
                self._frame.lines.append((code.mark(), step.place))
                continue
            reads = flow.reads(step)
            code.dying = frozenset(
                it for it in reads if it.kind is ir.Kind.TEMPORARY and it not in live[at]
            )
            written = (each.variable for each in step.targets)
            code.unread = [
                it for it in written if it.kind is ir.Kind.TEMPORARY and it not in live[at]
            ]
            code.passed_on = _passed_on(step, steps[at + 1], live[at + 1]) if step.targets else None
            is_passing = bool(step.targets) and self._stays_in_registers(
                step, steps[at + 1], live[at + 1]
            )
            code.in_registers &= set(reads)
            code.in_registers |= {step.targets[0].variable} if is_passing else set()
            try:
                self._assignment(step, following)
            except Refusal as cause:
                raise CompileError(step.place, cause) from None
            self._note_lives(step, reads, live[at])

    def _stays_in_registers(
        self, step: ir.Instruction, reader: ir.Instruction, live: flow.Live
    ) -> bool:
        """Whether the runtime can hand a step's result straight to the next."""
        variable, form = step.targets[0].variable, step.targets[0].variable.form
        return (
            (variable.kind, form.words, form.shape) == (ir.Kind.TEMPORARY, 2, ())
            and not self._unit.runtime.compact
            and variable not in live
            and variable not in flow.reads(step)
            and variable in flow.reads(reader)
            and _calls_runtime(step)
            and (isinstance(reader, ir.Branch) or _calls_runtime(reader))
            and all(each.variable is not variable for each in reader.targets)
        )

    def _change_bank(self) -> None:
        code = self._code
        code.emit(f"TCF {code.target(name := f'{len(self._frame.sections)}onward')}")
        code.open_section()
        code.place(name)
        self._location = None

    def _locate(self, place: Place, arithmetic: Arithmetic | None = None) -> None:
        if (place.line, arithmetic) != self._location:
            self._code.annotate(self._unit.location(self._frame, place, arithmetic))
            self._location = place.line, arithmetic

    def _note_lives(self, step: ir.Instruction, reads: list[ir.Variable], live: flow.Live) -> None:
        code, written = self._code, [each.variable for each in step.targets]
        if callee := callee_of(step):
            lasting = live.difference(written)
            if callee.priority == self._function.priority:
                self._frame.calls.append((callee, lasting))
            self._hold_together([*live, *written])
        elif written or code.scratch_in_use:
            self._hold_together([*live, *reads, *written, *code.scratch_in_use])
            code.scratch_in_use.clear()

    def _hold_together(self, variables: list[ir.Variable]) -> None:
        lives, moment = self._frame.lives, self._moment
        for variable in variables:
            lives[variable] = lives.get(variable, 0) | moment
        self._moment <<= 1

    def _assignment(self, step: ir.Instruction, following: ir.Block | None) -> None:
        variable = step.targets[0].variable if step.targets else None
        if variable and (variable.is_field or variable in self._named):
            start = self._code.mark()
            self._instruction(step, following)
            if self._code.is_just_marked():
                self._code.emit("NOOP")  # `x = x` needs nothing, but the tools must see it.
            self._frame.stores.append((variable, step.place, start, self._code.mark()))
        else:
            self._instruction(step, following)

    def _instruction(self, step: ir.Instruction, following: ir.Block | None) -> None:
        code = self._code
        match step:
            case ir.Compute():
                self._compute(step)
            case ir.Branch():
                self._branch(step, following)
            case ir.Jump():
                self._jump(step.to, following)
            case ir.Call():
                code.transfer(unless_within=AT_A_CALL)
                code.emit(*self._unit.call(step.function, self._function.priority))
                code.since_transfer = self._unit.frames[step.function].since_transfer
            case ir.Load():
                moves.load(code, step)
            case ir.Lookup():
                moves.lookup(code, step)
            case ir.Store():
                moves.store(code, step)
            case ir.Poll():
                code.emit("CA NEWJOB")  # This also shows the night watchman a sign of life.
                if step.dispatcher:
                    code.emit("BZF $+4", *self._unit.call(step.dispatcher, self._function.priority))
            case ir.Primitive():
                self._primitive(step)
            case ir.Read():
                ports.read(code, step)
            case ir.Write():
                ports.write(code, step)
            case ir.Send():
                ports.send(code, step)
            case calling.Spared():
                code.emit("NOOP")
            case ir.Return():
                code.annotate(f"{self._frame.label}._0exit:")
                code.emit(f"DXCH {code.address(self._frame.return_address.ref)}", "DTCF")
                self._frame.since_transfer = code.since_transfer

    def _compute(self, step: ir.Compute) -> None:
        code, (target,) = self._code, step.targets
        if step.op is Op.MOVE:
            moves.move(code, target, step.operands[0])
        elif step.op is Op.GATHER:
            moves.gather(code, target, step.operands)
        elif step.op is Op.TRUNCATE:
            whole = Form(1, code.bits, rounding=False)
            moves.operate(code, "move", target._replace(form=whole), *step.operands)
        elif step.op is Op.NEAREST:
            number = Operand("integers.number", 3, code.bits)
            code.emit(*code.runtime.emit("move", number, code.for_runtime(step.operands[0])))
            code.emit("TC nearest_integer")
            code.store(target)
        elif target.form.integer:
            integers.compute(code, step)
        else:
            moves.operate(code, step.op.value, target, *step.operands)

    def _primitive(self, step: ir.Primitive) -> None:
        """Its arguments go in A and L, and its result comes in A."""
        code = self._code
        if len(step.operands) == 2:
            code.load(step.operands[1])
            code.emit("TS L")
        if step.operands:
            code.load(step.operands[0])
        self._unit.primitives.add(step.name)
        code.emit(_IN_LINE.get(step.name, f"TC kernel.{step.name}"))
        for target in step.targets:
            code.store(target)

    def _jump(self, block: ir.Block, following: ir.Block | None) -> None:
        if block is not following:
            self._code.emit(f"TCF {self._code.target(self._names[block])}")

    def _branch(self, step: ir.Branch, following: ir.Block | None) -> None:
        """The machine jumps only on zero, or on zero or less."""
        code, relation, (left, right) = self._code, step.relation, step.operands
        away, otherwise = step.if_true, step.if_false
        if away is following:
            away, otherwise, relation = otherwise, away, relation.opposite
        if relation in (Relation.GREATER, Relation.GREATER_OR_EQUAL):
            left, right = right, left
        is_strict = relation in (Relation.LESS, Relation.GREATER)
        if is_strict and (bounds := self._without_strictness(left, right)):
            (left, right), is_strict = bounds, False
        elif is_strict:
            left, right = right, left
        is_equality = relation in (Relation.EQUAL, Relation.NOT_EQUAL)
        if is_equality and isinstance(left, ir.Constant):
            left, right = right, left
        self._compare(left, right)
        test, label = "BZF" if is_equality else "BZMF", code.target(self._names[away])
        if is_strict or relation is Relation.NOT_EQUAL:
            code.emit(f"{test} $+2", f"TCF {label}")
        else:
            if code.is_placed(self._names[away]):  # Every turn of a loop needs one.
                code.transfer(unless_within=-1)
            code.emit(f"{test} {label}")
        self._jump(otherwise, following)

    def _without_strictness(
        self, left: ir.Operand, right: ir.Operand
    ) -> tuple[ir.Operand, ir.Operand] | None:
        """For integers, `x < 5` is `x <= 4`."""
        if not (left.form.integer and right.form.integer):
            return None
        if (known := integers.constant(right)) is not None and not abs(
            known - 1
        ) >> self._code.bits:
            return left, ir.Constant((known - 1,), ir.INTEGER)
        if (known := integers.constant(left)) is not None and not abs(known + 1) >> self._code.bits:
            return ir.Constant((known + 1,), ir.INTEGER), right
        return None

    def _compare(self, left: ir.Operand, right: ir.Operand) -> None:
        """Leave the sign of left − right in A."""
        code = self._code
        if left.form.integer and right.form.integer:
            integers.difference(code, left, right)
        elif _is_zero(right):
            moves.operate(code, "sign", None, left)
        elif _is_zero(left):
            moves.operate(code, "sign", None, right)
            code.emit("COM")
        else:
            moves.operate(code, "compare", None, left, right)


def _is_brief(function: ir.Function) -> bool:
    """Whether it takes no longer than one operation of its caller might."""
    steps = [each for each in function.instructions if not isinstance(each, ir.Line)]
    return len(steps) <= _BRIEF_STEPS and not any(
        callee_of(step) or _calls_runtime(step) or any(it.form.shape for it in step.targets)
        for step in steps
    )


def _is_zero(operand: ir.Operand) -> bool:
    return isinstance(operand, ir.Constant) and not operand.values[0]


def _calls_runtime(step: ir.Instruction) -> bool:
    if not isinstance(step, ir.Compute) or step.op is Op.GATHER:
        return False
    form = step.targets[0].form
    is_copy = step.op is Op.MOVE and holds_alike(step.operands[0].form, form)
    return not form.integer and not is_copy


def _passed_on(step: ir.Instruction, reader: ir.Instruction, live: flow.Live) -> ir.Variable | None:
    variable = step.targets[0].variable
    is_single = variable.kind is ir.Kind.TEMPORARY and variable.form == ir.INTEGER
    return (
        variable
        if is_single and variable not in live and flow.reads(reader).count(variable) == 1
        else None
    )
