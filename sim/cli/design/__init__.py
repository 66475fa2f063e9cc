"""`midcourse design …`: one command a file, each registered here in one line."""

import typer

from sim.cli.design.fix import fix
from sim.cli.design.flyby import flyby
from sim.cli.design.free_return import free_return
from sim.cli.design.kepler import kepler
from sim.cli.design.lambert import lambert
from sim.cli.design.porkchop import porkchop
from sim.cli.design.schedule import schedule
from sim.cli.design.transfer import transfer

design = typer.Typer(no_args_is_help=True, help="Design trajectories, fixes and schedules.")
design.command()(transfer)
design.command()(porkchop)
design.command()(flyby)
design.command()(free_return)
design.command()(kepler)
design.command()(lambert)
design.command()(fix)
design.command()(schedule)
