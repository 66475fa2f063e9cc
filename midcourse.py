"""Every public name of `sim` and of its subpackages, each imported when it is first used.

    >>> import midcourse
    >>> result = midcourse.fly("moon", seed=7)

The subpackages are attributes too. `Point` is a sweep's, and `debug.Point` the debugger's.
"""

# ruff: noqa: F403
import importlib
from typing import TYPE_CHECKING

from sim.common.versions import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from hw_model.errors import *
    from sim import *
    from sim import analysis as analysis
    from sim import campaign as campaign
    from sim import checkpoint as checkpoint
    from sim import console as console
    from sim import debug as debug
    from sim import design as design
    from sim import inspection as inspection
    from sim import link as link
    from sim import project as project
    from sim import report as report
    from sim import studies as studies
    from sim import truth as truth
    from sim.analysis import *
    from sim.campaign import *
    from sim.check import *
    from sim.checkpoint import *
    from sim.console import *
    from sim.debug import Debugger as Debugger
    from sim.debug import Frame as Frame
    from sim.debug import Pause as Pause
    from sim.debug import Reading as Reading
    from sim.design import *
    from sim.design.fixes import *
    from sim.inspection import *
    from sim.link import *
    from sim.project import *
    from sim.report import *
    from sim.studies import *
    from sim.truth import *
else:
    # A name is sought in this order, so the most used come first.
    _SUBPACKAGES = (
        *("truth", "campaign", "analysis", "design", "report", "checkpoint", "studies"),
        *("inspection", "project", "console", "link", "debug"),
    )
    _MODULES = (
        *("sim", "hw_model.errors", *(f"sim.{name}" for name in _SUBPACKAGES)),
        *("sim.check", "sim.design.fixes"),
    )

    def __getattr__(name):
        modules = map(importlib.import_module, _MODULES)
        if name == "__all__":
            return sorted({each for module in modules for each in module.__all__})
        if name in _SUBPACKAGES:
            return importlib.import_module(f"sim.{name}")
        for module in () if name.startswith("_") else modules:
            if name in module.__all__:
                return getattr(module, name)
        raise AttributeError(f"module 'midcourse' has no attribute '{name}'")

    def __dir__():
        return [*__getattr__("__all__"), *_SUBPACKAGES, "__version__"]
