"""Tells a routine's integers from its reals, from its source and declarations alone.

Python's own types cannot: `min(x, 1)` may give an `int`, and yet it is real and must not saturate.
"""

import ast
import builtins
import enum
import inspect
import math
import typing
from collections.abc import Callable, Iterator
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np

from flightsw.language import Record, Row, Setting, Table, intrinsics
from flightsw.language.data import fields_of
from flightsw.language.formats import Shape
from flightsw.language.routines import Routine
from hw_model.board import Port

Kind: TypeAlias = type | tuple["Kind", ...]
"""`int` or `float` for a number or an array of them, a record's or row's class, or a tuple."""

ROUNDINGS = (int, round, math.floor, math.ceil, math.trunc)
_COUNTS = (
    *(*ROUNDINGS, bool, len, range, np.searchsorted, np.argmax, np.argmin),
    *(intrinsics.take, intrinsics.number_of, intrinsics.running_priority),
)
_LIKE_THEIR_ARGUMENTS = (
    *(abs, divmod, max, min, pow, reversed, sum),
    *(np.abs, np.array, np.asarray, np.clip, np.concatenate, np.copy, np.dot, np.max, np.maximum),
    *(np.min, np.minimum, np.mod, np.sign, np.square, np.sum, np.zeros_like, np.ones_like),
)
_IN_FLIGHT = (intrinsics.read, intrinsics.read_vector, intrinsics.take)
_UNKNOWN = object()


class _Binding(NamedTuple):
    target: ast.expr
    kind: Callable[[], Kind]


