"""One body's pull and its gradient, with the zonal harmonics of Battin 1.2.

With s the sine of the latitude and Pₙ Legendre's polynomials, harmonic n pulls by
μ Jₙ Rⁿ / rⁿ⁺² (P'ₙ₊₁(s) r̂ − P'ₙ(s) pole). The point mass is the term n = 0, with J₀ = −1.
"""

import math

import numpy as np

from hw_model.jit import called
from sim.common.arrays import Floats, Records, Vector

BODY = np.dtype(
    [(name, np.float64) for name in ("mu", "radius", "floor", "j2", "j3", "j4", "px", "py", "pz")]
)
"""A flight can end at the distance `floor`. It must, if that is above the surface."""


@called
def _zonal_sizes(body: Records, inverse_r: float) -> Vector:
    """Jₙ (R/r)ⁿ for n = 2, 3, 4."""
    ratio = body["radius"] * inverse_r
    square = ratio * ratio
    return body["j2"] * square, body["j3"] * square * ratio, body["j4"] * square * square


@called
def _slopes(s: float) -> tuple[float, float, float, float]:
    """P'₂ to P'₅."""
    q = s * s
    return 3.0 * s, 7.5 * q - 1.5, s * (17.5 * q - 7.5), (39.375 * q - 26.25) * q + 1.875


@called
def pull(body: Records, x: float, y: float, z: float) -> Vector:
    """The acceleration at a position about the body."""
    inverse_r = 1.0 / math.sqrt(x * x + y * y + z * z)
    size = body["mu"] * inverse_r * inverse_r
    if body["j2"] == 0.0:
        size *= -inverse_r
        return size * x, size * y, size * z
    px, py, pz = body["px"], body["py"], body["pz"]
    k2, k3, k4 = _zonal_sizes(body, inverse_r)
    d2, d3, d4, d5 = _slopes((x * px + y * py + z * pz) * inverse_r)
    out = size * inverse_r * (k2 * d3 + k3 * d4 + k4 * d5 - 1.0)
    south = size * (k2 * d2 + k3 * d3 + k4 * d4)
    return out * x - south * px, out * y - south * py, out * z - south * pz


@called
def add_gradient(body: Records, x: float, y: float, z: float, gradient: Floats) -> None:
    """Add the derivative of `pull` by position to a 3 × 3 matrix."""
    inverse_r = 1.0 / math.sqrt(x * x + y * y + z * z)
    up = x * inverse_r, y * inverse_r, z * inverse_r
    pole = body["px"], body["py"], body["pz"]
    s = up[0] * pole[0] + up[1] * pole[1] + up[2] * pole[2]
    k2, k3, k4 = _zonal_sizes(body, inverse_r)
    d2, d3, d4, d5 = _slopes(s)
    c2 = 3.0  # P''ₙ₊₁ = (n + 2) P'ₙ + s P''ₙ
    c3 = 4.0 * d2 + s * c2
    c4 = 5.0 * d3 + s * c3
    c5 = 6.0 * d4 + s * c4
    c6 = 7.0 * d5 + s * c5
    diagonal = k2 * d3 + k3 * d4 + k4 * d5 - 1.0
    radial = 3.0 - k2 * c4 - k3 * c5 - k4 * c6
    mixed = k2 * c3 + k3 * c4 + k4 * c5
    polar = k2 * c2 + k3 * c3 + k4 * c4
    size = body["mu"] * inverse_r * inverse_r * inverse_r
    for i in range(3):
        gradient[i, i] += size * diagonal
        by_up, by_pole = radial * up[i] + mixed * pole[i], mixed * up[i] - polar * pole[i]
        for j in range(3):
            gradient[i, j] += size * (by_up * up[j] + by_pole * pole[j])
