"""What a hot loop needs of LLVM, and numba has no word for."""

from collections.abc import Callable
from typing import Any

from hw_model.jit.functions import intrinsic


def _unlikely(context: Any, condition: Any) -> Any:
    """`bool(condition)`, with the code for a true one moved out of the straight path."""
    from llvmlite import ir
    from numba import types

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        truth = context.is_true(builder, signature.args[0], arguments[0])
        expect = builder.module.declare_intrinsic(
            "llvm.expect", [truth.type], ir.FunctionType(truth.type, [truth.type] * 2)
        )
        return builder.call(expect, [truth, truth.type(0)])

    return types.boolean(condition), build


def _forbid_jump_tables(context: Any) -> Any:
    """Compile the calling function's switches to trees of plain branches.

    Many hosts, virtual machines above all, guard against Spectre by not predicting indirect jumps.
    One such jump then costs more than three whole instructions.
    """
    from numba import types

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # llvmlite's own `add` knows only the attributes that have no value.
        set.add(builder.function.attributes, '"no-jump-tables"="true"')
        return context.get_dummy_value()

    return types.none(), build


def _lowest_bit(context: Any, bits: Any) -> Any:
    """The number of the lowest set bit; there must be one."""
    from llvmlite import ir
    from numba import types

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), build


lowest_bit: Callable[[int], int] = intrinsic(_lowest_bit)
unlikely: Callable[[object], bool] = intrinsic(_unlikely)
forbid_jump_tables: Callable[[], None] = intrinsic(_forbid_jump_tables)
