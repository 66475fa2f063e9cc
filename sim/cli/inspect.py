"""`midcourse inspect`"""

from typing import Annotated

import typer

from hw_model.errors import InputError
from sim.cli import options, terminal


def inspect(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="Or a folder of results, or a bundled scenario.")
    ],
    as_json: options.Json = False,
) -> None:
    """Say what a scenario, list, orbit file, rope, checkpoint or result holds.

    Example: midcourse inspect runs/moon-7/truth.oem
    """
    from sim import inspection
    from sim.inspection.summary import facts_summary

    facts = inspection.inspect(file)
    terminal.show(facts, facts_summary(facts), as_json)
    if unsupported := facts.get("unsupported"):
        raise InputError("\n".join(unsupported))
