"""What is on board: a kind of flight program, on a kind of computer.

The run loop and the result know both only as an `Onboard`. Another computer or another kind of
program is another implementation, which `Preparation.onboard` chooses.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from flightsw.downlink import Downlink, decode
from flightsw.downlink.dictionary import Dictionary
from hw_model.board import Board
from hw_model.devices.recorder import Recorder
from hw_model.profile import Profile
from sim.flight.image import Image

if TYPE_CHECKING:
    from flightsw.language import Load


class FlightComputer(Board, Protocol):
    """A board that can say how it has fared."""

    @property
    def cycles_executed(self) -> int:
        """Cycles since power-up, without those in standby."""

    @property
    def restart_count(self) -> int: ...


class Onboard(Protocol):
    """It has no state of its own: all that changes in flight is in the board."""

    @property
    def image(self) -> Image | None:
        """What lies where in the computer's memory, if that is known."""

    @property
    def dictionary(self) -> Dictionary:
        """The names and meanings of the program's alarms, tasks and telemetry."""

    @property
    def digest(self) -> str:
        """Tells this flight program from any other."""

    def power_up(self) -> FlightComputer:
        """A fresh computer with the program in it."""

    def downlink(self, board: FlightComputer, recorder: Recorder) -> Downlink:
        """All that the program has reported of a flight."""


@dataclass(frozen=True)
class CompiledProgram:
    """A Python flight program as a rope, on the modelled computer."""

    image: Image
    dictionary: Dictionary
    profile: Profile

    @property
    def digest(self) -> str:
        return self.image.rope.digest

    def power_up(self) -> FlightComputer:
        from hw_model.computer import Computer

        return Computer(self.image.rope, self.profile, skip_idle=True)

    def downlink(self, board: FlightComputer, recorder: Recorder) -> Downlink:
        tapes = recorder.telemetry, recorder.trace
        return decode(self.dictionary, *tapes, self.image.line_at, self.profile.cycle_time_s)


@dataclass(frozen=True)
class FloatProgram:
    """A Python flight program as its source, on the float engine."""

    load: "Load"
    dictionary: Dictionary
    profile: Profile
    digest: str
    image: None = None

    def power_up(self) -> FlightComputer:
        from flightsw.floating import FloatEngine

        return FloatEngine(self.load, self.profile)

    def downlink(self, board: FlightComputer, recorder: Recorder) -> Downlink:
        # The float engine numbers the source's lines itself. A user's own board may not.
        line_at = getattr(board, "line_at", lambda _: None)
        tapes = recorder.telemetry, recorder.trace
        return decode(self.dictionary, *tapes, line_at, self.profile.cycle_time_s)
