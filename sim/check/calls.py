"""One flight routine on the modelled computer, beside the same source in float64."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from flightsw.compiler import CompiledRoutine
from flightsw.floating import FloatEngine
from flightsw.language import Load, Program
from flightsw.language.program import AnyRoutine
from flightsw.language.routines import Activity, Routine
from hw_model.errors import InputError, RunError
from sim.scenario import ScenarioSource, load_scenario
from sim.scenario.software import Computer


@dataclass(frozen=True)
class Call:
    value: Any
    """What the computer returned: a number, an array, a tuple of those, or None."""
    float_value: Any
    """What the same source returns in float64; None if it divides by zero or leaves a domain."""
    error: Any
    """The largest difference between the two, in the value's unit. A tuple has one for each."""
    cycles: int
    alarms: tuple[str, ...]
    """Each as `overflow at file:line`."""


class OnboardRoutine:
    """Compiles once, for many calls. Records begin at zero and keep their values between calls.

    With a `scenario` the routine has its computer, settings, tables, formats and replacements.
    """

    def __init__(
        self,
        routine: AnyRoutine,
        scenario: ScenarioSource | None = None,
        word_bits: int | None = None,
    ) -> None:
        if not isinstance(routine, Routine):
            name = getattr(routine, "__name__", repr(routine))
            raise InputError(f"{name} is not flight code; put @routine above its def")
        if scenario is None:
            computer = Computer()
            load = Load(Program(routine.name, (Activity(routine.function),)))
        else:
            from sim.flight.preparation import prepare

            scenario = load_scenario(scenario)
            computer, load = scenario.computer, prepare(scenario).load
        if word_bits is not None:
            computer = computer.model_copy(update={"word_bits": word_bits})
        self._routine = routine
        self._compiled = CompiledRoutine(routine, computer.profile, load)
        self._floating = FloatEngine(load, computer.profile)

    def __call__(self, *arguments: Any, **keywords: Any) -> Call:
        called = self._compiled(*arguments, **keywords)
        try:
            float_value = self._floating.call(self._routine, *arguments, **keywords)
        except RunError:
            float_value = None
        error = _error(called.value, float_value)
        return Call(called.value, float_value, error, called.cycles, called.alarms)


def _error(value: Any, float_value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(
            map(_error, value, (None,) * len(value) if float_value is None else float_value)
        )
    if value is None:
        return 0.0
    if float_value is None:
        return math.nan
    return float(np.max(np.abs(np.subtract(value, float_value, dtype=float))))
