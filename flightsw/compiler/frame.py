"""A routine's erasable words, and when each is in use. With no recursion there is no stack."""

import re
from dataclasses import dataclass, field

from flightsw.compiler.values import Stored
from flightsw.language.formats import Form

_SYMBOL = re.compile(r"\w+\.\w+")
_END = 1 << 30


@dataclass
class Span:
    """From one step of a routine's assembly to another, both included."""

    first: int
    last: int

    def meets(self, other: "Span") -> bool:
        return self.first <= other.last and other.first <= self.last


@dataclass(eq=False)
class Frame:
    label: str
    priority: int
    variables: dict[str, Stored] = field(default_factory=dict)
    sizes: dict[str, int] = field(default_factory=dict)
    """Of every slot, by symbol: variables, results and temporaries."""
    lives: dict[str, Span] = field(default_factory=dict)
    calls: list[tuple["Frame", int]] = field(default_factory=list)
    """Each callee, with the step of the call."""
    visits: list[tuple[str, Span]] = field(default_factory=list)
    """When the parameters and results of callees hold this routine's values."""
    step: int = 0
    _lasting: set[str] = field(default_factory=set)
    _results: dict[str, int] = field(default_factory=dict)
    _foreign: dict[str, int] = field(default_factory=dict)
    _returned: list[str] = field(default_factory=list)

    def declare(self, name: str, form: Form) -> Stored:
        # Python's identifiers are richer than the assembler's.
        self.variables[name] = self.hidden(form, name if name.isascii() else "")
        return self.variables[name]

    def parameter(self, name: str, form: Form) -> None:
        self.lives[self.declare(name, form).symbol] = Span(0, 0)

    def result(self, form: Form) -> Stored:
        self._returned.append((stored := self.hidden(form)).symbol)
        return stored

    def hidden(self, form: Form, name: str = "") -> Stored:
        """Words that may carry a value from one turn of a loop to the next."""
        self._lasting.add((stored := self.temporary(form, name)).symbol)
        return stored

    def temporary(self, form: Form, name: str = "") -> Stored:
        self.sizes[symbol := f"{self.label}.{name or f'_t{len(self.sizes)}'}"] = form.size
        return Stored(symbol, form)

    def is_temporary(self, stored: Stored) -> bool:
        return stored.symbol in self.sizes and stored.symbol not in self._lasting

    def note(self, assembly: str) -> None:
        """Take one step, in which every slot that the assembly names is in use."""
        self.step += 1
        for symbol in _SYMBOL.findall(assembly):
            if symbol in self.sizes:
                life = self.lives.setdefault(symbol, Span(self.step, self.step))
                life.last = _END if symbol in self._returned else max(life.last, self.step)
            elif symbol in self._results:
                self.visits.append((symbol, Span(self._results[symbol], self.step)))
            else:
                self._foreign.setdefault(symbol, self.step)

    def note_call(self, callee: "Frame") -> None:
        self.calls.append((callee, self.step))
        self._results |= dict.fromkeys(callee._returned, self.step)
        for symbol in callee.sizes.keys() & self._foreign.keys():
            self.visits.append((symbol, Span(self._foreign.pop(symbol), self.step)))

    def note_loop(self, first_step: int) -> None:
        """What a loop uses is needed all through it."""
        loop = Span(first_step, self.step)
        for symbol in self._lasting & self.lives.keys():
            if (life := self.lives[symbol]).meets(loop) and symbol not in self._returned:
                self.lives[symbol] = Span(min(life.first, loop.first), max(life.last, loop.last))
