"""The engines that can run a flight program, and what each of them can do.

Code asks an engine what it can do, and never tests its name.
"""

from dataclasses import dataclass

from hw_model.errors import InputError, suggestion


@dataclass(frozen=True)
class Engine:
    name: str
    """As `--engine` takes it, and as results store it."""
    counts_cycles: bool
    """Its work takes time, which can be measured, traced to a line or stolen."""
    has_memory: bool
    """It holds a compiled program, which can be sized, stored, served or hit by a bit flip."""
    fixed_point: bool
    """Its arithmetic has the scenario's formats, and so can be compared with float64."""

    def title(self, word_bits: int, processor: str = "agc") -> str:
        """What a flight is flown on, as in "the 15-bit computer"."""
        if not self.fixed_point:
            return f"{self.name} engine"
        return f"{word_bits}-bit computer" if processor == "agc" else f"{processor} computer"


CYCLE = Engine("cycle", counts_cycles=True, has_memory=True, fixed_point=True)
FLOAT = Engine("float", counts_cycles=False, has_memory=False, fixed_point=False)
DEFAULT = CYCLE
_BY_NAME = {engine.name: engine for engine in (CYCLE, FLOAT)}


def engine_named(name: str) -> Engine:
    if name.casefold() not in _BY_NAME:
        raise InputError(f"no engine '{name}' (--engine){suggestion(name, _BY_NAME)}")
    return _BY_NAME[name.casefold()]
