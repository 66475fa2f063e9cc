"""An LLVM function for each straight run of instructions, joined to the others by tail calls.

One function for a whole program would need no calls, but LLVM takes several times as long over it.
"""

from collections.abc import Iterable, Mapping

import llvmlite.binding as llvm

from hw_model.jit.loader import target_machine
from hw_model.translator.values import Function, Value

_CONVENTION = "ghccc" if llvm.get_process_triple().startswith("x86_64") else "ccc"
"""`ghccc` passes ten values in registers and saves none. On ARM, LLVM aborts at its tail calls."""


def call(name: str, live: Iterable[Value], extra: Value | int | str = "undef") -> str:
    """The lines that go on to another function."""
    arguments = ", ".join(f"i64 {each}" for each in ("%machine", *live, extra))
    return f"musttail call {_CONVENTION} void @{name}({arguments})\nret void"


class Blocks:
    """The functions. Each takes the values that live in the host's registers, and an extra one."""

    def __init__(self, live_names: Iterable[str]) -> None:
        self._parameters = [f"%{name}" for name in (*live_names, "extra")]
        self._functions: dict[str, Function] = {}

    def define(self, name: str) -> list[Value]:
        """Start a function. Gives its live values, and then the extra one."""
        function = Function()
        parameters = ", ".join(f"i64 {each}" for each in ("%machine", *self._parameters))
        self._functions[f"internal {_CONVENTION} void @{name}({parameters})"] = function
        return [Value(function, each) for each in self._parameters]

    def define_entry(self) -> Function:
        """Start `run_translated(machine, key)`, which `enter` ends."""
        function = self._functions["void @run_translated(i64 %machine, i64 %key)"] = Function()
        return function

    @staticmethod
    def enter(function: Function, live: Iterable[Value], key: Value | str = "%key") -> None:
        function.emit(call("dispatch", live, key).removeprefix("musttail "))

    def define_dispatch(self, names: Mapping[int, str]) -> list[Value]:
        """Start `dispatch`, which goes to the block whose key is the extra value.

        The caller writes what follows for any other key.
        """
        *live, key = self.define("dispatch")
        cases = " ".join(f"i64 {each}, label %{name}" for each, name in names.items())
        key.function.emit(f"switch i64 {key}, label %elsewhere [{cases}]")
        for name in names.values():
            key.function.start(name)
            key.function.emit(call(name, live))
        key.function.start("elsewhere")
        return [*live, key]

    def object_code(self) -> bytes:
        text = "\n".join(
            f'define {header} nounwind "no-jump-tables"="true" {{\n{function.text()}\n}}'
            for header, function in self._functions.items()
        )
        return bytes(target_machine().emit_object(llvm.parse_assembly(text)))
