"""One routine on the modelled computer, called with plain numbers."""

from collections.abc import Sequence
from typing import Any

from flightsw.compiler.agc.build import link
from flightsw.compiler.agc.words import Words
from flightsw.compiler.calling import MOST_CYCLES, Called, bind, returned_value
from flightsw.compiler.debug import Variable
from flightsw.compiler.lowering import lower_routine
from flightsw.compiler.source import Place
from flightsw.executive import alarms
from flightsw.language import Load, Program
from flightsw.language.program import AnyRoutine
from flightsw.language.routines import Activity
from hw_model.errors import RunError
from hw_model.profile import FIXED_BANK_WORDS, Profile
from hw_model.words import from_word, to_word

_BANK_BITS = 0o76000


class CompiledRoutine:
    """Compiles once, for many calls. Records keep their values from one call to the next."""

    def __init__(
        self, routine: AnyRoutine, profile: Profile | None = None, load: Load | None = None
    ) -> None:
        from hw_model.computer import Computer

        load, profile = load or load_for(routine), profile or Profile()
        module = lower_routine(routine, load, profile)
        self.build = link(module, load, profile)
        self.computer = Computer(self.build.rope, profile, alarms=False)
        self.warnings = self.build.warnings
        self._function = module.entries["routine"]
        debug = self.build.debug
        self._code = debug.routines[-1]
        self._raisers = {each.entry: each for each in debug.copies_of(alarms.alarm)}
        for field, variable in zip(module.fields, debug.fields, strict=True):
            if field in module.defaults:
                self._put(variable, module.defaults[field].values)

    def __call__(self, *arguments: Any, **keywords: Any) -> Called:
        for each, given in bind(self._function, self.build.profile, arguments, keywords).items():
            self._put(self._code.variables[each.name], given.values)
        cycles, raised = self._run()
        results = [each.read(self.computer.peek) for each in self._code.results]
        return Called(returned_value(self._function, results), cycles, raised)

    def _put(self, variable: Variable, values: Sequence[float]) -> None:
        profile = self.build.profile
        words = Words(profile).of(values, variable.form)
        for address, word in zip(variable.addresses, words, strict=True):
            self.computer.poke(address, to_word(word, profile.word_bits))

    def _run(self) -> tuple[int, tuple[tuple[int, Place], ...]]:
        computer, symbols = self.computer, self.build.assembly.symbols
        begin, finished = symbols["begin"], symbols["finished"]
        computer.restart()
        computer.set_stops(breakpoints=[begin, finished, symbols["kernel.report"], *self._raisers])
        raised: dict[tuple[int, Place], None] = {}
        began = computer.cycle
        while True:
            computer.run(began + MOST_CYCLES)
            if computer.cycle >= began + MOST_CYCLES:
                raise RunError(
                    f"{self._function.routine.name} has not returned after {MOST_CYCLES:,} cycles"
                )
            if computer.stopped is None:  # It has given a device a command.
                continue
            if computer.location == finished:
                return computer.cycle - began, tuple(raised)
            if computer.location == begin:
                began = computer.cycle
            else:
                raised[self._alarm()] = None

    def _alarm(self) -> tuple[int, Place]:
        computer, registers = self.computer, self.computer.registers
        if raiser := self._raisers.get(computer.location or 0):
            code = raiser.variables["condition"].read(computer.peek)
            bank, following = registers.a, registers.l
        else:
            pattern = computer.peek(self.build.assembly.symbols["kernel.alarm"])
            code = from_word(pattern, self.build.profile.word_bits)
            bank, following = registers.fb, registers.a
        address = (bank & _BANK_BITS) + (following - 1) % FIXED_BANK_WORDS
        return code, self.build.debug.places.get(address, self._code.place)


def load_for(routine: AnyRoutine) -> Load:
    """A program for a routine alone, with the jobs and tasks of the modules that it knows."""
    program = Program(routine.name, (Activity(routine.function),))
    known = [each for each in program.declarations if isinstance(each, Activity)]
    return Load(program.adding(*(each for each in known if each not in program.activities)))
