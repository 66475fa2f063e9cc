"""SPK files: which series they hold, and where."""

import functools
import importlib.resources
import itertools
import math
import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from jplephem.daf import DAF

from hw_model.errors import InputError
from sim.common.arrays import Floats
from sim.common.file_kinds import Kind, expecting, kind_of

_COMPONENTS_BY_TYPE = {2: 3, 3: 6}
_ICRF, _ECLIPTIC = 1, 17
_RECORD_BYTES = 1024


@dataclass(frozen=True)
class Segment:
    """The motion of `target` about `centre`, in equal records. Times are from J2000."""

    target: int
    centre: int
    first_s: float
    last_s: float
    frame: int
    kind: int
    start_s: float = 0.0
    interval_s: float = 0.0
    first_word: int = 0
    record_words: int = 0
    records: int = 0
    terms: int = 0

    @property
    def is_ecliptic(self) -> bool:
        return self.frame == _ECLIPTIC

    @property
    def unsupported(self) -> str | None:
        """What keeps us from evaluating it."""
        if self.kind not in _COMPONENTS_BY_TYPE:
            return f"of type {self.kind}"
        return None if self.frame in (_ICRF, _ECLIPTIC) else f"in frame {self.frame}"


@dataclass(frozen=True)
class SpkFile:
    words: Floats
    segments: tuple[Segment, ...]
    """A later one overrides an earlier."""


def de421_path() -> Path:
    return Path(str(importlib.resources.files("skyfield_data")), "data", "de421.bsp")


def open_spk(path: Path) -> SpkFile:
    try:
        status = path.stat()
        return _read(path.resolve(), status.st_mtime_ns, status.st_size)
    except OSError as error:
        cause = f"cannot read the ephemeris {path}: {error.strerror}"
    except (ValueError, IndexError, OverflowError, struct.error):
        cause = f"the ephemeris {path} is not an SPK file, or is cut short or damaged"
    with expecting(path, "an SPK file", Kind.SPK):
        raise InputError(f"{cause}; give a .bsp file of the planets, or none to use DE421")


@functools.lru_cache(maxsize=8)
def _read(path: Path, _modified_ns: int, size: int) -> SpkFile:
    if size < _RECORD_BYTES:
        raise ValueError("no header")
    with path.open("rb") as file:
        if kind_of(file.read(8)) is not Kind.SPK:
            raise ValueError("another kind of file")
        file.seek(0)
        daf = DAF(file)
        # The summaries are a linked list, which damage can close into a ring.
        most = size // 40
        summaries = [values for _, values in itertools.islice(daf.summaries(), most)]
        if len(summaries) == most:
            raise ValueError("endless summaries")
        mapped = np.memmap(file, f"{daf.endian}f8", "r", shape=size // 8)
    words = np.asarray(mapped, dtype=np.float64)
    words.flags.writeable = False
    segments = []
    for first_s, last_s, target, centre, frame, kind, begin, end in summaries:
        if not first_s <= last_s:
            raise ValueError("no span")
        summary = target, centre, first_s, last_s, frame, kind
        if kind not in _COMPONENTS_BY_TYPE:
            segments.append(Segment(*summary))
            continue
        start_s, interval_s, record_words, records = words[end - 4 : end].tolist()
        terms = (int(record_words) - 2) // _COMPONENTS_BY_TYPE[kind]
        # Compiled code trusts these numbers as indices.
        fits = begin > 0 and int(record_words) * int(records) == end - begin - 3
        timed = interval_s > 0 and math.isfinite(start_s + interval_s + first_s + last_s)
        if not (fits and timed and terms > 0 and records >= 1):
            raise ValueError("inconsistent segment")
        # Addresses count from 1, and a record opens with its midpoint and radius.
        layout = begin + 1, int(record_words), int(records), terms
        segments.append(Segment(*summary, start_s, interval_s, *layout))
    return SpkFile(words, tuple(segments))
