"""The points of a sweep."""

import itertools
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from hw_model.errors import InputError
from sim.common.arrays import plain_data
from sim.scenario import parse_value

MAX_POINTS = 1000

Grid = dict[str, list[Any]]

_EXAMPLE = "for example --vary computer.word_bits=15,20,24"
_TOKEN = re.compile(r"""(?:"(?:\\.|[^"\\])*"|'[^']*'|.)""", re.DOTALL)
_RANGE = re.compile(r"(-?\d{1,18})\.\.(-?\d{1,18})(?::([1-9]\d{0,17}))?")


def parse_grid(texts: Iterable[str]) -> Grid:
    """From each `KEY=A,B,C`. A value is TOML or a bare name, and `8..14:2` is 8, 10, 12 and 14."""
    grid: Grid = {}
    for text in texts:
        key, equals, values = (part.strip() for part in text.partition("="))
        items = [item.strip() for item in _split(values)]
        if not key or not equals or not all(items):
            raise InputError(f"'{text}' is not KEY=A,B,C (--vary); {_EXAMPLE}")
        if key in grid:
            raise InputError(f"{key} is varied twice (--vary); give all its values at once")
        grid[key] = [value for item in items for value in _values(item)]
    return grid


def checked_grid(vary: Mapping[str, Iterable[Any]]) -> Grid:
    """As plain data, which is how the folder keeps it."""
    grid = {key: list(itertools.islice(values, MAX_POINTS + 1)) for key, values in vary.items()}
    if not grid or not all(grid.values()):
        raise InputError(f"a sweep needs a key and its values (--vary); {_EXAMPLE}")
    if math.prod(map(len, grid.values())) > MAX_POINTS:
        raise InputError(f"the grid has more than {MAX_POINTS:,} points (--vary); vary less")
    for key, values in grid.items():
        try:
            grid[key] = json.loads(json.dumps(plain_data(values), allow_nan=False, default=str))
        except (ValueError, RecursionError):
            raise InputError(f"the values of {key} must be finite (--vary)") from None
    return grid


def points_of(grid: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """The last key changes fastest."""
    return [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]


def typed(value: Any) -> str:
    """A value as it is written after `--set KEY=`."""
    return value if isinstance(value, str) and parse_value(value) == value else _toml(value)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{_toml(key)}={_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(_toml, value)) + "]"
    return json.dumps(value, default=str, ensure_ascii=False)


def _split(text: str) -> Iterator[str]:
    """At the commas that are outside quotes and brackets."""
    item, depth = "", 0
    for token in _TOKEN.findall(text):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and not depth:
            yield item
            item = ""
        else:
            item += token
    yield item


def _values(item: str) -> Sequence[Any]:
    if not (match := _RANGE.fullmatch(item)):
        return [parse_value(item)]
    first, last, step = (int(number or 1) for number in match.groups())
    way = 1 if last >= first else -1
    return range(first, last + way, way * step)[: MAX_POINTS + 1]
