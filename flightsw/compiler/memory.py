"""Erasable memory.

Records are unswitched. Locals of one priority that are never needed together share words, in
a switched bank of that priority's own as far as it goes and in unswitched memory beyond that. The
two copies of the saved records take the top of the last banks.
"""

import functools
import operator
from collections.abc import Iterator
from dataclasses import dataclass
from graphlib import TopologicalSorter

from flightsw.compiler.frame import Frame, Span
from flightsw.compiler.linker import Linker
from hw_model.errors import InputError
from hw_model.profile import ERASABLE_BANK_WORDS

_FIRST_SWITCHED_BANK = 3
_COPY_HEADER_WORDS = 4


@dataclass(frozen=True)
class _Overlay:
    """The offset of each slot; the words from `window` on are unswitched."""

    offsets: dict[str, int]
    words: int
    window: int


def erasable_source(linker: Linker) -> Iterator[str]:
    fields = linker.storage.fields
    saved = [stored for (record, _), stored in fields.items() if record.saved]
    saved_words = sum(each.form.size for each in saved)
    yield f".space saved_records, {max(1, saved_words)}\nsaved_words = {saved_words}"
    offset = 0
    for stored in saved:
        yield f"{stored.symbol} = saved_records+{offset}"
        offset += stored.form.size
    for (record, _), stored in fields.items():
        if not record.saved:
            yield f".space {stored.symbol}, {stored.form.size}"

    top = linker.profile.erasable_words
    copy_words = saved_words + _COPY_HEADER_WORDS
    copies = top - 2 * copy_words
    if copies < _FIRST_SWITCHED_BANK * ERASABLE_BANK_WORDS:
        raise InputError(
            f"program {linker.load.program.name} is too large for {top} words of erasable memory: "
            f"two copies of its records need {2 * copy_words} words beyond the first 768; "
            "raise computer.erasable_words or shorten its formats"
        )
    yield f"copy_a = {copies}\ncopy_b = {copies + copy_words}"
    free = {
        bank: min(ERASABLE_BANK_WORDS, max(0, copies - bank * ERASABLE_BANK_WORDS))
        for bank in range(_FIRST_SWITCHED_BANK, top // ERASABLE_BANK_WORDS)
    }
    yield from _frames(linker, [(bank, words) for bank, words in free.items() if words])
    for bank, words in free.items():
        if words < ERASABLE_BANK_WORDS:
            yield f".space copies_in_bank_{bank}, {ERASABLE_BANK_WORDS - words}, {bank}"


def _frames(linker: Linker, windows: list[tuple[int, int]]) -> Iterator[str]:
    by_priority: dict[int, list[Frame]] = {}
    for instance in linker.instances.values():
        by_priority.setdefault(instance.frame.priority, []).append(instance.frame)
    for priority in sorted(by_priority, key=lambda each: -_overlay(by_priority[each], 0).words):
        switches = priority in linker.job_priorities
        bank, window = windows.pop(0) if switches and windows else (_FIRST_SWITCHED_BANK, 0)
        overlay = _overlay(by_priority[priority], window)
        if switches:
            yield f"bank_of_{priority} = {bank << 8:#o}\n.space saved_bank_{priority}, 1"
        if window:
            yield f".space frames_{priority}, {min(window, overlay.words)}, {bank}"
        if overlay.words >= window:
            yield f".space unswitched_frames_{priority}, {max(1, overlay.words - window)}"
        for symbol, offset in overlay.offsets.items():
            if offset < window:
                yield f"{symbol} = frames_{priority}+{offset}"
            else:
                yield f"{symbol} = unswitched_frames_{priority}+{offset - window}"


def _overlay(frames: list[Frame], window: int) -> _Overlay:
    """Callers first, each slot takes the lowest words that nothing else needs during its life.

    A set of words is the bits of an integer.
    """
    held_by_callers = dict.fromkeys(frames, 0)
    visited: dict[str, int] = {}
    offsets, used = {}, 0
    callees = {frame: [callee for callee, _ in frame.calls] for frame in frames}
    for frame in reversed(list(TopologicalSorter(callees).static_order())):
        placed: list[tuple[Span, int]] = []
        for symbol, size in _in_order(frame):
            life = frame.lives.get(symbol, Span(0, 0))
            taken = held_by_callers[frame] | visited.get(symbol, 0) | _in_use(placed, life)
            offsets[symbol] = offset = _first_fit(taken, size, window)
            placed.append((life, words := (1 << size) - 1 << offset))
            used |= words
        for callee, step in frame.calls:
            held_by_callers[callee] |= held_by_callers[frame] | _in_use(placed, Span(step, step))
        for symbol, span in frame.visits:
            visited[symbol] = visited.get(symbol, 0) | _in_use(placed, span)
    return _Overlay(offsets, used.bit_length(), window)


def _in_order(frame: Frame) -> list[tuple[str, int]]:
    """What is held during calls is packed lowest, which leaves the callees one long run."""

    def rank(slot: tuple[str, int]) -> tuple[bool, int]:
        life = frame.lives.get(slot[0], Span(0, 0))
        return not any(life.first <= step <= life.last for _, step in frame.calls), -slot[1]

    return sorted(frame.sizes.items(), key=rank)


def _in_use(placed: list[tuple[Span, int]], during: Span) -> int:
    return functools.reduce(operator.or_, (at for life, at in placed if life.meets(during)), 0)


def _first_fit(taken: int, size: int, window: int) -> int:
    """No slot straddles the end of the bank."""
    offset = 0
    while (clash := taken >> offset & (1 << size) - 1) or offset < window < offset + size:
        offset = offset + clash.bit_length() if clash else window
    return offset
