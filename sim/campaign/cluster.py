"""Cases flown by the workers of a Dask scheduler."""

import concurrent.futures
import contextlib
import itertools
import logging
import threading
import time
import urllib.parse
from collections.abc import Iterator
from typing import Any

from hw_model.errors import InputError, RunError
from sim.campaign.flying import Outcome, Outcomes, fly_case, host_failure
from sim.campaign.plan import Case

CONNECT_S = 3
WORKERLESS_S = 120
_CASES_A_WORKER = 3
_POLL_S = 1
_FETCH_S = 30

# Flights hold the interpreter anyway, and the float engine's state is the process's.
_ONE_AT_A_TIME = threading.Lock()


def check_scheduler(url: str) -> None:
    """Refuse at once what could never connect."""
    try:
        parts = urllib.parse.urlsplit(url if "://" in url else f"tcp://{url}")
        valid = parts.scheme in ("tcp", "tls", "ws", "wss") and parts.hostname and parts.port
    except ValueError:
        valid = False
    if not valid:
        raise InputError(f"'{url}' is not an address (--scheduler); write it like tcp://HOST:8786")
    try:
        import distributed  # noqa: F401
    except ImportError:
        remedy = "install the extra: pip install 'midcourse[cluster]'"
        raise InputError(f"--scheduler needs Dask, which is missing; {remedy}") from None


def fly_on_cluster(cases: Iterator[Case], url: str) -> Outcomes:
    if (first := next(cases, None)) is None:
        return
    cases = itertools.chain([first], cases)
    with _connected(url) as client:
        flying: dict[Any, Case] = {}
        workers, news = _WorkerCount(client, url), threading.Event()
        while True:
            # Only a few are handed over at a time, so that memory does not grow with the campaign.
            room = _CASES_A_WORKER * max(1, workers.count()) - len(flying)
            for case in itertools.islice(cases, max(0, room)):
                future = client.submit(_fly_alone, _Opaque(case), pure=False)
                future.add_done_callback(lambda _: news.set())
                flying[future] = case
            if not flying:
                return
            news.wait(_POLL_S)
            news.clear()
            for future in [future for future in flying if future.done()]:
                if (outcome := _outcome(future)) is not None:
                    yield flying.pop(future), outcome


class _Opaque:
    """Keeps Dask from searching a case for tasks of its own."""

    def __init__(self, case: Case) -> None:
        self.case = case


def _fly_alone(wrapped: _Opaque) -> Outcome:
    with _ONE_AT_A_TIME:
        return fly_case(wrapped.case)


def _outcome(future: Any) -> Outcome | None:
    """None if the result was lost with its worker, and is being flown again."""
    import distributed

    try:
        outcome: Outcome = future.result(_FETCH_S)
    except TimeoutError:
        return None
    except distributed.KilledWorker:
        return host_failure("each worker that took it died")
    except (RunError, OSError, concurrent.futures.CancelledError):
        raise
    except Exception as error:
        remedy = "install the same midcourse beside the scheduler and every worker"
        raise RunError(f"the cluster cannot fly a case ({error!r}); {remedy}") from None
    return outcome


class _WorkerCount:
    """Counts the workers now and then, and gives up when there have long been none."""

    def __init__(self, client: Any, url: str) -> None:
        self._client, self._url = client, url
        self._workers = -1
        self._counted_s = self._seen_s = time.monotonic()

    def count(self) -> int:
        now_s = time.monotonic()
        if self._client.status != "running":
            raise ConnectionError
        if self._workers < 0 or now_s - self._counted_s >= _POLL_S:
            before, self._workers, self._counted_s = self._workers, self._ask(), now_s
            if self._workers:
                self._seen_s = now_s
            elif before:
                logging.getLogger(__name__).warning("Waiting for a worker at %s", self._url)
            elif now_s - self._seen_s > WORKERLESS_S:
                remedy = f"start one with: dask worker {self._url} --nthreads 1"
                raise RunError(f"the scheduler has had no worker for {WORKERLESS_S} s; {remedy}")
        return self._workers

    def _ask(self) -> int:
        return len(self._client.nthreads())


@contextlib.contextmanager
def _connected(url: str) -> Iterator[Any]:
    import distributed

    # Dask logs a lost connection as a traceback; it is reported in one line below.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        try:
            client = distributed.Client(url, timeout=CONNECT_S, set_as_default=False)
        except Exception:
            remedy = "check the address, or start one with: dask scheduler"
            raise RunError(f"no Dask scheduler answers at {url} (--scheduler); {remedy}") from None
        try:
            yield client
        except (OSError, concurrent.futures.CancelledError):
            raise RunError(f"lost the Dask scheduler at {url}") from None
        finally:
            with contextlib.suppress(OSError):
                client.close(timeout=CONNECT_S)
    finally:
        log.setLevel(level)