class Kinds:
    def __init__(
        self, function: Callable[..., Any], definition: ast.FunctionDef, largest: int
    ) -> None:
        """`largest` is the largest integer that a word holds."""
        self._largest = largest
        self._names = _visible_names(function)
        self._declared = typing.get_type_hints(function, include_extras=True)
        for node in ast.walk(definition):
            if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
                self._declared[node.target.id] = self._evaluate(node.annotation)
        self._locals = {name: _kind_of_type(hint) for name, hint in self._declared.items()}
        self._infer(list(self._bindings(definition)))
        self._powers: set[str] = set()
        for node in ast.walk(definition):
            match node:
                case ast.Assign([ast.Name(name)], value) if self.is_power(value):
                    self._powers |= {name} - self._declared.keys()

    def is_power(self, node: ast.expr) -> bool:
        """A power of integers, or a variable that keeps one, may outgrow a word."""
        if isinstance(node, ast.Name):
            return node.id in self._powers and self.is_integer(node)
        return isinstance(node, ast.BinOp) and type(node.op) is ast.Pow and self.is_integer(node)

    def takes_a_power(self, target: ast.expr) -> bool:
        return self.is_power(target) or self._kind(target) is float

    @property
    def returns_a_real(self) -> bool:
        return _kind_of_type(self.result_annotation) is float

    def is_integer(self, node: ast.expr) -> bool:
        return _element(self._kind(node)) is int

    def is_constant(self, node: ast.expr) -> bool:
        """Whether it is known before the flight, and so has no word to outgrow."""
        for part in ast.walk(node):
            if isinstance(part, ast.Name) and part.id in self._locals:
                return False
            if isinstance(part, ast.Name | ast.Attribute):
                value = self.resolve(part)
                if isinstance(value, Record | Routine) or is_among(value, _IN_FLIGHT):
                    return False
        return True

    def annotation(self, target: ast.expr) -> object | None:
        """Of a local variable or a record's field."""
        if isinstance(target, ast.Name):
            return self._declared.get(target.id)
        if isinstance(target, ast.Attribute) and _has_fields(owner := self._kind(target.value)):
            return fields_of(typing.cast(type, owner)).get(target.attr)
        return None

    @property
    def result_annotation(self) -> object | None:
        return self._declared.get("return")

    def resolve(self, node: ast.expr) -> object:
        """The object that a global name, or an attribute of one, stands for."""
        match node:
            case ast.Name(name) if name not in self._locals:
                return self._names.get(name, _UNKNOWN)
            case ast.Attribute(owner, name):
                found = self.resolve(owner)
                is_fixed = found is not _UNKNOWN and not isinstance(found, Record)
                return getattr(found, name, _UNKNOWN) if is_fixed else _UNKNOWN
        return _UNKNOWN

    def _evaluate(self, annotation: ast.expr) -> object:
        text = annotation.value if isinstance(annotation, ast.Constant) else ast.unparse(annotation)
        try:
            return eval(str(text), dict(self._names))
        except NameError:  # A name of an enclosing function, which Python has not kept.
            return float

    def _bindings(self, definition: ast.FunctionDef) -> Iterator[_Binding]:
        def bound(target: ast.expr, value: ast.expr) -> _Binding:
            return _Binding(target, lambda: self._kind(value))

        def iterated(target: ast.expr, values: ast.expr) -> _Binding:
            return _Binding(target, lambda: self._item(values))

        for node in ast.walk(definition):
            match node:
                case ast.Assign(targets, value):
                    yield from (bound(target, value) for target in targets)
                case ast.AugAssign(target, op, value):
                    yield bound(target, ast.BinOp(target, op, value))
                case ast.NamedExpr(target, value):
                    yield bound(target, value)
                case ast.For(target, values) | ast.comprehension(target, values):
                    yield iterated(target, values)

    def _infer(self, bindings: list[_Binding]) -> None:
        """A variable without an annotation is an integer until a real is assigned to it."""
        for binding in bindings:
            for part in ast.walk(binding.target):
                if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store):
                    self._locals.setdefault(part.id, _Unset)
        for _ in range(len(self._locals) + 1):
            before = dict(self._locals)
            for binding in bindings:
                self._widen(binding.target, binding.kind())
            if self._locals == before:
                break

    def _widen(self, target: ast.expr, kind: Kind) -> None:
        match target:
            case ast.Name(name) if name in self._locals and name not in self._declared:
                self._locals[name] = _join(self._locals[name], kind)
            case ast.Subscript(array):
                self._widen(array, _element(kind))
            case ast.Tuple(parts) | ast.List(parts):
                is_paired = isinstance(kind, tuple) and len(kind) == len(parts)
                for number, part in enumerate(parts):
                    self._widen(
                        part, typing.cast(Any, kind)[number] if is_paired else _any_of(kind)
                    )

    def _kind(self, node: ast.expr) -> Kind:
        match node:
            case ast.Constant(value):
                return _kind_of_value(value)
            case ast.Name(name) if name in self._locals:
                return self._locals[name]
            case ast.Name() | ast.Attribute() if (found := self.resolve(node)) is not _UNKNOWN:
                return float if self._is_too_wide(found) else _kind_of_value(found)
            case ast.Attribute(attr="shape" | "size" | "ndim") if not self.annotation(node):
                return int
            case ast.Attribute(owner):
                hint = self.annotation(node)
                return _element(self._kind(owner)) if hint is None else _kind_of_type(hint)
            case ast.Compare() | ast.UnaryOp(ast.Not()):
                return int
            case ast.BinOp(op=ast.Div()):
                return float
            case ast.BinOp(left, _, right):
                return _element((self._kind(left), self._kind(right)))
            case ast.UnaryOp(operand=value) | ast.NamedExpr(value=value) | ast.Starred(value):
                return self._kind(value)
            case ast.IfExp(_, first, second):
                return _join(self._kind(first), self._kind(second))
            case ast.BoolOp(_, parts) | ast.List(parts):
                return _any_of(tuple(map(self._kind, parts)))
            case ast.Tuple(parts):
                return tuple(map(self._kind, parts))
            case ast.ListComp(element) | ast.GeneratorExp(element):
                return self._kind(element)
            case ast.Subscript(values, index):
                return self._indexed(self._kind(values), index)
            case ast.Call():
                return self._result(node)
        return float

    def _is_too_wide(self, table: object) -> bool:
        """A table of whole numbers, such as heights in metres, is real if one outgrows a word."""
        if isinstance(table, np.ndarray):
            table = table.tolist()
        return isinstance(table, tuple | list) and any(
            abs(each) > self._largest if isinstance(each, int) else self._is_too_wide(each)
            for each in table
        )

    @staticmethod
    def _indexed(kind: Kind, index: ast.expr) -> Kind:
        if isinstance(kind, tuple) and isinstance(index, ast.Constant):
            return kind[index.value] if index.value in range(len(kind)) else float  # type: ignore[index]
        return _any_of(kind)

    def _item(self, values: ast.expr) -> Kind:
        """Of each turn of a loop over them."""
        if isinstance(values, ast.Call):
            function = self.resolve(values.func)
            if function is enumerate:
                return int, self._item(values.args[0])
            if function is zip:
                return tuple(map(self._item, values.args))
        return _any_of(self._kind(values))

    def _result(self, call: ast.Call) -> Kind:
        function = self.resolve(call.func)
        if function is _UNKNOWN:  # A method of an array, or one of a tuple of routines.
            return float if getattr(call.func, "attr", "") == "mean" else self._kind(call.func)
        if isinstance(function, Routine):
            return _kind_of_value(function)
        if function is intrinsics.read:
            port = self.resolve(call.args[0]) if call.args else None
            return int if isinstance(port, Port) and port.quantum_log2 is None else float
        if is_among(function, _COUNTS) or isinstance(function, enum.EnumType):
            return float if function is round and len(call.args) > 1 else int
        if is_among(function, (*_LIKE_THEIR_ARGUMENTS, intrinsics.clip)) and not call.keywords:
            return _element(tuple(map(self._kind, call.args)))
        return float


