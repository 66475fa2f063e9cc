"""`midcourse design …`: one command a file, each registered here in one line."""

import typer

from sim.cli.design.fix import fix
from sim.cli.design.schedule import schedule

design = typer.Typer(no_args_is_help=True, help="Design trajectories, fixes and schedules.")
design.command()(fix)
design.command()(schedule)
