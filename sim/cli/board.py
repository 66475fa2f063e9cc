"""`midcourse board`"""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from hw_model.errors import InputError
from sim.cli import options, terminal
from sim.cli.serve import Baud, SerialPort


def board(
    connect: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Where the server listens.")
    ] = None,
    serial: SerialPort = None,
    baud: Baud = 115_200,
    rope: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take the rope from here, not the server.")
    ] = None,
    foreign: Annotated[
        bool, typer.Option("--foreign", help="That rope is another program than the scenario's.")
    ] = False,
    wait: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long to wait for the server to start.")
    ] = 20.0,
    as_json: options.Json = False,
) -> None:
    """Run only the computer, for a flight that `midcourse serve` holds.

    Example: midcourse board --connect 127.0.0.1:7000
    """
    if (connect is None) == (serial is None):
        raise InputError("name the server with one of --connect HOST:PORT and --serial DEVICE")
    from sim import link

    place = link.Serial(str(serial), baud) if connect is None else link.Tcp.parse(connect)
    flown = link.run_board(place, rope, foreign=foreign, wait_s=wait)
    counts = f"{flown.restarts:,} restarts, {flown.round_trips:,} round trips"
    text = f"{flown.scenario}: {flown.cycles_executed:,} cycles executed, {counts}"
    terminal.show(dataclasses.asdict(flown), text, as_json)
    flown.check()
