"""One case, flown wherever it has been sent."""

import atexit
import functools
import gc
import shutil
import tempfile
import time
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from hw_model.errors import InputError, RunError
from sim.campaign.columns import flight_columns, float_columns, scalars
from sim.campaign.plan import Case, Plan
from sim.common import files
from sim.common.versions import VERSION, build_digest
from sim.results.campaign import HOST_FAILURE
from sim.scenario import Scenario, load_scenario
from sim.scenario.program_files import ProgramFiles


class Outcome(NamedTuple):
    row: dict[str, Any]
    refusal: str | None = None
    """Why no seed of this scenario can fly, such as a program that does not compile."""
    seconds: float = 0.0


Outcomes = Generator[tuple[Case, Outcome], None, None]
"""Each case as it finishes. Closing it stops those that have not."""


def fly_here(cases: Iterator[Case]) -> Outcomes:
    """A flight's arrays hang in reference cycles, which left alone would pile up by the hundred.

    So each is collected at once; all that is there after the first is frozen to make that quick.
    """
    try:
        for flown, case in enumerate(cases):
            yield case, fly_case(case)
            if flown:
                gc.collect()
            else:
                gc.freeze()
    finally:
        gc.unfreeze()


def fly_case(case: Case) -> Outcome:
    """Whatever goes wrong in the flight is its outcome. `RunError` means an unfit worker."""
    plan, started = case.plan, time.perf_counter()
    _check_worker(plan)
    scenario = _with_program(plan)
    try:
        outcome = _fly(plan, scenario, plan.seed + case.number)
    except InputError as error:
        outcome = Outcome({}, str(error))
    except RunError as error:
        outcome = Outcome({"failure": str(error)})
    except Exception as error:
        if _interrupted(error):
            raise KeyboardInterrupt from None
        outcome = host_failure(f"{type(error).__name__}: {error}")

    def as_at_home(cell: Any) -> Any:
        copy, original = scenario.program.own_file, plan.scenario.program.own_file
        if not (isinstance(cell, str) and copy and original):
            return cell
        return cell.replace(str(Path(copy).parent), str(Path(original).parent))

    row = {name: as_at_home(cell) for name, cell in outcome.row.items()}
    return Outcome(row, as_at_home(outcome.refusal), time.perf_counter() - started)


def host_failure(cause: str) -> Outcome:
    return Outcome({"failure": HOST_FAILURE + cause})


def _fly(plan: Plan, scenario: Scenario, seed: int) -> Outcome:
    from sim.flight import Flight

    def flown(engine: str) -> tuple[Flight, dict[str, Any]]:
        flight = Flight(scenario, seed, engine)
        return flight, dict(scalars(plan.measure(flight) or {})) if plan.measure else {}

    flight, measured = flown(plan.engine)
    result = flight.result()
    row = flight_columns(result)
    if plan.against_float:
        row |= float_columns(result, flown("float")[0].result())
    return Outcome(row | measured)


def _interrupted(error: BaseException | None) -> bool:
    """Ctrl-C within compiled code comes out as the cause of some other error."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


def _check_worker(plan: Plan) -> None:
    if (plan.version, plan.build) != (VERSION, build_digest()):
        remedy = f"install the same build of {plan.version} there"
        raise RunError(f"a worker has another build of midcourse, of version {VERSION}; {remedy}")
    ephemeris = plan.scenario.forces.ephemeris
    if ephemeris is not None and not Path(ephemeris).is_file():
        raise RunError(f"a worker has no {ephemeris} (forces.ephemeris); copy it to that path")


def _with_program(plan: Plan) -> Scenario:
    """Fly a copy of the user's program where a file of it is missing, or has been edited since."""
    file, key = plan.scenario.program.own_file, "elf" if plan.scenario.program.elf else "file"
    if file is None or plan.program is None or plan.program.lie_in(Path(file).parent):
        return plan.scenario
    return load_scenario(plan.scenario, {f"program.{key}": _copy(plan.program)})


@functools.cache
def _copy(program: ProgramFiles) -> str:
    try:
        folder = Path(tempfile.mkdtemp(prefix="midcourse-"))
    except OSError as error:
        cause = f"a worker has no room for a copy of {program.main}: {error.strerror}"
        raise RunError(cause) from None
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    files.write({folder / name: source for name, source in program.sources})
    return str(folder / program.main)
