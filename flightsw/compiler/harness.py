"""One routine on the modelled computer, called with plain numbers."""

import importlib.resources
import inspect
from dataclasses import dataclass
from typing import Any

import numpy as np

from flightsw.compiler.build import link
from flightsw.compiler.code import words_of
from flightsw.compiler.linker import Linker
from flightsw.compiler.source import Refusal
from flightsw.compiler.values import Several, Stored, describe
from flightsw.language import Load, Program
from flightsw.language.program import AnyRoutine
from flightsw.language.routines import IDLE_PRIORITY, Activity
from hw_model.errors import InputError, RunError
from hw_model.profile import FIXED_BANK_WORDS, Profile
from hw_model.words import to_word

_ALARMS = {1: "overflow", 2: "division by zero", 3: "domain error", 4: "index out of range"}
_MOST_CYCLES = 200_000_000


@dataclass(frozen=True)
class Called:
    value: Any
    cycles: int
    """From the call to the return."""
    alarms: tuple[str, ...]
    """Each as `overflow at file:line`."""


class _Harness:
    PREEMPT = None

    def __init__(self, routine: AnyRoutine) -> None:
        self._routine = routine

    def source(self, link: Linker) -> str:
        self.instance = link.compiled(self._routine, IDLE_PRIORITY + 1, atomic=False)
        text = importlib.resources.files(__package__).joinpath("harness.asm").read_text("utf-8")
        return text.format(call="\n".join(link.call_orders(self.instance, IDLE_PRIORITY)))


class CompiledRoutine:
    """Compiles once, for many calls. Records keep their values from one call to the next."""

    def __init__(
        self, routine: AnyRoutine, profile: Profile | None = None, load: Load | None = None
    ) -> None:
        from hw_model.computer import Computer

        load = load or Load(Program(routine.name, (Activity(routine.function),)))
        self._routine = load.program.callee(routine, None)
        self._harness = _Harness(self._routine)
        self.build = link(load, profile or Profile(), self._harness)
        self.computer = Computer(self.build.rope, self.build.profile, alarms=False)

    def __call__(self, *arguments: Any, **keywords: Any) -> Called:
        try:
            bound = inspect.signature(self._routine.function).bind(*arguments, **keywords)
        except TypeError as error:
            raise InputError(f"{self._routine.name}(): {error}") from None
        bound.apply_defaults()
        for name, value in bound.arguments.items():
            self._put(name, value)
        cycles, alarms = self._run()
        return Called(self._get(self._harness.instance.result), cycles, alarms)

    def _put(self, name: str, value: Any) -> None:
        profile = self.build.profile
        variable = self.build.locate(name, self._harness.instance.frame.variables[name])
        try:
            if np.shape(value) != variable.form.shape:
                raise Refusal(f"it must be {describe(variable.form)}")
            words = words_of(value, variable.form, profile)
        except (Refusal, TypeError, ValueError) as cause:
            raise InputError(f"argument {name} of {self._routine.name}: {cause}") from None
        for address, word in zip(variable.addresses, words, strict=True):
            self.computer.poke(address, to_word(word, profile.word_bits))

    def _get(self, result: object) -> Any:
        if isinstance(result, Several):
            return tuple(map(self._get, result.values))
        if isinstance(result, Stored):
            return self.build.locate("result", result).read(self.computer.peek)
        return None

    def _run(self) -> tuple[int, tuple[str, ...]]:
        computer, symbols = self.computer, self.build.assembly.symbols
        computer.restart()
        computer.set_stops(breakpoints=[symbols[name] for name in ("begin", "noted", "finished")])
        alarms: list[str] = []
        began = computer.cycle
        while True:
            computer.run(began + _MOST_CYCLES)
            if computer.stopped is None:
                raise RunError(
                    f"{self._routine.name} has not returned after {_MOST_CYCLES:,} cycles"
                )
            if computer.location == symbols["finished"]:
                return computer.cycle - began, tuple(alarms)
            if computer.location == symbols["begin"]:
                began = computer.cycle
            elif (alarm := self._alarm()) not in alarms:
                alarms.append(alarm)

    def _alarm(self) -> str:
        peek, symbols = self.computer.peek, self.build.assembly.symbols
        bank = self.computer.registers.fb // FIXED_BANK_WORDS
        address = bank * FIXED_BANK_WORDS + (peek(symbols["alarm_return"]) - 1) % FIXED_BANK_WORDS
        return f"{_ALARMS[peek(symbols['alarm_kind'])]} at {self.build.line_at(address)}"
