"""The `def` behind a function, from which both engines start."""

import ast
import functools
import linecache
from types import CodeType
from typing import Any


def find_definition(code: CodeType, names: dict[str, Any] | None = None) -> ast.FunctionDef | None:
    """None if it is in no file. `names`, the module's globals, let a loader supply the text."""
    linecache.checkcache(code.co_filename)
    text = "".join(linecache.getlines(code.co_filename, names))
    return _definitions(text).get(code.co_firstlineno)


@functools.lru_cache(maxsize=256)
def _definitions(text: str) -> dict[int, ast.FunctionDef]:
    """By first line, which is that of the first decorator."""
    return {
        (node.decorator_list[0] if node.decorator_list else node).lineno: node
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.FunctionDef)
    }
