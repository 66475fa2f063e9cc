"""The Hazard3 computer, made to keep the history of its flight."""

from collections.abc import Callable

from flightsw.compiler.c.build import FirmwareBuild
from flightsw.compiler.c.layouts import Layout
from flightsw.compiler.c.notes import Note
from flightsw.compiler.ir import Ref, Variable
from flightsw.compiler.source import Place
from flightsw.language import Program
from hw_model.board import Output
from hw_model.profile import Profile
from hw_model.riscv import Hazard3
from sim.studies.cycles import is_executive
from sim.studies.history import PARAMETER, Call, Callee
from sim.studies.watching import Assignment, Named, activities_of, elements

_FIRST_ARGUMENT = 10


def _variable_of(note: Note) -> Named:
    (operand,) = note.operands
    assert isinstance(operand, Ref)
    variable = operand.variable
    name = variable.name if variable.is_field else f"{note.function.name}.{variable.name}"
    return Variable(name, variable.form, variable.kind)


def assigned_at_sites(build: FirmwareBuild) -> dict[int, Named]:
    """A site is a whole line, so it has a variable only if the line assigns just one."""
    assigned: dict[Place, dict[str, Named]] = {}
    for note in (each for each in build.notes if each.kind == "store"):
        variable = _variable_of(note)
        assigned.setdefault(note.place, {})[variable.name] = variable
    found = (list(assigned.get(place, {}).values()) for place in build.export.project.sites)
    return {site: variables[0] for site, variables in enumerate(found) if len(variables) == 1}


class WatchedHazard3(Hazard3):
    """Runs a build with notes of its values. It stops at each, reads the variable, and goes on."""

    def __init__(
        self,
        build: FirmwareBuild,
        program: Program,
        profile: Profile,
        on_assign: Callable[[Assignment], None],
    ) -> None:
        super().__init__(build.firmware, profile)
        self.history = Call(0)
        self._notes, self._on_assign = build.notes, on_assign
        self._roots = activities_of(program)
        self._stack: list[Call | None] = [None]
        self._variables = {
            each.number: (named := _variable_of(each), Layout.of(named.form, profile.word_bits))
            for each in build.notes
            if each.operands
        }
        symbols = build.firmware.symbols
        self._start = symbols["flight_main"].address
        self.set_stops([self._start, symbols["kernel_note"].address])

    def run(self, until_cycle: int, output: Output | None = None) -> None:
        super().run(until_cycle, output)
        while self.stopped:
            if self.stopped.address == self._start:
                del self._stack[1:]
            else:
                number, address = self.registers[_FIRST_ARGUMENT : _FIRST_ARGUMENT + 2]
                self._take(self._notes[number], address)
            super().run(until_cycle, output)

    def _take(self, note: Note, address: int) -> None:
        if note.kind == "exit":
            self._stack.pop()
        elif note.kind == "entry":
            callee = Callee(note.place.file, note.place.routine)
            caller = self.history if callee in self._roots else self._stack[-1]
            is_watched = caller is not None and not is_executive(callee.file)
            self._stack.append(caller.call(callee, self.cycle) if caller and is_watched else None)
        else:
            variable, layout = self._variables[note.number]
            values = elements(layout.unpack(self.peek(address, layout.size)))
            self._on_assign(assignment := Assignment(self.cycle, variable, note.place, values))
            if call := self._stack[-1]:
                line = PARAMETER if note.kind == "parameter" else note.place.line
                call.assign(line, variable.name, assignment)
