"""Rewrites a routine so that Python gives it the flight language's meaning.

No array is ever changed in place: a store to an element goes to a fresh copy. That makes every
value safe to share, so passing, assigning and committing cost nothing. Operations that can meet a
fault go through `Arithmetic`, and loops let other jobs in.
"""

import ast
import copy
import enum
import functools
import itertools
import pickle
import typing
from collections.abc import Callable, Iterator
from types import CodeType
from typing import Any

from flightsw.floating.kinds import ROUNDINGS, Kinds, array_type, is_among
from flightsw.language.routines import Routine
from flightsw.language.source import find_definition
from hw_model.errors import InputError

HOST, ARITHMETIC = "__host__", "__arithmetic__"
"""The globals through which rewritten code reaches its engine."""

_GUARDED: dict[type[ast.operator], str] = {
    ast.Div: "divide",
    ast.FloorDiv: "floor_divide",
    ast.Mod: "remainder",
    ast.LShift: "shift_left",
    ast.RShift: "shift_right",
    ast.Pow: "power",
}


@functools.lru_cache(maxsize=4096)
def rewritten(function: Callable[..., Any], largest: int, *, watched: bool) -> CodeType:
    """The code of a function, rewritten. What it took from enclosing scopes is now global."""
    code = function.__code__
    if (shared := find_definition(code)) is None:
        raise InputError(f"the source of {code.co_name} cannot be read; define it in a .py file")
    definition = pickle.loads(pickle.dumps(shared))  # Five times as quick as `deepcopy`.
    definition.decorator_list = []
    kinds = Kinds(function, definition, largest)
    module = ast.Module([_Statements(kinds, watched).visit(definition)], [])
    compiled = compile(ast.fix_missing_locations(module), code.co_filename, "exec")
    return next(each for each in compiled.co_consts if isinstance(each, CodeType))


class _Expressions(ast.NodeTransformer):
    """Each node's kind is read before its operands are rewritten."""

    def __init__(self, kinds: Kinds) -> None:
        self._kinds = kinds

    def __call__(self, node: ast.expr) -> ast.expr:
        return typing.cast(ast.expr, self.visit(node))

    def kept_in(self, node: ast.expr, *, is_integer: bool) -> ast.expr:
        """A value for a variable or a result. A power needs a word only if that is an integer."""
        is_free = not is_integer and self._kinds.is_power(node)
        return self.operation(node, is_in_real=True) if is_free else self(node)

    def visit_Name(self, node: ast.Name) -> ast.expr:
        is_power = isinstance(node.ctx, ast.Load) and self._kinds.is_power(node)
        return _arithmetic("integer", node) if is_power else node

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        if self._kinds.is_constant(node):
            return node
        is_integer = self._kinds.is_integer(node)
        result = self.operation(node)
        return result if is_integer else _arithmetic("finite", result)

    def operation(self, node: ast.expr, is_in_real: bool = False) -> ast.expr:
        """An infinity lasts to the end of a real expression, so one look there is enough."""
        if is_in_real and isinstance(node, ast.Name):
            return node
        if not isinstance(node, ast.BinOp) or self._kinds.is_constant(node):
            return typing.cast(ast.expr, self.visit(node))
        is_integer = self._kinds.is_integer(node)
        left, right = (self.operation(each, not is_integer) for each in (node.left, node.right))
        # As on the computer, a power in real arithmetic, such as `x * 10**n`, needs no word.
        is_free = is_in_real and isinstance(node.op, ast.Pow)
        return operate(node.op, left, right, is_integer=is_integer and not is_free)

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        """Python's own truth values, as numpy's cannot be subtracted, and add up to 1."""
        self.generic_visit(node)
        return ast.IfExp(node, ast.Constant(True), ast.Constant(False))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        may_overflow = isinstance(node.op, ast.Invert) and not self._kinds.is_constant(node)
        self.generic_visit(node)
        return _arithmetic("integer", node) if may_overflow else node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        kinds = self._kinds
        function = kinds.resolve(node.func)
        is_checked = isinstance(function, Routine) or kinds.is_constant(node)
        may_overflow = not is_checked and kinds.is_integer(node)
        self.generic_visit(node)
        if may_overflow and isinstance(function, enum.EnumType):
            return _arithmetic("member", node.func, *node.args)
        check = "rounded" if is_among(function, ROUNDINGS) else "integer"
        return _arithmetic(check, node) if may_overflow else node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        is_known = self._kinds.is_constant(node.slice)
        self.generic_visit(node)
        return node if is_known else _arithmetic("item", node.value, _key(node.slice))


