"""The one module that starts numba. It is imported only when something must be compiled."""

import re
from collections.abc import Callable
from typing import Any

import numba
from numba.core.registry import CPUDispatcher, cpu_target

from hw_model.collection import without_collection
from hw_model.jit.loader import MachineCode

_IMPORTED_SYMBOL = re.compile(r'^(?:declare [^@]*@"?([\w.]+)|@"?([\w.]+)"? = external )', re.M)


class _Dispatcher(CPUDispatcher):  # type: ignore[misc]
    """Numba's own compiles a function anew for each constant that a caller passes to it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)


class _Record(numba.types.Record):  # type: ignore[misc]
    """Numba describes its own, field by field, at every pass over every function that takes it."""

    def __repr__(self) -> str:
        return "record"


numba.extending.register_model(_Record)(numba.extending.models.RecordModel)


def dispatcher_of(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """What `numba.njit` gives, but quicker to compile."""
    return _Dispatcher(function, targetoptions=options | {"nopython": True})


def _type_of(argument: Any) -> Any:
    kind = numba.typeof(argument)
    if isinstance(record := getattr(kind, "dtype", None), numba.types.Record):
        fields = [(name, field._asdict()) for name, field in record.fields.items()]
        return kind.copy(dtype=_Record(fields, record.size, record.aligned))
    return kind


def compile_for(dispatcher: Any, arguments: tuple[Any, ...]) -> MachineCode:
    """A function's machine code for such arguments, with numba's wrapper for calls from Python."""
    signature = tuple(map(_type_of, arguments))
    with without_collection():
        dispatcher.compile(signature)
    result = dispatcher.overloads[signature]
    if result.library.has_dynamic_globals:
        raise TypeError(f"{dispatcher.__name__} holds an address, so it cannot be cached")
    _, _, (object_code, _) = result.library.serialize_using_object_code()
    symbols = map("".join, _IMPORTED_SYMBOL.findall(result.library.get_llvm_str()))
    return MachineCode(
        object_code,
        wrapper=result.fndesc.llvm_cpython_wrapper_name,
        environment=result.fndesc.env_name,
        constants=list(result.environment.consts),
        imports=[symbol for symbol in symbols if not symbol.startswith("llvm.")],
    )


def intrinsic_type(definition: Callable[..., Any]) -> Any:
    function = numba.extending.intrinsic(definition)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(function)


def register_symbols() -> None:
    """Have numba tell LLVM of every function that its machine code may call."""
    cpu_target.target_context.refresh()
