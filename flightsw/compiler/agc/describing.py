"""The debug information of a rope."""

from flightsw.compiler import ir
from flightsw.compiler.agc.kernel import ALARM_ENTRIES
from flightsw.compiler.agc.unit import Frame, Unit
from flightsw.compiler.debug import DebugInfo, RoutineCode, Store, Variable
from hw_model.assembler import Assembly

_KERNEL = {"handler": ("resume", "boot"), "boot": ("boot", "idle"), "idle": ("idle", "end")}


def describe(unit: Unit, assembly: Assembly) -> DebugInfo:
    symbols, frames = assembly.symbols, unit.frames.values()
    variables: dict[ir.Variable, Variable] = {}

    def locate(variable: ir.Variable, function: ir.Function | None = None) -> Variable:
        start = symbols[unit.symbols[variable]]
        variables[variable] = Variable(
            f"{function.name}.{variable.name}" if function else variable.name,
            range(start, start + variable.form.size),
            variable.form,
            unit.words,
            function.priority if function else None,
        )
        return variables[variable]

    def routine(frame: Frame) -> RoutineCode:
        function = frame.function
        return RoutineCode(
            function.name,
            function.place,
            function.priority,
            tuple(assembly.sections[name].addresses for name in frame.sections),
            symbols.get(f"{frame.label}._0exit"),
            symbols[unit.symbols[frame.return_address]],
            tuple(each.name for each in function.parameters),
            {it.name: locate(it, function) for it in (*function.parameters, *function.locals)},
            tuple(locate(each, function) for each in function.results),
        )

    fields, routines = tuple(map(locate, unit.module.fields)), tuple(map(routine, frames))
    located = assembly.location_at.items()
    places = {address: unit.places[text] for address, text in located if text in unit.places}
    # A statement that came to no instructions has the address of whatever follows it.
    starts = {
        symbols[label]
        for frame in frames
        for label, place in frame.lines[1:]
        if places.get(symbols[label]) == place
    }
    return DebugInfo(
        routines,
        fields,
        places,
        {address: unit.arithmetic[text] for address, text in located if text in unit.arithmetic},
        frozenset(starts).union(each.entry for each in routines),
        tuple(
            Store(variables[variable], place, symbols[start], symbols[end])
            for frame in frames
            for variable, place, start, end in frame.stores
            if symbols[start] != symbols[end]
        ),
        frozenset(symbols[name] for name in ALARM_ENTRIES),
        {
            name: range(symbols[f"kernel.{start}"], symbols[f"kernel.{end}"])
            for name, (start, end) in _KERNEL.items()
            if unit.module.vector
        },
        {name: section.addresses for name, section in assembly.sections.items()},
        assembly.variables,
    )
