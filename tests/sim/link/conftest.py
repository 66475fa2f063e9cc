import contextlib
import queue
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from sim import link


@pytest.fixture
def beside():
    """Runs a function in a thread, and gives its future."""
    with ThreadPoolExecutor(4) as pool:
        yield pool.submit


@pytest.fixture
def server(beside):
    """Starts `serve`, on a free port of the loopback by default; gives its place and its future."""

    def start(place=None, scenario="moon", **options):
        opened = queue.Queue()
        options = {"wait_s": 120, "on_open": opened.put} | options
        served = beside(link.serve, scenario, place or link.Tcp(0), **options)
        while not served.done() or not opened.empty():
            with contextlib.suppress(queue.Empty):
                return opened.get(timeout=0.05), served
        raise served.exception()

    return start


@pytest.fixture
def listener():
    """A socket of the test's own, for a board to call."""
    with socket.create_server(("127.0.0.1", 0)) as listening:
        listening.settimeout(120)
        yield listening


@pytest.fixture
def listening_at(listener):
    return link.Tcp(listener.getsockname()[1])
