"""The computer and what it is loaded with."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hw_model.profile import Profile
from sim.scenario.base import AnyCase, FieldError, Flag, Integer, Number, Section

_Numbers = tuple[Number, ...]


class Computer(Section):
    """The keys of `Profile`. In a file, `profile = "FILE.toml"` reads them from there."""

    word_bits: Integer = Profile.word_bits
    fixed_words: Integer = Profile.fixed_words
    erasable_words: Integer = Profile.erasable_words
    cycle_time_us: Number = Profile.cycle_time_us
    multiply_cycles: Integer = Profile.multiply_cycles
    divide_cycles: Integer = Profile.divide_cycles
    processor: Annotated[Literal["agc", "hazard3"], AnyCase] = "agc"
    """Apollo's Block II, or a RISC-V core. Of the keys above, hazard3 heeds only `word_bits`."""
    clock_mhz: Number = Profile.clock_mhz
    """Like `ram_kib`, for hazard3 only."""
    ram_kib: Integer = Profile.ram_kib

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        for key, value in self:
            try:
                Profile(**{key: value})
            except ValueError as error:
                raise FieldError(str(error), key) from None
        return self

    @property
    def profile(self) -> Profile:
        return Profile(**dict(self))


class Program(Section):
    name: Annotated[str, AnyCase] = "moon"
    """A bundled flight program, or "apollo" for the one in `rope`."""
    rope: str | None = None
    """Your copy of Comanche055, the rope of Apollo 11's command module."""
    file: str | None = None
    """A Python file to fly in its place. Loading it runs it."""
    elf: str | None = None
    """Your own firmware to fly in its place. The computer is then hazard3."""
    standby: Flag = True
    """Whether the computer goes to standby on coasts."""
    settings: dict[str, Flag | Integer | Number | str | _Numbers | tuple[_Numbers, ...]] = Field(
        default_factory=dict
    )
    """Values for the program's own settings."""

    @property
    def is_apollo(self) -> bool:
        return self.name == "apollo" and self.own_file is None

    @property
    def own_file(self) -> str | None:
        """The user's program, whether firmware or Python."""
        return self.elf or self.file

    @property
    def has_source(self) -> bool:
        return not (self.elf or self.is_apollo)


class FormatOverride(Section):
    """Changes to the fixed-point format of a named group of flight variables."""

    words: Annotated[Integer, Field(ge=1, le=3)] | None = None
    scale: Annotated[Integer, Field(ge=-200, le=200)] | None = None
    rounding: Annotated[Literal["nearest", "truncate"], AnyCase] | None = None
    keep_bits: Annotated[Integer, Field(ge=1, le=93)] | None = None
