"""A flight's warnings, gathered once: of its input, program and plan, and of how it went."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hw_model.errors import InputError, RunError
from sim.common.text import number
from sim.common.warning import MissionWarning
from sim.engines import Engine, engine_named
from sim.flight import histories, reports
from sim.flight.decisions import with_decisions_of
from sim.flight.outlook import Outlook, outlook
from sim.flight.preparation import Preparation
from sim.results.flight_warnings import flight_warnings
from sim.results.histories import History
from sim.results.run import Run
from sim.scenario import Scenario

if TYPE_CHECKING:
    from sim.flight.result import Result

_SAMPLES = 24
"""Of the estimates. Finding the truth for each takes time, and their errors change slowly."""


def before_flight(
    scenario: Scenario, preparation: Preparation, engine: Engine, forecast: Outlook
) -> list[MissionWarning]:
    found = [*scenario.input_warnings, *preparation.unread_keys, *forecast.warnings]
    if image := preparation.onboard(engine).image:
        found += (_of_the_compiler(text) for _, text in image.warnings)
    return list(dict.fromkeys(found))


def after_flight(result: "Result", preparation: Preparation) -> list[MissionWarning]:
    """With those from before it, which come first, as they may be the cause of the rest."""
    scenario, damage = result.scenario, []
    step = 1 + len(reports.messages(result.downlink, "estimate")) // _SAMPLES
    try:
        history = histories.history(result, slice(None, None, -step))
        plan = with_decisions_of(scenario, result.downlink)
    except (RunError, InputError, IndexError) as error:
        history, plan = History.from_rows([]), scenario
        cause = f"the navigation cannot be checked, as its telemetry is damaged ({error})"
        damage = [MissionWarning("damaged-telemetry", f"{cause}; look for a fault or an overflow")]
    forecast = outlook(plan)
    return [
        *before_flight(scenario, preparation, engine_named(result.engine), forecast),
        *damage,
        *flight_warnings(result, history, result.sighting_reports),
        *_beyond_forecast(result, forecast),
    ]


def _of_the_compiler(text: str) -> MissionWarning:
    remedy = "" if ";" in text else "; change that line, or the format of what it stores"
    return MissionWarning("compiler", text + remedy)


def _beyond_forecast(run: Run, forecast: Outlook) -> Iterator[MissionWarning]:
    remedy = (
        "look for a fault, an alarm or an effect that the forecast leaves out, and see how usual"
        " it is with `midcourse montecarlo`"
    )
    # The miss of an orbit is a height, and the forecast's is a distance.
    if (miss_km := run.miss_km or 0.0) > forecast.most_miss_km and not run.orbit:
        yield MissionWarning(
            "miss-beyond-forecast",
            f"the miss is {number(miss_km)} km, against a forecast of {number(forecast.miss_km)}"
            f" km RMS; {remedy}",
        )
    if run.delta_v_m_s > forecast.most_delta_v_m_s:
        yield MissionWarning(
            "fuel-beyond-forecast",
            f"the burns took {number(run.delta_v_m_s)} m/s, against a forecast of"
            f" {number(forecast.delta_v_m_s)} m/s RMS; {remedy}",
        )
