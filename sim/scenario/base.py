"""What every section of a scenario is made of."""

import functools
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from hw_model.errors import InputError, suggestion
from sim import truth
from sim.common.units import DAY_S, HOUR_S, YEAR_S

Place = tuple[str | int, ...]
"""The keys and indexes that lead to a value."""

SECONDS_IN = {"_s": 1.0, "_h": HOUR_S, "_d": DAY_S}
MAX_MISSION_S = 8 * YEAR_S

TIME = "time"
"""Marks a field as a time. One that may be None must carry the mark outside the union."""


def _fold(name: object) -> object:
    return name.strip().casefold().replace("_", "-") if isinstance(name, str) else name


AnyCase = BeforeValidator(_fold)
"""Lets a choice among fixed words be spelt in any letter case."""

Number = Annotated[float, Field(strict=True, ge=-1e15, le=1e15)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Integer = Annotated[int, Field(strict=True)]
Flag = Annotated[bool, Field(strict=True)]
Vector = tuple[Number, Number, Number]
SignedSeconds = Annotated[Number, TIME]
"""A time, under a key that ends in `_s`. A file may give it as `_h` or `_d` instead."""
Seconds = Annotated[SignedSeconds, Field(ge=0, le=MAX_MISSION_S)]
BodyName = Annotated[str, AfterValidator(lambda name: truth.body(name).name)]
StarName = Annotated[str, AfterValidator(truth.usual_star_name)]
"""Whether there is such a star, the scenario says, as it may have its own."""


class FieldError(InputError):
    """Raised by a section's validator to blame a value further in."""

    def __init__(self, message: str, *place: str | int) -> None:
        super().__init__(message)
        self.place: Place = place


class Section(BaseModel):
    """A frozen table that refuses unknown keys and takes its times in any unit."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    @functools.cache
    def spellings(cls) -> dict[str, tuple[str, float]]:
        """Each key that a file may use, with the key it stands for and the factor between them."""
        keys = {}
        for name, field in cls.model_fields.items():
            keys[field.alias or name] = (field.alias or name, 1.0)
            if TIME in field.metadata:
                keys |= {name[:-2] + unit: (name, factor) for unit, factor in SECONDS_IN.items()}
        return keys

    @model_validator(mode="before")
    @classmethod
    def _read_keys(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        spellings = cls.spellings()
        values: dict[str, Any] = {}
        for key, value in table.items():
            if key not in spellings:
                raise FieldError(f"unknown key '{key}'{suggestion(str(key), spellings)}", key)
            name, factor = spellings[key]
            if name in values:
                raise FieldError(f"{name[:-2]} is given in two units; keep one", key)
            values[name] = value * factor if factor != 1 and type(value) in (int, float) else value
        return values
