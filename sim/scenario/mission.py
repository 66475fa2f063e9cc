"""Where the flight begins and ends, and what pulls on it."""

import datetime
import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hw_model.errors import InputError
from sim import truth
from sim.common.arrays import Floats
from sim.common.units import DAY_S, HOUR_S
from sim.scenario.base import (
    AnyCase,
    BodyName,
    FieldError,
    Flag,
    Integer,
    NonNegative,
    Positive,
    Seconds,
    Section,
    SignedSeconds,
    Vector,
)
from sim.scenario.hardware import Spacecraft


def date_as_text(date: object) -> object:
    return date.isoformat() if isinstance(date, datetime.date) else date


def _checked_date(date: str) -> str:
    truth.Epoch.parse(date)
    return date


Date = Annotated[str, BeforeValidator(date_as_text), AfterValidator(_checked_date)]


def _coast_as_none(aim: object) -> object:
    """TOML has no None, and a scenario must be able to drop the aim of the one it extends."""
    return None if isinstance(aim, str) and aim.casefold() == "coast" else aim


class Mission(Section):
    """Vectors are ICRF, about the centre. All other times in a scenario count from the start."""

    epoch: Date
    """A date, TDB unless it says otherwise, or "JD 2440045.625"."""
    start_s: SignedSeconds = 0.0
    """The start of the flight, after the epoch."""
    centre: BodyName
    position_km: Vector
    velocity_km_s: Vector
    target: BodyName = Field(default_factory=str)
    """By default the centre."""
    arrival_s: Annotated[Seconds, Field(gt=0)]
    aim_km: Annotated[Vector | None, BeforeValidator(_coast_as_none)] = None
    """Where to be at arrival; by default "coast", where a flight without errors or burns ends."""
    miss: Annotated[Literal["distance", "across"], AnyCase] = "distance"
    """The whole distance from the aim point, or its part across the approach to the target."""
    entry_altitude_km: NonNegative | None = None
    """Where the target's atmosphere begins, for a flight that ends by entering it."""
    orbit_altitude_km: Positive | None = None
    """For a flight that ends in a circular orbit about the target, when its program does."""

    @model_validator(mode="after")
    def _has_a_target(self) -> Self:
        object.__setattr__(self, "target", self.target or self.centre)
        return self

    @model_validator(mode="after")
    def _starts_in_space(self) -> Self:
        radius_km = truth.body(self.centre).radius_km
        if math.hypot(*self.position_km) <= radius_km:
            message = f"the start is inside {self.centre}, whose radius is {radius_km:g} km"
            raise FieldError(f"{message}; give the position from its centre, in km", "position_km")
        return self

    @property
    def start_epoch(self) -> truth.Epoch:
        """Time zero of the flight and of the spacecraft's clock."""
        return truth.Epoch.parse(self.epoch).after(self.start_s)

    @property
    def initial_state(self) -> Floats:
        """The intended position and velocity, in km and km/s."""
        return np.array(self.position_km + self.velocity_km_s)

    def when(self, time_s: float) -> str:
        """A time for people: in hours, or in days if the mission is long."""
        long = self.arrival_s > 10 * DAY_S
        return f"{time_s / DAY_S:.3f} d" if long else f"{time_s / HOUR_S:.3f} h"


class Forces(Section):
    """What acts beside the gravity of the mission's centre as a point."""

    perturbers: tuple[BodyName, ...] = ()
    zonals: dict[BodyName, Annotated[Integer, Field(ge=2, le=4)]] = Field(default_factory=dict)
    """The highest zonal harmonic of each body that has any."""
    ephemeris: str | None = None
    """An SPK file to use in place of DE421."""
    gravity_fields: dict[BodyName, str] = Field(default_factory=dict)
    """An ICGEM file for each body that has one, in place of its zonals and its μ."""
    gravity_degrees: dict[BodyName, Integer] = Field(default_factory=dict)
    """The degree and order at which each field is cut; by default the file's, or 100 if less."""
    mu_km3_s2: dict[BodyName, Positive] = Field(default_factory=dict)
    solar_pressure: Flag = False
    drag: Flag = False
    """In the Earth's atmosphere."""

    @model_validator(mode="after")
    def _fields_can_be_read(self) -> Self:
        for name in self.gravity_degrees.keys() - self.gravity_fields.keys():
            message = f"{name} has a degree but no field; name its file in gravity_fields"
            raise FieldError(message, "gravity_degrees", name)
        for name, file in self.gravity_fields.items():
            key = "gravity_fields"
            try:
                truth.GravityField.read(file)
                key = "gravity_degrees"
                truth.GravityField.read(file, self.gravity_degrees.get(name))
            except InputError as error:
                raise FieldError(str(error), key, name) from None
        return self

    def model(self, centre: str, spacecraft: Spacecraft) -> truth.ForceModel:
        feels_area = self.solar_pressure or self.drag
        if feels_area and spacecraft.area_m2 is None:
            force = "drag" if self.drag else "solar_pressure"
            raise InputError(f"{force} needs the spacecraft's area; give spacecraft.area_m2")
        area_m2 = spacecraft.area_m2 or 0.0
        return truth.ForceModel(
            centre,
            self.perturbers,
            self.zonals,
            gravity_fields={
                name: truth.GravityField.read(file, self.gravity_degrees.get(name))
                for name, file in self.gravity_fields.items()
            },
            mu_km3_s2=self.mu_km3_s2,
            solar_pressure_m2=area_m2 * spacecraft.reflectivity if self.solar_pressure else 0.0,
            drag_m2=area_m2 * spacecraft.drag_coefficient if self.drag else 0.0,
            mass_kg=spacecraft.mass_kg if feels_area else None,
        )