def operate(op: ast.operator, left: ast.expr, right: ast.expr, *, is_integer: bool) -> ast.expr:
    guard = _GUARDED.get(type(op))
    guard = "divide_integers" if is_integer and isinstance(op, ast.FloorDiv) else guard
    number = right.value if isinstance(right, ast.Constant) else None
    is_safe = isinstance(number, int if guard == "power" else int | float) and number > 0
    result = (
        _arithmetic(guard, left, right) if guard and not is_safe else ast.BinOp(left, op, right)
    )
    return _arithmetic("integer", result) if is_integer else result


class _Statements(ast.NodeTransformer):
    def __init__(self, kinds: Kinds, watched: bool) -> None:
        self._kinds, self._watched = kinds, watched
        self._expression = _Expressions(kinds)
        self._numbers = itertools.count()

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.expr):
            return self._expression(node)
        result = super().visit(node)
        if isinstance(node, ast.stmt) and not isinstance(node, ast.FunctionDef):
            for each in result if isinstance(result, list) else [result]:
                _place(each, node)
        return result

    def visit_pattern(self, node: ast.pattern) -> ast.pattern:
        return node

    visit_MatchValue = visit_MatchOr = visit_pattern

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        arrays: list[ast.stmt] = []
        for argument in ast.walk(node.args):
            if isinstance(argument, ast.arg):
                argument.annotation, name = None, ast.Name(argument.arg, ast.Load())
                if (value := _conformed(name, self._kinds.annotation(name))) is not name:
                    arrays.append(ast.Assign([ast.Name(name.id, ast.Store())], value))
        node.returns = None
        self.generic_visit(node)
        node.body[:0] = [_place(each, node) for each in arrays]
        return node

    def visit_For(self, node: ast.For) -> ast.AST:
        target = node.target
        node.iter = _followed(node.iter, _stored_into(node))
        self.generic_visit(node)
        node.target = target
        node.body.insert(0, _parsed(f"if {HOST}.attention: {HOST}.preempt()"))
        return node

    def visit_While(self, node: ast.While) -> ast.AST:
        self.generic_visit(node)
        node.body.insert(0, _parsed(f"{HOST}.turn()"))
        return node

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        failed = ast.UnaryOp(ast.Not(), self._expression(node.test))
        return ast.If(failed, [_parsed(f"{HOST}.assertion_failed()")], [])

    def visit_Return(self, node: ast.Return) -> ast.AST:
        if node.value is None:
            return node
        value = self._expression.kept_in(node.value, is_integer=not self._kinds.returns_a_real)
        return ast.Return(_conformed(value, self._kinds.result_annotation))

    def visit_AnnAssign(self, node: ast.AnnAssign) -> list[ast.stmt]:
        if node.value is None:
            return self._store(node.target, _method(HOST, "blank", node.annotation))
        return self._store(node.target, self._expression(node.value))

    def visit_Assign(self, node: ast.Assign) -> list[ast.stmt]:
        is_list = _is_list(node.value)
        is_integer = not all(map(self._kinds.takes_a_power, node.targets))
        value = self._expression.kept_in(node.value, is_integer=is_integer)
        if is_list:
            value = _method(HOST, "array", value)
        if len(node.targets) == 1:
            return self._store(node.targets[0], value)
        keep, kept = self._kept(value)
        return [keep, *(line for target in node.targets for line in self._store(target, kept))]

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        """Python reads the target, indices and all, before it works out the other operand."""
        is_integer = self._kinds.is_integer(ast.BinOp(node.target, node.op, node.value))
        whole, indices = _split(node.target)
        statements, keys, old = [], [], self._expression(whole)
        for index in indices:
            keep, key = self._kept(_arithmetic("key", old, _key(self._expression(index))))
            statements.append(keep)
            keys.append(key)
            old = ast.Subscript(old, key, ast.Load())
        operand = self._expression.operation(node.value, not is_integer)
        new = operate(node.op, old, operand, is_integer=is_integer)
        new = new if is_integer else _arithmetic("finite", new)
        return statements + self._store_at(whole, keys, new)

    def _store(self, target: ast.expr, value: ast.expr) -> list[ast.stmt]:
        if isinstance(target, ast.Tuple | ast.List):
            names = [f"__{next(self._numbers)}__" for _ in target.elts]
            unpack = ast.Tuple([ast.Name(name, ast.Store()) for name in names], ast.Store())
            parts = zip(target.elts, (ast.Name(name, ast.Load()) for name in names), strict=True)
            stores = [line for part, name in parts for line in self._store(part, name)]
            return [ast.Assign([unpack], value), *stores]
        whole, indices = _split(target)
        return self._store_at(whole, [_key(self._expression(each)) for each in indices], value)

    def _store_at(self, whole: ast.expr, keys: list[ast.expr], value: ast.expr) -> list[ast.stmt]:
        statements: list[ast.stmt] = []
        if keys:
            # The value comes first and the array last, as either of the others may change it.
            keep_value, value = self._kept(value)
            keep_keys, kept_keys = self._kept(ast.Tuple(keys, ast.Load()))
            statements += [keep_value, keep_keys]
            value = _arithmetic("stored", whole, kept_keys, value)
        target: Any = copy.copy(whole)
        target.ctx = ast.Store()
        statements.append(ast.Assign([target], _conformed(value, self._kinds.annotation(whole))))
        if self._watched:
            name = ast.Constant(ast.unparse(whole))
            statements.append(ast.Expr(_method(HOST, "assigned", name, whole)))
        return statements

    def _kept(self, value: ast.expr) -> tuple[ast.stmt, ast.expr]:
        """A statement that works a value out once, and the name that then holds it."""
        name = f"__{next(self._numbers)}__"
        return ast.Assign([ast.Name(name, ast.Store())], value), ast.Name(name, ast.Load())


