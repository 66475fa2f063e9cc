"""The 57 stars of the nautical almanacs, with Mimosa, Castor and Polaris."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

from hw_model.errors import InputError, suggestion
from sim.truth.bodies import sky_direction


@dataclass(frozen=True)
class Star:
    """A fixed direction in the ICRF. `number` is what a flight program calls it."""

    number: int
    name: str
    magnitude: float
    direction: tuple[float, float, float]


# Right ascension and declination at J2000 in degrees, and visual magnitude, from the Hipparcos
# catalogue. A star's number is its place here, so a new one goes at the end.
_CATALOGUE = (
    ("Sirius", 101.287155, -16.716116, -1.44),
    ("Canopus", 95.987958, -52.695660, -0.62),
    ("Arcturus", 213.915300, 19.182410, -0.05),
    ("Rigil Kentaurus", 219.902067, -60.833976, -0.01),
    ("Vega", 279.234735, 38.783692, 0.03),
    ("Capella", 79.172329, 45.997991, 0.08),
    ("Rigel", 78.634468, -8.201641, 0.18),
    ("Procyon", 114.825492, 5.224993, 0.40),
    ("Achernar", 24.428527, -57.236757, 0.45),
    ("Betelgeuse", 88.792939, 7.407063, 0.45),
    ("Hadar", 210.955852, -60.373039, 0.61),
    ("Altair", 297.695830, 8.868322, 0.76),
    ("Acrux", 186.649566, -63.099092, 0.77),
    ("Aldebaran", 68.980161, 16.509301, 0.87),
    ("Spica", 201.298247, -11.161322, 0.98),
    ("Antares", 247.351920, -26.432002, 1.06),
    ("Pollux", 116.328960, 28.026199, 1.16),
    ("Fomalhaut", 344.412694, -29.622236, 1.17),
    ("Deneb", 310.357978, 45.280338, 1.25),
    ("Mimosa", 191.930263, -59.688764, 1.25),
    ("Regulus", 152.092961, 11.967207, 1.36),
    ("Adhara", 104.656452, -28.972084, 1.50),
    ("Castor", 113.649428, 31.888276, 1.58),
    ("Gacrux", 187.791497, -57.113212, 1.59),
    ("Shaula", 263.402167, -37.103821, 1.62),
    ("Bellatrix", 81.282763, 6.349702, 1.64),
    ("Elnath", 81.572972, 28.607450, 1.65),
    ("Miaplacidus", 138.299898, -69.717208, 1.67),
    ("Alnilam", 84.053389, -1.201920, 1.69),
    ("Alnair", 332.058273, -46.960975, 1.73),
    ("Alioth", 193.507289, 55.959821, 1.76),
    ("Kaus Australis", 276.042993, -34.384616, 1.79),
    ("Mirfak", 51.080710, 49.861180, 1.79),
    ("Dubhe", 165.931953, 61.751033, 1.81),
    ("Alkaid", 206.885157, 49.313265, 1.85),
    ("Avior", 125.628482, -59.509483, 1.86),
    ("Atria", 252.166229, -69.027715, 1.91),
    ("Peacock", 306.411908, -56.735090, 1.94),
    ("Polaris", 37.954515, 89.264109, 1.97),
    ("Alphard", 141.896847, -8.658603, 1.99),
    ("Hamal", 31.793363, 23.462423, 2.01),
    ("Diphda", 10.897379, -17.986605, 2.04),
    ("Nunki", 283.816357, -26.296722, 2.05),
    ("Menkent", 211.670619, -36.369955, 2.06),
    ("Alpheratz", 2.096911, 29.090432, 2.07),
    ("Kochab", 222.676360, 74.155505, 2.07),
    ("Rasalhague", 263.733627, 12.560035, 2.08),
    ("Denebola", 177.264906, 14.572060, 2.14),
    ("Alphecca", 233.671951, 26.714693, 2.22),
    ("Suhail", 136.998994, -43.432589, 2.23),
    ("Eltanin", 269.151541, 51.488895, 2.24),
    ("Schedar", 10.126836, 56.537331, 2.24),
    ("Enif", 326.046492, 9.875011, 2.38),
    ("Ankaa", 6.571046, -42.305981, 2.40),
    ("Sabik", 257.594531, -15.724910, 2.43),
    ("Markab", 346.190224, 15.205264, 2.49),
    ("Menkar", 45.569884, 4.089734, 2.54),
    ("Gienah", 183.951543, -17.541929, 2.58),
    ("Zubenelgenubi", 222.719638, -16.041778, 2.75),
    ("Acamar", 44.565311, -40.304672, 2.88),
)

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
def catalogue(own: tuple[tuple[str, float, float, float], ...] = ()) -> tuple[Star, ...]:
    """With more rows like those above. Each follows ours, or takes the place of its namesake."""
    rows = {_key(row[0]): row for row in (*_CATALOGUE, *own)}.values()
    return tuple(
        Star(number, name, magnitude, sky_direction(ascension_deg, declination_deg))
        for number, (name, ascension_deg, declination_deg, magnitude) in enumerate(rows, 1)
    )


STARS = catalogue()
_USUAL_NAMES = {_key(each.name): each.name for each in STARS}
_USUAL_NAMES |= {_key(other): name for other, name in _OTHER_NAMES.items()}


def usual_star_name(name: str) -> str:
    """As our catalogue spells it, if it has the star."""
    return _USUAL_NAMES.get(_key(name)) or " ".join(name.split())


def star(name: str, among: Sequence[Star] = STARS) -> Star:
    """The star of that name, whatever its letter case, spaces and hyphens."""
    key = _key(usual_star_name(name))
    if found := next((each for each in among if _key(each.name) == key), None):
        return found
    raise InputError(f"no star {name!r}{suggestion(name, (each.name for each in among))}")
