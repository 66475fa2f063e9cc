"""Writing a designed scenario as a file that flies as it is."""

from collections.abc import Collection
from pathlib import Path

import tomli_w

from sim.common import files
from sim.common.reading import MAX_TEXT_BYTES, read_start
from sim.common.versions import build_digest, digest
from sim.scenario.schema import Scenario


class ScenarioFile:
    """Making this reserves it. Without `force` it replaces only the same design, unedited.

    Its first line is a digest of the request and of the rest, so that is known before the work.
    """

    def __init__(
        self, path: Path, force: bool, request: object, inputs: Collection[files.Name | None] = ()
    ) -> None:
        named = [Path(each) for each in inputs if each and files.has_content(Path(each))]
        contents = [read_start(each, MAX_TEXT_BYTES) for each in named]
        self.path, self._request = path, digest(build_digest(), request, contents)
        kind = files.Kind("the same design", self._is_signed, precious=True)
        self._output = files.Output(path, kind, force, inputs)

    def write(self, scenario: Scenario) -> None:
        """It takes the file's name."""
        table = scenario.to_table()
        del table["name"]
        self._output.write(self._signed(tomli_w.dumps(table).encode()))

    def _signed(self, text: bytes) -> bytes:
        return f"# midcourse design {digest(self._request, text)}\n".encode() + text

    def _is_signed(self, data: bytes) -> bool:
        return data == self._signed(data.partition(b"\n")[2])
