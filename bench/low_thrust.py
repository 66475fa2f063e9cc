"""The tables of the manual's page on low thrust, flown at 15 bits on the cycle engine.

    python -m bench.low_thrust impulses
    python -m bench.low_thrust drift

`impulses` is Battin's Table 10.1 beside ours. Times are processor time.
"""

import argparse
import math
import time

import numpy as np

from sim.flight import Flight, Result, reports
from sim.scenario import load_scenario

# By the error of the impulse: the spiral's days, revolutions and kg, and the flight's days and kg.
BOOK = {
    -0.10: (35.2, 227, 1383, 55.1, 1941),
    -0.05: (33.7, 216, 1324, 50.8, 1864),
    0.0: (32.4, 207, 1271, 49.5, 1806),
    0.05: (31.3, 199, 1228, 50.6, 1750),
    0.10: (30.4, 193, 1195, 50.0, 1706),
}
_DRIFT_RAD_S = math.radians(2) / 3600


def figures(result: Result) -> tuple[float, float, float, float, float]:
    """Those of a row of `BOOK`, from the true flight."""
    spiral = result.phases[0]
    places = result.world.path(np.linspace(0, spiral.days * 86400, 20_000))[0][:, :3]
    before, after = places[:-1], places[1:]
    turns = np.arctan2(np.linalg.norm(np.cross(before, after), axis=1), (before * after).sum(1))
    days = result.truth["final_time_s"] / 86400
    return spiral.days, turns.sum() / math.tau, spiral.propellant_kg, days, result.propellant_kg


def knowledge_km(result: Result) -> float:
    """The RMS error of all the estimates that the computer reported."""
    messages = reports.messages(result.downlink, "estimate")
    errors = [reports.Estimate.from_telemetry(each, result.world).error_km for each in messages]
    return math.hypot(*errors) / math.sqrt(len(errors))


def impulses() -> None:
    _row("Impulse", "Spiral: days", "Revolutions", "kg", "Flight: days", "kg", *_OUTCOME)
    for error, book in BOOK.items():
        result, outcome = _flown({"errors.fixed.impulse": error})
        pairs = zip(book, figures(result), (1, 1, 0, 1, 0), strict=True)
        _row(f"{error:+.0%}", *(f"{it:g} / {ours:.{n}f}" for it, ours, n in pairs), *outcome)


def drift() -> None:
    _row("Compensation", "RMS knowledge, km", "Sightings used", "kg", *_OUTCOME)
    for compensates in True, False:
        result, outcome = _flown(
            {
                "errors.fixed.drift_rad_s": [_DRIFT_RAD_S] * 3,
                "program.settings.compensates_drift": compensates,
            }
        )
        used = f"{result.sightings} of {len(reports.sightings(result.downlink))}"
        found = f"{knowledge_km(result):.1f}", used, f"{result.propellant_kg:.0f}"
        _row("on" if compensates else "off", *found, *outcome)


_OUTCOME = "Orbit, km", "Alarms", "Host, s"


def _flown(settings: dict[str, object]) -> tuple[Result, tuple[str, str, str]]:
    began = time.process_time()
    result = Flight(load_scenario("low-thrust", settings)).result()
    seconds = time.process_time() - began
    ending = result.failure
    if ending is None and result.orbit:
        ending = f"{result.orbit.periapsis_altitude_km:.0f}–{result.orbit.apoapsis_altitude_km:.0f}"
    return result, (str(ending), str(len(result.computer["alarms"])), f"{seconds:.0f}")


def _row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    studies = {"impulses": impulses, "drift": drift}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", choices=studies)
    studies[parser.parse_args().study]()


if __name__ == "__main__":
    main()
