"""What `montecarlo` and `sweep` share: their options and the progress bar."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from sim.cli import terminal

Seed = Annotated[int, typer.Option(metavar="N", help="The seed of case 0; case k has this + k.")]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", help="Processes to fly in; by default one a core.")
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="URL", help="Fly on the workers of this Dask scheduler instead."),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Save each case here as it finishes, and resume from here."),
]
Force = Annotated[bool, typer.Option("--force", help="Start afresh in the --out folder.")]

_INTERRUPTED = 130


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """On standard error, from the first news on. Ctrl-C ends the command with what was saved."""
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        "cases",
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        refresh_per_second=2,
        redirect_stdout=False,
    )

    def show(done: int, total: int) -> None:
        if not bar.tasks:
            bar.add_task("", total=total, completed=done)
            bar.start()
        bar.update(bar.task_ids[0], completed=done)

    try:
        try:
            yield show
        finally:
            # A bar that got nowhere would only stand between the reader and the cause.
            bar.live.transient = not any(task.completed for task in bar.tasks)
            bar.live.stop()
            if not bar.live.transient and not bar.console.is_interactive:
                bar.console.line()
    except KeyboardInterrupt as interrupt:
        terminal.remark("; ".join(["midcourse: interrupted", *interrupt.args]))
        raise typer.Exit(_INTERRUPTED) from None
