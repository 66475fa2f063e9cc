"""`midcourse design schedule`"""

from pathlib import Path
from typing import Annotated

import typer

from sim.cli import options
from sim.cli.design.options import Force


def schedule(
    scenario: options.ScenarioName,
    goal: Annotated[
        str, typer.Option("--for", metavar="miss|fuel", help="What to make least.")
    ] = "miss",
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the scenario with its new plan.")
    ] = None,
    limit: Annotated[
        float | None,
        typer.Option(metavar="X", help="On the other, in m/s or km; by default its present RMS."),
    ] = None,
    sightings: Annotated[int | None, typer.Option(metavar="N", help="How many to take.")] = None,
    burns: Annotated[int | None, typer.Option(metavar="N", help="How many to make.")] = None,
    stars: Annotated[int, typer.Option(metavar="N", help="Choose among the N brightest.")] = 20,
    spacing_s: Annotated[float, typer.Option(metavar="S", help="Least gap between events.")] = 900,
    keep_times: Annotated[
        bool, typer.Option("--keep-times", help="Choose only what to sight.")
    ] = False,
    settings: options.Settings = None,
    force: Force = False,
    as_json: options.Json = False,
) -> None:
    """Choose the sightings and the times of the burns, for the least miss or fuel.

    Example: midcourse design schedule moon --for miss --out better.toml
    """
    chosen = options.chosen_scenario(scenario, settings, None, None)
    from sim.analysis import best_schedule
    from sim.analysis.summaries import schedule_summary
    from sim.scenario.saving import save_scenario

    result = best_schedule(
        chosen,
        goal,
        limit=limit,
        sightings=sightings,
        burns=burns,
        stars=stars,
        spacing_s=spacing_s,
        keep_times=keep_times,
    )
    if out is not None:
        save_scenario(result.scenario, out, force=force)
    if as_json:
        options.print_json(result.to_json())
    else:
        print(schedule_summary(result) + (f"\n\nSaved as {out}" if out else ""))
