"""Ropes that others wrote, which the user must supply."""

import os
from pathlib import Path

import pytest


def real_rope(name):
    """Its path. Without it the test is skipped."""
    path = Path(os.environ.get("MIDCOURSE_ROPES", "unset"), f"{name}.bin").absolute()
    if not path.is_file():
        pytest.skip(f"{name}.bin is not ours to ship; set MIDCOURSE_ROPES to its folder")
    return path
