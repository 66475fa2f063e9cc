"""Where the compiler put each routine."""

import inspect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from flightsw.compiler import Build, Variable
from flightsw.compiler.values import Several, Stored
from flightsw.language.program import AnyRoutine


@dataclass(frozen=True, eq=False)
class CompiledFrame:
    """A routine as compiled for one priority. Addresses are physical."""

    routine: AnyRoutine
    priority: int
    addresses: range
    way_back: int
    """Two words: the caller's FB and Z."""
    variables: Mapping[str, Variable]

    @property
    def name(self) -> str:
        return self.routine.name

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.routine.function).parameters)


def frames_of(build: Build) -> Iterator[CompiledFrame]:
    for instance in build._linker.instances.values():
        frame, result = instance.frame, instance.result
        # Among the compiler's own words, the way back follows the results.
        results = len(result.values) if isinstance(result, Several) else isinstance(result, Stored)
        yield CompiledFrame(
            instance.routine,
            frame.priority,
            build.assembly.sections[frame.label].addresses,
            build.locate("way back", frame._hidden[results]).addresses.start,
            {
                local: build.locate(f"{instance.routine.name}.{local}", stored, frame.priority)
                for local, stored in frame.variables.items()
            },
        )
