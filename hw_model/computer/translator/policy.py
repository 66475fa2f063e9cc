"""Which words of a rope to translate, and when. Results are the same either way."""

import functools
import pickle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hw_model.computer.state import COVERED, ENTRY, PLACES, Machine
from hw_model.jit import cache

_SAMPLES_PER_WORD = 2000
"""Translating a word takes about as long as interpreting this many bursts."""
_COVERAGE = 0.99
_FIRST_REVIEW = 8192
_SOURCES = Path(__file__).parent


class Translation(NamedTuple):
    entries: NDArray[np.uint16]
    covered: NDArray[np.uint16]
    """The places that it runs: its entries, and the rest of their blocks."""
    address: int
    engine: Any
    """Keeps the code in memory."""

    def install(self, m: Machine) -> None:
        m["translated"][:] = 0
        m["translated"][self.covered] = COVERED
        m["translated"][self.entries] = ENTRY
        m["translation"] = self.address


def translate(m: Machine, places: NDArray[np.uint16]) -> bytes:
    """The places, their entries and their machine code, as `link` takes them."""
    from hw_model.computer.translator import blocks

    return pickle.dumps((places.tolist(), *blocks.translate(m, places.tolist())))


def link(translated: bytes) -> Translation:
    from hw_model.jit.loader import link_object

    places, entries, code = pickle.loads(translated)
    engine = link_object(code)
    address = engine.get_function_address("run_translated")
    return Translation(np.array(entries, np.uint16), np.array(places, np.uint16), address, engine)


class HotCode:
    """What all computers with one rope and design have run, and its translation so far.

    A rope is translated once it has been interpreted for about as long as that will take, so the
    time is at worst doubled. The translation is kept on disk.
    """

    def __init__(self, identity: bytes) -> None:
        from hw_model.jit.loader import toolchain

        self._key = f"{identity.hex()} {cache.source_digest(_SOURCES.parent)} {toolchain()}"
        saved = cache.read(_SOURCES, "rope", self._key)
        self.translation = link(saved) if saved else None
        self._samples: list[NDArray[np.uint16]] = []
        self._counts = np.zeros(PLACES, np.int64)
        self._total, self._next_review = 0, _FIRST_REVIEW

    def add_samples(self, m: Machine) -> None:
        """Take the places at which the machine was interpreting when its bursts ended."""
        self._samples.append(m["samples"].copy())
        self._total += len(m["samples"])
        if self._total < self._next_review:
            return
        self._counts += np.bincount(np.concatenate(self._samples), minlength=PLACES)
        self._samples, self._next_review = [], self._total * 5 // 4
        places = _hottest(self._counts)
        if self.translation:
            places = np.union1d(places, self.translation.covered)
        if self._total >= _SAMPLES_PER_WORD * len(places):
            translated = translate(m, places)
            cache.write(_SOURCES, "rope", self._key, translated)
            self.translation = link(translated)
            self._counts[:], self._total, self._next_review = 0, 0, _FIRST_REVIEW


hot_code = functools.lru_cache(maxsize=8)(HotCode)


def _hottest(counts: NDArray[np.int64]) -> NDArray[np.uint16]:
    # Each word shares in its neighbours' counts, so that chance leaves no holes.
    smoothed = np.convolve(counts, [1, 2, 1], "same") * (counts > 0)
    ranked = np.argsort(-smoothed, kind="stable")[: np.count_nonzero(counts)]
    needed = np.searchsorted(np.cumsum(counts[ranked]), _COVERAGE * counts.sum()) + 1
    return np.sort(ranked[:needed]).astype(np.uint16)
