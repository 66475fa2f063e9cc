"""`midcourse run`"""

from sim.cli import options
from sim.cli.report import leave_report


def run(
    scenario: options.ScenarioName,
    seed: options.Seed = 0,
    engine: options.Engine = "cycle",
    word_bits: options.WordBits = None,
    computer: options.Computer = None,
    settings: options.Settings = None,
    out: options.Out = None,
    force: options.Force = False,
    report: options.Report = True,
    as_json: options.Json = False,
) -> None:
    """Fly a scenario, closed loop.

    Example: midcourse run moon --seed 7 --set errors.scale=2 --out runs/moon-7
    """
    chosen = options.chosen_scenario(scenario, settings, computer, word_bits)
    from sim.flight import fly
    from sim.flight.account import account

    result = fly(chosen, seed, engine, out=out, force=force)
    if as_json:
        options.print_json(result.to_json())
    else:
        print(account(result) + (f"\n\nSaved in {out}" if out else ""))
    leave_report(out, report, as_json)
    result.check()
