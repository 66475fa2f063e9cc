"""`midcourse resume`, and the rest of a flight, which it shares with `run`."""

import re
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hw_model.errors import InputError
from sim.cli import options
from sim.cli.report import leave_report
from sim.common.units import HOUR_S

if TYPE_CHECKING:
    from sim.flight import Flight

CheckpointAt = Annotated[
    list[str] | None,
    typer.Option(
        metavar="TIME",
        help="Save SCENARIO-TIME.checkpoint, in --out or here, at a time such as 20h; repeatable.",
    ),
]


def resume(
    checkpoint: Annotated[
        Path, typer.Argument(metavar="CHECKPOINT", help="A file that --checkpoint-at saved.")
    ],
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Draw the errors still to come from this seed.")
    ] = None,
    faults: Annotated[
        list[str] | None,
        typer.Option("--fault", metavar="KIND,KEY=VALUE,…", help="Add a fault; repeatable."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change faults, errors.scale or expect."),
    ] = None,
    run_program: Annotated[
        bool,
        typer.Option("--run-program", help="Let the float engine run a Python file that it names."),
    ] = False,
    checkpoint_at: CheckpointAt = None,
    out: options.Out = None,
    force: options.Force = False,
    report: options.Report = True,
    as_json: options.Json = False,
) -> None:
    """Fly on from a checkpoint, or branch from it with another seed or fault.

    Example: midcourse resume moon-20h.checkpoint --fault wrong-star,at_h=30
    """
    from sim.checkpoint import ProgramChangedWarning, load_checkpoint

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ProgramChangedWarning)
        flight = load_checkpoint(
            checkpoint,
            seed,
            faults=[_fault(text) for text in faults or ()],
            settings=options.chosen_settings(settings, None, None),
            run_program=run_program,
        )
    for warning in caught:
        print(f"midcourse: {warning.message}", file=sys.stderr)
    finish(flight, checkpoint_at, out, force=force, report=report, as_json=as_json)


def finish(
    flight: "Flight",
    checkpoint_at: list[str] | None,
    out: Path | None,
    *,
    force: bool,
    report: bool,
    as_json: bool,
) -> None:
    """Fly to the end, with checkpoints on the way, and tell how it went."""
    from sim.checkpoint import save_checkpoint
    from sim.cli.progress import fly
    from sim.flight.account import account
    from sim.flight.saving import reserve, save

    stops = sorted({(_time_s(text, flight), text.replace(" ", "")) for text in checkpoint_at or ()})
    if out is not None:
        reserve(out, flight.scenario, flight.seed, flight.engine, force=force)
    name, saved = re.sub(r"[^\w.-]+", "-", flight.scenario.name), []
    for time_s, text in stops:
        saved.append(str(Path(out or "", f"{name}-{text}.checkpoint")))
        save_checkpoint(fly(flight, time_s), saved[-1], force=force)
    result = fly(flight).result()
    if out is not None:
        save(result, out, force=force)
    if as_json:
        options.print_json(result.to_json() | ({"checkpoints": saved} if saved else {}))
    else:
        notes = [f"Checkpoint: {path}" for path in saved] + [f"Saved in {out}"] * bool(out)
        print("\n".join([account(result), *([""] if notes else []), *notes]))
    leave_report(out, report, as_json)
    result.check()


def _time_s(text: str, flight: "Flight") -> float:
    from sim.scenario.base import SECONDS_IN

    found = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?([shd])", text.strip().casefold())
    if found is None:
        raise InputError(f"'{text}' is not a time (--checkpoint-at); write it like 90s, 20h or 2d")
    time_s, arrival_s = (
        float(found[1]) * SECONDS_IN[f"_{found[2]}"],
        flight.scenario.mission.arrival_s,
    )
    if not flight.time_s - 1 <= time_s <= arrival_s:
        span = f"{flight.time_s / HOUR_S:g}h to {arrival_s / HOUR_S:g}h"
        raise InputError(f"{text} is outside the flight (--checkpoint-at); give a time from {span}")
    return time_s


def _fault(text: str) -> dict[str, Any]:
    from sim.scenario import parse_value

    kind, *pairs = text.split(",")
    if "=" in kind or not all("=" in pair for pair in pairs):
        raise InputError(f"'{text}' is not a fault (--fault); write it like restart,at_h=30")
    split = (pair.partition("=") for pair in pairs)
    return {"kind": kind} | {key.strip(): parse_value(value.strip()) for key, _, value in split}
