"""What pulls on the spacecraft, as data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from hw_model.errors import InputError
from sim.truth.bodies import BODIES, Body, body


@dataclass(frozen=True)
class ForceModel:
    """Gravity in axes that fall with `centre`. `zonals` gives a body's highest harmonic, 2 to 4."""

    centre: str
    perturbers: Sequence[str] = ()
    zonals: Mapping[str, int] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        centre = body(self.centre).name
        perturbers = tuple(body(name).name for name in self.perturbers)
        zonals = {body(name).name: degree for name, degree in self.zonals.items()}
        if centre in perturbers:
            raise InputError(f"{centre} is the centre; take it out of the perturbers")
        for name in perturbers:
            if perturbers.count(name) > 1:
                raise InputError(f"{name} is among the perturbers twice; list it once")
        for name, degree in zonals.items():
            if name not in (centre, *perturbers):
                raise InputError(f"{name} has zonals but does not pull; add it to the perturbers")
            if not body(name).zonals:
                known = ", ".join(each.name for each in BODIES if each.zonals)
                raise InputError(f"{name} has no zonal harmonics here; these do: {known}")
            if degree not in (2, 3, 4):
                raise InputError(f"the highest zonal of {name} must be 2, 3 or 4, not {degree}")
        object.__setattr__(self, "centre", centre)
        object.__setattr__(self, "perturbers", perturbers)
        object.__setattr__(self, "zonals", zonals)

    @property
    def bodies(self) -> tuple[Body, ...]:
        """The centre, then the perturbers."""
        return tuple(body(name) for name in (self.centre, *self.perturbers))
