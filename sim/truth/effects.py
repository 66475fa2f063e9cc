"""The tables from which compiled code finds gravity fields, sunlight pressure and drag."""

import functools
import math
from collections.abc import Sequence

import erfa
import numpy as np

from sim.common.arrays import Floats, Records
from sim.common.units import AU_KM
from sim.truth.epoch import Epoch
from sim.truth.forces import ForceModel
from sim.truth.gravity_field import GravityField
from sim.truth.kernels.layout import KNOT_S, NODES, PARTIALS, TERM, TURNING, Effects
from sim.truth.orientation import SPINS_RAD_S, principal_axes

SOLAR_PRESSURE_N_M2 = 4.56e-6
"""At 1 au."""
_KNOTS_A_BLOCK = 32


class EffectTables:
    """For the bodies of `names`, in that order, and in seconds from `epoch`."""

    def __init__(self, forces: ForceModel, names: Sequence[str], epoch: Epoch) -> None:
        self._names, self._epoch = names, epoch
        turning, terms = np.zeros(len(names), TURNING), [np.zeros(0, TERM)]
        for row, name in zip(turning, names, strict=True):
            if field := forces.gravity_fields.get(name):
                row["degree"], row["first_term"] = field.degree, sum(map(len, terms))
                row["radius"], row["mu"] = field.radius_km, forces.body(name).mu_km3_s2
                terms.append(_terms(field))
            if field or (name == "earth" and forces.drag_m2):
                row["spin"] = SPINS_RAD_S[name]
        self._blocks = range(0)
        self._effects = Effects(
            sunlight=1e-3 * SOLAR_PRESSURE_N_M2 * forces.solar_pressure_m2 * AU_KM**2,
            drag_m2=float(forces.drag_m2),
            sun=names.index("sun") if "sun" in names else 0,
            earth=names.index("earth") if "earth" in names else 0,
            turning=turning,
            terms=np.concatenate(terms),
            first_knot=0,
            knots=np.empty((len(names), 0, 3, 3)),
            axes=np.empty((len(names), NODES, 3, 3)),
            rates=np.empty((PARTIALS, NODES)),
            earth_rates=np.zeros((3, NODES)),
            pushes=np.empty((3, NODES)),
        )

    def between(self, from_s: float, to_s: float) -> Effects:
        """With the bodies' axes tabulated for those times."""
        first, last = sorted(math.floor(t_s / KNOT_S) for t_s in (from_s, to_s))
        blocks = range((first - 1) // _KNOTS_A_BLOCK, (last + 2) // _KNOTS_A_BLOCK + 1)
        if blocks[0] not in self._blocks or blocks[-1] not in self._blocks:
            knots = np.zeros((len(self._names), len(blocks) * _KNOTS_A_BLOCK, 3, 3))
            for index in np.flatnonzero(self._effects.turning["spin"]).tolist():
                name = self._names[index]
                knots[index] = np.concatenate([_knots(name, self._epoch, n) for n in blocks])
            first_knot = blocks[0] * _KNOTS_A_BLOCK
            self._blocks = blocks
            self._effects = self._effects._replace(first_knot=first_knot, knots=knots)
        return self._effects


@functools.lru_cache(maxsize=1024)
def _knots(name: str, epoch: Epoch, block: int) -> Floats:
    """A body's axes without its mean spin, which leaves what is slow enough to interpolate."""
    times_s = KNOT_S * (block * _KNOTS_A_BLOCK + np.arange(_KNOTS_A_BLOCK))
    spun_back = erfa.rz(SPINS_RAD_S[name] * times_s, np.eye(3))
    return np.asarray(principal_axes(name, epoch, times_s) @ spun_back)


def _terms(field: GravityField) -> Records:
    """For each solid harmonic, by order and then degree: its recursion, and its part in the pull.

    The gradient of a harmonic of degree n and order m is a sum of those of degree n + 1 and
    orders m − 1, m and m + 1 (Cunningham's formulas, here fully normalised).
    """
    size = field.degree + 2
    terms = np.zeros((size, size), TERM)
    n, m = (each[1:] for each in np.tril_indices(size - 1))  # All but the point mass.
    c, s = field.cosines[n, m], np.where(m, field.sines[n, m], 0.0)
    scale = (2 * n + 1) / (2 * n + 3)
    up = np.sqrt(scale * (n + m + 1) * (n + m + 2) * (1 + (m == 0))) / 2
    down = np.sqrt(scale * (n - m + 1) * (n - m + 2) * (1 + (m == 1))) / 2 * (m > 0)
    level = np.sqrt(scale * (n - m + 1) * (n + m + 1))
    zero = np.zeros_like(c)
    for order, weight, by_cosine, by_sine in (
        (m + 1, up, (-c, s, zero), (-s, -c, zero)),
        (m - 1, down, (c, s, zero), (s, -c, zero)),
        (m, level, (zero, zero, -c), (zero, zero, -s)),
    ):
        terms["by_cosine"][order, n + 1] += np.transpose(weight * np.array(by_cosine))
        terms["by_sine"][order, n + 1] += np.transpose(weight * np.array(by_sine))
    m, n = np.triu_indices(size, 1)
    span = n**2 - m**2
    terms["last"][m, n] = np.sqrt((4 * n**2 - 1) / span)
    terms["before_last"][m, n] = np.sqrt((2 * n + 1) * (span - 2 * n + 1) / abs(2 * n - 3) / span)
    m = np.arange(1, size)
    terms["last"][m, m] = np.sqrt((2 * m + 1) / (2 * m) * (1 + (m == 1)))
    return terms.ravel()
