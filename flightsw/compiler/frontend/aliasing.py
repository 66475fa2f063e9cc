"""Finds where it matters that arrays are assigned and passed by value.

In Python, `b = a` gives one array two names. The difference shows only if one of them is then
changed in place, and the other is read afterwards.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from flightsw.compiler import ir
from flightsw.compiler.frontend.values import Formula
from flightsw.compiler.ir import flow
from flightsw.compiler.source import CompileWarning


@dataclass(frozen=True)
class Origin:
    """The array of which Python would have given a view."""

    name: str
    variable: ir.Variable | None
    """None for a constant of the module."""
    elements: frozenset[int] | None = None
    """None if they may be any."""


class Aliasing:
    def __init__(
        self, function: ir.Function, changed_fields: dict[ir.Function, set[ir.Variable]]
    ) -> None:
        """`changed_fields` has the arrays of records that each function changes in place."""
        self._changed_fields = changed_fields
        self.lists: set[ir.Variable] = set()
        """Arrays that in Python are lists or tuples."""
        self.changed_parameters: set[ir.Variable] = set()
        self._function = function
        self._views: dict[ir.Variable, Origin] = {}
        self._copies: dict[ir.Instruction, Origin] = {}
        self._in_place: set[ir.Instruction] = set()
        self._passed: dict[ir.Instruction, list[tuple[Origin, str]]] = {}

    def origin_of(self, value: object) -> Origin | None:
        if isinstance(value, Formula) and value.op is ir.Op.TRANSPOSE:
            return self.origin_of(value.operands[0])
        if not isinstance(value, ir.Ref) or not value.form.shape:
            return None
        variable = value.variable
        if variable.is_named and value.form.scale == variable.form.scale:
            return Origin(variable.name, variable, _elements(value, None))
        return self._views.get(variable)

    def note_view(self, load: ir.Instruction, array: ir.Ref, part: ir.Part) -> None:
        if origin := self.origin_of(array):
            elements = _elements(array, part) if array.variable.is_named else origin.elements
            self.note_copy(load, Origin(origin.name, origin.variable, elements))

    def note_copy(self, instruction: ir.Instruction, origin: Origin) -> None:
        self._copies[instruction] = origin
        if not (copy := instruction.targets[0].variable).is_named:
            self._views[copy] = origin

    def note_change_in_place(self, instruction: ir.Instruction) -> None:
        self._in_place.add(instruction)

    def note_changed_argument(self, call: ir.Instruction, origin: Origin, parameter: str) -> None:
        self._passed.setdefault(call, []).append((origin, parameter))

    def warnings(self) -> list[CompileWarning]:
        """Also settles `changed_parameters`, and this function's changed fields."""
        changed = {each.targets[0].variable for each in self._in_place}
        callees = (it.function for it in self._function.instructions if isinstance(it, ir.Call))
        self._changed_fields[self._function] = {each for each in changed if each.is_field}.union(
            *(self._changed_fields[each] for each in callees)
        )
        if not (self._in_place or self._passed or self._changed_fields[self._function]):
            return []
        found = [*self._of_parameters()]
        for block in self._function.blocks:
            for at, instruction in enumerate(block.instructions):
                if origin := self._copies.get(instruction):
                    found += self._of_copy(block, at, origin)
                for origin, parameter in self._passed.get(instruction, ()):
                    if self._is_needed(origin.variable, block, at + 1):
                        cause = (
                            f"{parameter} is changed in place, which in Python would change "
                            f"{origin.name} too, but arrays are passed by value; return the new "
                            f"array, or pass {origin.name}.copy()"
                        )
                        found.append(CompileWarning(instruction.place, "aliasing", cause))
        return found

    def _of_parameters(self) -> Iterator[CompileWarning]:
        for parameter in (each for each in self._function.parameters if each.form.shape):
            changes = list(self._changes(self._function.blocks[0], 0, parameter))
            if changes:
                self.changed_parameters.add(parameter)
            for block, at, _ in changes[-1:]:
                is_own = block.instructions[at] in self._in_place
                if is_own and not self._is_needed(parameter, block, at + 1):
                    cause = (
                        f"{parameter.name} is changed in place and then dropped, as arrays are "
                        "passed by value; return it"
                    )
                    yield CompileWarning(block.instructions[at].place, "aliasing", cause)

    def _of_copy(self, block: ir.Block, start: int, origin: Origin) -> Iterator[CompileWarning]:
        copy = block.instructions[start].targets[0].variable
        if copy is origin.variable:
            return
        for later, at, changed in self._changes(block, start + 1, copy, origin.variable):
            change = later.instructions[at]
            if changed is copy and origin.variable in self._function.parameters:
                self.changed_parameters.add(origin.variable)
            if changed is not copy and origin.elements is not None and change in self._in_place:
                touched = _elements(change.targets[0], getattr(change, "part", None))
                if touched is not None and not touched & origin.elements:
                    continue
            if self._is_needed(origin.variable if changed is copy else copy, later, at + 1):
                line = block.instructions[start].place.line
                name = copy.name if copy.is_named else "a value that waits"
                cause = (
                    f"in Python {name} and {origin.name} would be one array, and both would "
                    f"change here, but line {line} assigns by value; write .copy() there"
                )
                yield CompileWarning(change.place, "aliasing", cause)
                return

    def _changes(
        self, block: ir.Block, start: int, *variables: ir.Variable | None
    ) -> Iterator[tuple[ir.Block, int, ir.Variable]]:
        """The changes in place of any of the variables, until one of them is assigned anew."""

        def rebinds(instruction: ir.Instruction) -> bool:
            return any(self._rebinds(instruction, each) for each in variables)

        for later, at in flow.onward(block, start, rebinds):
            instruction = later.instructions[at]
            changed = [origin.variable for origin, _ in self._passed.get(instruction, ())]
            if instruction in self._in_place:
                changed.append(instruction.targets[0].variable)
            elif isinstance(instruction, ir.Call):
                changed += self._changed_fields[instruction.function]
            yield from ((later, at, each) for each in changed if each and each in variables)

    def _rebinds(self, instruction: ir.Instruction, variable: ir.Variable | None) -> bool:
        return instruction not in self._in_place and variable in flow.replaces(instruction)

    def _is_needed(self, variable: ir.Variable | None, block: ir.Block, start: int) -> bool:
        if variable is None:
            return True
        for later, at in flow.onward(block, start, lambda each: self._rebinds(each, variable)):
            instruction = later.instructions[at]
            leaves = isinstance(instruction, ir.Return)
            if variable in flow.reads(instruction) or (leaves and variable.is_field):
                return True
        return False


def _elements(array: ir.Ref, part: ir.Part | None) -> frozenset[int] | None:
    if part is None:
        return frozenset(range(array.start, array.start + array.form.count))
    if part.steps:
        return None
    runs = part.runs()
    return frozenset(array.start + at + k for _, at, length in runs for k in range(length))
