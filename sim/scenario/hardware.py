"""The spacecraft and its devices, as they would be without errors."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from hw_model.devices import wiring
from sim.scenario.base import FieldError, NonNegative, Number, Positive, Seconds, Section

_Degrees = Annotated[Number, Field(ge=0, le=180)]


class Spacecraft(Section):
    mass_kg: Positive = 10_000.0
    """At the start, propellant included."""
    propellant_kg: NonNegative = 5_000.0

    @model_validator(mode="after")
    def _has_a_structure(self) -> Self:
        if self.propellant_kg >= self.mass_kg:
            message = f"{self.propellant_kg:g} kg of propellant must be less than mass_kg"
            raise FieldError(message, "propellant_kg")
        return self


class Sextant(Section):
    latency_s: Seconds = 0.1
    """From the mark to the answer."""
    quantum_rad: Annotated[Number, Field(ge=0, le=0.1)] = 2.0**-20
    max_angle_deg: _Degrees = 180.0
    """The field of view: a wider angle is not visible."""
    sun_avoidance_deg: _Degrees = 0.0
    """Nothing but the Sun itself is visible this near to it."""
    needs_lit_horizon: Annotated[bool, Field(strict=True)] = False


class Thrusters(Section):
    force_n: Positive = 20_000.0
    exhaust_m_s: Positive = 3_000.0
    pointing_time_s: Seconds = 20.0
    minimum_on_s: Seconds = 0.005
    """The minimum impulse: once open, the valve stays so for this long."""
    rise_s: Seconds = 0.0
    tail_s: Seconds = 0.0
    """The thrust grows evenly for `rise_s` from ignition, and dies for this long from cutoff."""
    turn_rate_deg_s: Positive | None = None
    """How fast the thrust can be steered; without it, at once."""


class Accelerometers(Section):
    pulse_m_s: Annotated[Number, Field(ge=1e-6)] = wiring.ACCELEROMETER_PULSE_M_S
    latency_s: Annotated[Seconds, Field(ge=0.001)] = 0.1
    """What is sensed in one such period is counted out during the next."""