class _Unset:
    """The kind of a variable before any assignment to it has been looked at."""


def is_among(function: object, functions: tuple[object, ...]) -> bool:
    """By identity, as an array would compare itself with each."""
    return any(function is each for each in functions)


def array_type(annotation: object) -> type | None:
    """`int` or `float` for the annotation of an array; otherwise None."""
    marks = typing.get_args(annotation) if typing.get_origin(annotation) is Annotated else ()
    shape = next((mark for mark in marks if isinstance(mark, Shape)), None)
    return None if shape is None else int if shape.integer else float


def _visible_names(function: Callable[..., Any]) -> dict[str, Any]:
    enclosed = inspect.getclosurevars(function).nonlocals
    return {**vars(builtins), **function.__globals__, **enclosed}


def _has_fields(kind: object) -> bool:
    return isinstance(kind, type) and issubclass(kind, Record | Row)


def _kind_of_type(annotation: Any) -> Kind:
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is tuple:
        return tuple(map(_kind_of_type, parts))
    if origin is Annotated:
        return array_type(annotation) or _kind_of_type(parts[0])
    if _has_fields(annotation):
        return typing.cast(type, annotation)
    return int if hasattr(annotation, "__index__") else float


def _kind_of_value(value: object) -> Kind:
    match value:
        case Record():
            return type(value)
        case Table():
            return typing.cast(type, value.row)
        case Setting():
            return _kind_of_value(value.value)
        case Routine():  # It stands for its result.
            hints = typing.get_type_hints(value.function, include_extras=True)
            return _kind_of_type(hints.get("return"))
        case tuple() | list():
            return tuple(map(_kind_of_value, value))
        case np.ndarray():
            return float if value.dtype.kind == "f" else int
    return int if hasattr(value, "__index__") else float


def _join(first: Kind, second: Kind) -> Kind:
    """The kind of a value that may be either."""
    if first is _Unset or second is _Unset:
        return second if first is _Unset else first
    if isinstance(first, tuple) and isinstance(second, tuple) and len(first) == len(second):
        return tuple(map(_join, first, second))
    return first if first == second else _element((first, second))


def _any_of(kind: Kind) -> Kind:
    """Of one part of a tuple or an array, whichever it is."""
    joined: Kind = _Unset
    for part in kind if isinstance(kind, tuple) else (kind,):
        joined = _join(joined, part)
    return joined


def _element(kind: Kind) -> type:
    """Of the numbers in it: real if any is."""
    if isinstance(kind, tuple):
        return float if float in map(_element, kind) else int
    return int if kind in (int, _Unset) else float
