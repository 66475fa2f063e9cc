"""A body's gravity as spherical harmonics, from a file in the ICGEM format."""

import functools
import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from hw_model.errors import InputError
from sim.common.arrays import Flags, Floats
from sim.common.file_kinds import Kind, expecting
from sim.common.reading import read_text

MAX_DEGREE = 360
USUAL_DEGREE = 100
"""A longer field is cut here unless a degree is asked for, as the cost grows with its cube."""

_FEW_TERMS = 30
_MAX_BYTES = 512 << 20
_LINE = re.compile(r"[^\n]*\n?")
_STATIC, _CHANGING = ("gfc", "gfct"), ("dot", "trnd", "acos", "asin")
_NORMS = "fully_normalized", "unnormalized"
_REMEDY = "download the .gfc file again, or correct it"


@dataclass(frozen=True, eq=False)
class GravityField:
    file: str
    mu_km3_s2: float
    radius_km: float
    cosines: Floats
    sines: Floats
    """Fully normalised, by degree and then order."""
    file_degree: int
    changes_in_time: bool
    """Whether the file has rates or periodic terms, which are left out."""

    @classmethod
    def read(cls, path: str | os.PathLike[str], degree: int | None = None) -> "GravityField":
        """The field of a .gfc file, to a degree and order."""
        path = Path(path)
        try:
            status = path.stat()
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"cannot read {path}: {cause}; check the path") from None
        with expecting(path, "a gravity field", Kind.GRAVITY_FIELD):
            whole = _read(path.resolve(), status.st_mtime_ns, status.st_size)
        return whole.cut(min(whole.degree, USUAL_DEGREE) if degree is None else degree)

    @property
    def degree(self) -> int:
        return len(self.cosines) - 1

    @property
    def zonals(self) -> tuple[float, ...]:
        """J2, J3 and so on, referred to `radius_km`."""
        return tuple(
            -math.sqrt(2 * n + 1) * c for n, c in enumerate(self.cosines[2:, 0].tolist(), 2)
        )

    def cut(self, degree: int) -> Self:
        if not 2 <= degree <= self.degree:
            by_file = self.degree == self.file_degree
            limit = f"{self.file} ends at" if by_file else "the highest that can be flown is"
            cause = f"degree {degree} is too high, as {limit} {self.degree}"
            cause = cause if degree > 2 else f"degree {degree} has no harmonics"
            raise InputError(f"{cause}; choose from 2 to {self.degree}")
        kept = np.s_[: degree + 1, : degree + 1]
        return replace(self, cosines=self.cosines[kept], sines=self.sines[kept])


@functools.lru_cache(maxsize=8)
def _read(path: Path, _modified_ns: int, _size: int) -> GravityField:
    lines = _lines(read_text(path, _MAX_BYTES))
    header = _header(lines, path.name)
    mu_m3_s2, radius_m, stated = (
        _positive(header, key, path.name) for key in ("gravity_constant", "radius", "max_degree")
    )
    for key, known in ("norm", _NORMS), ("product_type", ("gravity_field",)):
        if header.setdefault(key, known[0]) not in known:
            cause = f"the {key} of {path.name} is {header[key][:40]!r}"
            raise InputError(f"{cause}; it must be {' or '.join(known)}")
    terms, changes_in_time = _terms(lines, int(stated), path.name)
    if header["norm"] == "unnormalized":
        for n, m in zip(*np.nonzero(terms.any(axis=0)), strict=True):
            logarithm = math.lgamma(n + m + 1) - math.lgamma(n - m + 1)
            terms[:, n, m] *= np.exp(logarithm / 2) / math.sqrt((2 if m else 1) * (2 * n + 1))
    if not (abs(terms[:, 1:]) < 0.1).all():
        cause = f"{path.name} has a coefficient above 0.1, which no planet has"
        raise InputError(f"{cause}; check its exponents, and the norm in its header")
    figures = mu_m3_s2 / 1e9, radius_m / 1e3, terms[0], terms[1]
    return GravityField(path.name, *figures, int(stated), changes_in_time)


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each line that has any."""
    for number, line in enumerate(_LINE.finditer(text), 1):
        if words := line[0].lower().split():
            yield number, words


def _header(lines: Iterator[tuple[int, list[str]]], file: str) -> dict[str, str]:
    header: dict[str, str] = {}
    for _, (key, *values) in lines:
        if key.startswith("end_of_head"):
            return header
        if key.startswith("begin_of_head"):  # What came before is prose.
            header.clear()
        elif values:
            header["gravity_constant" if key.endswith("gravity_constant") else key] = values[0]
    raise InputError(f"{file} is not an ICGEM gravity field, as it has no end_of_head; {_REMEDY}")


def _number(word: str) -> float:
    """Fortran writes its exponents with a D."""
    return float(word.replace("d", "e"))


def _positive(header: dict[str, str], key: str, file: str) -> float:
    if key not in header:
        raise InputError(f"the header of {file} has no {key}; {_REMEDY}")
    try:
        if 2 <= (value := _number(header[key])) < math.inf:
            return value
    except ValueError:
        pass
    raise InputError(f"the {key} of {file} is {header[key][:40]!r}; it must be 2 or more")


def _terms(lines: Iterator[tuple[int, list[str]]], stated: int, file: str) -> tuple[Floats, bool]:
    """The cosines and the sines, and whether the file also has terms that change."""
    degree = min(stated, MAX_DEGREE)
    terms, changes_in_time = np.full((2, degree + 1, degree + 1), np.nan), False
    for number, words in lines:
        if words[0] in _CHANGING:
            changes_in_time = True
        elif not words[0].startswith(("#", "comment")):
            try:
                n, m, cosine, sine = _term(words, stated)
                if n <= degree and not math.isnan(terms[0, n, m]):
                    remedy = "give a static field" if words[0] == "gfct" else "keep one"
                    raise InputError(f"degree {n}, order {m} is given twice; {remedy}")
            except InputError as error:
                raise InputError(f"in {file}, line {number}, {error}") from None
            if n <= degree:
                terms[:, n, m] = cosine, sine
    _require_every_term(~np.isnan(terms[0]), file)
    return np.nan_to_num(terms), changes_in_time


def _term(words: list[str], stated: int) -> tuple[int, int, float, float]:
    try:
        n, m, cosine, sine = int(words[1]), int(words[2]), _number(words[3]), _number(words[4])
        readable = words[0] in _STATIC and math.isfinite(cosine + sine)
    except (ValueError, IndexError):
        readable = False
    if not readable:
        cause = f"{' '.join(words)[:60]!r} is not a line like 'gfc 2 0 -4.8e-4 0'"
        raise InputError(f"{cause}; {_REMEDY}")
    if not 0 <= m <= n <= stated:
        raise InputError(f"a field of degree {stated} has no degree {n}, order {m}; {_REMEDY}")
    return n, m, cosine, sine


def _require_every_term(given: Flags, file: str) -> None:
    """A file may leave out terms that are zero, but one that has lost its end is refused.

    A published one runs by degree or by order, and may stop at an order below its degree.
    """
    last_order = max(np.flatnonzero(given[2:].any(axis=0)), default=0)
    is_published = given.sum() > _FEW_TERMS
    if not (given[-1, last_order] if is_published else given[-1].any()):
        cause = f"{file} ends before degree {len(given) - 1}, though its header promises that"
        raise InputError(f"{cause}; {_REMEDY}")
    if is_published and not given[2, 0]:
        raise InputError(f"{file} has no term of degree 2, order 0, the largest; {_REMEDY}")
