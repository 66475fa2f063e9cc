"""Runs the interpreter's source as the host's machine code, by way of `hw_model.translator`.

`handlers` serves any rope, once a run is past its first half million cycles. `blocks` translates
the hot part of one rope, which is quicker still but takes far longer to make.
"""

import functools
from pathlib import Path

from hw_model.computer.state import DESIGN_FIELDS, Machine
from hw_model.jit import cache
from hw_model.translator.policy import Code, HotCode, Linked, toolchain_key

_SOURCES = Path(__file__).parents[1]
_threaded: dict[tuple[int, ...], Linked] = {}


class _HotRope(HotCode):
    sources = _SOURCES
    samples_per_place = 2000  # One is taken at the end of each burst.
    most_places = 4000  # The code of many more outgrows the host's caches.

    @staticmethod
    def translate(m: Machine, places: list[int]) -> Code:
        from hw_model.computer.translator.blocks import translate

        return translate(m, places)


hot_code = functools.lru_cache(maxsize=8)(_HotRope)


def threaded_address(m: Machine) -> int:
    """Of the threaded code for a machine's design, which lasts as long as the process."""

    def make() -> bytes:
        from hw_model.computer.translator.handlers import threaded_code

        return threaded_code(m)

    design = tuple(int(m[field]) for field in DESIGN_FIELDS)
    if design not in _threaded:
        key = f"{design} {toolchain_key(Path(__file__).parent)}"
        # Another thread may have got there first, and be running the code that it linked.
        _threaded.setdefault(design, Linked(cache.cached(_SOURCES, "threaded", key, make)))
    return _threaded[design].address
