"""`midcourse report`, and the report that other commands leave in their --out folder."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from hw_model.errors import InputError, RunError
from sim.cli import options


def report(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The --out folder of run, montecarlo or sweep.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here, not to DIR/report.html.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace a file that is not a report.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Make one offline HTML page of a saved run, campaign or sweep.

    Example: midcourse report runs/moon-7
    """
    from sim.report import write_report

    path = write_report(folder, out, force=force).resolve()
    if as_json:
        options.print_json({"report": str(path)})
    else:
        print(path)


def leave_report(folder: Path | None, wanted: bool, as_json: bool) -> None:
    """The results are saved by now, so nothing that goes wrong here fails the command."""
    if folder is None:
        return
    try:
        from sim.report import remove_report, write_report

        # One that is there may tell of results that have just been replaced.
        remove_report(folder)
        if wanted:
            path = write_report(folder).resolve()
            if not as_json:
                print(f"Report: {path}")
    except Exception as error:
        cause = error if isinstance(error, InputError | RunError) else repr(error)
        print(f"midcourse: the results are saved, but not their report: {cause}", file=sys.stderr)