def _split(target: ast.expr) -> tuple[ast.expr, list[ast.expr]]:
    """The variable or field that a store changes, to be read, and the indices that follow it."""
    if isinstance(target, ast.Subscript):
        whole, indices = _split(target.value)
        return whole, [*indices, target.slice]
    loaded: Any = copy.copy(target)
    loaded.ctx = ast.Load()
    return loaded, []


def _stored_into(loop: ast.For) -> set[str]:
    """The variables of which the loop assigns an element."""
    parts = (each for each in ast.walk(loop) if isinstance(each, ast.Subscript))
    wholes = (_split(each)[0] for each in parts if isinstance(each.ctx, ast.Store))
    return {each.id for each in wholes if isinstance(each, ast.Name)}


def _followed(values: ast.expr, changing: set[str]) -> ast.expr:
    """What a loop runs over. It must see its own stores, though each makes a new array."""
    match values:
        case ast.Call(func=ast.Name(id="enumerate" | "zip")):
            values.args = [_followed(each, changing) for each in values.args]
        case ast.Name(id=name) if name in changing:
            return ast.parse(f"{HOST}.items(lambda: {name})", mode="eval").body
    return values


def _is_list(node: ast.expr) -> bool:
    if isinstance(node, ast.BinOp):
        return _is_list(node.left) or _is_list(node.right)
    if isinstance(node, ast.IfExp):
        return _is_list(node.body) or _is_list(node.orelse)
    return isinstance(node, ast.List | ast.ListComp)


def _conformed(value: ast.expr, annotation: object) -> ast.expr:
    """What is declared an array becomes one, whatever sequence was given."""
    if typing.get_origin(annotation) is tuple and isinstance(value, ast.Tuple):
        parts = map(_conformed, value.elts, typing.get_args(annotation))
        return ast.Tuple(list(parts), ast.Load())
    if (element := array_type(annotation)) is None:
        return value
    return _method(HOST, "array", value, ast.Constant(element.__name__))


def _key(index: ast.expr) -> ast.expr:
    """An index as an expression that can stand outside brackets."""
    if isinstance(index, ast.Tuple):
        return ast.Tuple(list(map(_key, index.elts)), ast.Load())
    if isinstance(index, ast.Slice):
        bounds = [each or ast.Constant(None) for each in (index.lower, index.upper, index.step)]
        return _method(HOST, "slice", *bounds)
    return index


def _arithmetic(method: str, *arguments: ast.expr) -> ast.expr:
    return _method(ARITHMETIC, method, *arguments)


def _method(owner: str, name: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Attribute(ast.Name(owner, ast.Load()), name, ast.Load()), [*arguments], [])


def _parsed(source: str) -> ast.stmt:
    statement = ast.parse(source).body[0]
    for node in ast.walk(statement):
        if hasattr(node, "lineno"):
            del node.lineno
    return statement


def _place(statement: ast.stmt, original: ast.stmt) -> ast.stmt:
    """An alarm names a statement's first line, on the computer and so here."""
    for node in _own_nodes(statement):
        if isinstance(node, ast.expr | ast.stmt | ast.keyword):
            node.lineno = node.end_lineno = original.lineno
            node.col_offset = node.end_col_offset = 0
    return statement


def _own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """All but the inner statements that already have their place."""
    yield node
    for child in ast.iter_child_nodes(node):
        if not (isinstance(child, ast.stmt) and hasattr(child, "lineno")):
            yield from _own_nodes(child)
