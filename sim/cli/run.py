"""`midcourse run`"""

from sim.cli import options
from sim.cli.checkpoints import CheckpointAt, finish


def run(
    scenario: options.ScenarioName,
    seed: options.Seed = 0,
    engine: options.Engine = "cycle",
    word_bits: options.WordBits = None,
    computer: options.Computer = None,
    settings: options.Settings = None,
    checkpoint_at: CheckpointAt = None,
    out: options.Out = None,
    force: options.Force = False,
    report: options.Report = True,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Fly a scenario, closed loop.

    Example: midcourse run moon --seed 7 --set errors.scale=2 --out runs/moon-7
    """
    chosen = options.chosen_scenario(scenario, settings, computer, word_bits)
    from sim.flight import Flight

    flight = Flight(chosen, seed, engine)
    finish(flight, checkpoint_at, out, force=force, report=report, as_json=as_json, strict=strict)
