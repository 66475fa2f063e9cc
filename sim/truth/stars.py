"""The 57 stars of the nautical almanacs, with Mimosa, Castor and Polaris, and Apollo's others."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from hw_model.errors import InputError, suggestion
from sim.common.units import YEAR_S
from sim.truth.bodies import sky_direction
from sim.truth.epoch import J2000, Epoch

Row = tuple[str, float, float, float, float, float]
"""A name; right ascension and declination at J2000, in degrees; visual magnitude; and proper motion
to the east and to the north, in milliarcseconds a year."""


@dataclass(frozen=True)
class Star:
    """A fixed direction in the ICRF. `number` is what a flight program calls it."""

    number: int
    name: str
    magnitude: float
    direction: tuple[float, float, float]


# From the Hipparcos catalogue. A star's number is its place here, and a scenario's own come next.
_CATALOGUE: tuple[Row, ...] = (
    ("Sirius", 101.287155, -16.716116, -1.44, -546.0, -1223.1),
    ("Canopus", 95.987958, -52.695660, -0.62, 19.9, 23.2),
    ("Arcturus", 213.915300, 19.182410, -0.05, -1093.4, -2000.1),
    ("Rigil Kentaurus", 219.902067, -60.833976, -0.01, -3679.2, 473.7),
    ("Vega", 279.234735, 38.783692, 0.03, 200.9, 286.2),
    ("Capella", 79.172329, 45.997991, 0.08, 75.2, -426.9),
    ("Rigel", 78.634468, -8.201641, 0.18, 1.3, 0.5),
    ("Procyon", 114.825492, 5.224993, 0.40, -714.6, -1036.8),
    ("Achernar", 24.428527, -57.236757, 0.45, 87.0, -38.2),
    ("Betelgeuse", 88.792939, 7.407063, 0.45, 27.5, 11.3),
    ("Hadar", 210.955852, -60.373039, 0.61, -33.3, -23.2),
    ("Altair", 297.695830, 8.868322, 0.76, 536.2, 385.3),
    ("Acrux", 186.649566, -63.099092, 0.77, -35.8, -14.9),
    ("Aldebaran", 68.980161, 16.509301, 0.87, 63.5, -188.9),
    ("Spica", 201.298247, -11.161322, 0.98, -42.4, -30.7),
    ("Antares", 247.351920, -26.432002, 1.06, -12.1, -23.3),
    ("Pollux", 116.328960, 28.026199, 1.16, -626.5, -45.8),
    ("Fomalhaut", 344.412694, -29.622236, 1.17, 328.9, -164.7),
    ("Deneb", 310.357978, 45.280338, 1.25, 2.0, 1.9),
    ("Mimosa", 191.930263, -59.688764, 1.25, -43.0, -16.2),
    ("Regulus", 152.092961, 11.967207, 1.36, -248.7, 5.6),
    ("Adhara", 104.656452, -28.972084, 1.50, 3.2, 1.3),
    ("Castor", 113.649428, 31.888276, 1.58, -191.4, -145.2),
    ("Gacrux", 187.791497, -57.113212, 1.59, 28.2, -265.1),
    ("Shaula", 263.402167, -37.103821, 1.62, -8.5, -30.8),
    ("Bellatrix", 81.282763, 6.349702, 1.64, -8.1, -12.9),
    ("Elnath", 81.572972, 28.607450, 1.65, 22.8, -173.6),
    ("Miaplacidus", 138.299898, -69.717208, 1.67, -156.5, 109.0),
    ("Alnilam", 84.053389, -1.201920, 1.69, 1.4, -0.8),
    ("Alnair", 332.058273, -46.960975, 1.73, 126.7, -147.5),
    ("Alioth", 193.507289, 55.959821, 1.76, 111.9, -8.2),
    ("Kaus Australis", 276.042993, -34.384616, 1.79, -39.4, -124.2),
    ("Mirfak", 51.080710, 49.861180, 1.79, 23.8, -26.2),
    ("Dubhe", 165.931953, 61.751033, 1.81, -134.1, -34.7),
    ("Alkaid", 206.885157, 49.313265, 1.85, -121.2, -14.9),
    ("Avior", 125.628482, -59.509483, 1.86, -25.5, 22.1),
    ("Atria", 252.166229, -69.027715, 1.91, 18.0, -31.6),
    ("Peacock", 306.411908, -56.735090, 1.94, 6.9, -86.0),
    ("Polaris", 37.954515, 89.264109, 1.97, 44.5, -11.8),
    ("Alphard", 141.896847, -8.658603, 1.99, -15.2, 34.4),
    ("Hamal", 31.793363, 23.462423, 2.01, 188.6, -148.1),
    ("Diphda", 10.897379, -17.986605, 2.04, 232.6, 32.0),
    ("Nunki", 283.816357, -26.296722, 2.05, 15.1, -53.4),
    ("Menkent", 211.670619, -36.369955, 2.06, -520.5, -518.1),
    ("Alpheratz", 2.096911, 29.090432, 2.07, 137.5, -163.4),
    ("Kochab", 222.676360, 74.155505, 2.07, -32.6, 11.4),
    ("Rasalhague", 263.733627, 12.560035, 2.08, 108.1, -221.6),
    ("Denebola", 177.264906, 14.572060, 2.14, -497.7, -114.7),
    ("Alphecca", 233.671951, 26.714693, 2.22, 120.3, -89.6),
    ("Suhail", 136.998994, -43.432589, 2.23, -24.0, 13.5),
    ("Eltanin", 269.151541, 51.488895, 2.24, -8.5, -22.8),
    ("Schedar", 10.126836, 56.537331, 2.24, 50.9, -32.1),
    ("Enif", 326.046492, 9.875011, 2.38, 26.9, 0.4),
    ("Ankaa", 6.571046, -42.305981, 2.40, 233.1, -356.3),
    ("Sabik", 257.594531, -15.724910, 2.43, 40.1, 99.2),
    ("Markab", 346.190224, 15.205264, 2.49, 60.4, -41.3),
    ("Menkar", 45.569884, 4.089734, 2.54, -10.4, -76.8),
    ("Gienah", 183.951543, -17.541929, 2.58, -158.6, 21.9),
    ("Zubenelgenubi", 222.719638, -16.041778, 2.75, -105.7, -68.4),
    ("Acamar", 44.565311, -40.304672, 2.88, -52.9, 22.0),
)
# The rest of Apollo's 37. To leave other catalogues as they are, they join one only on request.
_APOLLO: tuple[Row, ...] = (
    ("Navi", 14.177213, 60.716740, 2.15, 25.2, -3.9),
    ("Regor", 122.383126, -47.336586, 1.75, -6.1, 10.4),
    ("Dnoces", 134.801890, 48.041826, 3.12, -441.3, -215.3),
    ("Dabih", 305.252805, -14.781383, 3.05, 44.9, 7.4),
)
APOLLO_ONLY = frozenset(row[0] for row in _APOLLO)

_OTHER_NAMES = {
    "Agena": "Hadar",
    "Alpha Centauri": "Rigil Kentaurus",
    "Becrux": "Mimosa",
    "Beta Centauri": "Hadar",
    "Beta Crucis": "Mimosa",
    "Deneb Kaitos": "Diphda",
    "Rigil Kent": "Rigil Kentaurus",
}


@functools.lru_cache(maxsize=4096)
def _key(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


@functools.lru_cache(maxsize=16)
def catalogue(
    own: tuple[Row, ...] = (), *, apollo: bool = False, epoch: Epoch = J2000
) -> tuple[Star, ...]:
    """The stars at an epoch. Each of `own` follows ours, or takes the place of its namesake."""
    rows = {_key(row[0]): row for row in (*_CATALOGUE, *own)}
    for row in _APOLLO if apollo else ():
        rows.setdefault(_key(row[0]), row)
    years = epoch.seconds_since(J2000) / YEAR_S
    return tuple(
        Star(number, row[0], row[3], _direction(row, years))
        for number, row in enumerate(rows.values(), 1)
    )


def _direction(row: Row, years: float) -> tuple[float, float, float]:
    _, ascension_deg, declination_deg, _, *motion_mas = row
    place = sky_direction(ascension_deg, declination_deg)
    if not years:
        return place
    east_rad, north_rad = (math.radians(mas * years / 3.6e6) for mas in motion_mas)
    east = sky_direction(ascension_deg + 90, 0)
    north = sky_direction(ascension_deg, declination_deg + 90)
    x, y, z = (p + east_rad * e + north_rad * n for p, e, n in zip(place, east, north, strict=True))
    size = math.hypot(x, y, z)
    return x / size, y / size, z / size


STARS = catalogue()
_EVERY_STAR = catalogue(apollo=True)
_USUAL_NAMES = {_key(each.name): each.name for each in _EVERY_STAR}
_USUAL_NAMES |= {_key(other): name for other, name in _OTHER_NAMES.items()}


def usual_star_name(name: str) -> str:
    """As our catalogue spells it, if it has the star."""
    return _USUAL_NAMES.get(_key(name)) or " ".join(name.split())


def star(name: str, among: Sequence[Star] = _EVERY_STAR) -> Star:
    """The star of that name, whatever its letter case, spaces and hyphens."""
    key = _key(usual_star_name(name))
    if found := next((each for each in among if _key(each.name) == key), None):
        return found
    raise InputError(f"no star {name!r}{suggestion(name, (each.name for each in among))}")
