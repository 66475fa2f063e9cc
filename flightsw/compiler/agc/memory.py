"""Erasable memory.

Records are unswitched. Locals of one priority that are never needed together share words, in
one switched bank as far as it goes and in unswitched memory beyond that. The two copies of the
saved records take the top of the last banks.
"""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from flightsw.compiler import ir
from flightsw.compiler.agc.unit import Frame, Unit
from flightsw.compiler.source import TooLargeError
from hw_model.profile import ERASABLE_BANK_WORDS

_FIRST_SWITCHED_BANK = 3
_SPILL_STEP_WORDS = 8
BLOCK_WORDS = 8
"""The saved records are copied in blocks of so many words. One more holds a copy's checksum."""


@dataclass(frozen=True)
class _Overlay:
    offsets: dict[ir.Variable, int]
    words: int

    @property
    def longest(self) -> int:
        return max((each.form.size for each in self.offsets), default=0)


class _Placement(NamedTuple):
    priority: int
    bank: int
    unswitched: int
    """So many of its words lie outside that bank."""


def saved_words(module: ir.Module) -> int:
    """In whole blocks."""
    return BLOCK_WORDS * math.ceil(sum(it.form.size for it in _saved_fields(module)) / BLOCK_WORDS)


def _saved_fields(module: ir.Module) -> list[ir.Variable]:
    return [each for each in module.fields if each.kind is ir.Kind.SAVED_FIELD]


def erasable_source(unit: Unit, program: str) -> Iterator[str]:
    saved = saved_words(unit.module)
    yield f".space saved_records, {max(1, saved)}\nsaved_words = {saved}"
    offset = 0
    for field in _saved_fields(unit.module):
        yield f"{unit.symbols[field]} = saved_records+{offset}"
        offset += field.form.size
    for field in unit.module.fields:
        if field.kind is ir.Kind.UNSAVED_FIELD:
            yield f".space {unit.symbols[field]}, {field.form.size}"

    top = unit.profile.erasable_words
    copy_words = saved + BLOCK_WORDS
    copies = top - 2 * copy_words
    if copies < _FIRST_SWITCHED_BANK * ERASABLE_BANK_WORDS:
        raise TooLargeError(
            f"program {program} is too large for {top} words of erasable memory: "
            f"two copies of its records need {2 * copy_words} words beyond the first 768; "
            "raise computer.erasable_words or shorten its formats",
            "erasable",
        )
    yield f"copy_a = {copies}\ncopy_b = {copies + copy_words}"
    free = {
        bank: min(ERASABLE_BANK_WORDS, max(0, copies - bank * ERASABLE_BANK_WORDS))
        for bank in range(_FIRST_SWITCHED_BANK, top // ERASABLE_BANK_WORDS)
    }
    yield from _frames(unit, free)
    for bank, words in free.items():
        if words < ERASABLE_BANK_WORDS:
            yield f".space copies_in_bank_{bank}, {ERASABLE_BANK_WORDS - words}, {bank}"


def _frames(unit: Unit, free: dict[int, int]) -> Iterator[str]:
    by_priority: dict[int, list[Frame]] = {}
    for frame in unit.frames.values():
        by_priority.setdefault(frame.function.priority, []).append(frame)
    overlay_of = functools.cache(lambda priority, edge: _overlay(by_priority[priority], edge))
    greediest = sorted(by_priority, key=lambda each: -overlay_of(each, 0).words)
    # An array cannot be split, so one that finds no bank spills whole.
    bulkiest = sorted(greediest, key=lambda each: -overlay_of(each, 0).longest)
    plans = (list(_placements(order, overlay_of, dict(free))) for order in (greediest, bulkiest))
    fewest_spilled = min(plans, key=lambda plan: sum(each.unswitched for each in plan))
    for priority, bank, unswitched in fewest_spilled:
        overlay = overlay_of(priority, unswitched)
        yield f"bank_of_{priority} = {bank << 8:#o}"
        if priority in unit.job_priorities:
            yield f".space saved_bank_{priority}, 1"
        if unswitched:
            yield f".space unswitched_frames_{priority}, {unswitched}"
        if (in_bank := overlay.words - unswitched) > 0:
            yield f".space frames_{priority}, {in_bank}, {bank}"
        for variable, offset in overlay.offsets.items():
            symbol = unit.symbols[variable]
            if offset < unswitched:
                yield f"{symbol} = unswitched_frames_{priority}+{offset}"
            else:
                yield f"{symbol} = frames_{priority}+{offset - unswitched}"


def _placements(
    priorities: list[int], overlay_of: Callable[[int, int], _Overlay], free: dict[int, int]
) -> Iterator[_Placement]:
    """Each priority in turn takes the bank with the most words still free."""
    for priority in priorities:
        bank, unswitched = max(free, key=free.__getitem__), 0
        # The callers' small variables come first, so they spill, and large arrays keep the bank.
        while (in_bank := overlay_of(priority, unswitched).words - unswitched) > free[bank]:
            excess = in_bank - free[bank]
            unswitched += min(excess, _SPILL_STEP_WORDS) if unswitched else excess
        free[bank] -= max(0, in_bank)
        yield _Placement(priority, bank, unswitched)


def _overlay(frames: list[Frame], boundary: int) -> _Overlay:
    """Callers first, each variable takes the lowest words that nothing else needs during its life.

    A set of words is the bits of an integer.
    """
    held_by_callers = dict.fromkeys((each.function for each in frames), 0)
    users: dict[ir.Variable, list[Frame]] = {}
    for frame in frames:
        for variable in frame.lives:
            users.setdefault(variable, []).append(frame)
    placed: dict[Frame, list[tuple[int, int]]] = {frame: [] for frame in frames}
    offsets, words, used = {}, {}, 0
    for frame in reversed(frames):
        for variable in _in_order(frame):
            taken = held_by_callers[frame.function]
            for user in users.get(variable, ()):
                life = user.lives[variable]
                for other_life, other_words in placed[user]:
                    if life & other_life:
                        taken |= other_words
            size = variable.form.size
            offsets[variable] = offset = _first_fit(taken, size, boundary)
            words[variable] = (1 << size) - 1 << offset
            used |= words[variable]
            for user in users.get(variable, ()):
                placed[user].append((user.lives[variable], words[variable]))
        for callee, lasting in frame.calls:
            held_by_callers[callee] |= held_by_callers[frame.function]
            for variable in (frame.return_address, *lasting):
                held_by_callers[callee] |= words.get(variable, 0)
    return _Overlay(offsets, used.bit_length())


def _in_order(frame: Frame) -> list[ir.Variable]:
    """What is held during calls is packed lowest, which leaves the callees one long run."""
    lasting = {frame.return_address}.union(*(held for _, held in frame.calls))
    return sorted(frame.variables, key=lambda each: (each not in lasting, -each.form.size))


def _first_fit(taken: int, size: int, boundary: int) -> int:
    """No variable straddles the boundary between the unswitched words and the bank."""
    barred, span = taken, 1
    while span < size:  # A start is barred if any of so many words from it is taken.
        step = min(span, size - span)
        barred, span = barred | barred >> step, span + step
    barred |= (1 << boundary) - (1 << min(boundary, max(0, boundary - size + 1)))
    return (~barred & barred + 1).bit_length() - 1
