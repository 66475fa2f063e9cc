"""The IR as text, for people and for tests."""

from collections.abc import Iterable, Iterator

from flightsw.compiler.ir import instructions as ins
from flightsw.compiler.ir.graph import Block, Function, Module
from flightsw.compiler.ir.operands import Constant, Kind, Operand, Part, Variable
from flightsw.language.formats import Form
from hw_model.board import Counter, Port


def text(what: Module | Function) -> str:
    """A form reads `int`, `fixed<scale,words>` or `block<words>`, and then any shape.

    A temporary is `%` and a number, and has its form where it is first written.
    """
    if isinstance(what, Function):
        return "\n".join(_Printer(what).lines()) + "\n"
    fields = "".join(f"{each.kind.value} {_declared(each)}\n" for each in what.fields)
    return "\n".join(filter(None, [fields, *map(text, what.functions)]))


def spell_form(form: Form) -> str:
    shape = f"[{','.join(map(str, form.shape))}]" if form.shape else ""
    if form.integer:
        return f"int{shape}"
    held = [form.words] if form.normalised else [form.scale, form.words]
    details = [*map(str, held), *([] if form.rounding else ["truncated"])]
    if form.keep_bits is not None:
        details.append(f"keep {form.keep_bits}")
    return f"{'block' if form.normalised else 'fixed'}<{','.join(details)}>{shape}"


def _declared(variable: Variable) -> str:
    return f"{variable.name}: {spell_form(variable.form)}"


class _Printer:
    def __init__(self, function: Function) -> None:
        self._function = function
        self._numbers = {block: number for number, block in enumerate(function.blocks)}
        self._temporaries: dict[Variable, str] = {}

    def lines(self) -> Iterator[str]:
        function = self._function
        parameters, results = (
            ", ".join(map(_declared, each)) for each in (function.parameters, function.results)
        )
        yield f"function {function.name}({parameters}) -> ({results}) priority {function.priority}"
        yield from (f"  local {_declared(each)}" for each in function.locals)
        for block in function.blocks:
            yield f"{self._label(block)}:"
            for instruction in block.instructions:
                action = self._action(instruction)
                targets = ", ".join(self._operand(each) for each in instruction.targets)
                assigns = targets and not isinstance(instruction, ins.Store)
                yield f"  {targets} = {action}" if assigns else f"  {action}"

    def _label(self, block: Block) -> str:
        return f"{block.role}{self._numbers[block] or ''}"

    def _action(self, instruction: ins.Instruction) -> str:
        operands = [self._operand(each) for each in instruction.operands]
        listed = ", ".join(operands)
        match instruction:
            case ins.Line(place=place):
                return f"# {place.text}"
            case ins.Compute(op=op):
                return listed if op is ins.Op.MOVE else f"{op} {listed}"
            case ins.Load(part=part):
                return f"load {operands[0]}{_part(part, operands[1:])}"
            case ins.Lookup(column=column, part=part):
                within = _part(part, operands[1:]) if part.shape != column.form.shape else ""
                return f"lookup {column.name}({operands[0]}){within}"
            case ins.Store(targets=(array,), part=part):
                return f"store {self._operand(array)}{_part(part, operands[1:])}, {operands[0]}"
            case ins.Call(function=function):
                return f"call {function.name}({listed})"
            case ins.Poll(dispatcher=dispatcher):
                return f"poll {dispatcher.name}" if dispatcher else "poll"
            case ins.Primitive(name=name):
                return f"primitive {name}({listed})"
            case ins.Read(source=Port(channel=channel)):
                return f"read {channel:#o}"
            case ins.Read(source=Counter(address=address)):
                return f"take {address:#o}"
            case ins.Write(port=port):
                return f"write {port.channel:#o}, {listed}"
            case ins.Send():
                return f"send {listed}"
            case ins.Jump(to=block):
                return f"jump {self._label(block)}"
            case ins.Branch(relation=relation, if_true=yes, if_false=no):
                test = f" {relation} ".join(operands)
                return f"if {test} then {self._label(yes)} else {self._label(no)}"
        return "return"

    def _operand(self, operand: Operand) -> str:
        if isinstance(operand, Constant):
            number = "d" if operand.form.integer else ".10g"
            values = ", ".join(format(each, number) for each in operand.values)
            return f"[{values}]" if operand.form.shape else values
        variable = operand.variable
        name = variable.name
        if variable.kind is Kind.TEMPORARY:
            if variable not in self._temporaries:
                self._temporaries[variable] = f"%{name}{len(self._temporaries)}"
                name = f"{self._temporaries[variable]}: {spell_form(variable.form)}"
            else:
                name = self._temporaries[variable]
        seen, held = spell_form(operand.form), spell_form(variable.form)
        if seen == held:
            return name
        return f"({name}{'' if operand.is_whole else f' from {operand.start}'} as {seen})"


def _part(part: Part, indexes: Iterable[str]) -> str:
    """As `[2 + 3·i; 3 by 1]`: the first position, then each axis's length and stride."""
    steps = zip(part.steps, indexes, strict=True)
    terms = [index if step == 1 else f"{step}·{index}" for step, index in steps]
    first = " + ".join([str(part.start), *terms] if part.start or not terms else terms)
    axes = (f"{n} by {stride}" for n, stride in zip(part.shape, part.strides, strict=True))
    return f"[{'; '.join([first, *axes])}]"
