"""`midcourse sweep`"""

from typing import Annotated

import typer

from sim.cli import campaigns, options, terminal
from sim.cli.report import conclude


def sweep(
    scenario: options.ScenarioName,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,C", help="A key and its values; several make a grid."),
    ] = None,
    cases: Annotated[int, typer.Option(metavar="N", help="How many seeds at each point.")] = 20,
    seed: campaigns.Seed = 0,
    jobs: campaigns.Jobs = None,
    scheduler: campaigns.Scheduler = None,
    engine: options.Engine = "cycle",
    word_bits: options.WordBits = None,
    computer: options.Computer = None,
    settings: options.Settings = None,
    against_float: Annotated[
        bool | None,
        typer.Option(
            "--against-float/--no-against-float",
            help="Fly each seed on the float engine too; on when word_bits or a format is varied.",
        ),
    ] = None,
    out: campaigns.Out = None,
    force: campaigns.Force = False,
    report: options.Report = True,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Fly the same seeds for each value of one or more keys.

    Example: midcourse sweep moon --vary computer.word_bits=15,20,24 --cases 50 --out runs/bits
    """
    from sim import campaign
    from sim.results.campaign_summary import sweep_summary
    from sim.results.grid import parse_grid

    with campaigns.progress_bar() as progress:
        flown = campaign.sweep(
            scenario,
            parse_grid(vary or []),
            cases,
            seed,
            engine,
            settings=options.chosen_settings(settings, computer, word_bits),
            jobs=jobs,
            scheduler=scheduler,
            out=out,
            force=force,
            against_float=against_float,
            progress=progress,
        )
    summary = flown.to_json()
    conclude(summary, sweep_summary(summary), out, report, as_json)
    terminal.fail_if_strict(flown.warnings, strict)
