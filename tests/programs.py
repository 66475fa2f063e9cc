"""Programs beyond Python that some tests need. CI installs them."""

import os
import shutil

import pytest


def require(*programs):
    for each in programs:
        if not shutil.which(each):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{each} is not installed")
