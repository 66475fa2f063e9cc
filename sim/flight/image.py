"""A compiled program as plain data, which outlives the compiler that made it."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hw_model.rope import Rope

if TYPE_CHECKING:
    from flightsw.compiler import Build

Span = tuple[int, int]
"""A first address, and the one after the last."""


@dataclass(frozen=True, eq=False)
class Image:
    """All of a build that a flight and its result need.

    Checkpoints hold these fields by name, so a new one needs a default.
    """

    rope: Rope
    fixed_words: int
    erasable_words: int
    sections: dict[str, Span]
    """What fixed memory holds."""
    spaces: dict[str, Span]
    """What erasable memory holds."""
    record_fields: dict[str, Span]
    local_variables: dict[str, Span]
    """Each as it was first compiled. They share their words with one another."""
    lines: dict[str, list[int]]
    """The fixed addresses of each `file:line`."""
    warnings: Sequence[tuple[str, str]] = ()
    """The kind and the text of each of the compiler's."""

    @classmethod
    def of(cls, build: "Build") -> "Image":
        debug = build.debug
        record_fields: dict[str, Span] = {}
        local_variables: dict[str, Span] = {}
        for variable in debug.variables:
            group = record_fields if variable.priority is None else local_variables
            group.setdefault(variable.name, _span(variable.addresses))
        lines: dict[str, list[int]] = {}
        for address, place in debug.places.items():
            lines.setdefault(str(place), []).append(address)
        return cls(
            build.rope,
            build.fixed_words,
            build.erasable_words,
            {name: _span(addresses) for name, addresses in debug.sections.items()},
            {name: _span(addresses) for name, addresses in debug.spaces.items()},
            record_fields,
            local_variables,
            lines,
            [(each.kind, str(each)) for each in build.warnings],
        )

    def line_at(self, address: int) -> str | None:
        return self._line_by_address.get(address)

    def owner_of(self, address: int) -> str | None:
        """The record's field, or else the space, at an erasable address."""
        owners = *self.record_fields.items(), *self.spaces.items()
        return next((name for name, span in owners if address in range(*span)), None)

    @functools.cached_property
    def _line_by_address(self) -> dict[int, str]:
        return {address: line for line, addresses in self.lines.items() for address in addresses}


def _span(addresses: range) -> Span:
    return addresses.start, addresses.stop
