"""Links numba's machine code into this process, with llvmlite and numba's C extensions alone."""

import builtins
import ctypes
import functools
import importlib.util
import os
import pickle
import sys
from collections.abc import Callable, Iterable
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm
import numpy as np


class MachineCode(NamedTuple):
    object_code: bytes
    wrapper: str
    """The symbol of the function that Python calls."""
    environment: str
    """The symbol of the pointer through which it finds its constants."""
    constants: list[Any]
    imports: list[str]
    """The symbols that it uses and does not define."""

    def to_bytes(self) -> bytes:
        return pickle.dumps(tuple(self))

    @classmethod
    def from_bytes(cls, data: bytes) -> "MachineCode":
        return cls(*pickle.loads(data))


@functools.cache
def toolchain() -> str:
    """All that machine code depends on beside its source."""
    numba_version = (_numba_folder() / "_version.py").read_text("utf-8")
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    versions = sys.version, np.__version__, llvmlite.__version__, numba_version
    return repr((versions, settings, _host()))


def load(code: MachineCode, source: Callable[..., Any]) -> Callable[..., Any]:
    """The compiled form of a source function, as a built-in function."""
    engine, dynfunc = link_object(code.object_code, code.imports), _numba_extension("_dynfunc")
    environment = dynfunc.Environment(source.__globals__)
    environment.consts.extend(code.constants)
    pointer = ctypes.c_void_p.from_address(engine.get_global_value_address(code.environment))
    pointer.value = id(environment)
    module, address = sys.modules[source.__module__], engine.get_function_address(code.wrapper)
    function: Callable[..., Any] = dynfunc.make_function(
        module, source.__name__, "", address, environment, (engine,)
    )
    return function


def link_object(object_code: bytes, imports: Iterable[str] = ()) -> Any:
    """An engine that knows the addresses of the code's symbols. The code lasts as long as it."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    _register_symbols()
    if not all(map(llvm.address_of_symbol, imports)):
        from hw_model.jit.compiler import register_symbols

        register_symbols()  # Slow, but it knows the symbols of any version of numba.
    engine.add_object_file(llvm.ObjectFileRef.from_data(object_code))
    engine.finalize_object()
    return engine


def target_machine() -> Any:
    """A new code generator for this processor."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, cpu, features = _host()
    target = llvm.Target.from_triple(triple)
    # In the small model a call is direct. The default's are indirect, and may go unpredicted.
    return target.create_target_machine(cpu, features, 1, "pic", "small", jit=True)


@functools.cache
def _host() -> tuple[str, str, str]:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system.
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


@functools.cache
def _register_symbols() -> None:
    """Numba's helpers, its memory allocator and Python's exceptions, under numba's names."""
    runtime = _numba_extension("core.runtime._nrt_python")
    runtime.memsys_use_cpython_allocator()
    for name, address in runtime.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)
    for extension in "_helperlib", "_dynfunc":
        for name, address in _numba_extension(extension).c_helpers.items():
            llvm.add_symbol(f"numba_{name}", address)
    for name, value in vars(builtins).items():
        if isinstance(value, type) and issubclass(value, BaseException):
            llvm.add_symbol(f"PyExc_{name}", id(value))


def _numba_folder() -> Path:
    spec = importlib.util.find_spec("numba")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'numba'", name="numba")
    return Path(spec.origin).parent


@functools.cache
def _numba_extension(name: str) -> Any:
    """One of numba's C modules, imported without the package around it."""
    qualified, folder = f"numba.{name}", _numba_folder().joinpath(*name.split(".")[:-1])
    spec = PathFinder.find_spec(qualified, [str(folder)])
    if "numba" in sys.modules or spec is None or spec.loader is None:
        return importlib.import_module(qualified)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules.pop(qualified, None)  # A later import of numba must bind it to its parent.
    return module
