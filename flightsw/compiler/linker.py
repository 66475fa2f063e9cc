"""Follows the calls from the kernel outward, compiling each routine once for each priority."""

import inspect
import typing
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from flightsw.compiler.agc.runtime import Runtime
from flightsw.compiler.code import Code
from flightsw.compiler.frame import Frame
from flightsw.compiler.scope import Scope
from flightsw.compiler.source import CompileError, Place, Refusal, definition
from flightsw.compiler.statements import Body
from flightsw.compiler.storage import Storage
from flightsw.compiler.values import Constant, Several, Stored
from flightsw.language import Load, Record
from flightsw.language.formats import Form
from flightsw.language.program import AnyRoutine
from flightsw.language.routines import INTERRUPT_PRIORITY, Activity
from hw_model.profile import Profile


class Kernel(Protocol):
    """The assembly that boots the computer and calls the first routines."""

    @property
    def PREEMPT(self) -> AnyRoutine | None:
        """Called at the head of a loop if NEWJOB is not zero."""

    def source(self, link: "Linker") -> str: ...


@dataclass(eq=False)
class Instance:
    """A routine as compiled for one priority. Jobs nest by priority, so none is entered twice."""

    routine: AnyRoutine
    atomic: bool
    place: Place
    frame: Frame
    result: Constant | Stored | Several = Constant(None)  # noqa: RUF009
    assembly: str | None = None

    def __post_init__(self) -> None:
        self.way_back = self.frame.result(Form(words=2, scale=0))
        """The caller's FB and Z."""


@dataclass(frozen=True)
class StoreLabels:
    variable: Stored
    place: Place
    start: str
    end: str


class Linker:
    def __init__(self, load: Load, profile: Profile, kernel: Kernel) -> None:
        self.load = load
        self.profile = profile
        self.kernel = kernel
        self.runtime = Runtime(profile)
        self.storage = Storage(load, profile)
        self.instances: dict[tuple[AnyRoutine, int, bool], Instance] = {}
        self.places: dict[str, Place] = {}
        """By the text of their `.loc`."""
        self.stores: list[StoreLabels] = []
        self.job_priorities: set[int] = set()
        """Those that have a bank of erasable memory to themselves, if one is left."""

    def call(self, routine: AnyRoutine, priority: int) -> str:
        """For the kernel: orders that call a routine of no arguments."""
        routine = self.load.program.callee(routine, None)
        return "\n".join(self.call_orders(self.compiled(routine, priority, False), priority))

    def address(self, record: Record, field: str) -> str:
        """For the kernel: the symbol of a record's field."""
        return self.storage.field(record, field).address()

    def number_of(self, activity: Activity) -> int:
        if activity not in (activities := self.load.program.activities):
            raise Refusal(f"{activity.name} is not among the activities of the program")
        return activities.index(activity)

    def instance(self, routine: AnyRoutine, caller: Instance) -> Instance:
        priority, atomic = caller.frame.priority, caller.atomic
        if isinstance(routine, Activity):
            if routine.priority < priority:
                raise Refusal(f"{routine.name} has a lower priority; start it, do not call it")
            priority, atomic = routine.priority, False
        callee = self.compiled(routine, priority, atomic)
        if callee.assembly is None:
            raise Refusal(f"{routine.name} calls itself; there is no stack, so write a loop")
        return callee

    def compiled(self, routine: AnyRoutine, priority: int, atomic: bool) -> Instance:
        key = routine, priority, atomic or routine.atomic
        if key not in self.instances:
            node = definition(routine.function)
            place = Place(routine.function.__code__.co_filename, node.lineno, routine.name)
            name = routine.name if routine.name.isascii() else "routine"
            frame = Frame(f"{name}_{len(self.instances)}", priority)
            self.instances[key] = instance = Instance(routine, key[2], place, frame)
            try:
                self._declare_signature(instance)
            except Refusal as cause:
                raise CompileError(place, cause) from None
            code = Code(frame, self.runtime, self.profile)
            Body(self, instance, code, Scope(routine, frame)).compile(node)
            instance.assembly = code.text
        return self.instances[key]

    def call_orders(self, callee: Instance, caller_priority: int) -> list[str]:
        label, priority = callee.frame.label, callee.frame.priority
        orders = [f"DCA =bank({label}),{label}", "DTCF"]
        if priority in (caller_priority, INTERRUPT_PRIORITY):
            return orders
        self.job_priorities.add(priority)
        saved = f"saved_bank_{priority}"
        return [f"CA =bank_of_{priority}", "XCH EB", f"TS {saved}", *orders, f"CA {saved}", "TS EB"]

    def locate(self, instance: Instance, place: Place) -> str:
        """The directive that ties the coming orders to their line."""
        text = f"{instance.frame.label} {Path(place.file).name}:{place.line}"
        self.places[text] = place
        return f".loc {text}\n; {place.text}"

    def is_variable(self, stored: Stored, frame: Frame) -> bool:
        return stored in frame.variables.values() or stored in self.storage.fields.values()

    def note_store(self, variable: Stored, place: Place, start: str, end: str) -> None:
        self.stores.append(StoreLabels(variable, place, start, end))

    def _declare_signature(self, instance: Instance) -> None:
        function, frame = instance.routine.function, instance.frame
        try:
            hints = typing.get_type_hints(function, include_extras=True)
        except (NameError, TypeError) as error:
            raise Refusal(f"an annotation is wrong: {error}") from None
        for name, parameter in inspect.signature(function).parameters.items():
            if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                raise Refusal("`*` and `**` parameters are not in the flight language")
            if name not in hints:
                raise Refusal(f"parameter {name} needs an annotation")
            frame.parameter(name, self.storage.form(hints[name]))
        if typing.get_origin(returned := hints.get("return", type(None))) is tuple:
            forms = map(self.storage.form, typing.get_args(returned))
            instance.result = Several(tuple(map(frame.result, forms)))
        elif returned is not type(None):
            instance.result = frame.result(self.storage.form(returned))
