"""What is on board: a kind of flight program, on a kind of computer.

The run loop and the result know both only as an `Onboard`. Another computer or another kind of
program is another implementation, which `Preparation.onboard` chooses.
"""

from collections.abc import Callable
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
    from sim.flight.firmware_image import FirmwareImage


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
    def image(self) -> "Image | FirmwareImage | None":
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
        return decoded(self.dictionary, recorder, self.image.line_at, self.profile)


@dataclass(frozen=True)
class FirmwareProgram:
    """A flight program as an ELF file, on the Hazard3 computer."""

    image: "FirmwareImage"
    dictionary: Dictionary
    profile: Profile

    @property
    def digest(self) -> str:
        return self.image.firmware.digest.hex()[:16]

    def power_up(self) -> FlightComputer:
        from hw_model.riscv import Hazard3

        return Hazard3(self.image.firmware, self.profile)

    def downlink(self, board: FlightComputer, recorder: Recorder) -> Downlink:
        return decoded(self.dictionary, recorder, self.image.line_at, self.profile)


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
        return decoded(self.dictionary, recorder, line_at, self.profile)


def decoded(
    dictionary: Dictionary, recorder: Recorder, line_at: Callable[[int], object], profile: Profile
) -> Downlink:
    tapes, cycles_a_tick = (recorder.telemetry, recorder.trace), float(profile.cycles_a_tick)
    return decode(dictionary, *tapes, line_at, profile.cycle_time_s, cycles_a_tick)
