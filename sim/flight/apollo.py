"""Apollo 11's rope as a kind of flight program."""

from dataclasses import dataclass

from flightsw.downlink import Downlink
from flightsw.downlink.dictionary import Dictionary
from hw_model.computer import Computer
from hw_model.devices.recorder import Recorder
from hw_model.profile import Profile
from sim.apollo import comanche, erasable, log
from sim.apollo.board import CrewedComputer
from sim.apollo.flight_plan import FlightPlan
from sim.flight.image import Image
from sim.flight.onboard import FlightComputer

_NAME = "Comanche055"


@dataclass(frozen=True)
class ApolloProgram:
    """Comanche055 on the modelled computer, with a crew to work it."""

    image: Image
    dictionary: Dictionary
    plan: FlightPlan
    skips_idle: bool

    @property
    def digest(self) -> str:
        return self.image.rope.digest

    def power_up(self) -> FlightComputer:
        return self.crewed(Computer(self.image.rope))

    def crewed(self, computer: Computer) -> CrewedComputer:
        return CrewedComputer(computer, self.plan, skips_idle=self.skips_idle)

    def downlink(self, board: FlightComputer, recorder: Recorder) -> Downlink:
        assert isinstance(board, CrewedComputer)
        return log.downlink(board.crew.notes.log)


def apollo_image(path: str | None) -> Image:
    """Each memory is one block, in which we know the variables that the ground and crew use."""
    rope, whole = comanche.read_rope(path), Profile()
    fields = {
        name: (each.addresses.start, each.addresses.stop)
        for name, each in erasable.VARIABLES.items()
    }
    spaces = {_NAME: (0, whole.erasable_words)}
    return Image(
        rope,
        whole.fixed_words,
        whole.erasable_words,
        sections={_NAME: (0, whole.fixed_words)},
        spaces=spaces,
        record_fields=fields | spaces,
        local_variables={},
        lines={_NAME: [0]},
    )
