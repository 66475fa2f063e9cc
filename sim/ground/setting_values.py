"""A value from `[program.settings]`, held to its setting's kind and limits."""

import numbers
from enum import IntEnum
from typing import Any

import numpy as np

from flightsw.language import Setting
from hw_model.errors import InputError


def checked(setting: Setting[Any], name: str, value: Any) -> Any:
    """The value, as the same kind of thing as the setting's default."""
    place = f"program.settings.{name}"
    if isinstance(setting.value, np.ndarray | list | tuple):
        value = _as_array(setting.value, value, place)
    else:
        value = _as_scalar(setting.value, value, place)
    least, most = setting.limits
    for each in () if isinstance(value, str) else np.ravel(value):
        if not least <= each <= most:
            span = f"at least {least:g}" if most == np.inf else f"from {least:g} to {most:g}"
            raise InputError(f"{place} must be {span} {setting.unit}".rstrip() + f", not {each:g}")
    return value


def _as_scalar(default: Any, value: Any, place: str) -> Any:
    default = default.item() if isinstance(default, np.generic) else default
    if type(value) is int and (default is None or isinstance(default, float)):
        return float(value)
    if isinstance(default, IntEnum):
        for member in type(default):
            if value == member or str(value).upper() == member.name.upper():
                return member
        choices = ", ".join(f"{each.name} ({each.value})" for each in type(default))
        raise InputError(f"{place} must be one of {choices}, not {value!r}")
    if default is not None and type(value) is not type(default):
        raise InputError(f"{place} must be of the same kind as {default!r}, not {value!r}")
    return value


def _as_array(default: Any, value: Any, place: str) -> Any:
    """A list or a tuple of numbers may change its length. A matrix may be given flat."""
    pattern = np.asarray(default)
    any_length = pattern.ndim == 1 and not isinstance(default, np.ndarray)
    given = np.array(value, dtype=object)
    shape = given.shape if any_length and given.ndim == 1 else pattern.shape
    if given.shape not in (shape, (pattern.size,)) or not all(
        isinstance(each, numbers.Real) for each in given.flat
    ):
        count = "" if any_length else f"{' by '.join(map(str, pattern.shape))} "
        raise InputError(f"{place} must be a list of {count}numbers, not {value!r}")
    array = given.astype(float).reshape(shape)
    if pattern.dtype.kind in "iub":
        if (array == array.round()).all():
            array = array.astype(pattern.dtype)
        elif isinstance(default, np.ndarray):  # A default of (0, 0, 0) may mean any numbers.
            raise InputError(f"{place} must be a list of whole numbers, not {value!r}")
    if isinstance(default, np.ndarray):
        return array
    return array.tolist() if isinstance(default, list) else _as_tuples(array.tolist())


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value
