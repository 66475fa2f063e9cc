"""The shapes that each operation takes and gives."""

from collections.abc import Sequence

Shape = tuple[int, ...]


def result_shape(op: str, shapes: Sequence[Shape]) -> Shape | None:
    """None for an operation that has no result. Raises ValueError for shapes that it refuses."""
    match op, list(shapes):
        case ("sign", [()]) | ("compare", [(), ()]) | ("align", [_, _]):
            return None
        case "move" | "negate" | "abs" | "sqrt", [shape]:
            return shape
        case "add" | "subtract" | "multiply" | "divide", [x, y] if x == y or not x or not y:
            return x or y
        case "matmul", [x, y] if x and y and x[-1] == y[0]:
            return x[:-1] + y[1:]
        case ("outer", [(rows,), (columns,)]) | ("transpose", [(columns, rows)]):
            return rows, columns
        case ("cross", [(3,), (3,)]) | ("unit", [(_,)]):
            return shapes[0]
        case "norm", [(_,)]:
            return ()
        case ("sin" | "cos" | "asin" | "acos" | "log" | "exp", [()]) | ("atan2", [(), ()]):
            return ()
    raise ValueError(f"the runtime has no {op} of the shapes {', '.join(map(str, shapes))}")
