"""A board that runs the scenario's exported C. The server needs its dictionary, and no compiler."""

import functools
import hashlib
from dataclasses import dataclass
from typing import NoReturn

from flightsw.downlink import Downlink
from flightsw.downlink.dictionary import Dictionary
from hw_model.devices.recorder import Recorder
from hw_model.errors import InputError
from hw_model.profile import Profile
from sim.engines import Engine
from sim.flight.onboard import FlightComputer, Onboard, decoded
from sim.flight.preparation import Preparation
from sim.scenario import Scenario


@dataclass(frozen=True)
class ExportedProgram:
    identity: bytes
    """What is served in place of a rope. The board checks it against its own program."""
    sites: dict[int, str]
    dictionary: Dictionary
    profile: Profile
    image: None = None

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.identity).hexdigest()[:16]

    def power_up(self) -> NoReturn:
        raise InputError("an exported program flies only on a board at the other end of the link")

    def downlink(self, board: FlightComputer, recorder: Recorder) -> Downlink:
        return decoded(self.dictionary, recorder, self.sites.get, self.profile)


class ExportedPreparation(Preparation):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        if flip := next((each for each in scenario.faults if each.kind == "bit-flip"), None):
            cause = "the memory of a board with exported C is out of reach"
            raise InputError(f"{cause}: it cannot suffer {flip} (faults); leave it out")

    @functools.cached_property
    def program(self) -> ExportedProgram:
        from flightsw.compiler.c import build, ports

        profile = self._scenario.computer.profile
        project = build.export_load(self.load, profile).project
        sites = dict(enumerate(map(str, project.sites)))
        return ExportedProgram(ports.identity(project.files), sites, self.dictionary, profile)

    def onboard(self, engine: Engine) -> Onboard:
        return self.program
