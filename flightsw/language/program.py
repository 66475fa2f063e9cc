"""A flight program, and the load that makes it one mission's."""

import dataclasses
import functools
import itertools
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Annotated, Any, TypeVar

from flightsw.language import discovery
from flightsw.language.data import Row, Setting, Table
from flightsw.language.formats import Form, Format, Override, Shape, Size
from flightsw.language.routines import Activity, Routine
from hw_model.errors import InputError, suggestion
from hw_model.profile import Profile

_Value = TypeVar("_Value")
_Row = TypeVar("_Row", bound=Row)

AnyRoutine = Routine[..., Any]
Replacements = Mapping[AnyRoutine, AnyRoutine]

ACTIVITIES = Setting("activities", 1)
CYCLE_TIME_S = Setting("cycle_time_s", Profile().cycle_time_s, unit="s")
"""These two follow from the program and the computer, and no scenario sets them."""


@dataclass(frozen=True, eq=False)
class Part:
    """One way to fill a slot of a program: the routines that it replaces, and its own jobs."""

    name: str
    replacements: Replacements = field(default_factory=dict)
    activities: tuple[Activity, ...] = ()


@dataclass(frozen=True, eq=False)
class Program:
    """Jobs and tasks, with all that they call.

    Replacements of one routine form a chain, in which each may call the one before it: those of
    the slots in the order below, then `replacements`, then each `replacing` in turn.
    """

    name: str
    activities: tuple[Activity, ...]
    overrides: tuple[Override, ...] = ()
    replacements: Replacements = field(default_factory=dict)
    defaults: Mapping[Setting[Any], Any] = field(default_factory=dict)
    """In place of the settings' own."""
    _: KW_ONLY
    covariance: Part | None = None
    """How the estimator keeps its covariance."""
    estimator: Part | None = None
    guidance: Part | None = None
    """How a correction is found."""
    events: tuple[Part, ...] = ()
    """Kinds of event in the plan, beside sightings and corrections."""
    patches: tuple[tuple[AnyRoutine, AnyRoutine], ...] = ()
    """The pairs given to `replacing`."""

    def __post_init__(self) -> None:
        for part in self.parts:
            if not isinstance(part, Part):
                held = f"the routine {part.name}" if isinstance(part, Routine) else repr(part)
                raise InputError(
                    f"a slot of program {self.name} holds {held}, which is no part; "
                    "write Part(name, {old: new}), or use .replacing(old, new)"
                )
        for each in itertools.chain.from_iterable(self._pairs):
            if not isinstance(each, Routine):
                name = getattr(each, "__name__", repr(each))
                raise InputError(f"{name} in program {self.name} needs @routine")
        own = tuple(self.activities)
        added = (each for part in self.parts for each in part.activities if each not in own)
        object.__setattr__(self, "activities", (*own, *added))

    def adding(self, *activities: Activity) -> "Program":
        """The same program with more jobs or tasks."""
        return dataclasses.replace(self, activities=self.activities + activities)

    def replacing(self, old: AnyRoutine, new: AnyRoutine) -> "Program":
        """The same program, with calls of `old` going to `new`, except from `new` itself."""
        return dataclasses.replace(self, patches=(*self.patches, (old, new)))

    def using(
        self,
        *,
        name: str | None = None,
        covariance: Part | None = None,
        estimator: Part | None = None,
        guidance: Part | None = None,
        events: tuple[Part, ...] = (),
    ) -> "Program":
        """The same program with other parts in its slots, or with more kinds of event."""
        return dataclasses.replace(
            self,
            name=name or self.name,
            covariance=covariance or self.covariance,
            estimator=estimator or self.estimator,
            guidance=guidance or self.guidance,
            events=(*self.events, *events),
        )

    @property
    def parts(self) -> tuple[Part, ...]:
        slots = self.covariance, self.estimator, self.guidance, *self.events
        return tuple(part for part in slots if part is not None)

    @functools.cached_property
    def _pairs(self) -> tuple[tuple[AnyRoutine, AnyRoutine], ...]:
        of_parts = (pair for part in self.parts for pair in part.replacements.items())
        return *of_parts, *self.replacements.items(), *self.patches

    @property
    def substitutes(self) -> tuple[AnyRoutine, ...]:
        """The routines that replace others."""
        return tuple(new for _, new in self._pairs)

    def callee(self, called: AnyRoutine, caller: AnyRoutine | None) -> AnyRoutine:
        """The routine that a call reaches: the end of its chain, or the one before the caller."""
        chain = self._chain(called)
        return chain[chain.index(caller, 1) - 1] if caller in chain[1:] else chain[-1]

    def _chain(self, routine: AnyRoutine, above: tuple[AnyRoutine, ...] = ()) -> list[AnyRoutine]:
        """A routine and its replacements, each of which may have replacements of its own."""
        chain, above = [routine], (*above, routine)
        for old, new in self._pairs:
            if old is routine and (new is routine or new not in above):
                chain += [new] if new is routine else self._chain(new, above)
        return chain

    def default(self, setting: Setting[_Value]) -> _Value:
        return typing.cast(_Value, self.defaults.get(setting, setting.value))

    @functools.cached_property
    def declarations(self) -> tuple[object, ...]:
        """Everything named in the modules of its routines, and in those of theirs."""
        return discovery.declarations([*self.activities, *self.substitutes])

    @functools.cached_property
    def used(self) -> frozenset[object]:
        """The routines and settings that its jobs and tasks can come to, or name and replace."""
        waiting = [self.callee(each, None) for each in self.activities]
        visited: set[object] = set()
        named: set[object] = set(self.activities)
        while waiting:
            if (caller := waiting.pop()) not in visited:
                visited.add(caller)
                named |= (found := discovery.named_by(caller))
                waiting += [self.callee(it, caller) for it in found if isinstance(it, Routine)]
        return frozenset(visited | named)

    @property
    def activity_names(self) -> list[str]:
        """What each job and task is called in results. No two are the same."""
        names: list[str] = []
        for name in discovery.names(self.activities):
            numbered = (f"{name}_{number}" for number in itertools.count(2))
            names.append(next(it for it in itertools.chain([name], numbered) if it not in names))
        return names

    @property
    def settings(self) -> dict[Setting[Any], str]:
        """Each with the name by which a scenario sets it."""
        found = [each for each in self.declarations if isinstance(each, Setting)]
        return dict(zip(found, discovery.names(found), strict=True))

    @property
    def formats(self) -> Iterator[Format]:
        for each in self.declarations:
            if typing.get_origin(each) is Annotated:
                yield from (mark for mark in typing.get_args(each) if isinstance(mark, Format))


