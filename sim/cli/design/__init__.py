"""`midcourse design …`: one command a file, each registered here in one line."""

import typer

design = typer.Typer(no_args_is_help=True, help="Design trajectories, fixes and schedules.")
