"""A routine's erasable words. Without recursion there is no stack: each has a fixed address."""

from dataclasses import dataclass, field

from flightsw.compiler.values import Stored, Value
from flightsw.language.formats import Form


@dataclass(eq=False)
class Frame:
    label: str
    priority: int
    variables: dict[str, Stored] = field(default_factory=dict)
    callees: list["Frame"] = field(default_factory=list)
    """Those of its own priority, whose words must lie beyond its own."""
    _busy: list[range] = field(default_factory=list)
    _temporary_words: int = 0
    _hidden: list[Stored] = field(default_factory=list)

    @property
    def slots(self) -> dict[str, int]:
        """The size of each run of words, by symbol."""
        named = {each.symbol: each.form.size for each in (*self.variables.values(), *self._hidden)}
        return named | {self._temporaries: self._temporary_words}

    @property
    def _temporaries(self) -> str:
        return f"{self.label}._t"

    def declare(self, name: str, form: Form) -> Stored:
        # Python's identifiers are richer than the assembler's.
        spelt = name if name.isascii() else f"_v{len(self.variables)}"
        self.variables[name] = Stored(f"{self.label}.{spelt}", form)
        return self.variables[name]

    def hidden(self, form: Form) -> Stored:
        """Words of the compiler's own that outlive a statement."""
        self._hidden.append(Stored(f"{self.label}._h{len(self._hidden)}", form))
        return self._hidden[-1]

    def temporary(self, form: Form) -> Stored:
        start = 0
        for busy in sorted(self._busy, key=lambda words: words.start):
            if start + form.size <= busy.start:
                break
            start = busy.stop
        self._busy.append(words := range(start, start + form.size))
        self._temporary_words = max(self._temporary_words, words.stop)
        return Stored(self._temporaries, form, start, spent=words)

    def is_temporary(self, stored: Stored) -> bool:
        return stored.symbol == self._temporaries

    def release(self, *values: Value) -> None:
        spent = [each.spent for each in values if isinstance(each, Stored)]
        self._busy = [words for words in self._busy if not any(words is each for each in spent)]

    def end_statement(self) -> None:
        self._busy.clear()
