"""The core on a test bench, with no spacecraft around it."""

from collections.abc import Iterator

from hw_model.board import Output
from hw_model.riscv.core import state
from hw_model.riscv.processor import Processor
from hw_model.riscv.reports import TraceRow


class Bench(Processor):
    """The core with RAM, a timer, a UART, an external interrupt line and a way to end the run."""

    exit_code: int | None = None
    """What the program stored to end the run, once it has."""

    def set_external_line(self, level: bool) -> None:
        """From this cycle on, or until the program acknowledges it."""
        self._m.external_line = bool(level)

    def _run(self, until_cycle: int, output: Output | None) -> Iterator[TraceRow]:
        while self.exit_code is None and self.cycle < until_cycle:
            exits, rows = self._run_slice(until_cycle, output)
            yield from rows
            if exits & state.UNHANDLED:
                raise self._unhandled()
            if exits & state.EXITED:
                self.exit_code = self._m.exit_code
            if self.stopped:
                return
