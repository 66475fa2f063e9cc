import itertools
import runpy
import textwrap

import pytest

PRELUDE = "from typing import Annotated; from flightsw.language import *\n"


@pytest.fixture
def flight_code(tmp_path):
    """Loads source as a module. Its first line is line 2 of the file."""
    numbers = itertools.count()

    def load(source):
        path = tmp_path / f"code{next(numbers)}.py"
        path.write_text(PRELUDE + textwrap.dedent(source).lstrip("\n"))
        return runpy.run_path(str(path))

    return load
