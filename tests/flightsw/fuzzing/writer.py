"""Writes a random flight program, which is also plain Python."""

import contextlib
import random
import re
from dataclasses import dataclass

import numpy as np

from tests.flightsw.fuzzing.grammar import (
    GRAMMAR,
    INTEGER_FEATURES,
    LIBRARY,
    REAL_FEATURES,
    SHAPES,
)

PRELUDE = """\
import math
from typing import Annotated
import numpy as np
from flightsw.language import *
"""
LEAST_SCALE = 5
_HOLE = re.compile(r"\{(\w+)\}")
_PREFIXES = {"int": "n", "bool": "b", "real": "x", "ints": "k"}
"""A name tells the kind, as the reference must know which variables are real."""


@dataclass(frozen=True)
class Program:
    source: str
    """A module whose routine `main` is to be called."""
    parameters: tuple[str, ...]
    """The kind of each argument."""
    features: frozenset[str]

    def arguments(self, draw):
        return tuple(_argument(kind, draw) for kind in self.parameters)


def _argument(kind, draw):
    if kind == "bool":
        return draw.random() < 0.5
    if kind == "int":
        return draw.choice([0, 1, -1, draw.randint(-9, 9), draw.randint(-40, 40)])
    if kind == "ints":
        return np.array([_argument("int", draw) for _ in range(3)])
    if kind == "real":
        # Halves are held exactly, so ties and zeros are tested and not lost in the rounding.
        return draw.choice([draw.randint(-5, 5) / 2, draw.uniform(-2, 2), draw.uniform(-2, 2)])
    shape = SHAPES[kind]
    return np.reshape([_argument("real", draw) for _ in range(np.prod(shape))], shape)


def write(seed, without=()):
    """`without` names features to leave out, to look past a known fault."""
    return _Writer(seed, without).program()


@dataclass(frozen=True)
class _Variable:
    name: str
    kind: str
    writable: bool = True


