"""`midcourse exec`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from sim.cli import options, terminal
from sim.common.files import protect


def exec_(
    rope: Annotated[Path, Argument(help="A rope file: ours, or one of Virtual AGC's.")],
    cycles: Annotated[
        int | None, Option(help="Memory cycles to run; 85,333 make a second.")
    ] = None,
    trace: Annotated[
        Path | None, Option(help="Write the registers after every order to this CSV (or .gz).")
    ] = None,
    keys: Annotated[str, Option(help="Keys to type from given seconds: 3:V36E,9:V35E.")] = "",
    dsky: Annotated[bool, Option("--dsky", help="Show a live panel to type on.")] = False,
    listen: Annotated[
        str | None,
        Option(metavar="PORT", help="Serve Virtual AGC's peripherals on loopback, or HOST:PORT."),
    ] = None,
    rate: Annotated[
        float | None, Option(help="Simulated seconds to a second; 1 with --dsky or --listen.")
    ] = None,
    computer: options.Computer = None,
    force: options.ForceFile = False,
    as_json: options.Json = False,
) -> None:
    """Run a bare rope on the computer, with a display and keyboard.

    Example: midcourse exec Comanche055.bin --cycles 1200000 --keys 3:V36E,9:V35E
    """
    from sim.console import execute

    profile = None
    if computer:
        from sim.scenario import load_profile

        profile = load_profile(computer)
        protect([trace] if trace else [], [computer], "--trace")
    run = execute(
        rope,
        cycles,
        profile=profile,
        keys=keys,
        trace=trace,
        dsky=dsky,
        listen=listen,
        rate=rate,
        force=force,
    )
    shown = run.display
    lines = (
        f"{run.cycles:,} cycles in {run.seconds:.3f} s; restarts: {run.restart_count:,}",
        *(f"  {restart.cause} at cycle {restart.cycle:,}" for restart in run.restarts[:5]),
        f"PROG {shown.prog}  VERB {shown.verb}  NOUN {shown.noun}",
        f"R1 {shown.r1:>6}  R2 {shown.r2:>6}  R3 {shown.r3:>6}",
    )
    terminal.show(run.to_json(), "\n".join(lines), as_json)
