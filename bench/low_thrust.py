"""The tables of the manual's page on low thrust, flown at 15 bits on the cycle engine.

    python -m bench.low_thrust impulses
    python -m bench.low_thrust drift

`impulses` is Battin's Table 10.1 beside ours. Times are processor time.
"""

import argparse
import math
import time

from sim.flight import Flight, Result, reports
from sim.scenario import load_scenario
from tests.experiments.low_thrust import BOOK, figures, knowledge_km

_DRIFT_RAD_S = math.radians(2) / 3600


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
