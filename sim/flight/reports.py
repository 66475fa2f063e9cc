"""What the ground makes of a flight program's navigation telemetry."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from hw_model.devices.wiring import Body
from hw_model.errors import RunError
from sim.common.arrays import Floats
from sim.flight.world import TrueWorld

if TYPE_CHECKING:
    from flightsw.downlink import Downlink


@dataclass(frozen=True, eq=False)
class Estimate:
    """The onboard state, moved to the mission's centre, beside the truth."""

    time_s: float
    state: Floats
    true_state: Floats
    sigma_km: float
    sigma_m_s: float

    @classmethod
    def from_telemetry(
        cls, fields: Mapping[str, Any], world: TrueWorld, *, after_impulse: bool = False
    ) -> "Estimate":
        """`after_impulse` says that it holds the whole of a burn, as an impulse at its own time."""
        time_s = fields["time"]
        centre = world.ephemeris.state(body_name(fields["centre"]), world.centre, time_s)
        state = centre + np.array([*fields["position"], *fields["velocity"]]) / 1000
        sigmas = fields["sigma"] / 1000, fields["velocity_sigma"]
        true_state = world.state_after_impulse(time_s) if after_impulse else world.state_at(time_s)
        return cls(time_s, state, true_state, *sigmas)

    @property
    def error_km(self) -> float:
        return float(np.linalg.norm((self.state - self.true_state)[:3]))

    @property
    def error_m_s(self) -> float:
        return 1000 * float(np.linalg.norm((self.state - self.true_state)[3:]))


def messages(downlink: "Downlink", name: str) -> list[dict[str, Any]]:
    """The fields of each record of one kind in `flightsw.telemetry`."""
    return [record.fields for record in downlink.records if record.name == name and record.standard]


def estimates(
    downlink: "Downlink", world: TrueWorld, which: slice = slice(None)
) -> list[tuple[dict[str, Any], Estimate]]:
    """The fields of each estimate that was reported, and that estimate beside the truth."""
    reported, impulse_s = [], None
    for record in downlink.records:
        if record.standard and record.name == "burn" and record.fields["duration"]:
            impulse_s = record.fields["time"]
        elif record.standard and record.name == "estimate":
            reported.append((record.fields, record.fields["time"] == impulse_s))
    return [
        (fields, Estimate.from_telemetry(fields, world, after_impulse=after_impulse))
        for fields, after_impulse in reported[which]
    ]


def sightings(downlink: "Downlink") -> list[dict[str, Any]]:
    """Each sighting once, as it was last reported."""
    return list({each["number"]: each for each in messages(downlink, "sighting")}.values())


def body_name(number: int) -> str:
    if number not in set(Body):
        raise RunError(f"the telemetry names body {number}, and there is none")
    return Body(number).name.lower()
