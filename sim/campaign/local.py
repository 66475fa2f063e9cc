"""Cases flown by processes of this machine.

The standard pools lose all their work when one process dies, and leave processes behind when their
owner is killed. With a pipe to each, a death costs one case, and a worker ends when its pipe does.
"""

import contextlib
import itertools
import multiprocessing
import os
import pickle
import signal
import threading
from collections import Counter
from collections.abc import Iterator
from multiprocessing.connection import Connection, wait
from typing import Any

from hw_model.errors import InputError, RunError
from sim.campaign.flying import Outcome, Outcomes, fly_here, host_failure
from sim.campaign.plan import Case

MAX_JOBS = 1024
_ATTEMPTS = 3


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def fly_in_processes(cases: Iterator[Case], jobs: int) -> Outcomes:
    workers: list[_Worker] = []
    deaths: Counter[tuple[int, int]] = Counter()
    try:
        for case in itertools.islice(cases, jobs):
            workers.append(_Worker())
            workers[-1].fly(case)
        while busy := {worker.pipe: worker for worker in workers if worker.case}:
            for worker in [busy[pipe] for pipe in wait(list(busy))]:  # type: ignore[index]
                assert worker.case
                case, outcome = worker.case, worker.answer()
                if outcome is None:
                    deaths[case.point, case.number] += 1
                    if deaths[case.point, case.number] < _ATTEMPTS:
                        worker.restart()
                        worker.fly(case)
                        continue
                    outcome = worker.death_outcome()
                    worker.restart()
                # The next case goes out first, so that no core waits for the disk.
                worker.fly(next(cases, None))
                yield case, outcome
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    def __init__(self) -> None:
        self.case: Case | None = None
        self._start()

    def fly(self, case: Case | None) -> None:
        self.case = case
        try:
            if case is not None:
                self.pipe.send(case)
        except OSError:
            pass  # It has died, which its answer will show.
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            remedy = "define it at the top level of a module"
            raise InputError(f"measure cannot be sent to a process ({error}); {remedy}") from None

    def answer(self) -> Outcome | None:
        """None if the process has died."""
        try:
            answer: Outcome | RunError = self.pipe.recv()
        except (EOFError, OSError):
            self._process.join(5)
            return None
        if isinstance(answer, RunError):
            raise answer
        return answer

    def death_outcome(self) -> Outcome:
        # Python's own status for an exception, which can only have come before any flight.
        if self._process.exitcode == 1:
            raise RunError(
                "the worker processes cannot start; a script that asks for several jobs must be a"
                ' file, and do so under `if __name__ == "__main__":`'
            )
        return host_failure(f"its process died {_ATTEMPTS} times, status {self._process.exitcode}")

    def restart(self) -> None:
        self.stop()
        self._start()

    def stop(self) -> None:
        self.pipe.close()
        self._process.join(0 if self.case else 5)
        self._process.kill()
        self._process.join()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        try:
            self.pipe, theirs = context.Pipe()
            self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
            with contextlib.closing(theirs), _ignoring_ctrl_c():
                self._process.start()
        except OSError as error:
            raise RunError(f"cannot start a process: {error.strerror}; lower --jobs") from None


@contextlib.contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """A process that is started meanwhile stays so, and leaves Ctrl-C to its owner."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _serve(pipe: "Connection[Any, Any]") -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with contextlib.suppress(EOFError, OSError):
        try:
            for _, outcome in fly_here(iter(pipe.recv, None)):
                pipe.send(outcome)
        except RunError as error:
            pipe.send(error)
