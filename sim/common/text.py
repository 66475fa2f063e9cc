"""Numbers, times, lists and tables, put for people to read."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from sim.common.units import DAY_S, HOUR_S, MINUTE_S

NONE = "–"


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
