"""Which instructions to translate, and when. Results are the same either way."""

import inspect
import math
import pickle
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hw_model.jit import cache
from hw_model.jit.native import COVERED, ENTRY

_COVERAGE = 0.99
_FIRST_REVIEW = 8192
_MOST_KEPT_SAMPLES = 1 << 20
_SOON_PAID_PLACES = 500


class Code(NamedTuple):
    """What a core's translator makes of some places."""

    object_code: bytes
    """It defines `run_translated(machine, key)`, which begins at an entry."""
    entries: list[int]
    covered: list[int]
    """The places that were asked for, and any others that it depends on."""
    contents: bytes = b""
    """What those held, for a memory that can be written."""


class Linked:
    """Code that is linked into this process, and stays there as long as this object does."""

    def __init__(self, object_code: bytes) -> None:
        from hw_model.jit.loader import link_object

        self._engine = link_object(object_code)
        self.address: int = self._engine.get_function_address("run_translated")


def toolchain_key(translator: Path) -> str:
    """What the code of the translator in a folder depends on, beside its interpreter."""
    from hw_model.jit.loader import toolchain

    return f"{[*map(cache.source_digest, (Path(__file__).parent, translator))]} {toolchain()}"


class Translation(Linked):
    def __init__(self, places: list[int], code: Code) -> None:
        super().__init__(code.object_code)
        self.places, self.contents = places, code.contents
        """Those that were asked for, and `Code.contents`."""
        self.entries = np.array(code.entries, np.int64)
        self.covered = np.array(code.covered, np.int64)

    def install(self, m: Any) -> None:
        if m["translation"]:
            m["translated"][:] = 0
        m["translated"][self.covered] = COVERED
        m["translated"][self.entries] = ENTRY
        m["translation"] = self.address


class HotCode(ABC):
    """What all computers with one program and design have run, and its translation so far.

    Code is translated once it has been interpreted for about as long as that will take, so a short
    run never waits for it. The translation is kept on disk.
    """

    sources: ClassVar[Path]
    """The folder of the interpreter."""
    samples_per_place: ClassVar[int]
    """Translating an instruction takes about as long as interpreting for so many samples."""
    most_places: ClassVar[float] = math.inf
    """A translation of more would be no quicker than the interpreter."""
    early_coverage: ClassVar[float] = _COVERAGE
    """Code with this share of the samples does not wait for the rest, if that is far longer."""

    def __init__(self, identity: bytes) -> None:
        self._key = f"{identity.hex()} {toolchain_key(Path(inspect.getfile(type(self))).parent)}"
        self.translation: Translation | None = None
        if saved := cache.read(self.sources, "translation", self._key):
            places, *code = pickle.loads(saved)
            self.translation = Translation(places, Code(*code))
        self._start_counting()

    @staticmethod
    @abstractmethod
    def translate(m: Any, places: list[int]) -> Code: ...

    @staticmethod
    def install(m: Any, translation: Translation) -> bool:
        """False if it is not of the code that the machine now holds."""
        translation.install(m)
        return True

    def review(self, m: Any, installed: Translation | None) -> Translation | None:
        """Take a machine's full table of samples. Gives what it is to keep as `installed`."""
        latest = self.translation
        in_use = latest is installed and m["translation"]
        if latest and not in_use and self.install(m, latest):
            return latest
        done = installed.places if installed and m["translation"] else []
        if places := self._worth_translating(m["samples"], done):
            code = self.translate(m, places)
            cache.write(self.sources, "translation", self._key, pickle.dumps((places, *code)))
            self.translation = latest = Translation(places, code)
            self._start_counting()
            if self.install(m, latest):
                return latest
        return installed

    def _start_counting(self) -> None:
        self._samples: list[NDArray[np.integer]] = []
        self._counts = np.zeros(0, np.int64)
        self._total, self._next_review = 0, _FIRST_REVIEW

    def _worth_translating(self, samples: NDArray[np.integer], done: list[int]) -> list[int]:
        """The hot places with those that are done, once the samples have paid for all of them."""
        self._samples.append(samples.copy())
        self._total += len(samples)
        if self._total < self._next_review:
            return []
        counts = np.bincount(np.concatenate(self._samples), minlength=max(3, len(self._counts)))
        counts[: len(self._counts)] += self._counts
        self._samples, self._counts = [], counts
        self._next_review = self._total + min(self._total // 4, _MOST_KEPT_SAMPLES)
        most, few = _hottest(counts, [_COVERAGE, self.early_coverage])
        paid_places = min(self._total / self.samples_per_place, self.most_places)
        if len(few) > paid_places:
            return []
        most, few = (np.union1d(np.array(done, np.int64), each) for each in (most, few))
        if len(most) <= paid_places:
            return sorted(most.tolist())
        is_far_off = len(most) > max(5 * len(few), _SOON_PAID_PLACES)
        is_paid = len(few) <= self.early_coverage * paid_places
        return sorted(few.tolist()) if is_far_off and is_paid else []


def _hottest(counts: NDArray[np.int64], coverages: list[float]) -> list[NDArray[np.int64]]:
    """The fewest places that have each of these shares of the samples."""
    # Each place shares in its neighbours' counts, so that chance leaves no holes.
    seen = counts.nonzero()[0]
    ranked = seen[np.argsort(-np.convolve(counts, [1, 2, 1], "same")[seen], kind="stable")]
    shares = np.cumsum(counts[ranked]) / counts.sum()
    return [ranked[: np.searchsorted(shares, each) + 1] for each in coverages]
