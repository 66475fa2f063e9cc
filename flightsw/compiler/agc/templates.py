"""The assembly of the kernel and the runtime is written in templates, which are slow to parse."""

import functools
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket

from hw_model.jit import cache


class _Parsed(jinja2.BytecodeCache):
    """Jinja itself sees whether a template, or Python, has changed since."""

    def load_bytecode(self, bucket: Bucket) -> None:
        if saved := cache.read(*_entry(bucket)):
            bucket.bytecode_from_string(saved)

    def dump_bytecode(self, bucket: Bucket) -> None:
        cache.write(*_entry(bucket), bucket.bytecode_to_string())


def _entry(bucket: Bucket) -> tuple[Path, str, str]:
    return Path(__file__).parent, "template", f"{bucket.key} {jinja2.__version__}"


@functools.cache
def templates_of(package: str) -> jinja2.Environment:
    """Those in the package's folder `asm`."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader(package, "asm"),
        line_statement_prefix="%",
        keep_trailing_newline=True,
        optimized=False,  # Each is rendered about once, so that would not pay.
        undefined=jinja2.StrictUndefined,
        bytecode_cache=_Parsed(),
    )