class _Writer:
    def __init__(self, seed, without):
        self.draw = draw = random.Random(seed)
        density = draw.choice([0.25, 0.5, 0.8])
        offered = INTEGER_FEATURES
        if draw.random() < 0.75:
            offered, self.features = offered + REAL_FEATURES, {"reals"}
        else:
            self.features = {"faults"} if draw.random() < 0.5 else set()
        self.features |= {each for each in offered if draw.random() < density}
        if draw.random() < 0.7:
            self.features.discard("one_word")  # Its rounding is coarse enough to hide small faults.
        self.features -= set(without)
        wanted = {"int": "", "bool": "", "real": "reals", "ints": "integer_arrays"}
        wanted |= {"vec1": "one_element", "vec3": "vectors", "vec4": "vectors"}
        wanted |= {"mat3": "matrices", "mat23": "matrices"}
        self.kinds = [kind for kind, feature in wanted.items() if self.has(feature)]
        self.forms = {
            kind: [form for needs, forms in it.items() if self.has(needs) for form in forms]
            for kind, it in GRAMMAR.items()
        }
        self.lines, self.indent, self.names = [], 0, 0
        self.fields, self.variables, self.helpers = [], [], []
        self.results, self.in_loop = (), False

    def has(self, features):
        return self.features.issuperset(features.split())

    def chance(self, features, probability=0.5):
        return self.has(features) and self.draw.random() < probability

    def emit(self, line):
        self.lines.append("    " * self.indent + line)

    def program(self):
        self.lines += [PRELUDE, *(text for needs, text in LIBRARY.items() if self.has(needs))]
        if self.has("records"):
            self.record()
        for _ in range(self.draw.randint(1, 2) if self.has("helpers") else 0):
            results = self.draw.choices(self.kinds, k=1 + self.chance("tuples"))
            name = f"helper{len(self.helpers)}"
            self.helpers.append((name, self.routine(name, results, statements=2), results))
        parameters = self.routine("main", None, statements=self.draw.randint(3, 6))
        return Program("\n".join(self.lines) + "\n", parameters, frozenset(self.features))

    def record(self):
        fields = {"count": "int"} | ({"level": "real"} if self.has("reals") else {})
        fields |= {self.name(kind): kind for kind in self.draw.choices(self.kinds, k=1)}
        self.emit("class State(Record):")
        for name, kind in fields.items():
            has_default = kind in ("int", "real") and self.chance("defaults")
            default = f" = {self.constant(kind)}" if has_default else ""
            self.emit(f"    {name}: {self.annotation(kind)}{default}")
        for instance in ("first", "second")[: 1 + self.has("instances")]:
            self.emit(f"{instance} = State()")
            self.fields += [_Variable(f"{instance}.{name}", kind) for name, kind in fields.items()]

    def routine(self, name, results, statements):
        kinds = (*self.kinds, *self.draw.choices(self.kinds[:3], k=1))
        # Python shares an array where the flight language copies it, so only `main` changes one.
        is_main = results is None
        own = [_Variable(self.name(kind), kind, is_main or _is_scalar(kind)) for kind in kinds]
        shared = [_Variable(it.name, it.kind, is_main or _is_scalar(it.kind)) for it in self.fields]
        self.variables = own + shared
        self.results = results or [each.kind for each in self.variables]
        returned = ", ".join(self.annotation(kind) for kind in self.results)
        returned = f"tuple[{returned}]" if len(self.results) > 1 else returned
        parameters = ", ".join(f"{each.name}: {self.annotation(each.kind)}" for each in own)
        self.emit(f"\n@routine\ndef {name}({parameters}) -> {returned}:")
        with self.block():
            for _ in range(statements):
                self.statement(depth=2)
            if is_main:
                self.emit("return " + ", ".join(map(self.tallied, own + shared)))
            else:
                self.leave()
        return kinds

    def tallied(self, variable):
        """A result of `main` also takes in the locals of its kind, so that none goes unseen."""
        others = [
            each.name
            for each in self.variables[len(self.results) :]
            if each.kind == variable.kind and each.kind not in ("bool", "ints")
        ]
        return " - ".join([variable.name, *([] if "." in variable.name else others)])

    def leave(self):
        self.emit("return " + ", ".join(self.fresh(kind) for kind in self.results))

    @contextlib.contextmanager
    def block(self, head=None, in_loop=None):
        if head:
            self.emit(head)
        outer = len(self.variables), self.in_loop
        self.indent += 1
        self.in_loop = self.in_loop if in_loop is None else in_loop
        yield
        self.indent -= 1
        del self.variables[outer[0] :]
        self.in_loop = outer[1]

    def name(self, kind):
        self.names += 1
        return f"{_PREFIXES.get(kind, 'v')}{self.names}"

    def annotation(self, kind):
        if kind in ("int", "bool", "ints"):
            return {"ints": "Integers"}.get(kind, kind)
        words = 1 if self.chance("one_word", 0.3) else 3 if self.chance("three_words", 0.3) else 2
        scale = self.draw.choice([None, None, LEAST_SCALE, LEAST_SCALE + 1, LEAST_SCALE + 2])
        scale = LEAST_SCALE if scale and words == 1 else scale
        keys = [str(scale), str(words), *["rounding=False"] * self.chance("truncation", 0.3)]
        if kind == "real":
            return f"Annotated[float, Format({', '.join(keys)})]"
        base = "Vector" if len(SHAPES[kind]) == 1 else "Matrix"
        return f"Annotated[{base}, Format({', '.join(keys)}, shape={SHAPES[kind]})]"

    def constant(self, kind):
        if kind == "real":
            return str(self.draw.choice([0.0, 1.0, -0.5, 2.5, 0.1, -0.7, 1.3]))
        return str(self.draw.choice([0, 1, -1, 2, -3, 5, -7, 12]))

    def expression(self, kind, depth=None, *, varying=True):
        return self.expression_and_view(kind, depth, varying)[0]

    def fresh(self, kind):
        """An expression that shares no array with a variable."""
        text, is_view = self.expression_and_view(kind, None, varying=self.draw.random() < 0.9)
        if _is_scalar(kind) or not is_view:
            return text
        if kind == "ints" and not self.has("numpy"):
            return "np.array([4, -5, 6])"
        return f"{text}.copy()" if self.has("numpy") else f"{text} * 1.0"

    def expression_and_view(self, kind, depth, varying):
        draw = self.draw
        depth = draw.choice([0, 1, 1, 2, 2, 3]) if depth is None else depth
        if kind == "digit":
            return str(draw.choice([2, 3, -1, -2])), False
        if not varying and kind in ("int", "real") and draw.random() < 0.4:
            return f"({self.constant(kind)})", False
        if kind in self.kinds and (depth <= 0 or not self.forms[kind]):
            return draw.choice([each for each in self.variables if each.kind == kind]).name, True
        if draw.random() < 0.15 and (call := self.call([kind], depth)):
            return call, False
        form = draw.choice(self.forms[kind])
        # The first operand varies, since the compiler refuses a fault among constants.
        first = _HOLE.search(form)
        text = _HOLE.sub(
            lambda hole: self.expression(
                hole[1], draw.randrange(max(depth, 1)), varying=hole.start() == first.start()
            ),
            form,
        )
        return f"({text.removesuffix('!')})", form.endswith("!")

    def call(self, results, depth=1):
        if not (fitting := [each for each in self.helpers if each[2] == results]):
            return None
        name, parameters, _ = self.draw.choice(fitting)
        depths = [max(depth - 1, 0) * (self.draw.random() < 0.3) for _ in parameters]
        return f"{name}({', '.join(map(self.expression, parameters, depths))})"

    def target(self, kind):
        """Something to assign: a variable, a field or a part of an array. None if there is none."""
        parts = {"int": [("ints", "[{index3}]")]}
        if self.has("elements"):
            parts["real"] = [
                *[("vec3", "[{index3}]"), ("vec4", "[{index4}]"), ("vec1", "[0]")],
                *[("mat3", "[{index3}, {index3}]"), ("mat23", "[{index2}][{index3}]")],
            ]
            parts["vec3"] = [("mat3", "[{index3}]"), ("mat23", "[{index2}]")]
        if self.has("elements slices"):
            parts["vec3"] += [("vec4", "[1:]"), ("mat3", "[:, {index3}]")]
        choices = [
            each.name + part
            for whole, part in [(kind, ""), *parts.get(kind, ())]
            for each in self.variables
            if each.kind == whole and each.writable
        ]
        chosen = self.draw.choice(choices) if choices else None
        return chosen and _HOLE.sub(lambda hole: self.expression(hole[1], 1), chosen)

    def statement(self, depth):
        choices = [self.declare, self.assign, self.assign, self.update, self.update]
        choices += [self.assign_several] * self.has("tuples")
        choices += [self.assign_chain] * self.has("chained_assignment")
        choices += [self.unpack] * self.has("unpacking vectors")
        choices += [self.check] * self.has("assertions")
        if depth:
            choices += [lambda: self.branch(depth - 1)] * 2
            choices += [lambda: self.loop(depth - 1)] * 2 * self.has("loops")
        self.draw.choice(choices)()

    def body(self, depth):
        for _ in range(self.draw.randint(1, 2)):
            self.statement(depth)

    def any_kind(self):
        return self.draw.choice(self.kinds + ["int"] + ["real"] * 2 * self.has("reals"))

    def declare(self, kind=None):
        name = self.name(kind := kind or self.any_kind())
        # A variable without an annotation may take a scale that only its first value fits.
        bare = kind != "ints" and self.chance("unannotated")
        self.emit(f"{name}{'' if bare else f': {self.annotation(kind)}'} = {self.fresh(kind)}")
        self.variables.append(_Variable(name, kind, not bare or kind in ("int", "bool")))

    def assign(self):
        if not (target := self.target(kind := self.any_kind())):
            return self.declare(kind)
        if kind == "real" and self.chance("mixing", 0.2):
            return self.emit(f"{target} = {self.expression('int')} % 7")
        return self.emit(f"{target} = {self.fresh(kind)}")

    def update(self):
        kind = self.any_kind()
        if kind in ("bool", "ints") or not (target := self.target(kind)):
            return self.declare(kind)
        operators = [("+", kind), ("-", kind), ("*", "digit")]
        if kind == "int":
            operators += [("//", "divisor"), ("%", "divisor")] * self.has("division")
            operators += [("^", "int"), ("&", "int"), (">>", "shift")] * self.has("bits")
        else:
            operators += [("/", "positive"), ("*", "real")]
        operator, operand = self.draw.choice(operators)
        return self.emit(f"{target} {operator}= {self.expression(operand)}")

    def assign_several(self):
        kinds, value = [self.any_kind(), self.any_kind()], None
        if pairs := [results for _, _, results in self.helpers if len(results) == 2]:
            value = self.call(kinds := self.draw.choice(pairs))
        if None in (targets := [self.target(kind) for kind in kinds]):
            return self.declare()
        if not value and kinds[0] == kinds[1] and _is_scalar(kinds[0]):
            value = ", ".join(reversed(targets))
        return self.emit(f"{', '.join(targets)} = {value or ', '.join(map(self.fresh, kinds))}")

    def assign_chain(self):
        kind = self.draw.choice(self.kinds[:2] + ["real"] * self.has("reals"))
        self.emit(f"{self.target(kind)} = {self.target(kind)} = {self.fresh(kind)}")

    def unpack(self):
        self.emit(f"{', '.join(self.target('real') for _ in range(3))} = {self.fresh('vec3')}")

    def check(self):
        condition = self.expression("bool")
        self.emit(f"assert {condition}" + " or abs(weigh(1)) < 9" * (not self.has("faults")))

    def branch(self, depth):
        heads = ["if {}:", *["elif {}:"] * self.chance("", 0.3), *["else:"] * self.chance("")]
        for head in heads:
            tested = self.draw.choice(["bool", "bool", "bool", "int"])
            with self.block(head.format(self.expression(tested))):
                self.body(depth)
                if head[0] == "i" and self.in_loop and self.chance("", 0.6):
                    self.emit(self.draw.choice(["break", "break", "continue"]))
                elif head[0] == "i" and self.chance("early_return", 0.15):
                    self.leave()

    def loop(self, depth):
        draw, kind = self.draw, "int"
        bound = f"(abs({self.expression('int', 1)}) % 4)"
        ranges = [
            "range(3)",
            f"range({bound})",
            f"range(-2, {bound}, 2)",
            f"range({bound}, -1, -1)",
        ]
        if self.has("tuple_loops"):
            ranges += ["(4, -1, 2)", *["(0.5, -1.25, 2.0)"] * self.has("reals")]
        if self.has("long_ranges"):
            ranges += [f"range(0, 15990 + {bound}, 5000)", f"range(0, -16000 - {bound}, -9000)"]
        ranged = draw.choice([*ranges, None])
        kind = "real" if ranged and "." in ranged.removeprefix("range")[:4] else kind
        name = self.name(kind)
        self.emit(f"{name} = {'0.0' if kind == 'real' else 0}")
        is_long = ranged and ("15990" in ranged or "16000" in ranged)
        self.variables += [_Variable(name, kind, writable=False)] * (not is_long)
        head = f"for {name} in {ranged}:" if ranged else f"while {name} < min({bound}, 3):"
        with self.block(head, in_loop=True):
            if not ranged:
                self.emit(f"{name} += 1")
            self.body(depth)
            if self.chance("", 0.4):
                self.emit(f"if {self.expression('bool')}: break")
        if self.chance("loop_else", 0.3):
            with self.block("else:"):
                self.body(0)


def _is_scalar(kind):
    return kind in ("int", "bool", "real")
