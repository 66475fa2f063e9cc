"""The decorators, and the choice of machine code for a call's arguments."""

import functools
import inspect
import sys
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PLAIN = frozenset({bool, int, float})
_NUMPY = np.ndarray, np.void


def jit(**options: Any) -> Callable[[_Function], _Function]:
    """`numba.njit`, cached under a digest of every source file in the function's folder.

    A jitted function may therefore call, and take constants from, files beside it only. From
    Python it takes arrays, numbers and tuples of them. One that raises an exception or returns an
    array imports numba after all.
    """

    def decorate(function: _Function) -> _Function:
        return cast(_Function, _Jitted(function, options))

    return decorate


def called(function: _Function) -> _Function:
    """For a function that allocates nothing, and that only jitted code calls."""
    return _internal(function)


def inlined(function: _Function) -> _Function:
    """Like `called`, but copied into each caller."""
    return _internal(function, forceinline=True)


def inlined_early(function: _Function) -> _Function:
    """For a large function with one caller, which LLVM would otherwise optimise twice."""
    return jit(inline="always")(function)


def _internal(function: _Function, **options: Any) -> _Function:
    return jit(_nrt=False, error_model="numpy", no_cpython_wrapper=True, **options)(function)


def specialised(function: _Function, *arguments: Any) -> _Function:
    """A jitted function's machine code for arguments like these, which it then takes unchecked."""
    return cast(_Function, cast(_Jitted, function).machine_code(arguments))


def unchecked(function: _Function) -> _Function:
    """For a caller whose arguments are always like its first. Checking can outlast the call."""
    code: Callable[..., Any] | None = None

    def call(*arguments: Any) -> Any:
        nonlocal code
        code = code or specialised(function, *arguments)
        return code(*arguments)

    return cast(_Function, call)


def is_compiled(function: Callable[..., Any], *arguments: Any) -> bool:
    """Whether a call with arguments like these would need no compiling."""
    return cast(_Jitted, function).is_compiled(arguments)


@functools.cache
def explain_the_pause() -> None:
    from hw_model.jit import cache

    sequel = "later runs reuse it"
    if not cache.is_writable():
        sequel = f"so will every run, as {cache.root()} cannot be written. Set MIDCOURSE_CACHE"
        sequel += " to a folder that can"
    print(f"Compiling the simulator to machine code; {sequel}.", file=sys.stderr)


def intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    """`numba.extending.intrinsic`. The definition imports what it needs of numba itself."""
    return cast(Callable[..., Any], _Intrinsic(definition))


class _Jitted:
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        functools.update_wrapper(self, function)
        # Numba reads these two names, and `_numba_type_`, when it compiles a caller.
        self.py_func, self.targetoptions = function, options | {"no_cfunc_wrapper": True}
        self._loaded: dict[Hashable, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named or len(arguments) != self.py_func.__code__.co_argcount:
            bound = inspect.signature(self.py_func).bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        return self.machine_code(arguments)(*arguments)

    def machine_code(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        kinds = _kinds(arguments)
        if (function := self._loaded.get(kinds)) is None:
            function = self._loaded[kinds] = self._load(arguments)
        return function

    def is_compiled(self, arguments: tuple[Any, ...]) -> bool:
        from hw_model.jit import cache

        return _kinds(arguments) in self._loaded or bool(cache.read(*self._entry(arguments)))

    def _entry(self, arguments: tuple[Any, ...]) -> tuple[Path, str, str]:
        """The sources, name and key of its code in the cache."""
        from hw_model.jit.loader import toolchain

        name = f"{self.py_func.__module__}.{self.py_func.__qualname__}"
        sources = Path(inspect.getfile(self.py_func)).parent
        return sources, name, f"{_describe(arguments)} {toolchain()}"

    def _load(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        from hw_model.jit import cache, loader

        def compile_it() -> bytes:
            explain_the_pause()
            from hw_model.jit.compiler import compile_for

            return compile_for(self._dispatcher, arguments).to_bytes()

        code = cache.cached(*self._entry(arguments), compile_it)
        return loader.load(loader.MachineCode.from_bytes(code), self.py_func)

    @functools.cached_property
    def _dispatcher(self) -> Any:
        from hw_model.jit.compiler import dispatcher_of

        return dispatcher_of(self.py_func, self.targetoptions)

    @property
    def _numba_type_(self) -> Any:
        return self._dispatcher._numba_type_


class _Intrinsic:
    def __init__(self, definition: Callable[..., Any]) -> None:
        self._definition = definition

    @functools.cached_property
    def _numba_type_(self) -> Any:
        from hw_model.jit.compiler import intrinsic_type

        return intrinsic_type(self._definition)


def _kinds(values: tuple[Any, ...]) -> Hashable:
    """Equal for arguments that the same machine code takes. It is found at every call."""
    kinds: list[object] = []
    for value in values:
        if type(value) in _PLAIN:
            kinds.append(type(value))
        elif isinstance(value, _NUMPY):
            kinds.append((value.dtype, value.ndim, value.flags.num, type(value)))
        else:
            kinds.append((type(value), isinstance(value, tuple) and _kinds(value)))
    return tuple(kinds)


def _describe(value: Any) -> str:
    """The type that numba gives a value, in words that stay the same from run to run."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "strided"
        return f"array({value.dtype}, {value.ndim}, {layout}, {flags.writeable}, {flags.aligned})"
    if isinstance(value, tuple):
        return f"{type(value).__name__}({', '.join(map(_describe, value))})"
    if type(value) in _PLAIN or isinstance(value, np.generic):
        return str(np.asarray(value).dtype)
    if value is None or isinstance(value, int):  # A member of an IntEnum
        return type(value).__qualname__
    raise TypeError(f"a jitted function cannot take a {type(value).__name__}")
