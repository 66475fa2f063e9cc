"""How operands and their exponents pass to the kernels, and results come back."""

from typing import NamedTuple

from flightsw.compiler.agc.runtime.formats import ACCUMULATOR, Operand


class Exponent(NamedTuple):
    """A constant, plus some words of memory, less at most one."""

    constant: int = 0
    added: tuple[str, ...] = ()
    taken: tuple[str, ...] = ()

    @classmethod
    def of(cls, *operands: Operand, over: Operand | None = None) -> "Exponent":
        """That of a product, or of a quotient."""
        return cls(
            sum(each.scale_or_zero for each in operands) - (over.scale_or_zero if over else 0),
            tuple(each.exponent for each in operands if each.scale is None),
            (over.exponent,) if over and over.scale is None else (),
        )

    @property
    def known(self) -> bool:
        return not self.added and not self.taken

    def above(self, result: Operand) -> "Exponent":
        """The places to shift left by, for a fixed-point result."""
        return self.plus(-result.scale_or_zero)

    def plus(self, places: int) -> "Exponent":
        return self._replace(constant=self.constant + places)

    def load(self) -> list[str]:
        constant = [f"={self.constant}"] * bool(self.constant or self.known)
        first, *rest = *self.taken, *self.added, *constant
        return [f"{'CS' if self.taken else 'CA'} {first}", *(f"AD {each}" for each in rest)]

    def set(self) -> list[str]:
        return [] if self == RUNNING else [*self.load(), "TS rt_exponent"]


RUNNING = Exponent(added=("rt_exponent",))


def is_pair(result: Operand) -> bool:
    """Whether the finishes can store it."""
    return (result.words, result.rounding, result.keep_bits) == (2, True, None)


def store(result: Operand) -> list[str]:
    """From A and L, and rt_exponent or rt_guard."""
    if result.address == ACCUMULATOR:
        return []
    lines = result.access("DXCH")
    if result.words == 3:
        lines += ["CA rt_guard", *result.access("TS", 2)]
    return lines + ["CA rt_exponent", f"TS {result.exponent}"] * (result.scale is None)


def pair(x: Operand, negative: bool = False) -> list[str]:
    """Loads the first two words into A and L."""
    if x.address == ACCUMULATOR:
        return ["DCOM"] * negative
    load = "CS" if negative else "CA"
    return x.access(f"D{load}") if x.words > 1 else [*x.access(load), "ZL"]


def same_exponent(result: Operand, x: Operand) -> list[str]:
    return [f"CA {x.exponent}", f"TS {result.exponent}"] * (x.scale is None)
