"""The Sun, the Moon and the planets."""

import math
from dataclasses import dataclass

from hw_model.errors import InputError, suggestion
from sim.common.units import AU_KM


@dataclass(frozen=True)
class Body:
    """A gravitating sphere. From Mars outwards μ includes the moons."""

    name: str
    naif_ids: tuple[int, ...]
    """Its numbers in an SPK file; the first that the file has is used."""
    mu_km3_s2: float
    radius_km: float
    primary: str | None = None
    mean_distance_km: float = math.inf
    zonals: tuple[float, ...] = ()
    """J2, J3 and J4, referred to `radius_km` and `pole`."""
    pole: tuple[float, float, float] = (0.0, 0.0, 1.0)

    @property
    def influence_km(self) -> float:
        """Radius of Laplace's sphere of influence at the mean distance from the primary."""
        if self.primary is None:
            return math.inf
        mass_ratio = self.mu_km3_s2 / body(self.primary).mu_km3_s2
        return self.mean_distance_km * math.pow(mass_ratio, 0.4)


def sky_direction(ascension_deg: float, declination_deg: float) -> tuple[float, float, float]:
    """The unit vector of a right ascension and declination."""
    ascension, declination = math.radians(ascension_deg), math.radians(declination_deg)
    across = math.cos(declination)
    return across * math.cos(ascension), across * math.sin(ascension), math.sin(declination)


BODIES = (
    Body("sun", (10,), 1.32712440041e11, 695_700.0),
    Body("mercury", (199, 1), 22_032.09, 2_439.7, "sun", 0.387099 * AU_KM),
    Body("venus", (299, 2), 324_858.592, 6_051.8, "sun", 0.723332 * AU_KM),
    Body(
        "earth",
        (399,),
        398_600.4362,
        6_378.137,
        "sun",
        AU_KM,
        zonals=(1.08263e-3, -2.5327e-6, -1.6196e-6),
    ),
    Body(
        "moon",
        (301,),
        4_902.80008,
        1_738.0,
        "earth",
        384_400.0,
        zonals=(2.0321e-4, 8.46e-6, -9.70e-6),
        pole=sky_direction(269.9949, 66.5392),
    ),
    Body(
        "mars",
        (499, 4),
        42_828.375214,
        3_396.19,
        "sun",
        1.523691 * AU_KM,
        zonals=(1.9566e-3, 3.148e-5, -1.539e-5),
        pole=sky_direction(317.68143, 52.8865),
    ),
    Body("jupiter", (5, 599), 126_712_764.8, 71_492.0, "sun", 5.202803 * AU_KM),
    Body("saturn", (6, 699), 37_940_585.2, 60_268.0, "sun", 9.538843 * AU_KM),
    Body("uranus", (7, 799), 5_794_548.6, 25_559.0, "sun", 19.181951 * AU_KM),
    Body("neptune", (8, 899), 6_836_535.0, 24_764.0, "sun", 30.057779 * AU_KM),
    Body("pluto", (9, 999), 977.0, 1_188.3, "sun", 39.482 * AU_KM),
)
_BY_NAME = {each.name: each for each in BODIES}


def body(name: str) -> Body:
    """The body of that name, in any letter case."""
    if found := _BY_NAME.get(name.strip().casefold()):
        return found
    raise InputError(f"no body {name!r}{suggestion(name, _BY_NAME)}")
