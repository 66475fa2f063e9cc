"""What the assembler refuses, and how it says where."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from hw_model.errors import InputError


class OutOfMemoryError(InputError):
    """The program does not fit: in all of a memory, or one piece of it in one bank."""

    def __init__(
        self,
        memory: Literal["fixed", "fixed-fixed", "bank", "erasable"],
        needed: int,
        available: int,
        section: str,
        location: str | None = None,
    ) -> None:
        super().__init__(memory, needed, available, section, location)
        self.memory = memory
        self.needed = needed
        self.available = available
        self.section = section
        """The section, or the `.space`, for which there was no room."""
        self.location = location
        """Its first `.loc`."""

    def __str__(self) -> str:
        what = f"{self.section} ({self.location})" if self.location else self.section
        if self.memory == "bank":
            return (
                f"{what} needs {self.needed:,} words but a bank holds {self.available:,}; split it"
            )
        return (
            f"out of {self.memory} memory at {what}: "
            f"{self.needed:,} words are needed and {self.available:,} are available"
        )


class StatementError(Exception):
    """A fault in one statement, raised by code that does not know the line."""


@dataclass(frozen=True)
class Source:
    name: str
    lines: Sequence[str]

    def error(self, line: int, fault: object, location: str | None = None) -> InputError:
        origin = f" (from {location})" if location else ""
        return InputError(f"{self.name}:{line}{origin}: {fault}: `{self.lines[line - 1].strip()}`")
