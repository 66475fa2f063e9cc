"""`midcourse design …`"""

import typer

from sim.cli.design.conics import kepler, lambert
from sim.cli.design.fix import fix
from sim.cli.design.free_return import free_return
from sim.cli.design.plan import plan
from sim.cli.design.planets import flyby, transfer
from sim.cli.design.porkchop import porkchop
from sim.cli.design.schedule import schedule

design = typer.Typer(no_args_is_help=True, help="Design trajectories, fixes and schedules.")
for command in plan, transfer, porkchop, flyby, free_return, kepler, lambert, fix, schedule:
    design.command()(command)
