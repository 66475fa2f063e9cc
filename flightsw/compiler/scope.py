"""The names that one routine can see."""

import ast
import builtins
import inspect
from collections import ChainMap
from typing import Any

from flightsw.compiler.frame import Frame
from flightsw.compiler.source import Refusal
from flightsw.compiler.values import Constant, Settled
from flightsw.language.program import AnyRoutine
from flightsw.language.routines import Routine
from hw_model.errors import suggestion


class Scope:
    def __init__(self, routine: AnyRoutine, frame: Frame) -> None:
        function = routine.function
        cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        enclosed = {name: cell.cell_contents for name, cell in cells}
        self.unrolled: dict[str, Constant] = {}
        """The variables of the loops that are being unrolled."""
        self._outer = ChainMap(enclosed, function.__globals__, vars(builtins))
        self._local_names = frozenset(function.__code__.co_varnames)
        self._frame = frame

    def look_up(self, name: str) -> Settled:
        if known := self.unrolled.get(name) or self._frame.variables.get(name):
            return known
        if name in self._local_names:
            raise Refusal(f"{name} is read before it is assigned")
        if name not in self._outer:
            names = [*self._frame.variables, *self._outer.maps[0], *self._outer.maps[1]]
            raise Refusal(f"{name} is not defined{suggestion(name, names)}")
        return Constant(self._outer[name])

    def annotation(self, node: ast.expr) -> Any:
        """Python does not evaluate the annotations of local variables, so it is done here."""
        try:
            return eval(compile(ast.Expression(node), "<annotation>", "eval"), dict(self._outer))
        except Exception as error:
            raise Refusal(f"the annotation {ast.unparse(node)} is wrong: {error}") from None

    def calls_a_routine(self, *nodes: ast.AST) -> bool:
        """If so, records and the frames of other routines may change while the nodes are run."""
        calls = (each for node in nodes for each in ast.walk(node) if isinstance(each, ast.Call))
        return any(isinstance(self._named(call.func), Routine) for call in calls)

    def _named(self, node: ast.expr) -> object:
        if isinstance(node, ast.Attribute):
            return inspect.getattr_static(self._named(node.value), node.attr, None)
        if not isinstance(node, ast.Name):
            return None
        return (
            self.unrolled[node.id].value if node.id in self.unrolled else self._outer.get(node.id)
        )
