"""The density of the Earth's air, by Harris and Priester's model for mean solar activity."""

import math

import numpy as np

from hw_model.jit import called
from sim.common.arrays import Vector
from sim.truth.kernels.vectors import dot, length

_EQUATOR_KM, _FLATTENING = 6378.137, 1 / 298.257223563
_LAG_COSINE, _LAG_SINE = math.cos(math.radians(30)), math.sin(math.radians(30))
"""The air is densest so far east of the Sun, in the afternoon."""
_LOWEST_KM = 50.0

# Height in km, and the density in g/km³ opposite that bulge and under it.
_TABLE = np.array([
    (100, 497400, 497400), (120, 24900, 24900), (130, 8377, 8710),
    (140, 3899, 4059), (150, 2122, 2215), (160, 1263, 1344),
    (170, 800.8, 875.8), (180, 528.3, 601), (190, 361.7, 429.7),
    (200, 255.7, 316.2), (210, 183.9, 239.6), (220, 134.1, 185.3),
    (230, 99.49, 145.5), (240, 74.88, 115.7), (250, 57.09, 93.08),
    (260, 44.03, 75.55), (270, 34.3, 61.82), (280, 26.97, 50.95),
    (290, 21.39, 42.26), (300, 17.08, 35.26), (320, 10.99, 25.11),
    (340, 7.214, 18.19), (360, 4.824, 13.37), (380, 3.274, 9.955),
    (400, 2.249, 7.492), (420, 1.558, 5.684), (440, 1.091, 4.355),
    (460, 0.7701, 3.362), (480, 0.5474, 2.612), (500, 0.3916, 2.042),
    (520, 0.2819, 1.605), (540, 0.2042, 1.267), (560, 0.1488, 1.005),
    (580, 0.1092, 0.7997), (600, 0.0807, 0.639), (620, 0.06012, 0.5123),
    (640, 0.04519, 0.4121), (660, 0.0343, 0.3325), (680, 0.02632, 0.2691),
    (700, 0.02043, 0.2185), (720, 0.01607, 0.1779), (740, 0.01281, 0.1452),
    (760, 0.01036, 0.119), (780, 0.008496, 0.09776), (800, 0.007069, 0.08059),
    (840, 0.00468, 0.05741), (880, 0.0032, 0.0421), (920, 0.00221, 0.0313),
    (960, 0.00156, 0.0236), (1000, 0.00115, 0.0181),
])  # fmt: skip
_HEIGHTS_KM, _LOGARITHMS = _TABLE[:, 0].copy(), np.log(1e-12 * _TABLE[:, 1:])


@called
def density_kg_m3(position: Vector, to_sun: Vector) -> float:
    """Both are from the Earth's centre, in km, with its pole as their third axis."""
    distance_km = length(position)
    height_km = max(_height_km(distance_km, position[2] / distance_km), _LOWEST_KM)
    if height_km >= _HEIGHTS_KM[-1]:
        return 0.0
    row = 0
    while _HEIGHTS_KM[row + 1] < height_km:
        row += 1
    share = (height_km - _HEIGHTS_KM[row]) / (_HEIGHTS_KM[row + 1] - _HEIGHTS_KM[row])
    least = math.exp((1.0 - share) * _LOGARITHMS[row, 0] + share * _LOGARITHMS[row + 1, 0])
    most = math.exp((1.0 - share) * _LOGARITHMS[row, 1] + share * _LOGARITHMS[row + 1, 1])
    x, y, z = to_sun
    bulge = _LAG_COSINE * x - _LAG_SINE * y, _LAG_SINE * x + _LAG_COSINE * y, z
    cosine = dot(position, bulge) / (distance_km * length(bulge))
    return least + (most - least) * (0.5 + 0.5 * cosine) ** 3


@called
def _height_km(distance_km: float, latitude_sine: float) -> float:
    """Above the ellipsoid, to the second order in its flattening."""
    square = latitude_sine * latitude_sine
    second = 2.0 * _FLATTENING * (1.0 - square) * (_EQUATOR_KM / distance_km - 0.25)
    return distance_km - _EQUATOR_KM * (1.0 - _FLATTENING * square * (1.0 + second))