@dataclass(frozen=True, eq=False)
class Load:
    """All that either engine needs to fly: a program, and what the ground prepared for it."""

    program: Program
    settings: Mapping[Any, Any] = field(default_factory=dict)
    """Values by `Setting`; and by name, for the settings that are not there themselves."""
    tables: Mapping[Table[Any], Sequence[Row]] = field(default_factory=dict)
    overrides: tuple[Override, ...] = ()
    """Applied in order, after the program's own."""

    def __post_init__(self) -> None:
        keys = {key for each in self.program.formats for key in (each.name, each.group) if key}
        for override in self.overrides:
            if override.key not in keys:
                raise InputError(
                    f"program {self.program.name} has no format or group '{override.key}'"
                    f"{suggestion(override.key, keys)}"
                )

    def for_computer(self, profile: Profile) -> "Load":
        """With the settings that follow from the program and the computer, not from the ground."""
        # The executive needs the cycle only for the length of a tick, which is 80/3 of Block II's.
        cycle_time_s = (profile if profile.processor == "agc" else Profile()).cycle_time_s
        derived = {ACTIVITIES: len(self.program.activities), CYCLE_TIME_S: cycle_time_s}
        return dataclasses.replace(self, settings={**self.settings, **derived})

    def value(self, setting: Setting[_Value]) -> _Value:
        by_name = self.settings.get(setting.name, self.program.default(setting))
        return typing.cast(_Value, self.settings.get(setting, by_name))

    def rows(self, table: Table[_Row]) -> Sequence[_Row]:
        return typing.cast(Sequence[_Row], self.tables.get(table, ()))

    def form(self, annotation: object, *, overridden: bool = True) -> Form:
        """What an annotation means under this load; `TypeError` if it is no flight type."""
        marked = typing.get_origin(annotation) is Annotated
        base, *marks = typing.get_args(annotation) if marked else (annotation,)
        array = next((mark for mark in marks if isinstance(mark, Shape)), None)
        declared = next((mark for mark in reversed(marks) if isinstance(mark, Format)), Format())
        shape = tuple(map(self._size, declared.shape or array.sizes)) if array else ()
        if (array and array.integer) or _is_integer(base):
            return Form(words=1, shape=shape, integer=True)
        if not array and base is not float:
            name = getattr(annotation, "__name__", annotation)
            raise TypeError(f"{name} is not a flight type; use int, bool, float, Vector or Matrix")
        values = {key.name: getattr(declared, key.name) for key in dataclasses.fields(declared)}
        for override in (*self.program.overrides, *self.overrides) if overridden else ():
            if override.key in (declared.name, declared.group):
                changes = vars(override).items()
                values |= {key: new for key, new in changes if key != "key" and new is not None}
        values["shape"] = shape
        return Form(**values)

    def _size(self, size: Size) -> int:
        return self.value(size) if isinstance(size, Setting) else size


def _is_integer(base: object) -> bool:
    return isinstance(base, type) and (base is Activity or hasattr(base, "__index__"))
