"""The `midcourse` command. Each command imports its work late, so that help answers at once."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from hw_model.errors import InputError, RunError
from sim.cli import terminal
from sim.cli.assemble import assemble
from sim.cli.board import board
from sim.cli.build import build
from sim.cli.check import check
from sim.cli.checkpoints import resume
from sim.cli.covariance import covariance
from sim.cli.debug import debug
from sim.cli.design import design
from sim.cli.disassemble import disassemble
from sim.cli.exec import exec_
from sim.cli.export import export
from sim.cli.inspect import inspect
from sim.cli.listing import list_
from sim.cli.montecarlo import montecarlo
from sim.cli.new import new
from sim.cli.precision import precision
from sim.cli.report import report
from sim.cli.run import run
from sim.cli.schema import schema
from sim.cli.serve import serve
from sim.cli.sweep import sweep
from sim.cli.timing import timing
from sim.common.versions import VERSION

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)
app.command()(run)
app.command("list")(list_)
app.command()(inspect)
app.command()(resume)
app.command()(montecarlo)
app.command()(sweep)
app.command()(check)
app.command()(new)
app.command()(timing)
app.command()(precision)
app.command()(report)
app.command()(build)
app.command()(export)
app.command()(serve)
app.command()(board)
app.command()(covariance)
app.command("exec")(exec_)
app.command()(debug)
app.command()(assemble)
app.command()(disassemble)
app.command()(schema)
app.add_typer(design, name="design")


def _print_version(wanted: bool) -> None:
    if wanted:
        terminal.say(f"midcourse {VERSION}")
        raise typer.Exit


@app.callback()
def _midcourse(
    _: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Fly space navigation and guidance on a cycle-accurate flight computer.

    Example: midcourse run moon --out runs/moon
    """


def main() -> None:
    """Exit 0 when done, 1 when the mission, a check or the link failed, and 2 on bad input."""
    # Our matrices are small, and threads that wait for one another on a busy machine are slow.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many lasting objects; searching them for cycles cost a sixth of a short command.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    terminal.spell_missing_letters()
    try:
        app(prog_name="midcourse")
    except (InputError, RunError) as error:
        terminal.remark(f"midcourse: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        terminal.remark(f"midcourse: {error.filename or 'cannot print'}: {error.strerror or error}")
        sys.stdout = None  # What it still holds would fail again on the way out.
        sys.exit(1)
