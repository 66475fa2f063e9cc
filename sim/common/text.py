"""Numbers, times, lists and tables, put for people to read."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sim.common.units import DAY_S, HOUR_S, MINUTE_S

NONE = "–"
_CAUSE = re.compile(r"""((?<!\w)'.*?'(?!\w)|".*?"|(?!; ).)*""", re.DOTALL)
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def number(value: float | None) -> str:
    """To three figures, or to the unit if that is more."""
    if value is None or not math.isfinite(value):
        return NONE
    if abs(value) >= 1e12 or 0 < abs(value) < 1e-4:
        return f"{value:.2e}"
    if isinstance(value, int) or abs(value) >= 99.95 or not value:
        return f"{value:,.0f}"
    return f"{value:#.3g}"


def duration(seconds: float) -> str:
    if abs(seconds) >= 10_000:
        return TimeUnit.for_span(abs(seconds)).tell(seconds)
    return f"{number(1000 * seconds)} ms" if abs(seconds) < 1 else f"{number(seconds)} s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(words: Iterable[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}."


def called(body: str) -> str:
    """As in a sentence."""
    return f"the {body.title()}" if body in ("sun", "earth", "moon") else body.title()


def cause_of(message: object) -> str:
    """A message without the remedy that follows "; ". A semicolon in quotes is the user's own."""
    cause = _CAUSE.match(str(message))
    assert cause
    return cause[0]


def with_place(message: object, place: str) -> str:
    """Put the place between a cause and its remedy."""
    cause = cause_of(message)
    return f"{cause} ({place}){str(message).removeprefix(cause)}"


def inert(text: object) -> str:
    """With its control characters spelt out, so that a terminal shows them and obeys none."""
    return _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", str(text))


def labelled(parts: Mapping[str, Iterable[str]]) -> str:
    """Each part's lines, with its label beside the first."""
    lines = (("" if at else label, line) for label in parts for at, line in enumerate(parts[label]))
    return "\n".join(f"{label:11}{line}" for label, line in lines)


def aligned(rows: Sequence[Sequence[str]], *, text_last: bool = False) -> str:
    """A table whose first column is text, and the rest numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = ["<", *">" * (len(widths) - 2), "<" if text_last else ">"]
    return "\n".join("  ".join(map("{:{}{}}".format, row, sides, widths)).rstrip() for row in rows)


def paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))


class TimeUnit(NamedTuple):
    name: str
    seconds: float

    @classmethod
    def for_span(cls, span_s: float) -> "TimeUnit":
        units = cls("d", DAY_S), cls("h", HOUR_S), cls("min", MINUTE_S)
        return next((unit for unit in units if span_s > 6 * unit.seconds), cls("s", 1))

    @property
    def title(self) -> str:
        return f"time from the start, {self.name}"

    def tell(self, time_s: float) -> str:
        return f"{time_s / self.seconds:,.2f} {self.name}"
