"""What acts on the spacecraft, as data."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TypeVar

from hw_model.errors import InputError
from sim.truth.bodies import BODIES, Body, body
from sim.truth.gravity_field import GravityField
from sim.truth.orientation import SPINS_RAD_S

_Value = TypeVar("_Value")

RE_ENTRY_KM = 80.0
"""With drag a flight ends at this height, as lift and heat are not modelled."""
_SAME_BODY = 0.02
"""How far a gravity field's μ and radius may be from those of its body, as a share."""


@dataclass(frozen=True)
class ForceModel:
    """Forces in axes that fall with `centre`. `zonals` gives a body's highest harmonic, 2 to 4."""

    centre: str
    perturbers: Sequence[str] = ()
    zonals: Mapping[str, int] = field(default_factory=dict, hash=False)
    _: KW_ONLY
    gravity_fields: Mapping[str, GravityField] = field(default_factory=dict, hash=False)
    """A field takes the place of its body's zonals, and brings its own μ."""
    mu_km3_s2: Mapping[str, float] = field(default_factory=dict, hash=False)
    """In place of a body's or a field's."""
    solar_pressure_m2: float = 0.0
    """The area that faces the Sun, times the reflectivity."""
    drag_m2: float = 0.0
    """The area that faces the Earth's air, times the drag coefficient."""
    mass_kg: float | None = None
    """The mass on which those two act, for a flight that is not given one."""

    def __post_init__(self) -> None:
        centre = body(self.centre).name
        perturbers = tuple(body(name).name for name in self.perturbers)
        if centre in perturbers:
            raise InputError(f"{centre} is the centre; take it out of the perturbers")
        for name in perturbers:
            if perturbers.count(name) > 1:
                raise InputError(f"{name} is among the perturbers twice; list it once")
        object.__setattr__(self, "centre", centre)
        object.__setattr__(self, "perturbers", perturbers)
        object.__setattr__(self, "zonals", self._by_body(self.zonals, "zonals"))
        object.__setattr__(self, "gravity_fields", self._by_body(self.gravity_fields, "a field"))
        object.__setattr__(self, "mu_km3_s2", self._by_body(self.mu_km3_s2, "a μ"))
        self._check_gravity()
        self._check_areas()

    @property
    def bodies(self) -> tuple[Body, ...]:
        """The centre, then the perturbers."""
        return tuple(self.body(name) for name in (self.centre, *self.perturbers))

    @property
    def has_area(self) -> bool:
        """Whether sunlight or air pushes. Either needs the Sun's place."""
        return bool(self.solar_pressure_m2 or self.drag_m2)

    def body(self, name: str) -> Body:
        """Any body, with the μ that it has in this model."""
        found = body(name)
        mus = {key: each.mu_km3_s2 for key, each in self.gravity_fields.items()}
        mus |= self.mu_km3_s2
        return replace(found, mu_km3_s2=mus[found.name]) if found.name in mus else found

    def _by_body(self, values: Mapping[str, _Value], what: str) -> dict[str, _Value]:
        by_name = {body(name).name: value for name, value in values.items()}
        for name in by_name:
            if name not in (self.centre, *self.perturbers):
                raise InputError(f"{name} has {what} but does not pull; add it to the perturbers")
        return by_name

    def _check_gravity(self) -> None:
        for name, degree in self.zonals.items():
            if not body(name).zonals:
                known = ", ".join(each.name for each in BODIES if each.zonals)
                raise InputError(f"{name} has no zonal harmonics here; these do: {known}")
            if degree not in (2, 3, 4):
                raise InputError(f"the highest zonal of {name} must be 2, 3 or 4, not {degree}")
        for name, mu in self.mu_km3_s2.items():
            if not 0.5 <= mu / (usual := body(name).mu_km3_s2) <= 2:
                cause = f"μ = {mu:.9g} is far from that of {name}, {usual:.9g}"
                raise InputError(f"{cause}; give it in km³/s², within a factor of two")
        for name, each in self.gravity_fields.items():
            if name not in SPINS_RAD_S:
                raise InputError(f"{name} takes no field here; these do: {', '.join(SPINS_RAD_S)}")
            shares = each.mu_km3_s2 / body(name).mu_km3_s2, each.radius_km / body(name).radius_km
            if any(abs(share - 1) > _SAME_BODY for share in shares):
                figures = f"μ = {each.mu_km3_s2:.7g} km³/s² and a radius of {each.radius_km:.7g} km"
                remedy = "name the right body, or check that the header is in metres"
                raise InputError(f"{each.file}, with {figures}, is not of {name}; {remedy}")

    def _check_areas(self) -> None:
        for area_m2 in self.solar_pressure_m2, self.drag_m2:
            if not 0 <= area_m2 < math.inf:
                raise InputError(f"an area cannot be {area_m2:g} m²; it must be 0 or more")
            if area_m2 and self.mass_kg is None:
                raise InputError("sunlight and drag need the spacecraft's mass; pass mass_kg")
        if self.drag_m2 and "earth" not in (self.centre, *self.perturbers):
            remedy = "add earth to the perturbers, or turn drag off"
            raise InputError(f"only the Earth has an atmosphere here; {remedy}")
