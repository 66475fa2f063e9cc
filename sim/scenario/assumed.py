"""A scenario as the ground knows it: with no true errors and no faults, so that none can leak."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from pydantic import BaseModel, ConfigDict

from sim import truth
from sim.common.units import HOUR_S
from sim.scenario.hardware import Accelerometers, Sextant, Spacecraft, Thrusters
from sim.scenario.mission import Forces, Mission
from sim.scenario.plan import Burn, Decisions, Filter, Guidance, Landmark, Manoeuvre, Sighting, Star
from sim.scenario.software import Computer, FormatOverride, Program
from sim.scenario.statistics import Statistics
from sim.truth.epoch import J2000
from sim.truth.stars import APOLLO_ONLY


class Derived:
    """What follows from a scenario's sections, be they the true or the assumed ones."""

    if TYPE_CHECKING:  # Pydantic would make them the first fields, and so reorder saved files.
        mission: Mission
        forces: Forces
        guidance: Guidance
        spacecraft: Spacecraft
        sextant: Sextant
        sightings: tuple[Sighting, ...]
        burns: tuple[Burn, ...]
        stars: tuple[Star, ...]
        landmarks: dict[str, Landmark]
        program: Program

    @property
    def catalogue(self) -> tuple[truth.Star, ...]:
        """The stars in the order of their numbers: the built-in, and then the scenario's own.

        The rest of Apollo's come last, if a sighting names one of them.
        """
        named = {each.star for each in self.sightings} - {each.name for each in self.stars}
        return truth.catalogue(
            tuple(each.row for each in self.stars),
            apollo=not named.isdisjoint(APOLLO_ONLY),
            epoch=self.mission.start_epoch if self.sextant.proper_motion else J2000,
        )

    @property
    def overtime_s(self) -> float:
        """How long after the planned arrival the flight program may take to end."""
        share = 0.08 if self.guidance.arrival == "variable" else 0.01
        return max(HOUR_S, share * self.mission.arrival_s)

    @property
    def force_model(self) -> truth.ForceModel:
        return self.forces.model(self.mission.centre, self.spacecraft)

    def ephemeris(self) -> truth.Ephemeris:
        """The bodies' motion, in seconds from the start of the flight."""
        return truth.Ephemeris(self.mission.start_epoch, self.forces.ephemeris)

    def propagator(self) -> truth.Propagator:
        return truth.Propagator(self.force_model, self.ephemeris())

    def burns_at(self, times_s: Iterable[float]) -> tuple[Burn, ...]:
        """Its own where it has one then, and otherwise new ones."""
        own = {burn.at_s: burn for burn in self.burns}
        return tuple(own.get(time_s) or Burn(at_s=time_s) for time_s in times_s)

    def landmark_number(self, name: str) -> int:
        """What the flight program and the sextant call a landmark."""
        return list(self.landmarks).index(name) + 1


class AssumedScenario(BaseModel, Derived):
    """The ground is told the sections that are listed here, and no others."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    sightings: tuple[Sighting, ...]
    stars: tuple[Star, ...]
    burns: tuple[Burn, ...]
    manoeuvres: tuple[Manoeuvre, ...]
    decisions: tuple[Decisions, ...]
    mission: Mission
    forces: Forces
    landmarks: dict[str, Landmark]
    filter: Filter
    guidance: Guidance
    spacecraft: Spacecraft
    sextant: Sextant
    thrusters: Thrusters
    accelerometers: Accelerometers
    assumed: Statistics
    computer: Computer
    program: Program
    formats: dict[str, FormatOverride]
