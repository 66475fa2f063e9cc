"""The file that a bare run's trace goes to."""

import gzip
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO

from sim.common import files

_HEADERS = b"cycle,event,next,", b"cycle,pc,insn,"
"""How the traces of the two computers begin."""


def _is_trace(data: bytes) -> bool:
    with suppress(zlib.error):
        data = zlib.decompressobj(16 + zlib.MAX_WBITS).decompress(data, 100)
    return data.startswith(_HEADERS)


TRACE_FILE = files.Kind("a trace", _is_trace)


@contextmanager
def trace_file(path: Path, header: str) -> Iterator[IO[bytes] | gzip.GzipFile]:
    with (
        files.writing(path) as file,
        (
            gzip.GzipFile("", "wb", fileobj=file) if path.suffix == ".gz" else nullcontext(file)
        ) as rows,
    ):
        rows.write(f"{header}\n".encode())
        yield rows
