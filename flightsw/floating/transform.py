"""Rewrites a routine so that Python gives it the flight language's meaning.

No array is ever changed in place: a store to an element goes to a fresh copy. That makes every
value safe to share, so passing, assigning and committing cost nothing.
"""

import ast
import copy
import functools
from collections.abc import Iterator
from types import CodeType

from flightsw.language.source import find_definition
from hw_model.errors import InputError

HOST = "__host__"
"""The global through which rewritten code reaches its engine."""
_VALUE = "__value__"


@functools.cache
def rewritten(code: CodeType, filename: str, *, watched: bool) -> CodeType:
    """The code of a function, rewritten. What it took from enclosing scopes is now global."""
    if (definition := copy.deepcopy(find_definition(code))) is None:
        raise InputError(f"the source of {code.co_name} cannot be read; define it in a .py file")
    definition.decorator_list, definition.returns = [], None
    for argument in ast.walk(definition.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    module = ast.Module([_Rewriter(watched).visit(definition)], [])
    compiled = compile(ast.fix_missing_locations(module), filename, "exec")
    return next(each for each in compiled.co_consts if isinstance(each, CodeType))


class _Rewriter(ast.NodeTransformer):
    def __init__(self, watched: bool) -> None:
        self.watched = watched

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        is_constant = isinstance(node.right, ast.Constant) and node.right.value
        if isinstance(node.op, ast.Div | ast.FloorDiv | ast.Mod) and not is_constant:
            node.right = ast.copy_location(_host_call("divisor", node.right), node.right)
        return node

    def visit_For(self, node: ast.For) -> ast.AST:
        self.generic_visit(node)
        node.body[:0] = _statements(f"if {HOST}.attention: {HOST}.preempt()", node)
        return node

    def visit_While(self, node: ast.While) -> ast.AST:
        self.generic_visit(node)
        node.body[:0] = _statements(f"{HOST}.turn()", node)
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        value = ast.copy_location(ast.BinOp(_loaded(node.target), node.op, node.value), node)
        return self._assign([node.target], self.visit(value), node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> list[ast.stmt]:
        match node.value:
            case None | ast.Call(func=ast.Name("zeros")):  # The annotation says if they are whole.
                value: ast.expr = _host_call("blank", node.annotation)
            case _:
                value = self.visit(node.value)
        return self._assign([node.target], value, node)

    def visit_Assign(self, node: ast.Assign) -> list[ast.stmt]:
        return self._assign(node.targets, self.visit(node.value), node)

    def _assign(self, targets: list[ast.expr], value: ast.expr, place: ast.stmt) -> list[ast.stmt]:
        stores = [store for target in targets for store in _stores(target)]
        variables = [ast.unparse(_variable(store)) for store in stores]
        before: list[ast.stmt] = []
        if any(isinstance(store, ast.Subscript) for store in stores):
            before.append(ast.Assign([ast.Name(_VALUE, ast.Store())], value))
            value = ast.Name(_VALUE, ast.Load())
            for store, name in zip(stores, variables, strict=True):
                if isinstance(store, ast.Subscript):
                    before += _statements(f"{name} = {name}.copy()", place)
        statements = [*before, ast.Assign(targets, value)]
        for name in variables if self.watched else ():
            statements += _statements(f"{HOST}.assigned({name!r}, {name})", place)
        return [ast.copy_location(statement, place) for statement in statements]


def _stores(target: ast.expr) -> Iterator[ast.expr]:
    if isinstance(target, ast.Tuple | ast.List):
        for element in target.elts:
            yield from _stores(element)
    else:
        yield target


def _variable(store: ast.expr) -> ast.expr:
    return _variable(store.value) if isinstance(store, ast.Subscript) else store


def _loaded(target: ast.Name | ast.Attribute | ast.Subscript) -> ast.expr:
    loaded = copy.deepcopy(target)
    loaded.ctx = ast.Load()
    return loaded


def _host_call(method: str, argument: ast.expr) -> ast.Call:
    return ast.Call(ast.Attribute(ast.Name(HOST, ast.Load()), method, ast.Load()), [argument], [])


def _statements(source: str, place: ast.stmt) -> list[ast.stmt]:
    module = ast.parse(source)
    for node in ast.walk(module):
        ast.copy_location(node, place)
    return module.body
