"""What is to be sighted and when to burn."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from hw_model.devices.sky import STAR_MEASUREMENTS
from hw_model.devices.wiring import Measurement
from sim.scenario.base import AnyCase, BodyName, FieldError, Seconds, Section, StarName

_Kind = Literal[
    "star-horizon",
    "star-far-horizon",
    "star-body",
    "body-body",
    "diameter",
    "occultation",
    "range",
    "range-rate",
]


class Sighting(Section):
    at_s: Seconds
    kind: Annotated[_Kind, AnyCase] = "star-horizon"
    body: BodyName
    star: StarName | None = None
    other: BodyName | None = None
    """The second body of a body-body angle."""

    @model_validator(mode="after")
    def _has_its_targets(self) -> Self:
        needs = {"star": self.measurement in STAR_MEASUREMENTS, "other": self.kind == "body-body"}
        for key, needed in needs.items():
            if needed == (getattr(self, key) is None):
                verb = "needs" if needed else "takes no"
                raise FieldError(f"a {self.kind} sighting {verb} '{key}'", key)
        if self.other == self.body:
            raise FieldError("the two bodies of an angle must differ", "other")
        return self

    @property
    def measurement(self) -> Measurement:
        return Measurement[self.kind.upper().replace("-", "_")]


class Burn(Section):
    at_s: Seconds
    """The middle of the burn."""


class Guidance(Section):
    arrival: Annotated[Literal["fixed", "variable"], AnyCase] = "fixed"
    """Whether corrections hold the time of arrival (Battin 8.1) or let it move (8.2)."""
