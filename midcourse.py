"""Every public name of `sim` and of its subpackages, each imported when it is first used.

    >>> import midcourse
    >>> result = midcourse.fly("moon", seed=7)

The subpackages are attributes too. `Point` is a sweep's, and `debug.Point` the debugger's.
"""

import importlib

from sim.common.versions import VERSION

__version__ = VERSION

# A name is sought in this order, so the most used come first.
_SUBPACKAGES = (
    *("truth", "campaign", "analysis", "design", "report", "checkpoint", "studies"),
    *("inspection", "project", "console", "link", "debug"),
)
_MODULES = (
    *("sim", "hw_model.errors", *(f"sim.{name}" for name in _SUBPACKAGES)),
    *("sim.check", "sim.design.fixes"),
)


def _names() -> list[str]:
    return sorted({name for each in _MODULES for name in importlib.import_module(each).__all__})


def __getattr__(name: str) -> object:
    if name == "__all__":
        return _names()
    if name in _SUBPACKAGES:
        return importlib.import_module(f"sim.{name}")
    for module in () if name.startswith("_") else map(importlib.import_module, _MODULES):
        if name in module.__all__:
            return getattr(module, name)
    raise AttributeError(f"module 'midcourse' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*_names(), *_SUBPACKAGES, "__version__"]
