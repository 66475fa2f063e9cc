"""`midcourse montecarlo`"""

from typing import Annotated

import typer

from sim.cli import campaigns, options, terminal
from sim.cli.report import conclude


def montecarlo(
    scenario: options.ScenarioName,
    cases: Annotated[int, typer.Option(metavar="N", help="How many seeds to fly.")] = 100,
    seed: campaigns.Seed = 0,
    jobs: campaigns.Jobs = None,
    scheduler: campaigns.Scheduler = None,
    engine: options.Engine = "cycle",
    word_bits: options.WordBits = None,
    computer: options.Computer = None,
    settings: options.Settings = None,
    against_float: Annotated[
        bool, typer.Option("--against-float", help="Fly each seed on the float engine too.")
    ] = False,
    out: campaigns.Out = None,
    force: campaigns.Force = False,
    report: options.Report = True,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Fly a scenario with many seeds, and give their statistics.

    Example: midcourse montecarlo moon --cases 1000 --out runs/moon
    """
    from sim import campaign
    from sim.results.campaign_summary import campaign_summary

    with campaigns.progress_bar() as progress:
        flown = campaign.montecarlo(
            scenario,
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
    conclude(summary, campaign_summary(summary), out, report, as_json)
    flown.check()
    terminal.fail_if_strict(flown.warnings, strict)
