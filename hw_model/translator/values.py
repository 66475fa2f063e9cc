"""Integers that are either known now, or computed by the IR that their operators write."""

import operator
from collections.abc import Callable, Iterator

_UNLIKELY = '!prof !{!"branch_weights", i32 1, i32 1000}'


class Function:
    """The text of one LLVM function, written a block at a time."""

    def __init__(self) -> None:
        self._blocks: dict[str, list[str]] = {}
        self._label = ""
        self._names = 0
        # What holds on the way to this block: the name of each result, and each branch taken.
        self._results: dict[str, str] = {}
        self._branches: dict[str, bool] = {}
        self._untried: list[tuple[str, dict[str, str], dict[str, bool]]] = []
        self.start(self._new_label())

    def _new_label(self) -> str:
        self._names += 1
        return f"b{self._names}"

    def start(self, label: str) -> None:
        self._label, self._blocks[label] = label, []

    def emit(self, line: str) -> None:
        self._blocks[self._label].append(line)

    def compute(self, operation: str) -> str:
        """The name of the operation's result, which is written only once on any path."""
        if operation not in self._results:
            self._names += 1
            self._results[operation] = f"%v{self._names}"
            self.emit(f"{self._results[operation]} = {operation}")
        return self._results[operation]

    def paths(self) -> Iterator[None]:
        """Repeat a loop's body until it has gone each way at each of its calls to `branch`.

        A repeat writes nothing until it reaches the branch at which it differs.
        """
        outer, self._untried = self._untried, []
        self._results, self._branches = {}, {}
        yield
        while self._untried:
            label, self._results, self._branches = self._untried.pop()
            self.start(label)
            yield
        self._untried = outer

    def branch(self, flag: str) -> bool:
        if flag not in self._branches:
            taken, other = self._new_label(), self._new_label()
            self.emit(f"br i1 {flag}, label %{taken}, label %{other}")
            self._untried.append((other, dict(self._results), self._branches | {flag: False}))
            self._branches[flag] = True
            self.start(taken)
        return self._branches[flag]

    def aside(self, line: str) -> str:
        """The label of a new block of one line."""
        label = self._new_label()
        self._blocks[label] = [line]
        return label

    def leave_if(self, flag: str, label: str, *, rarely: bool = True) -> None:
        """Jump to the label, or go on."""
        if self._branches.get(flag) is not False:
            rest, weights = self._new_label(), f", {_UNLIKELY}" if rarely else ""
            self.emit(f"br i1 {flag}, label %{label}, label %{rest}{weights}")
            self._branches[flag] = False
            self.start(rest)

    def start_shared(self, label: str) -> None:
        """Start a block that many paths lead to, and where no path's results hold."""
        self._results, self._branches = {}, {}
        self.start(label)

    def text(self) -> str:
        return "\n".join("\n".join([f"{label}:", *lines]) for label, lines in self._blocks.items())


_Method = Callable[["Value", "Value | int"], "Value"]


def _arithmetic(
    name: str, fold: Callable[[int, int], int], neutral: int, absorbing: int | None = None
) -> tuple[_Method, _Method]:
    """An operator and its reflection."""

    def method(left: "Value", other: "Value | int") -> "Value":
        right = left.like(other)
        if left.known is not None and right.known is not None:
            return left.like(fold(left.known, right.known))
        if right.known == neutral:
            return left
        if absorbing is not None and absorbing in (left.known, right.known):
            return left.like(absorbing)
        return left.computed(f"{name} i64 {left}, {right}")

    return method, lambda right, left: method(right.like(left), right)


def _comparison(signed: str, unsigned: str, fold: Callable[[int, int], bool]) -> _Method:
    def method(left: "Value", other: "Value | int") -> "Value":
        right = left.like(other)
        if left.known is not None and right.known is not None:
            mask = (1 << 64) - 1 if left.is_unsigned else -1
            return left.like(fold(left.known & mask, right.known & mask))
        name = unsigned if left.is_unsigned else signed
        flag = left.function.compute(f"icmp {name} i64 {left}, {right}")
        result = left.computed(f"zext i1 {flag} to i64")
        result.flag_name = flag
        return result

    return method


class Value:
    """A 64-bit integer. Testing the truth of one that is not known forks the function's path."""

    __slots__ = "_terms", "flag_name", "function", "is_unsigned", "known", "name"

    def __init__(self, function: Function, value: int | str, is_unsigned: bool = False) -> None:
        self.function, self.is_unsigned = function, is_unsigned
        self.known = None if isinstance(value, str) else (value + (1 << 63)) % (1 << 64) - (1 << 63)
        self.name = value if isinstance(value, str) else str(self.known)
        self.flag_name: str | None = None
        self._terms: tuple[Value, int] | None = None

    def __str__(self) -> str:
        return self.name

    def like(self, other: "Value | int") -> "Value":
        return other if isinstance(other, Value) else Value(self.function, int(other))

    def computed(self, operation: str) -> "Value":
        return Value(self.function, self.function.compute(operation))

    def unsigned(self) -> "Value":
        return Value(self.function, self.name if self.known is None else self.known, True)

    def flag(self) -> str:
        """The name of the bit that says whether it is other than 0."""
        return self.flag_name or self.function.compute(f"icmp ne i64 {self}, 0")

    def choose(self, if_true: "Value", if_false: "Value") -> "Value":
        """One or the other, without a branch."""
        if self.known is not None:
            return if_true if self.known else if_false
        return self.computed(f"select i1 {self.flag()}, i64 {if_true}, i64 {if_false}")

    def __bool__(self) -> bool:
        return self.function.branch(self.flag()) if self.known is None else bool(self.known)

    def __invert__(self) -> "Value":
        return self ^ -1

    def __neg__(self) -> "Value":
        return 0 - self

    def __abs__(self) -> "Value":
        return (self < 0).choose(-self, self)

    def __add__(self, other: "Value | int") -> "Value":
        """Constants are gathered, so that a count which only rare paths need costs nothing."""
        other = self.like(other)
        if self.known is not None or other.known is None:
            return self._add(other)
        base, constant = self._terms or (self, 0)
        if (total := base._add(constant + other.known)) is not base:
            total._terms = base, constant + other.known
        return total

    _add, __radd__ = _arithmetic("add", operator.add, 0)
    __sub__, __rsub__ = _arithmetic("sub", operator.sub, 0)
    __mul__, __rmul__ = _arithmetic("mul", operator.mul, 1, absorbing=0)
    __floordiv__, __rfloordiv__ = _arithmetic("udiv", operator.floordiv, 1)  # of magnitudes only
    __and__, __rand__ = _arithmetic("and", operator.and_, -1, absorbing=0)
    __or__, __ror__ = _arithmetic("or", operator.or_, 0, absorbing=-1)
    __xor__, __rxor__ = _arithmetic("xor", operator.xor, 0)
    __lshift__, __rlshift__ = _arithmetic("shl", operator.lshift, 0)
    __rshift__, __rrshift__ = _arithmetic("ashr", operator.rshift, 0)
    __lt__ = _comparison("slt", "ult", operator.lt)
    __le__ = _comparison("sle", "ule", operator.le)
    __gt__ = _comparison("sgt", "ugt", operator.gt)
    __ge__ = _comparison("sge", "uge", operator.ge)
    __eq__ = _comparison("eq", "eq", operator.eq)  # type: ignore[assignment]
    __ne__ = _comparison("ne", "ne", operator.ne)  # type: ignore[assignment]
